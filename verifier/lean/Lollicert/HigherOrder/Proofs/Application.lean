import Lollicert.HigherOrder.Rules

/-! # Application commutes with substitution and conversion -/

namespace Lollicert.HigherOrder

variable {S : Signature} {Γ Δ : Context} {A B : Ty} {M M' N N' T T' L : Typed S Γ}

namespace Typed

theorem Same.refl (M : Typed S Γ) : M.Same M := .mk (.refl _)

theorem Same.symm : M.Same N → N.Same M
  | .mk h => .mk h.symm

theorem Same.trans (h : L.Same M) (k : M.Same N) : L.Same N := by
  obtain ⟨h⟩ := h
  obtain ⟨k⟩ := k
  exact .mk (h.trans k)

theorem Same.subst (σ : Subst S.Const Γ Δ) : M.Same N → (M.subst σ).Same (N.subst σ)
  | .mk h => .mk (h.subst σ)

theorem Same.type_eq : M.Same N → M.type = N.type
  | .mk _ => rfl

theorem Same.family_eq (h : M.Same N) : M.family = N.family := congrArg Ty.target h.type_eq

theorem Same.conv {s t : Term S.Const Γ A} {h k} : Same ⟨A, s, h⟩ ⟨A, t, k⟩ → s ≡ t
  | .mk conv => conv

@[simp] theorem apply_mk (f : Term S.Const Γ (A ⇒ B)) (x : Term S.Const Γ A) (h k) :
    apply ⟨_, f, h⟩ ⟨_, x, k⟩ = some ⟨B, .app f x, h.2⟩ := by
  simp [apply]

/-- The graph of `apply`, for case analysis. -/
inductive Applies : (M T N : Typed S Γ) → Prop where
  | mk {A B : Ty} (f : Term S.Const Γ (A ⇒ B)) (x h k) :
    Applies ⟨_, f, h⟩ ⟨A, x, k⟩ ⟨B, .app f x, h.2⟩

theorem applies (h : M.apply T = some N) : Applies M T N := by
  obtain ⟨_ | ⟨A, B⟩, f, _⟩ := M
  · cases h
  obtain ⟨A', x, _⟩ := T
  by_cases same : A' = A
  · subst same
    cases (apply_mk ..).symm.trans h
    exact .mk ..
  · simp [apply, same] at h

@[simp] theorem applyAll_nil : M.applyAll [] = some M := rfl

theorem applyAll_cons {rest} :
    M.applyAll (T :: rest) = some N ↔ ∃ M', M.apply T = some M' ∧ M'.applyAll rest = some N := by
  simp [applyAll, Option.bind_eq_some_iff]

theorem applyAll_concat {front} :
    M.applyAll (front ++ [T]) = some N ↔ ∃ L, M.applyAll front = some L ∧ L.apply T = some N := by
  simp [applyAll, Option.bind_eq_some_iff]

theorem family_apply (h : M.apply T = some N) : N.family = M.family := by
  cases applies h; rfl

theorem family_applyAll {arguments} (h : M.applyAll arguments = some N) : N.family = M.family := by
  induction arguments generalizing M with
  | nil => cases h; rfl
  | cons T rest ih =>
    obtain ⟨_, first, others⟩ := applyAll_cons.1 h
    rw [ih others, family_apply first]

theorem apply_subst (M T : Typed S Γ) (σ : Subst S.Const Γ Δ) :
    (M.subst σ).apply (T.subst σ) = (M.apply T).map (subst σ) := by
  obtain ⟨_ | ⟨A, B⟩, f, _⟩ := M
  · rfl
  obtain ⟨A', x, _⟩ := T
  by_cases same : A' = A
  · subst same; simp [subst]
  · simp [apply, same]

theorem applyAll_subst (M : Typed S Γ) (arguments : List (Typed S Γ)) (σ : Subst S.Const Γ Δ) :
    (M.subst σ).applyAll (arguments.map (subst σ)) = (M.applyAll arguments).map (subst σ) := by
  induction arguments generalizing M with
  | nil => rfl
  | cons T rest ih =>
    simp only [applyAll, List.map_cons, List.foldlM_cons, apply_subst]
    cases M.apply T with
    | none => rfl
    | some M' => exact ih M'

theorem subst_apply (h : M.apply T = some N) (σ : Subst S.Const Γ Δ) :
    (M.subst σ).apply (T.subst σ) = some (N.subst σ) := by
  rw [apply_subst, h]; rfl

theorem subst_applyAll {arguments} (h : M.applyAll arguments = some N) (σ : Subst S.Const Γ Δ) :
    (M.subst σ).applyAll (arguments.map (subst σ)) = some (N.subst σ) := by
  rw [applyAll_subst, h]; rfl

theorem weaken_eq_subst : weaken (S := S) (Γ := Γ) (A := A) = subst fun _ x => .var (.there x) := by
  funext M
  simp only [weaken, Term.weaken, Term.rename_eq_subst]

theorem weaken_subst (M : Typed S Γ) (σ : Subst S.Const Γ Δ) :
    (M.weaken (A := A)).subst σ.lift = (M.subst σ).weaken := by
  simp only [weaken, subst, Term.weaken_subst]

theorem applyAll_weaken (M : Typed S Γ) (arguments : List (Typed S Γ)) :
    (M.weaken (A := A)).applyAll (arguments.map weaken) = (M.applyAll arguments).map weaken := by
  rw [weaken_eq_subst, applyAll_subst]

theorem Same.weaken (h : M.Same N) : (M.weaken (A := A)).Same N.weaken := by
  rw [weaken_eq_subst]; exact h.subst _

theorem Same.of_weaken (h : (M.weaken (A := A)).Same N.weaken) : M.Same N := by
  obtain ⟨_, s, _⟩ := M
  obtain ⟨_, t, _⟩ := N
  cases h.type_eq
  exact .mk h.conv.of_weaken

theorem Same.apply (functions : M.Same M') (arguments : T.Same T') (h : M.apply T = some N) :
    ∃ N', M'.apply T' = some N' ∧ N.Same N' := by
  cases applies h
  obtain ⟨functions⟩ := functions
  obtain ⟨arguments⟩ := arguments
  exact ⟨_, apply_mk .., .mk (functions.app arguments)⟩

theorem Same.applyAll {pairs : List (Typed S Γ × Typed S Γ)} (functions : M.Same M')
    (arguments : ∀ pair ∈ pairs, pair.1.Same pair.2) (h : M.applyAll (pairs.map (·.1)) = some N) :
    ∃ N', M'.applyAll (pairs.map (·.2)) = some N' ∧ N.Same N' := by
  induction pairs generalizing M M' with
  | nil => cases h; exact ⟨_, rfl, functions⟩
  | cons pair rest ih =>
    obtain ⟨_, first, others⟩ := applyAll_cons.1 h
    obtain ⟨_, first', same⟩ := functions.apply (arguments pair (.head _)) first
    obtain ⟨N', others', same⟩ := ih same (fun p hp => arguments p (.tail _ hp)) others
    exact ⟨N', applyAll_cons.2 ⟨_, first', others'⟩, same⟩

/-- Equal functions agree on all arguments. -/
theorem Same.agree {arguments} (functions : M.Same M') (h : M.applyAll arguments = some N) :
    ∃ N', M'.applyAll arguments = some N' ∧ N.Same N' := by
  simpa [Function.comp_def] using functions.applyAll (N := N)
    (pairs := arguments.map fun T => (T, T)) (by simp [Same.refl])
    (by simpa [Function.comp_def] using h)

/-- Functions that agree on a new parameter are the same. -/
theorem Same.ext {h : A.Respects S.below} {M' N'} (left : M.weaken.apply (fresh h) = some M')
    (right : N.weaken.apply (fresh h) = some N') (same : M'.Same N') : M.Same N := by
  obtain ⟨_ | ⟨A₁, B₁⟩, f, _⟩ := M
  · cases left
  obtain ⟨_ | ⟨A₂, B₂⟩, g, _⟩ := N
  · cases right
  cases applies left
  cases applies right
  cases same.type_eq
  exact .mk (.ext same.conv)

end Typed

end Lollicert.HigherOrder
