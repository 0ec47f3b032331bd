import Lollicert.Meaning
/-! # Terms: equality, substitution, variables, values and matching -/
namespace Lollicert

@[induction_eliminator]
theorem Term.induction {motive : Term → Prop} (var : ∀ x, motive (.var x))
    (app : ∀ f args, (∀ a ∈ args, motive a) → motive (.app f args)) : ∀ t, motive t
  | .var x => var x
  | .app f args => app f args fun a _ => Term.induction var app a

instance : Inhabited Term := ⟨.integer 0⟩

mutual
def Term.decEq : (s t : Term) → Decidable (s = t)
  | .var x, .var y => decidable_of_iff (x = y) (by simp)
  | .app f as, .app g bs =>
    if h : f = g then @decidable_of_iff _ (as = bs) (by simp [h]) (Term.decEqs as bs)
    else isFalse (by simp [h])
  | .var _, .app .. | .app .., .var _ => isFalse (by simp)
def Term.decEqs : (as bs : List Term) → Decidable (as = bs)
  | [], [] => isTrue rfl
  | a :: as, b :: bs =>
    match Term.decEq a b with
    | isTrue h => @decidable_of_iff _ (as = bs) (by simp [h]) (Term.decEqs as bs)
    | isFalse h => isFalse (by simp [h])
  | [], _ :: _ | _ :: _, [] => isFalse (by simp)
end

instance : DecidableEq Term := Term.decEq

/-! ## Substitution -/

variable {σ τ δ : Subst} {s t : Term}

@[simp] theorem Term.subst_var {x} : (Term.var x).subst σ = σ x := by rw [Term.subst]

@[simp] theorem Term.subst_app {f args} :
    (Term.app f args).subst σ = .app f (args.map (.subst σ)) := by rw [Term.subst]

theorem Subst.andThen_apply {x} : (σ ≫ τ) x = (σ x).subst τ := rfl

@[simp] theorem Term.subst_subst : (t.subst σ).subst τ = t.subst (σ ≫ τ) := by
  induction t with
  | var x => simp [Subst.andThen]
  | app f args ih => simpa using ih

@[simp] theorem Term.subst_id : t.subst .var = t := by
  induction t with
  | var x => simp
  | app f args ih => simpa using List.map_congr_left (g := id) ih

@[simp] theorem Subst.andThen_assoc : σ ≫ τ ≫ δ = σ ≫ (τ ≫ δ) := by
  funext x; exact Term.subst_subst

@[simp] theorem Subst.id_andThen : .var ≫ σ = σ := by funext x; simp [Subst.andThen]

@[simp] theorem Subst.andThen_id : σ ≫ .var = σ := by funext x; simp [Subst.andThen]

@[simp] theorem Term.subst_comp : Term.subst τ ∘ Term.subst σ = Term.subst (σ ≫ τ) := by
  funext t; simp

@[simp] theorem Subst.comp_eq : Term.subst τ ∘ σ = σ ≫ τ := rfl

@[simp] theorem Literal.subst_subst {l : Literal} : (l.subst σ).subst τ = l.subst (σ ≫ τ) := by
  cases l <;> simp [Literal.subst]

@[simp] theorem Literal.subst_comp : Literal.subst τ ∘ Literal.subst σ = Literal.subst (σ ≫ τ) := by
  funext l; simp

@[simp] theorem Literal.subst_id : Literal.subst .var = id := by
  funext l; cases l <;> simp [Literal.subst]

/-- `σ`, except that `x` becomes `t`. -/
def Subst.set (σ : Subst) (x : Nat) (t : Term) : Subst := fun y => if y = x then t else σ y

@[simp] theorem Subst.set_self {x} : σ.set x (σ x) = σ := by
  funext y; simp only [Subst.set]; split <;> simp [*]

@[simp] theorem Subst.set_andThen {x} : σ.set x t ≫ τ = (σ ≫ τ).set x (t.subst τ) := by
  funext y; simp only [Subst.set, Subst.andThen]; split <;> rfl

/-! ## Variables and sizes -/

def Term.vars : Term → List Nat
  | .var x => [x]
  | .app _ args => args.flatMap (·.vars)

theorem Term.subst_congr (agree : ∀ x ∈ t.vars, σ x = τ x) : t.subst σ = t.subst τ := by
  induction t with
  | var x => simpa [Term.vars] using agree
  | app f args ih =>
    simp only [Term.vars, List.mem_flatMap] at agree
    simpa using fun a ha => ih a ha fun x hx => agree x ⟨a, ha, hx⟩

theorem Term.subst_closed (closed : t.vars = []) : t.subst σ = t :=
  (Term.subst_congr (by simp [closed])).trans Term.subst_id

theorem Term.closed_subst (closed : ∀ x ∈ t.vars, (σ x).vars = []) : (t.subst σ).vars = [] := by
  induction t with
  | var x => simpa [Term.vars] using closed
  | app f args ih =>
    simp only [Term.vars, List.mem_flatMap] at closed
    simpa [Term.vars] using fun a ha => ih a ha fun x hx => closed x ⟨a, ha, hx⟩

/-- The number of symbols and variables. -/
def Term.length : Term → Nat
  | .var _ => 1
  | .app _ args => 1 + (args.map (·.length)).sum

theorem Term.length_pos : 0 < t.length := by cases t <;> simp only [Term.length] <;> omega

theorem le_sum_of_mem {α} {items : List α} {a} (f : α → Nat) (h : a ∈ items) :
    f a ≤ (items.map f).sum := by
  induction h <;> simp only [List.map_cons, List.sum_cons] <;> omega

