import Lollicert.HigherOrder.Soundness
import Lollicert.HigherOrder.Subordination

/-!
# A signature for the examples

    z : nat.  s : nat -> nat.  lam : (nat -> nat) -> nat.
    atom : nat -> form.  all : (nat -> form) -> form.
-/

namespace Lollicert.HigherOrder.Examples

abbrev nat : Ty := .base "nat"
abbrev form : Ty := .base "form"

inductive Const : Ty → Type where
  | z : Const nat
  | s : Const (nat ⇒ nat)
  | lam : Const ((nat ⇒ nat) ⇒ nat)
  | atom : Const (nat ⇒ form)
  | all : Const ((nat ⇒ form) ⇒ form)

def types : List Ty := [nat, nat ⇒ nat, (nat ⇒ nat) ⇒ nat, nat ⇒ form, (nat ⇒ form) ⇒ form]

abbrev S : Signature := .ofProgram Const types fun c => by cases c <;> decide

/-- A formula can hold a number, and a number cannot hold a formula. -/
@[simp] theorem subordinate_iff {a b} : Subordinate types a b ↔ a = b ∨ a = "nat" ∧ b = "form" := by
  refine ⟨Subordinate.least (below := fun a b => a = b ∨ a = "nat" ∧ b = "form")
    (by simp) ?_ (by simp [types]), ?_⟩
  · rintro a b c (rfl | ⟨rfl, rfl⟩) (rfl | ⟨_, rfl⟩) <;> simp [*]
  · rintro (rfl | ⟨rfl, rfl⟩)
    · exact .refl _
    · exact .step (by decide) (.refl _)

variable {Γ : Context} {A B D : Ty}

scoped infixl:70 " ⬝ " => Term.app

abbrev z : Term Const Γ nat := .const .z
abbrev s : Term Const Γ (nat ⇒ nat) := .const .s
abbrev lam : Term Const Γ ((nat ⇒ nat) ⇒ nat) := .const .lam
abbrev atom : Term Const Γ (nat ⇒ form) := .const .atom
abbrev all : Term Const Γ ((nat ⇒ form) ⇒ form) := .const .all

/-- The first variable of the context. -/
abbrev v₀ : Term Const (A :: Γ) A := .var .here
abbrev v₁ : Term Const (B :: A :: Γ) A := .var (.there .here)
abbrev v₂ : Term Const (D :: B :: A :: Γ) A := .var (.there (.there .here))

abbrev identity : Term Const Γ (A ⇒ A) := .lam v₀

abbrev typed (t : Term Const Γ A) (h : A.DomainsRespect S.below := by simp) : Typed S Γ := ⟨A, t, h⟩

/-- A scope whose variables are all logic variables. -/
abbrev logic (Γ : Context) (facts : List (Fact S Γ) := []) : Scope S Γ := ⟨fun _ _ => False, facts⟩

/-- The end of a list of values. -/
abbrev done : Subst Const [] Γ := nofun

theorem admits_nil : S.Admits [] := nofun

/-- Any closed values at which the facts hold are an instance. -/
theorem closed {facts} (σ : Subst Const Γ [])
    (holds : ∀ f ∈ facts, Fact.HoldsUnder (S := S) f σ := by simp) : (logic Γ facts).Instance σ :=
  ⟨admits_nil, nofun, holds⟩

open Classical in
/-- The measure can be read off an η-long form. -/
theorem measure_eq {M : Typed S Γ} (n : Long Const Γ M.type) (conv : M.term ≡ n.term) :
    M.measure =
      let kin := n.symbols.filter fun s => S.below s.family M.family ∧ S.below M.family s.family
      (M.family, kin.countP (·.isConstant), kin.countP (!·.isConstant)) := by
  rw [Typed.measure, Typed.kin, Typed.symbols_eq conv]

attribute [scoped simp] Relation.Holds Signature.measures Signature.families Ranking.lexicographic
  Ranking.nat Typed.family

end Lollicert.HigherOrder.Examples
