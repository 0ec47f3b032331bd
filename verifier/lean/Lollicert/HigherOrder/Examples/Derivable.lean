import Lollicert.HigherOrder.Examples.Signature

/-! # Some measures, and a derivation with each step -/

namespace Lollicert.HigherOrder.Examples

variable {Γ : Context}

/-! ## Measures -/

/-- The numbers in a formula are not kin. -/
theorem measure_atom : (typed (Γ := Γ) (atom ⬝ (s ⬝ z))).measure = ("form", 1, 0) := by
  rw [measure_eq (.root (.app (.const .atom) (.root (.app (.const .s) (.root (.const .z))))))
    (.refl _)]
  simp

/-- `all atom` is counted as `all (λx. atom x)`. -/
theorem measure_all : (typed (Γ := Γ) (all ⬝ atom)).measure = ("form", 2, 0) := by
  rw [measure_eq (.root (.app (.const .all) (.lam (.root (.app (.const .atom)
    (.root (.var .here))))))) (.app (.refl _) (.eta _))]
  simp

theorem measure_z : (typed (Γ := Γ) z).measure = ("nat", 1, 0) := by
  rw [measure_eq (.root (.const .z)) (.refl _)]
  simp

theorem measure_one : (typed (Γ := Γ) (s ⬝ z)).measure = ("nat", 2, 0) := by
  rw [measure_eq (.root (.app (.const .s) (.root (.const .z)))) (.refl _)]
  simp

theorem measure_identity : (typed (Γ := Γ) (identity (A := nat))).measure = ("nat", 0, 1) := by
  rw [measure_eq (.lam (.root (.var .here))) (.refl _)]
  simp

/-- `λx. x` has another measure at another type, so step 0 compares types too. -/
theorem measure_identity_of_functions :
    (typed (Γ := Γ) (identity (A := nat ⇒ nat))).measure = ("nat", 0, 2) := by
  rw [measure_eq (.lam (.lam (.root (.app (.var (.there .here)) (.root (.var .here))))))
    (.lam (.eta _))]
  simp

theorem atom_less_all :
    Relation.less.Holds (typed (Γ := Γ) (atom ⬝ (s ⬝ z))) (typed (all ⬝ atom)) := by
  simp [measure_atom, measure_all]

/-- Any number is less than any formula. -/
theorem one_less_atom : Relation.less.Holds (typed (Γ := Γ) (s ⬝ z)) (typed (atom ⬝ (s ⬝ z))) := by
  simp [measure_atom, measure_one]

theorem one_not_atMost_z : ¬Relation.atMost.Holds (typed (Γ := Γ) (s ⬝ z)) (typed z) := by
  simp [measure_z, measure_one]

theorem one_ne_z : ¬Relation.equal.Holds (typed (Γ := Γ) (s ⬝ z)) (typed z) :=
  fun same => one_not_atMost_z (Relation.atMost_of_measure_eq (Typed.Same.measure_eq same))

/-! ## Derivations -/

theorem same {K : Scope S Γ} {M} : K.Derives M .equal M := .same nofun (.refl _)

/-- `X < s X`. -/
theorem less_successor {K : Scope S Γ} (X : Term Const Γ nat) :
    K.Derives (typed X) .less (typed (s ⬝ X)) :=
  .argument (head := typed s) (arguments := [typed X]) .constant rfl (.head _) same

/-- `P X < all P`, for logic variables `P` and `X`. -/
theorem instance_less_all :
    (logic [nat ⇒ form, nat]).Derives (typed (v₀ ⬝ v₁)) .less (typed (all ⬝ v₀)) :=
  .argument (head := typed all) (arguments := [typed v₀]) .constant rfl (.head _) <|
  .openRight (T := typed v₁) rfl <|
  .same (List.forall_mem_singleton.2 (.inr (by simp))) (.refl _)

/-- So this holds of all closed terms: the theorem has instances. -/
theorem instance_less_all_closed (P : Term Const [] (nat ⇒ form)) (X : Term Const [] nat) :
    Relation.less.Holds (typed (P ⬝ X)) (typed (all ⬝ P)) := by
  have less := instance_less_all.sound _ _ (closed (.cons P (.cons X done)))
  dsimp only [Typed.subst, Term.subst, Subst.cons] at less
  exact less

