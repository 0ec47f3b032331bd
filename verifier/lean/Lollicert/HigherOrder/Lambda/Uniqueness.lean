import Lollicert.HigherOrder.Lambda.Normalization

/-!
# A term has only one η-long form

Convertible terms have one value in the full type hierarchy over any set. Over a set of syntax
trees, an η-long form can be read back from its value: this is normalization by evaluation.
-/

namespace Lollicert.HigherOrder

variable {C : Ty → Type} {Γ Δ : Context} {A B : Ty}

namespace Model

/-- Untyped syntax, in which a variable is named by a number. -/
inductive Tree (C : Ty → Type) where
  | var (name : Nat)
  | const (A : Ty) (c : C A)
  | lam (body : Tree C)
  | app (domain : Ty) (function argument : Tree C)

/-- A value of a base type is a tree, given the first name that is not in use. -/
def Value (C : Ty → Type) : Ty → Type
  | .base _ => Nat → Tree C
  | A ⇒ B => Value C A → Value C B

mutual
def reflect : ∀ A, (Nat → Tree C) → Value C A
  | .base _, tree => tree
  | A ⇒ B, tree => fun value => reflect B fun next => .app A (tree next) (reify A value next)

def reify : ∀ A, Value C A → Nat → Tree C
  | .base _, value => value
  | A ⇒ B, value => fun next => .lam (reify B (value (reflect A fun _ => .var next)) (next + 1))
end

theorem reflect_injective {s t : Nat → Tree C} (h : reflect A s = reflect A t) : s = t := by
  induction A generalizing s t with
  | base => exact h
  | arrow A B _ ih =>
    funext next
    exact (Tree.app.inj (congrFun (ih (congrFun h (reflect A s))) next)).2.1

/-- Something for each variable. -/
abbrev Assignment (V : Ty → Type) (Γ : Context) := ∀ A, Var Γ A → V A

@[simp] def extend {V : Ty → Type} (value : V B) (env : Assignment V Γ) : Assignment V (B :: Γ)
  | _, .here => value
  | _, .there x => env _ x

@[simp] def eval {Γ A} (env : Assignment (Value C) Γ) : Term C Γ A → Value C A
  | .var x => env _ x
  | .const c => reflect A fun _ => .const A c
  | .lam body => fun value => eval (extend value env) body
  | .app f x => eval env f (eval env x)

theorem eval_rename (t : Term C Γ A) (ρ : Renaming Γ Δ) (env : Assignment (Value C) Δ) :
    eval env (t.rename ρ) = eval (fun _ x => env _ (ρ _ x)) t := by
  induction t generalizing Δ with simp only [Term.rename, eval, *]
  | lam => funext _; congr; funext _ x; cases x <;> rfl

theorem eval_subst (t : Term C Γ A) (σ : Subst C Γ Δ) (env : Assignment (Value C) Δ) :
    eval env (t.subst σ) = eval (fun _ x => eval env (σ _ x)) t := by
  induction t generalizing Δ with simp only [Term.subst, eval, *]
  | lam => funext _; congr; funext _ x; cases x <;> simp [eval_rename]

theorem eval_conv {s t : Term C Γ A} (h : s ≡ t) (env : Assignment (Value C) Γ) :
    eval env s = eval env t := by
  induction h with
  | beta =>
    simp only [eval, eval_subst]
    congr; funext _ x; cases x <;> rfl
  | eta => simp only [eval, eval_rename, extend]
  | lam _ ih => exact funext fun _ => ih _
  | app _ _ ihf ihx => simp only [eval, ihf, ihx]
  | refl => rfl
  | symm _ ih => exact (ih _).symm
  | trans _ _ ih₁ ih₂ => exact (ih₁ _).trans (ih₂ _)

abbrev Names := Assignment fun _ => Nat

mutual
@[simp] def longTree {Γ A} (names : Names Γ) (next : Nat) : Long C Γ A → Tree C
  | .lam body => .lam (longTree (extend next names) (next + 1) body)
  | .root r => rootTree names next r

@[simp] def rootTree {Γ A} (names : Names Γ) (next : Nat) : Root C Γ A → Tree C
  | .var x => .var (names _ x)
  | .const c => .const A c
  | .app (A := domain) r n => .app domain (rootTree names next r) (longTree names next n)
end

/-- Each variable stands for its own name. -/
def generic (names : Names Γ) : Assignment (Value C) Γ :=
  fun A x => reflect A fun _ => .var (names A x)

theorem generic_extend (names : Names Γ) (next : Nat) :
    extend (reflect (C := C) A fun _ => .var next) (generic names)
      = generic (extend next names) := by
  funext _ x; cases x <;> rfl

mutual
theorem reify_long {Γ A} (names : Names Γ) (next : Nat) :
    (n : Long C Γ A) → reify A (eval (generic names) n.term) next = longTree names next n
  | .lam body => by simp [reify, generic_extend, reify_long _ _ body]
  | .root r => congrFun (eval_root names r) next

