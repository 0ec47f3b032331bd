import Lollicert.Basic.Terms
/-!
# Norms and rigidity

A ground term is one that is rigid in the norm that counts every symbol.
-/
namespace Lollicert

structure Norm where
  base : Symbol → Nat
  weight : Symbol → Nat → Nat

namespace Norm
variable {α β : Type} (N : Norm)

/-- A type instance has no weight, whatever the norm says. -/
def factor (f : Symbol) (i : Nat) : Nat := if i < f.types then 0 else N.weight f i

/-- The arguments that have a weight, each with its weight. -/
def parts (f : Symbol) (args : List α) : List (Nat × α) :=
  (args.zipIdx.map fun a => (N.factor f a.2, a.1)).filter (·.1 ≠ 0)

/-- The size, if each variable has size 0. -/
def size : Term → Nat
  | .var _ => 0
  | .app f args => N.base f + ((N.parts f (args.map size)).map fun p => p.1 * p.2).sum

/-- Each variable that counts for the size, with its coefficient. -/
def coefficients : Term → List (Nat × Nat)
  | .var x => [(1, x)]
  | .app f args =>
    (N.parts f (args.map coefficients)).flatMap fun p => p.2.map fun c => (p.1 * c.1, c.2)

def vars (t : Term) : List Nat := (N.coefficients t).map (·.2)

def Rigid (t : Term) : Prop := N.vars t = []

variable {N} {σ : Subst} {t : Term} {f : Symbol} {args : List Term}

theorem parts_map {g : α → β} {args : List α} :
    N.parts f (args.map g) = (N.parts f args).map fun p => (p.1, g p.2) := by
  simp [parts, List.zipIdx_map, List.filter_map, Function.comp_def]

theorem mem_parts {p : Nat × Term} :
    p ∈ N.parts f args ↔ ∃ i, args[i]? = some p.2 ∧ N.factor f i = p.1 ∧ p.1 ≠ 0 := by
  obtain ⟨c, a⟩ := p
  simp only [parts, List.mem_filter, List.mem_map, List.mem_zipIdx_iff_getElem?, Prod.exists]
  grind

theorem mem_drop_of_mem_parts {p} (h : p ∈ N.parts f args) : p.2 ∈ args.drop f.types := by
  obtain ⟨i, found, weight, positive⟩ := mem_parts.1 h
  have : f.types ≤ i := by unfold factor at weight; split at weight <;> omega
  exact List.mem_of_getElem? (i := i - f.types) (by rw [List.getElem?_drop, ← found]; congr; omega)

theorem mem_of_mem_parts {p} (h : p ∈ N.parts f args) : p.2 ∈ args :=
  List.mem_of_mem_drop (mem_drop_of_mem_parts h)

theorem size_app :
    N.size (.app f args) = N.base f + ((N.parts f args).map fun p => p.1 * N.size p.2).sum := by
  simp [size, parts_map, Function.comp_def]

theorem coefficients_app : N.coefficients (.app f args) =
    (N.parts f args).flatMap fun p => (N.coefficients p.2).map fun c => (p.1 * c.1, c.2) := by
  simp [coefficients, parts_map, List.flatMap_map]

theorem vars_app : N.vars (.app f args) = (N.parts f args).flatMap (N.vars ·.2) := by
  simp [vars, coefficients_app, List.map_flatMap, Function.comp_def]

theorem sum_scaled (k : Nat) (size : Nat → Nat) (cs : List (Nat × Nat)) :
    (cs.map fun c => k * c.1 * size c.2).sum = k * (cs.map fun c => c.1 * size c.2).sum := by
  induction cs <;> simp [Nat.mul_add, Nat.mul_assoc, *] <;> simp_all [Nat.mul_assoc]

/-- The size of an instance is linear in the sizes of the variables. -/
theorem size_subst :
    N.size (t.subst σ) = N.size t + ((N.coefficients t).map fun c => c.1 * N.size (σ c.2)).sum := by
  induction t with
  | var x => simp [size, coefficients]
  | app f args ih =>
    have ih := fun p (h : p ∈ N.parts f args) => ih p.2 (mem_of_mem_parts h)
    rw [Term.subst_app, size_app, size_app, coefficients_app, parts_map, Nat.add_assoc]
    congr 1
    generalize N.parts f args = parts at ih
    induction parts with
    | nil => rfl
    | cons p rest others =>
      have ⟨first, later⟩ := List.forall_mem_cons.1 ih
      have scaled := sum_scaled p.1 (fun x => N.size (σ x)) (N.coefficients p.2)
      have others := others later
      simp only [List.map_cons, List.sum_cons, List.flatMap_cons, List.map_append, List.sum_append,
        List.map_map, Function.comp_def, first, Nat.mul_add] at others ⊢
      omega

theorem Rigid.size_subst (h : N.Rigid t) : N.size (t.subst σ) = N.size t := by
  simp [Norm.size_subst, List.map_eq_nil_iff.1 h]

theorem rigid_app : N.Rigid (.app f args) ↔ ∀ p ∈ N.parts f args, N.Rigid p.2 := by
  simp only [Rigid, vars_app, List.flatMap_eq_nil_iff]

