import Lollicert.HigherOrder.Meaning

/-!
# The derivations of the specification

"The subterm order" of `certs/ANALYSES.md`, as inductive definitions. Read each rule upwards, from
the comparison to be shown to the one that is left.
-/

namespace Lollicert.HigherOrder

variable {S : Signature}

/-- Transitivity: `<` if either is, otherwise `<=` if either is. -/
@[simp] def Relation.andThen : Relation → Relation → Relation
  | .less, _ | _, .less => .less
  | .equal, .equal => .equal
  | _, _ => .atMost

section
variable {Γ : Context} {A : Ty}

/-! ## Application and new parameters -/

theorem Ty.Respects.domains {below} : ∀ {A : Ty}, A.Respects below → A.DomainsRespect below
  | .base _, _ => trivial
  | _ ⇒ _, h => ⟨h.2.1, h.2.2.domains⟩

/-- `M` applied to `T`, if that is well typed. -/
def Typed.apply : (M T : Typed S Γ) → Option (Typed S Γ)
  | ⟨.base _, _, _⟩, _ => none
  | ⟨A ⇒ B, f, h⟩, T =>
    if same : T.type = A then some ⟨B, .app f (same ▸ T.term), h.2⟩ else none

def Typed.applyAll (M : Typed S Γ) (arguments : List (Typed S Γ)) : Option (Typed S Γ) :=
  arguments.foldlM Typed.apply M

abbrev Typed.weaken (M : Typed S Γ) : Typed S (A :: Γ) := ⟨M.type, M.term.weaken, M.respects⟩

/-- A new parameter. Any domain of a term has a type that fits, by `Typed.respects`. -/
abbrev Typed.fresh (h : A.Respects S.below) : Typed S (A :: Γ) := ⟨A, .var .here, h.domains⟩

/-- The term as a function of its innermost variable. -/
abbrev Typed.abstract (h : A.Respects S.below) (M : Typed S (A :: Γ)) : Typed S Γ :=
  ⟨A ⇒ M.type, .lam M.term, h, M.respects⟩

abbrev Fact.map {Δ} (g : Typed S Γ → Typed S Δ) (f : Fact S Γ) : Fact S Δ :=
  ⟨f.shape, f.shape.map g f.smaller, f.relation, f.shape.map g f.greater⟩

/-- The scope with one more parameter. -/
def Scope.extend (K : Scope S Γ) (A : Ty) : Scope S (A :: Γ) where
  isParameter
    | _, .here => True
    | _, .there x => K.isParameter _ x
  facts := K.facts.map (Fact.map Typed.weaken)

/-! ## Side conditions -/

inductive Scope.Parameter (K : Scope S Γ) : Typed S Γ → Prop where
  | mk {A x h} : K.isParameter A x → Parameter K ⟨A, .var x, h⟩

/-- A constant or a parameter. -/
inductive Scope.Rigid (K : Scope S Γ) : Typed S Γ → Prop where
  | constant {A c h} : Rigid K ⟨A, .const c, h⟩
  | parameter {M} : K.Parameter M → Rigid K M

/-- `keeps_its_measure`: each of `values` is a parameter, or cannot hold a term of `N`'s family. -/
def Scope.KeepsMeasure (K : Scope S Γ) (N : Typed S Γ) (values : List (Typed S Γ)) : Prop :=
  ∀ T ∈ values, K.Parameter T ∨ ¬S.below N.family T.family

/-! ## Facts -/

/-- What a comparison of compound orders says of a component. -/
@[simp] def Relation.ofComponent : Relation → Relation
  | .equal => .equal
  | _ => .atMost

/-- `facts`: those of the solved goals, and their consequences. -/
inductive Known (K : Scope S Γ) : Fact S Γ → Prop where
  | solved {f} : f ∈ K.facts → Known K f
  | arguments {M N head} {pairs : List (Typed S Γ × Typed S Γ)} {pair} :
    Known K ⟨.leaf, M, .equal, N⟩ → K.Rigid head →
    head.applyAll (pairs.map (·.1)) = some M → head.applyAll (pairs.map (·.2)) = some N →
    pair ∈ pairs → Known K ⟨.leaf, pair.1, .equal, pair.2⟩
  | simultaneousFirst {s t a r b} :
    Known K ⟨.simultaneous s t, a, r, b⟩ → Known K ⟨s, a.1, r.ofComponent, b.1⟩
  | simultaneousRest {s t a r b} :
    Known K ⟨.simultaneous s t, a, r, b⟩ → Known K ⟨t, a.2, r.ofComponent, b.2⟩
  | lexicographicFirst {s t a r b} :
    Known K ⟨.lexicographic s t, a, r, b⟩ → Known K ⟨s, a.1, r.ofComponent, b.1⟩
  | lexicographicRest {s t a b} :
    Known K ⟨.lexicographic s t, a, .equal, b⟩ → Known K ⟨t, a.2, .equal, b.2⟩
  | converse {s a b} : Known K ⟨s, a, .equal, b⟩ → Known K ⟨s, b, .equal, a⟩
  /-- The sides are kept in normal form, with definitions unfolded. -/
  | convert {M M' N N' : Typed S Γ} {r} :
    Known K ⟨.leaf, M, r, N⟩ → M'.Same M → N.Same N' → Known K ⟨.leaf, M', r, N'⟩

end

/-! ## Terms -/

/-- `Chain K shared values M r N`: steps that lead from `N` down to `M` show `M r N`.

