/-!
# Simply typed λ-terms

Types, terms, substitution, βη-conversion and η-long forms. Nothing here is particular to the order.
A term is indexed by its context and its type, so only well-typed terms exist.
-/

namespace Lollicert.HigherOrder

/-- A base type, such as `nat`. -/
abbrev Family := String

inductive Ty where
  | base (a : Family)
  | arrow (A B : Ty)
  deriving DecidableEq

scoped infixr:60 " ⇒ " => Ty.arrow

/-- The family in which a type ends. -/
@[simp] def Ty.target : Ty → Family
  | .base a => a
  | _ ⇒ B => B.target

/-- The types of the variables in scope, innermost first. -/
abbrev Context := List Ty

/-- A variable of a context, as a de Bruijn index. -/
inductive Var : Context → Ty → Type where
  | here {Γ A} : Var (A :: Γ) A
  | there {Γ A B} : Var Γ A → Var (B :: Γ) A

/-- The terms of a type in a context. `C A` is the set of constants of type `A`. -/
inductive Term (C : Ty → Type) : Context → Ty → Type where
  | var {Γ A} : Var Γ A → Term C Γ A
  | const {Γ A} : C A → Term C Γ A
  | lam {Γ A B} : Term C (A :: Γ) B → Term C Γ (A ⇒ B)
  | app {Γ A B} : Term C Γ (A ⇒ B) → Term C Γ A → Term C Γ B

variable {C : Ty → Type}

/-! ## Substitution -/

section
variable {Γ Δ : Context} {A B : Ty}

abbrev Renaming (Γ Δ : Context) := ∀ A, Var Γ A → Var Δ A

@[simp] def Renaming.lift (ρ : Renaming Γ Δ) : Renaming (B :: Γ) (B :: Δ)
  | _, .here => .here
  | _, .there x => .there (ρ _ x)

@[simp] def Term.rename {Γ Δ A} (ρ : Renaming Γ Δ) : Term C Γ A → Term C Δ A
  | .var x => .var (ρ _ x)
  | .const c => .const c
  | .lam body => .lam (body.rename ρ.lift)
  | .app f x => .app (f.rename ρ) (x.rename ρ)

/-- The same term, in a context with one more variable. -/
abbrev Term.weaken (t : Term C Γ A) : Term C (B :: Γ) A := t.rename fun _ => .there

/-- A term over `Δ` for each variable of `Γ`. -/
abbrev Subst (C : Ty → Type) (Γ Δ : Context) := ∀ A, Var Γ A → Term C Δ A

/-- The same substitution under a binder, whose variable it leaves alone. -/
@[simp] def Subst.lift (σ : Subst C Γ Δ) : Subst C (B :: Γ) (B :: Δ)
  | _, .here => .var .here
  | _, .there x => (σ _ x).weaken

/-- `t` for the innermost variable, and `σ` for the others. -/
@[simp] def Subst.cons (t : Term C Δ B) (σ : Subst C Γ Δ) : Subst C (B :: Γ) Δ
  | _, .here => t
  | _, .there x => σ _ x

abbrev Subst.id : Subst C Γ Γ := fun _ => .var

@[simp] def Term.subst {Γ Δ A} (σ : Subst C Γ Δ) : Term C Γ A → Term C Δ A
  | .var x => σ _ x
  | .const c => .const c
  | .lam body => .lam (body.subst σ.lift)
  | .app f x => .app (f.subst σ) (x.subst σ)

end

/-! ## Conversion -/

/-- βη-conversion. -/
inductive Conv : ∀ {Γ A}, Term C Γ A → Term C Γ A → Prop where
  | beta {Γ A B} (body : Term C (A :: Γ) B) (t : Term C Γ A) :
    Conv (.app (.lam body) t) (body.subst (Subst.cons t Subst.id))
  | eta {Γ A B} (f : Term C Γ (A ⇒ B)) : Conv f (.lam (.app f.weaken (.var .here)))
  | lam {Γ A B} {s t : Term C (A :: Γ) B} : Conv s t → Conv (.lam s) (.lam t)
  | app {Γ A B} {f g : Term C Γ (A ⇒ B)} {s t} : Conv f g → Conv s t → Conv (.app f s) (.app g t)
  | refl {Γ A} (t : Term C Γ A) : Conv t t
  | symm {Γ A} {s t : Term C Γ A} : Conv s t → Conv t s
  | trans {Γ A} {s t u : Term C Γ A} : Conv s t → Conv t u → Conv s u

@[inherit_doc] scoped infix:50 " ≡ " => Conv

/-! ## η-long forms -/

mutual
/-- A β-normal, η-long term: as many λs as its type has arrows, and then a root. -/
inductive Long (C : Ty → Type) : Context → Ty → Type where
  | lam {Γ A B} : Long C (A :: Γ) B → Long C Γ (A ⇒ B)
  | root {Γ a} : Root C Γ (.base a) → Long C Γ (.base a)

/-- A variable or a constant, applied to η-long arguments. -/
inductive Root (C : Ty → Type) : Context → Ty → Type where
  | var {Γ A} : Var Γ A → Root C Γ A
  | const {Γ A} : C A → Root C Γ A
  | app {Γ A B} : Root C Γ (A ⇒ B) → Long C Γ A → Root C Γ B
end

mutual
@[simp] def Long.term {Γ A} : Long C Γ A → Term C Γ A
  | .lam body => .lam body.term
  | .root r => r.term

@[simp] def Root.term {Γ A} : Root C Γ A → Term C Γ A
  | .var x => .var x
  | .const c => .const c
  | .app r n => .app r.term n.term
end

/-- An occurrence of a constant or a variable, with the target of its type. -/
structure Symbol where
  isConstant : Bool
  family : Family

mutual
/-- The symbols from left to right. A λ is not a symbol. -/
@[simp] def Long.symbols {Γ A} : Long C Γ A → List Symbol
  | .lam body => body.symbols
  | .root r => r.symbols

@[simp] def Root.symbols {Γ A} : Root C Γ A → List Symbol
  | .var _ => [⟨false, A.target⟩]
  | .const _ => [⟨true, A.target⟩]
  | .app r n => r.symbols ++ n.symbols
end

end Lollicert.HigherOrder