theorem rigid_subst : N.Rigid (t.subst σ) ↔ ∀ x ∈ N.vars t, N.Rigid (σ x) := by
  induction t with
  | var x => simp [vars, coefficients]
  | app f args ih =>
    simp only [Term.subst_app, rigid_app, parts_map, List.forall_mem_map, vars_app,
      List.forall_mem_flatMap]
    exact forall_congr' fun p => forall_congr' fun h => ih p.2 (mem_of_mem_parts h)

theorem Rigid.subst (h : N.Rigid t) : N.Rigid (t.subst σ) :=
  rigid_subst.2 (by rw [h]; simp)

theorem rigid_of_ground (h : Ground t) : N.Rigid t := by
  induction h with
  | app _ ih => exact rigid_app.2 fun p hp => ih _ (mem_drop_of_mem_parts hp)

/-- Counts every symbol outside type instances. -/
def symbols : Norm := ⟨fun _ => 1, fun _ _ => 1⟩

theorem mem_symbols_parts (h : t ∈ args.drop f.types) : (1, t) ∈ symbols.parts f args := by
  obtain ⟨i, found⟩ := List.getElem?_of_mem h
  exact mem_parts.2 ⟨f.types + i, by simpa using found, by simp [factor, symbols], by simp⟩

theorem ground_iff_rigid : Ground t ↔ symbols.Rigid t := by
  refine ⟨rigid_of_ground, fun h => ?_⟩
  induction t with
  | var x => simp [Rigid, vars, coefficients] at h
  | app f args ih =>
    exact .app fun a ha => ih a (List.mem_of_mem_drop ha) (rigid_app.1 h _ (mem_symbols_parts ha))

theorem size_lt_of_subterm {s} (h : Subterm s t) : symbols.size s < symbols.size t := by
  induction h with
  | @argument a f args mem =>
    have := le_sum_of_mem (fun p => p.1 * symbols.size p.2) (mem_symbols_parts mem)
    have : symbols.base f = 1 := rfl
    simp only [size_app] at *; omega
  | trans _ _ first second => exact Nat.lt_trans first second

end Norm

variable {σ : Subst} {t : Term}

/-- The variables outside type instances. -/
def Term.openVars (t : Term) : List Nat := Norm.symbols.vars t

theorem ground_subst : Ground (t.subst σ) ↔ ∀ x ∈ t.openVars, Ground (σ x) := by
  simp only [Norm.ground_iff_rigid, Norm.rigid_subst, Term.openVars]

theorem Ground.subst (h : Ground t) : Ground (t.subst σ) :=
  Norm.ground_iff_rigid.2 (Norm.ground_iff_rigid.1 h).subst

theorem ground_of_closed (closed : t.vars = []) : Ground t := by
  induction t with
  | var x => simp [Term.vars] at closed
  | app f args ih =>
    simp only [Term.vars, List.flatMap_eq_nil_iff] at closed
    exact .app fun a ha => ih a (List.mem_of_mem_drop ha) (closed a (List.mem_of_mem_drop ha))

theorem ground_of_value {n} (h : t.value = some n) : Ground t :=
  ground_of_closed (Term.closed_of_value h)

/-! ## The arguments that a mode selects -/

namespace Mode
variable {m : Mode} {sign : Sign} {a : Term}

def select (m : Mode) (sign : Sign) (a : Term) : List Term :=
  ((m.signs.zip a.arguments).filter (·.1 = sign)).map (·.2)

/-- The atom has the mode's predicate, and an argument for each sign. -/
def IsAbout (m : Mode) (a : Term) : Prop :=
  a.symbol = some m.predicate ∧ a.arguments.length = m.signs.length

instance : Decidable (m.IsAbout a) := inferInstanceAs (Decidable (_ ∧ _))

theorem groundAt_iff : m.GroundAt sign a ↔ m.IsAbout a ∧ ∀ t ∈ m.select sign a, Ground t := by
  cases a <;> simp [GroundAt, IsAbout, select, Term.symbol, Term.arguments] <;> grind

theorem IsAbout.subst (h : m.IsAbout a) : m.IsAbout (a.subst σ) := by
  cases a <;> simp_all [IsAbout, Term.symbol, Term.arguments]

theorem IsAbout.select_subst (h : m.IsAbout a) :
    m.select sign (a.subst σ) = (m.select sign a).map (.subst σ) := by
  cases a with
  | var => cases h.1
  | app => simp [select, Term.arguments, List.zip_map_right, List.filter_map, Function.comp_def]

theorem IsAbout.groundAt_subst (h : m.IsAbout a) :
    m.GroundAt sign (a.subst σ) ↔ ∀ t ∈ m.select sign a, Ground (t.subst σ) := by
  simp only [groundAt_iff, h.subst, h.select_subst, List.forall_mem_map, true_and]

theorem GroundAt.subst (h : m.GroundAt sign a) : m.GroundAt sign (a.subst σ) :=
  have ⟨about, ground⟩ := groundAt_iff.1 h
  about.groundAt_subst.2 fun t ht => (ground t ht).subst

end Mode
end Lollicert
