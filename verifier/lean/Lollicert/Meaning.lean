/-!
# What the claims mean

Horn programs with integer arithmetic, provability, leftmost search, and each claim in those terms.
This file imports nothing, and nothing in it mentions a certificate.
-/
namespace Lollicert

/-! ## Terms. They have no types. -/

inductive Operator
  | add | subtract | multiply | divide | modulo | remainder | minimum | maximum | absolute | negate
  deriving DecidableEq, Hashable

inductive Symbol
  /-- The first `types` arguments of a polymorphic constant are type instances. In Prolog, none. -/
  | constant (number : Nat) (types : Nat)
  /-- A constructor like any other, until `is` or a comparison evaluates it. -/
  | operator (number : Nat) (computes : Operator)
  | integer (n : Int)
  | string (s : String)
  deriving DecidableEq, Hashable

inductive Term
  | var (x : Nat)
  | app (f : Symbol) (args : List Term)
  deriving Hashable

abbrev Term.integer (n : Int) : Term := .app (.integer n) []

abbrev Subst := Nat → Term

def Term.subst (σ : Subst) : Term → Term
  | .var x => σ x
  | .app f args => .app f (args.map (·.subst σ))

/-- First `σ`, then `τ`. -/
def Subst.andThen (σ τ : Subst) : Subst := fun x => (σ x).subst τ
infixl:70 " ≫ " => Subst.andThen

def Symbol.types : Symbol → Nat
  | .constant _ types => types
  | _ => 0

/-- No variable, except in type instances. -/
inductive Ground : Term → Prop
  | app {f args} : (∀ a ∈ args.drop f.types, Ground a) → Ground (.app f args)

/-- A proper subterm, outside type instances. -/
inductive Subterm : Term → Term → Prop
  | argument {a f args} : a ∈ args.drop f.types → Subterm a (.app f args)
  | trans {a b c} : Subterm a b → Subterm b c → Subterm a c

/-! ## Arithmetic, on unbounded integers -/

def Operator.apply : Operator → List Int → Option Int
  | .add, [m, n] => some (m + n)
  | .subtract, [m, n] => some (m - n)
  | .multiply, [m, n] => some (m * n)
  | .divide, [m, n] => if n = 0 then none else some (m.tdiv n)     -- rounds toward zero
  | .remainder, [m, n] => if n = 0 then none else some (m.tmod n)  -- has the sign of `m`
  | .modulo, [m, n] => if n = 0 then none else some (m.fmod n)     -- has the sign of `n`
  | .minimum, [m, n] => some (min m n)
  | .maximum, [m, n] => some (max m n)
  | .absolute, [n] => some n.natAbs
  | .negate, [n] => some (-n)
  | _, _ => none

def Term.value : Term → Option Int
  | .integer n => some n
  | .app (.operator _ op) [a] => a.value.bind fun m => op.apply [m]
  | .app (.operator _ op) [a, b] => a.value.bind fun m => b.value.bind fun n => op.apply [m, n]
  | _ => none

inductive Comparison | lt | le | gt | ge | eq | ne

def Comparison.test : Comparison → Int → Int → Bool
  | .lt, m, n => m < n | .le, m, n => m ≤ n | .eq, m, n => m = n
  | .gt, m, n => m > n | .ge, m, n => m ≥ n | .ne, m, n => m ≠ n

/-! ## Programs and provability -/

inductive Literal
  | atom (a : Term)
  | equal (s t : Term)
  | is (result expression : Term)
  | compare (c : Comparison) (s t : Term)
  | fail

def Literal.subst (σ : Subst) : Literal → Literal
  | .atom a => .atom (a.subst σ)
  | .equal s t => .equal (s.subst σ) (t.subst σ)
  | .is r e => .is (r.subst σ) (e.subst σ)
  | .compare c s t => .compare c (s.subst σ) (t.subst σ)
  | .fail => .fail

/-- A conjunction. -/
abbrev Goal := List Literal

structure Rule where
  head : Term
  body : Goal

abbrev Program := List Rule

/-- A provable literal may have variables. Then all its instances are provable. -/
inductive Provable (P : Program) : Literal → Prop
  | rule {r : Rule} (σ : Subst) :
      r ∈ P → (∀ l ∈ r.body, Provable P (l.subst σ)) → Provable P (.atom (r.head.subst σ))
  | equal {t} : Provable P (.equal t t)
  | is {e n} : e.value = some n → Provable P (.is (.integer n) e)
  | compare {c s t m n} :
      s.value = some m → t.value = some n → c.test m n → Provable P (.compare c s t)

/-! ## Leftmost search. Terms are finite, so unification has the occurs check. -/

def IsMgu (θ : Subst) (s t : Term) : Prop :=
  s.subst θ = t.subst θ ∧ ∀ σ, s.subst σ = t.subst σ → ∃ δ, σ = θ ≫ δ

/-- A goal and a rule are renamed apart: one gets the even variables, and the other the odd. -/
def evens : Subst := fun x => .var (2 * x)
def odds : Subst := fun x => .var (2 * x + 1)

