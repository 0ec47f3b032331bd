import Lollicert.Claims.Linear
/-! # What a measure knows to be rigid, and patterns -/
namespace Lollicert

/-- One bit of a pattern. -/
inductive Rigidity
  | ground
  | inNorm (n : Nat)
  deriving DecidableEq

abbrev Bits := List (Nat × Rigidity)

structure Pattern where
  atom : Term
  bits : Bits
  /-- The layers of a call's rank, or an answer's size relations. -/
  forms : List Form

variable (norms : Nat → Norm)

def Rigidity.norm : Rigidity → Norm
  | .ground => .symbols
  | .inNorm n => norms n

/-- A bit that is known of a term is known of the variables that count. -/
def Bits.ofTerm (r : Rigidity) (t : Term) : Bits := ((r.norm norms).vars t).map (·, r)

def Bits.subst (bits : Bits) (σ : Subst) : Bits :=
  bits.flatMap fun b => Bits.ofTerm norms b.2 (σ b.1)

def Bits.give (known : Bits) (r : Rigidity) (t : Term) : Bool :=
  ((r.norm norms).vars t).all fun x => (x, r) ∈ known ∨ (x, .ground) ∈ known

/-- Gives the values of the pattern's variables. -/
def Pattern.fit (pattern : Pattern) (known : Bits) (a : Term) : Check Subst := do
  let values ← expect "an atom is not an instance of its pattern" (pattern.atom.matching a)
  require (pattern.bits.all fun b => known.give norms b.2 (values b.1)) "a term is not rigid"
  pure values

def Bits.fix (known : Bits) : Unknown → Bool
  | .one => true
  | .size n t => known.give norms (.inNorm n) t
  | .value t => known.give norms .ground t

def Bits.Hold (bits : Bits) (τ : Subst) : Prop := ∀ b ∈ bits, (b.2.norm norms).Rigid (τ b.1)

variable {norms} {σ τ : Subst} {bits known : Bits} {r : Rigidity} {t : Term}

theorem Bits.ofTerm_hold (h : (r.norm norms).Rigid (t.subst τ)) :
    (Bits.ofTerm norms r t).Hold norms τ :=
  List.forall_mem_map.2 (Norm.rigid_subst.1 h)

theorem Bits.Hold.subst (h : bits.Hold norms (σ ≫ τ)) : (bits.subst norms σ).Hold norms τ :=
  List.forall_mem_flatMap.2 fun b mem => Bits.ofTerm_hold (h b mem)

theorem Bits.Hold.instance (h : bits.Hold norms σ) : bits.Hold norms (σ ≫ τ) :=
  fun b mem => (h b mem).subst

theorem Bits.Hold.rigid (h : known.Hold norms τ) (given : known.give norms r t) :
    (r.norm norms).Rigid (t.subst τ) := by
  refine Norm.rigid_subst.2 fun x mem => ?_
  rcases of_decide_eq_true (List.all_eq_true.1 given x mem) with same | ground
  · exact h _ same
  · exact Norm.rigid_of_ground (Norm.ground_iff_rigid.2 (h _ ground))

theorem Pattern.fit_ensures {pattern : Pattern} {a} (h : known.Hold norms τ) :
    Ensures (pattern.fit norms known a) fun values =>
      pattern.atom.subst (values ≫ τ) = a.subst τ ∧ pattern.bits.Hold norms (values ≫ τ) :=
  .bind .expected fun _ matched => .require fun rigid => .pure
    ⟨by rw [← Term.subst_subst, Term.subst_of_matching matched],
     fun b mem => h.rigid (List.all_eq_true.1 rigid b mem)⟩

/-- A form over rigid sizes has one value for all instances. -/
theorem Bits.Hold.eval_fixed {f : Form} (h : known.Hold norms σ)
    (fixed : ∀ m ∈ f, known.fix norms m.2) : f.eval norms (σ ≫ τ) = f.eval norms σ := by
  refine congrArg List.sum (List.map_congr_left fun m mem => congrArg _ ?_)
  have fixed := fixed m mem
  generalize m.2 = u at fixed
  cases u <;> simp only [Unknown.eval, ← Term.subst_subst]
  · exact congrArg _ (h.rigid fixed).size_subst
  · exact (Norm.ground_iff_rigid.2 (h.rigid fixed)).anyValue_subst

end Lollicert