/-- `E x < lam E`, for a parameter `x`. -/
theorem body_less_lam :
    ((logic [nat ⇒ nat]).extend nat).Derives (typed (v₁ ⬝ v₀)) .less (typed (lam ⬝ v₁)) :=
  .argument (head := typed lam) (arguments := [typed v₁]) .constant rfl (.head _) <|
  .openRight (T := typed v₀) rfl <|
  .same (List.forall_mem_singleton.2 (.inl (.mk trivial))) (.refl _)

/-- `X < λy. s X`, by a hole that gets no value. -/
theorem less_constant_function :
    (logic [nat]).Derives (typed v₀) .less (typed (.lam (A := nat) (s ⬝ v₁))) :=
  .openRightFresh (A := nat) (r := .less) trivial rfl <|
  .convert (.refl _) (.mk (Conv.beta ..).symm) (less_successor v₁)

/-- `λy. X <= X`. -/
theorem constant_function_atMost :
    (logic [nat]).Derives (typed (.lam (A := nat) v₁)) .atMost (typed v₀) :=
  .openLeft (A := nat) (r := .equal) trivial rfl (.same nofun (.mk (.beta ..)))

/-- `F < λy. s (F y)`. -/
theorem less_composition :
    (logic [nat ⇒ nat]).Derives (typed v₀) .less (typed (.lam (s ⬝ (v₁ ⬝ v₀)))) :=
  .openBoth (A := nat) trivial rfl <| .openBothRight rfl <|
  .convert (.refl _) (.mk (Conv.beta ..).symm) (less_successor (v₁ ⬝ v₀))

/-- After `s X = s Y`, `F X = F Y`. -/
theorem congruent_after_equation :
    (logic [nat ⇒ nat, nat, nat] [⟨.leaf, typed (s ⬝ v₁), .equal, typed (s ⬝ v₂)⟩]).Derives
      (typed (v₀ ⬝ v₁)) .equal (typed (v₀ ⬝ v₂)) :=
  .congruence (head := typed v₀) (pairs := [(typed v₁, typed v₂)]) nofun rfl rfl <|
  List.forall_mem_singleton.2 <|
  .fact (r := .equal) (q := .equal) (surplus := []) nofun
    (.arguments (head := typed s) (pairs := [(typed v₁, typed v₂)])
      (.solved (.head _)) .constant rfl rfl (.head _))
    rfl rfl (.refl _) same

/-- The shape `{X Y}`. -/
abbrev pair : Shape := .lexicographic .leaf (.lexicographic .leaf .empty)

/-- The calls of Ackermann's function: `{X Z} < {(s X) Y}` and `{X Y} < {X (s Y)}`. -/
theorem ackermann {K : Scope S Γ} (X Y Z : Term Const Γ nat) :
    Derivation K ⟨pair, (typed X, typed Z, ()), .less, (typed (s ⬝ X), typed Y, ())⟩ ∧
    Derivation K ⟨pair, (typed X, typed Y, ()), .less, (typed X, typed (s ⬝ Y), ())⟩ :=
  ⟨.lexicographicStop (.terms (less_successor X)),
   .lexicographic (r := .equal) (q := .less) (.terms same)
    (.lexicographicStop (.terms (less_successor Y)))⟩

/-- The shape `[X]`. -/
abbrev single : Shape := .simultaneous .leaf .empty

/-- After `[X] <= [Y]`, `[X] < [(s Y)]`. -/
theorem less_after_compound_fact :
    Derivation (logic [nat, nat] [⟨single, (typed v₀, ()), .atMost, (typed v₁, ())⟩])
      ⟨single, (typed v₀, ()), .less, (typed (s ⬝ v₁), ())⟩ :=
  .fact (p := .equal) (q := .atMost) (r := .less) (.solved (.head _))
    (.simultaneous (r := .equal) (.terms same) .empty)
    (.simultaneous (r := .less) (.terms (less_successor v₁)) .empty)

end Lollicert.HigherOrder.Examples