The parameters of steps 3 and 4 are made first. So step 4 has two halves: `openBoth` applies `M` and
puts the parameter in `shared`, and `openBothRight` applies `N` when its turn comes.

`values` are the terms with which `N` was instantiated since the last fact. -/
inductive Chain : ∀ {Γ}, Scope S Γ → (shared values : List (Typed S Γ)) →
    Typed S Γ → Relation → Typed S Γ → Prop where
  /-- Step 0. -/
  | same {Γ} {K : Scope S Γ} {values M N} :
    K.KeepsMeasure N values → M.Same N → Chain K [] values M .equal N
  /-- Step 1. -/
  | argument {Γ} {K : Scope S Γ} {shared values M r N head arguments X} :
    K.Rigid head → head.applyAll arguments = some N → X ∈ arguments →
    Chain K shared values M r X → Chain K shared values M .less N
  /-- Step 2, where the hole has the value `T`. -/
  | openRight {Γ} {K : Scope S Γ} {shared values M r N T N'} :
    N.apply T = some N' →
    Chain K shared (T :: values) M r N' → Chain K shared values M (r.andThen .atMost) N
  /-- Step 2, where the hole has no value. -/
  | openRightFresh {Γ} {K : Scope S Γ} {shared values M r N A N'} (h : A.Respects S.below) :
    N.weaken.apply (.fresh h) = some N' →
    Chain (K.extend A) (shared.map .weaken) (values.map .weaken) M.weaken r N' →
    Chain K shared values M (r.andThen .atMost) N
  /-- Step 3. -/
  | openLeft {Γ} {K : Scope S Γ} {shared M r N A M'} (h : A.Respects S.below) :
    M.weaken.apply (.fresh h) = some M' →
    Chain (K.extend A) (shared.map .weaken) [] M' r N.weaken →
    Chain K shared [] M (r.andThen .atMost) N
  /-- Step 4, on the left. -/
  | openBoth {Γ} {K : Scope S Γ} {shared M r N A M'} (h : A.Respects S.below) :
    M.weaken.apply (.fresh h) = some M' →
    Chain (K.extend A) (shared.map .weaken ++ [.fresh h]) [] M' r N.weaken →
    Chain K shared [] M r N
  /-- Step 4, on the right. -/
  | openBothRight {Γ} {K : Scope S Γ} {x shared values M r N N'} :
    N.apply x = some N' → Chain K shared values M r N' → Chain K (x :: shared) values M r N
  /-- Step 5. `surplus` are the arguments that `N` has beyond those of the fact's greater side. -/
  | fact {Γ} {K : Scope S Γ} {shared values M r N q} {smaller greater : Typed S Γ} {surplus L G} :
    K.KeepsMeasure N values → Known K ⟨.leaf, smaller, q, greater⟩ →
    smaller.applyAll surplus = some L → greater.applyAll surplus = some G → G.Same N →
    Chain K shared (if q = .equal then [] else surplus) M r L →
    Chain K shared values M (r.andThen q) N
  /-- Step 6. -/
  | congruence {Γ} {K : Scope S Γ} {values M N} {head : Typed S Γ}
      {pairs : List (Typed S Γ × Typed S Γ)} :
    K.KeepsMeasure N values →
    head.applyAll (pairs.map (·.1)) = some M → head.applyAll (pairs.map (·.2)) = some N →
    (∀ pair ∈ pairs, Chain K [] [] pair.1 .equal pair.2) → Chain K [] values M .equal N
  /-- Terms are kept in normal form, and definitions are unfolded before each step. -/
  | convert {Γ} {K : Scope S Γ} {shared values M M' r N N'} :
    M.Same M' → N'.Same N → Chain K shared values M' r N' → Chain K shared values M r N

/-- `terms`: a whole derivation between two terms. -/
abbrev Scope.Derives {Γ} (K : Scope S Γ) (M : Typed S Γ) (r : Relation) (N : Typed S Γ) : Prop :=
  Chain K [] [] M r N

/-! ## Orders -/

/-- `orders`: a whole derivation between two orders. -/
inductive Derivation {Γ} (K : Scope S Γ) : Fact S Γ → Prop where
  | terms {M r N} : K.Derives M r N → Derivation K ⟨.leaf, M, r, N⟩
  /-- Step 7, when no component is left. -/
  | empty : Derivation K ⟨.empty, (), .equal, ()⟩
  /-- Step 7. -/
  | simultaneous {s t a b r q} : Derivation K ⟨s, a.1, r, b.1⟩ → Derivation K ⟨t, a.2, q, b.2⟩ →
    Derivation K ⟨.simultaneous s t, a, r.andThen q, b⟩
  /-- Step 7. -/
  | lexicographic {s t a b r q} : Derivation K ⟨s, a.1, r, b.1⟩ → Derivation K ⟨t, a.2, q, b.2⟩ →
    Derivation K ⟨.lexicographic s t, a, r.andThen q, b⟩
  /-- Step 7: a lexicographic order stops at the first `<`. -/
  | lexicographicStop {s t a b} :
    Derivation K ⟨s, a.1, .less, b.1⟩ → Derivation K ⟨.lexicographic s t, a, .less, b⟩
  /-- Step 5. -/
  | fact {s a b smaller greater p q r} : Known K ⟨s, smaller, q, greater⟩ →
    Derivation K ⟨s, a, p, smaller⟩ → Derivation K ⟨s, greater, r, b⟩ →
    Derivation K ⟨s, a, (p.andThen q).andThen r, b⟩

end Lollicert.HigherOrder