/-- `Resolves P l θ body`: search may bind `θ`, and put `body` in the place of `l`.
It has no step at an expression without a value. -/
inductive Resolves (P : Program) : Literal → Subst → Goal → Prop
  | rule {r : Rule} {a θ} : r ∈ P → IsMgu θ (a.subst evens) (r.head.subst odds) →
      Resolves P (.atom a) (evens ≫ θ) (r.body.map (.subst (odds ≫ θ)))
  | equal {s t θ} : IsMgu θ s t → Resolves P (.equal s t) θ []
  | is {r e n θ} : e.value = some n → IsMgu θ r (.integer n) → Resolves P (.is r e) θ []
  | compare {c s t m n} :
      s.value = some m → t.value = some n → c.test m n → Resolves P (.compare c s t) .var []

inductive Step (P : Program) : Goal → Subst → Goal → Prop
  | leftmost {l θ body rest} :
      Resolves P l θ body → Step P (l :: rest) θ (body ++ rest.map (.subst θ))

/-- Any number of steps, and all that they bind. -/
inductive Reaches (P : Program) : Goal → Subst → Goal → Prop
  | refl {g} : Reaches P g .var g
  | step {g θ g' δ g''} : Step P g θ g' → Reaches P g' δ g'' → Reaches P g (θ ≫ δ) g''

/-- There is an infinite derivation. A program has finitely many rules, so otherwise the whole
search tree is finite, up to the names of variables. -/
def Diverges (P : Program) (g : Goal) : Prop :=
  ∃ goals : Nat → Goal, goals 0 = g ∧ ∀ n, ∃ θ, Step P (goals n) θ (goals (n + 1))

/-! ## Queries, modes and orders -/

/-- A disjunction. It asks for the variables below `asked`, and the others are existential. -/
structure Query where
  asked : Nat
  alternatives : List Goal

def Query.Solution (P : Program) (q : Query) (values : List Term) : Prop :=
  ∃ σ, values = (List.range q.asked).map σ ∧ ∃ g ∈ q.alternatives, ∀ l ∈ g, Provable P (l.subst σ)

inductive Sign | input | output | any deriving DecidableEq

structure Mode where
  predicate : Symbol
  signs : List Sign

/-- `a` is an atom of the mode's predicate, and each argument with this sign is ground. -/
def Mode.GroundAt (m : Mode) (sign : Sign) (a : Term) : Prop :=
  ∃ args, a = .app m.predicate args ∧ args.length = m.signs.length ∧
    ∀ t, (sign, t) ∈ m.signs.zip args → Ground t

def WellModed (modes : List Mode) : Literal → Prop
  | .atom a => ∃ m ∈ modes, m.GroundAt .input a
  | .is _ e => Ground e
  | .compare _ s t => Ground s ∧ Ground t
  | _ => True

/-- `{a b}` is `lexicographic a (lexicographic b empty)`, and `[a b]` is `simultaneous` likewise. -/
inductive Order (α : Type)
  | single (a : α)
  | empty
  | lexicographic (first rest : Order α)
  | simultaneous (first rest : Order α)

def Order.map {α β} (f : α → β) : Order α → Order β
  | .single a => .single (f a)
  | .empty => .empty
  | .lexicographic a b => .lexicographic (a.map f) (b.map f)
  | .simultaneous a b => .simultaneous (a.map f) (b.map f)

/-- The arguments at these positions. The reader admits no position that is out of range. -/
def Order.pick (o : Order Nat) (args : List Term) : Order Term := o.map (args.getD · (.integer 0))

def Order.Less : Order Term → Order Term → Prop
  | .single s, .single t => Subterm s t
  | .lexicographic a b, .lexicographic c d => a.Less c ∨ (a = c ∧ b.Less d)
  | .simultaneous a b, .simultaneous c d => (a.Less c ∧ (b = d ∨ b.Less d)) ∨ (a = c ∧ b.Less d)
  | _, _ => False

inductive Relation | less | atMost | same deriving DecidableEq

def Relation.Holds : Relation → Order Term → Order Term → Prop
  | .less, a, b => a.Less b
  | .atMost, a, b => a = b ∨ a.Less b
  | .same, a, b => a = b

/-! ## The claims -/

inductive Claim
  | answer (q : Query) (values : List Term)
  | exhaustive (q : Query) (answers : List (List Term))
  | terminates (m : Mode)
  | loops (m : Mode) (call : Term)
  | mode (m : Mode) (callees : List Mode)
  | reduces (predicate : Symbol) (left : Order Nat) (relation : Relation) (right : Order Nat)

def Claim.Holds (P : Program) : Claim → Prop
  | .answer q values => q.Solution P values
  | .exhaustive q answers =>
      ∀ values, q.Solution P values → ∃ a ∈ answers, ∃ σ, values = a.map (.subst σ)
  | .terminates m => ∀ call, m.GroundAt .input call → ¬ Diverges P [.atom call]
  | .loops m call => m.GroundAt .input call ∧ Diverges P [.atom call]
  | .mode m callees => ∀ call, m.GroundAt .input call →
      (∀ θ l rest, Reaches P [.atom call] θ (l :: rest) → WellModed callees l) ∧
      (∀ θ, Reaches P [.atom call] θ [] → m.GroundAt .output (call.subst θ))
  | .reduces p left relation right =>
      ∀ args, Provable P (.atom (.app p args)) → relation.Holds (left.pick args) (right.pick args)

end Lollicert
