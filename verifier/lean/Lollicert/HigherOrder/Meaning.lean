import Lollicert.HigherOrder.Lambda.Uniqueness
import Lollicert.HigherOrder.Ranking

/-!
# What `<`, `<=` and `=` mean

The order on ground terms, compound orders, and the ground instances of a clause. Nothing here
mentions a step.
-/

namespace Lollicert.HigherOrder

/-! ## Subordination -/

/-- In each arrow of the type, the target of the domain is below that of the range. -/
@[simp] def Ty.Respects (below : Family → Family → Prop) : Ty → Prop
  | .base _ => True
  | A ⇒ B => below A.target B.target ∧ A.Respects below ∧ B.Respects below

/-- The type of each variable that a term of this type binds `Respects` the relation. -/
@[simp] def Ty.DomainsRespect (below : Family → Family → Prop) : Ty → Prop
  | .base _ => True
  | A ⇒ B => A.Respects below ∧ B.DomainsRespect below

/-- Constants, and a subordination that their types respect. `Signature.ofProgram` makes one from
any finite list of types. -/
structure Signature where
  Const : Ty → Type
  /-- `below a b`: a term of the family `a` may occur in one of the family `b`. -/
  below : Family → Family → Prop
  below_refl : ∀ a, below a a
  below_trans : ∀ {a b c}, below a b → below b c → below a c
  below_wellFounded : WellFounded fun a b => below a b ∧ ¬below b a
  const_respects : ∀ {A}, Const A → A.Respects below

/-- No variable of the context adds to subordination. -/
def Signature.Admits (S : Signature) (Γ : Context) : Prop := ∀ A, Var Γ A → A.Respects S.below

/-- A term with its type. The variables that it binds add nothing to subordination. -/
structure Typed (S : Signature) (Γ : Context) where
  type : Ty
  term : Term S.Const Γ type
  respects : type.DomainsRespect S.below

variable {S : Signature} {Γ Δ : Context} {α β : Type}

abbrev Typed.family (M : Typed S Γ) : Family := M.type.target

/-! ## Ground terms

A ground term is a term whose variables are all parameters. Its context is called `Δ`. -/

/-- The symbols of the η-long form. -/
noncomputable def Typed.symbols (M : Typed S Δ) : List Symbol := M.term.longForm.symbols

open Classical in
/-- The symbols whose family and the whole term's are subordinate to each other. -/
noncomputable def Typed.kin (M : Typed S Δ) : List Symbol :=
  M.symbols.filter fun s => S.below s.family M.family ∧ S.below M.family s.family

abbrev Measure := Family × Nat × Nat

/-- The family, the number of kin constants, and the number of kin variables and parameters. -/
noncomputable def Typed.measure (M : Typed S Δ) : Measure :=
  (M.family, M.kin.countP (·.isConstant), M.kin.countP (!·.isConstant))

/-- Families are ranked by subordination. -/
def Signature.families (S : Signature) : Ranking Family where
  lt a b := S.below a b ∧ ¬S.below b a
  le := S.below
  le_refl := S.below_refl
  le_trans := S.below_trans
  le_of_lt := And.left
  lt_of_lt_of_le h k := ⟨S.below_trans h.1 k, fun back => h.2 (S.below_trans k back)⟩
  lt_of_le_of_lt h k := ⟨S.below_trans h k.1, fun back => k.2 (S.below_trans back h)⟩
  wellFounded := S.below_wellFounded

/-- Measures are compared lexicographically. -/
def Signature.measures (S : Signature) : Ranking Measure :=
  S.families.lexicographic (Ranking.nat.lexicographic Ranking.nat)

/-- The two terms have one type, and are βη-convertible. -/
inductive Typed.Same : Typed S Γ → Typed S Γ → Prop where
  | mk {A : Ty} {s t : Term S.Const Γ A} {h} : s ≡ t → Same ⟨A, s, h⟩ ⟨A, t, h⟩

/-- `<`, `<=` or `=`. -/
inductive Relation where
  | less
  | atMost
  | equal
  deriving DecidableEq

/-- **The relation holds between two ground terms.** -/
def Relation.Holds : Relation → Typed S Δ → Typed S Δ → Prop
  | .less, M, N => S.measures.lt M.measure N.measure
  | .atMost, M, N => S.measures.le M.measure N.measure
  | .equal, M, N => M.Same N