theorem eval_root {Γ A} (names : Names Γ) :
    (r : Root C Γ A) → eval (generic names) r.term = reflect A (rootTree names · r)
  | .var _ | .const _ => rfl
  | .app r n => by simp [eval_root names r, reflect, reify_long _ _ n]
end

/-- Variables of one type have different names, and all names are below `next`. -/
structure Distinct (names : Names Γ) (next : Nat) : Prop where
  below : ∀ A x, names A x < next
  injective : ∀ A x y, names A x = names A y → x = y

theorem Distinct.extend {names : Names Γ} {next : Nat} (h : Distinct names next) :
    Distinct (extend (B := B) next names) (next + 1) where
  below
    | _, .here => Nat.lt_succ_self _
    | _, .there x => Nat.lt_succ_of_lt (h.below _ x)
  injective _ x y same := by
    cases x <;> cases y
    · rfl
    · exact absurd same.symm (Nat.ne_of_lt (h.below ..))
    · exact absurd same (Nat.ne_of_lt (h.below ..))
    · exact congrArg _ (h.injective _ _ _ same)

theorem exists_distinct : ∀ Γ, ∃ (names : Names Γ) (next : Nat), Distinct names next
  | [] => ⟨fun _ _ => 0, 0, nofun, nofun⟩
  | _ :: Γ => let ⟨_, _, h⟩ := exists_distinct Γ; ⟨_, _, h.extend⟩

mutual
theorem longTree_injective {Γ A} {names : Names Γ} {next} (h : Distinct names next) :
    (m n : Long C Γ A) → longTree names next m = longTree names next n → m = n
  | .lam m, .lam n, same => congrArg _ (longTree_injective h.extend m n (Tree.lam.inj same))
  | .root r, .root s, same => congrArg _ (rootTree_injective h r s same)

theorem rootTree_injective {Γ A} {names : Names Γ} {next} (h : Distinct names next) :
    (r s : Root C Γ A) → rootTree names next r = rootTree names next s → r = s
  | .var x, s, same => by
    cases s <;> simp at same
    exact congrArg _ (h.injective _ _ _ same)
  | .const c, s, same => by
    cases s <;> simp at same
    exact congrArg _ same
  | .app r m, s, same => by
    cases s <;> simp at same
    obtain ⟨rfl, functions, arguments⟩ := same
    rw [rootTree_injective h r _ functions, longTree_injective h m _ arguments]
end

theorem long_eq_of_eval {m n : Long C Γ A} (h : ∀ env, eval env m.term = eval env n.term) :
    m = n := by
  obtain ⟨names, next, distinct⟩ := exists_distinct Γ
  apply longTree_injective distinct
  rw [← reify_long, ← reify_long, h]

end Model

open Model

theorem Long.eq_of_conv {m n : Long C Γ A} (h : m.term ≡ n.term) : m = n :=
  long_eq_of_eval (eval_conv h)

theorem Root.eq_of_conv {r s : Root C Γ A} (h : r.term ≡ s.term) : r = s := by
  obtain ⟨names, next, distinct⟩ := exists_distinct Γ
  have values := eval_conv h (generic names)
  rw [eval_root, eval_root] at values
  exact rootTree_injective distinct r s (congrFun (reflect_injective values) next)

/-- A conversion does not need a variable that neither side mentions. -/
theorem Conv.of_weaken {s t : Term C Γ A} (h : s.weaken (B := B) ≡ t.weaken) : s ≡ t := by
  obtain ⟨m, hm⟩ := s.has_long_form
  obtain ⟨n, hn⟩ := t.has_long_form
  suffices m = n from hm.trans (this ▸ hn.symm)
  refine long_eq_of_eval fun env => ?_
  have values := eval_conv h (extend (reflect B fun _ => .var 0) env)
  rw [← eval_conv hm, ← eval_conv hn]
  simpa only [eval_rename, extend] using values

/-- The η-long form of a term: it exists by `Term.has_long_form`, and is unique by `longForm_eq`. -/
noncomputable def Term.longForm (t : Term C Γ A) : Long C Γ A := t.has_long_form.choose

theorem Term.conv_longForm (t : Term C Γ A) : t ≡ t.longForm.term := t.has_long_form.choose_spec

theorem Term.longForm_eq {t : Term C Γ A} {n : Long C Γ A} (h : t ≡ n.term) : t.longForm = n :=
  Long.eq_of_conv (t.conv_longForm.symm.trans h)

theorem Term.conv_iff_longForm_eq {s t : Term C Γ A} : s ≡ t ↔ s.longForm = t.longForm :=
  ⟨fun h => longForm_eq (h.trans t.conv_longForm),
   fun h => s.conv_longForm.trans (h ▸ t.conv_longForm.symm)⟩

end Lollicert.HigherOrder