theorem Term.length_lt_app {f args} (h : t ∈ args) : t.length < (Term.app f args).length := by
  have := le_sum_of_mem (fun a : Term => a.length) h
  simp only [Term.length]; omega

/-- The symbol at the root, or none for a variable. -/
def Term.symbol : Term → Option Symbol
  | .var _ => none
  | .app f _ => some f

def Term.arguments : Term → List Term
  | .var _ => []
  | .app _ args => args

/-! ## Values -/

theorem Term.closed_of_value {n} (h : t.value = some n) : t.vars = [] := by
  fun_induction Term.value t generalizing n with
  | case1 => simp [Term.vars]
  | case2 _ _ _ ih =>
    obtain ⟨_, ha, _⟩ := Option.bind_eq_some_iff.1 h
    simp [Term.vars, ih ha]
  | case3 _ _ _ _ iha ihb =>
    simp only [Option.bind_eq_some_iff] at h
    obtain ⟨_, ha, _, hb, _⟩ := h
    simp [Term.vars, iha ha, ihb hb]
  | case4 => cases h

theorem Term.subst_of_value {n} (h : t.value = some n) : t.subst σ = t :=
  Term.subst_closed (Term.closed_of_value h)

def fits64 (n : Int) : Bool := -2 ^ 63 ≤ n && n < 2 ^ 63

def Term.staysIn64 : Term → Bool
  | .var _ => false
  | .app f args => (args.map (·.staysIn64)).all id && (Term.app f args).value.any fits64

/-- The value as the format has it: none, if any part needs more than 64 bits. -/
def Term.value64 (t : Term) : Option Int := if t.staysIn64 then t.value else none

theorem Term.value_of_value64 {n} (h : t.value64 = some n) : t.value = some n := by
  unfold Term.value64 at h; split at h <;> simp_all

/-! ## Matching. The result is compared with the term, so the search for it needs no proof. -/

mutual
def Term.bindings : Term → Term → List (Nat × Term) → List (Nat × Term)
  | .var x, t, found => (x, t) :: found
  | .app _ patterns, t, found => Term.allBindings patterns t.arguments found
def Term.allBindings : List Term → List Term → List (Nat × Term) → List (Nat × Term)
  | p :: patterns, t :: terms, found => p.bindings t (Term.allBindings patterns terms found)
  | _, _, found => found
end

def Subst.ofList (bindings : List (Nat × Term)) : Subst :=
  fun x => (bindings.lookup x).getD (.var x)

/-- A substitution that turns `pattern` into `t`. -/
def Term.matching (pattern t : Term) : Option Subst :=
  let found := pattern.bindings t []
  if pattern.subst (.ofList found) = t then some (.ofList found) else none

theorem Term.subst_of_matching (h : s.matching t = some σ) : s.subst σ = t := by
  simp only [Term.matching] at h; split at h <;> simp_all

def Term.generalises (pattern t : Term) : Bool := (pattern.matching t).isSome

theorem Term.subst_of_generalises (h : s.generalises t) : ∃ σ, s.subst σ = t :=
  (Option.isSome_iff_exists.1 h).imp fun _ => Term.subst_of_matching

/-- Numbers the variables from 0, in the order of their first occurrences. -/
def Term.canonical (t : Term) : Term :=
  let order := t.vars.eraseDups
  if order.isEmpty then t else t.subst fun x => .var (order.idxOf x)

/-- Several terms as one, to match them together. -/
abbrev Term.tuple (terms : List Term) : Term := .app (.string "") terms

/-! ## Provability -/

theorem Provable.subst {P l} (h : Provable P l) (τ : Subst) : Provable P (l.subst τ) := by
  induction h with
  | rule σ hr _ ih =>
    simpa [Literal.subst] using Provable.rule (σ ≫ τ) hr (by simpa using ih)
  | equal => exact .equal
  | is he => simpa [Literal.subst, Term.subst_of_value he] using Provable.is he
  | compare hs ht hc =>
    simpa [Literal.subst, Term.subst_of_value hs, Term.subst_of_value ht] using
      Provable.compare hs ht hc

theorem Provable.equal_iff {P} : Provable P (.equal s t) ↔ s = t :=
  ⟨fun h => by cases h; rfl, fun h => h ▸ .equal⟩

theorem Provable.is_iff {P} : Provable P (.is s t) ↔ ∃ n, t.value = some n ∧ s = .integer n :=
  ⟨fun h => by cases h; exact ⟨_, ‹_›, rfl⟩, fun ⟨_, h, e⟩ => e ▸ .is h⟩

theorem Provable.compare_iff {P c} :
    Provable P (.compare c s t) ↔ ∃ m n, s.value = some m ∧ t.value = some n ∧ c.test m n :=
  ⟨fun h => by cases h; exact ⟨_, _, ‹_›, ‹_›, ‹_›⟩, fun ⟨_, _, hs, ht, hc⟩ => .compare hs ht hc⟩

/-- Induction on proofs, for a property of atoms. -/
theorem Provable.atom_induction {P : Program} {Q : Term → Prop}
    (step : ∀ r ∈ P, ∀ σ, (∀ l ∈ r.body.map (.subst σ), Provable P l ∧ ∀ a, l = .atom a → Q a) →
      Q (r.head.subst σ))
    {a} (h : Provable P (.atom a)) : Q a := by
  suffices ∀ l, Provable P l → ∀ a, l = .atom a → Q a from this _ h a rfl
  intro l h
  induction h <;> intro a eq <;> cases eq
  case rule σ hr body ih =>
    exact step _ hr σ (List.forall_mem_map.2 fun l hl => ⟨body l hl, ih l hl⟩)

end Lollicert