/-! ## Compound orders -/

/-- The shape of an order. A list is nested to the right: `{X Y}` has the shape
`lexicographic leaf (lexicographic leaf empty)`. -/
inductive Shape where
  | leaf
  | empty
  | lexicographic (first rest : Shape)
  | simultaneous (first rest : Shape)

/-- An order of the given shape, with an `α` at each leaf. -/
@[reducible] def Order (α : Type) : Shape → Type
  | .leaf => α
  | .empty => Unit
  | .lexicographic s t | .simultaneous s t => Order α s × Order α t

@[simp] def Shape.map (f : α → β) : (s : Shape) → Order α s → Order β s
  | .leaf, a => f a
  | .empty, _ => ()
  | .lexicographic s t, a | .simultaneous s t, a => (s.map f a.1, t.map f a.2)

/-- `R` holds at each pair of leaves. -/
@[simp] def Shape.Leafwise (R : α → α → Prop) : (s : Shape) → Order α s → Order α s → Prop
  | .leaf, a, b => R a b
  | .empty, _, _ => True
  | .lexicographic s t, a, b | .simultaneous s t, a, b =>
    s.Leafwise R a.1 b.1 ∧ t.Leafwise R a.2 b.2

def Shape.ranking (R : Ranking α) : (s : Shape) → Ranking (Order α s)
  | .leaf => R
  | .empty => .level
  | .lexicographic s t => (s.ranking R).lexicographic (t.ranking R)
  | .simultaneous s t => (s.ranking R).simultaneous (t.ranking R)

/-- **The relation holds between two orders of ground terms.** At a leaf, it is `Relation.Holds`. -/
def Relation.HoldsAt (s : Shape) : Relation → Order (Typed S Δ) s → Order (Typed S Δ) s → Prop
  | .less, a, b => (s.ranking S.measures).lt (s.map Typed.measure a) (s.map Typed.measure b)
  | .atMost, a, b => (s.ranking S.measures).le (s.map Typed.measure a) (s.map Typed.measure b)
  | .equal, a, b => s.Leafwise Typed.Same a b

/-! ## Ground instances -/

abbrev Typed.subst (σ : Subst S.Const Γ Δ) (M : Typed S Γ) : Typed S Δ :=
  ⟨M.type, M.term.subst σ, M.respects⟩

/-- `smaller relation greater`, between two orders of a clause's terms. -/
structure Fact (S : Signature) (Γ : Context) where
  shape : Shape
  smaller : Order (Typed S Γ) shape
  relation : Relation
  greater : Order (Typed S Γ) shape

/-- The fact is true when the variables have the values `σ`. -/
def Fact.HoldsUnder (f : Fact S Γ) (σ : Subst S.Const Γ Δ) : Prop :=
  f.relation.HoldsAt f.shape (f.shape.map (Typed.subst σ) f.smaller)
    (f.shape.map (Typed.subst σ) f.greater)

/-- What is known at a point of a clause whose variables are `Γ`. -/
structure Scope (S : Signature) (Γ : Context) where
  /-- The other variables are logic variables. -/
  isParameter : ∀ A, Var Γ A → Prop
  /-- Fact 0 of each solved goal. -/
  facts : List (Fact S Γ)

/-- **A ground instance.** A logic variable may be any ground term of its type. -/
structure Scope.Instance (K : Scope S Γ) (σ : Subst S.Const Γ Δ) : Prop where
  admitted : S.Admits Δ
  parameters : ∀ A x, K.isParameter A x → ∃ y, σ A x = .var y
  facts : ∀ f ∈ K.facts, f.HoldsUnder σ

/-- **The relation holds between two terms of a clause, at every ground instance.** -/
def Scope.Entails (K : Scope S Γ) (M : Typed S Γ) (r : Relation) (N : Typed S Γ) : Prop :=
  ∀ Δ (σ : Subst S.Const Γ Δ), K.Instance σ → r.Holds (M.subst σ) (N.subst σ)

/-- The same for two orders. -/
def Scope.EntailsFact (K : Scope S Γ) (f : Fact S Γ) : Prop :=
  ∀ Δ (σ : Subst S.Const Γ Δ), K.Instance σ → f.HoldsUnder σ

end Lollicert.HigherOrder
