import Lollicert.HigherOrder.Proofs.Relations

/-! # Each step is sound -/

namespace Lollicert.HigherOrder

variable {S : Signature} {Γ Δ : Context} {A : Ty} {K : Scope S Γ} {M N : Typed S Γ} {q r : Relation}

/-- Applying a function to a new parameter changes no count. -/
theorem Scope.Instance.measure_fresh {σ : Subst S.Const Γ Δ} (ground : K.Instance σ)
    {h : A.Respects S.below} {M'} (applied : M.weaken.apply (.fresh h) = some M') :
    (M'.subst σ.lift).measure = (M.subst σ).measure := by
  rw [Typed.measure_apply (ground.admitted.cons h) (Typed.subst_apply applied σ.lift)
    (.inl ⟨.here, rfl⟩), Typed.weaken_subst, Typed.measure_weaken]

theorem Typed.measure_weaken_subst (M : Typed S Γ) (σ : Subst S.Const Γ Δ) :
    ((M.weaken (A := A)).subst σ.lift).measure = (M.subst σ).measure := by
  rw [weaken_subst, measure_weaken]

namespace Step

/-- The relations of two steps add up. -/
theorem transitivity {L} (lower : K.Entails L r M) (upper : K.Entails M q N) :
    K.Entails L (r.andThen q) N :=
  fun Δ σ ground => (lower Δ σ ground).trans (upper Δ σ ground)

/-- Step 0. -/
theorem same (h : M.Same N) : K.Entails M .equal N := fun _ σ _ => h.subst σ

/-- Step 1: an argument of a constant or a parameter is less than the whole. -/
theorem argument {head arguments X} (rigid : K.Rigid head)
    (root : head.applyAll arguments = some N) (member : X ∈ arguments) : K.Entails X .less N :=
  fun _ σ ground => Typed.argument_less ground.admitted (rigid.isHead ground)
    (Typed.subst_applyAll root σ) (List.mem_map_of_mem member)

/-- Step 2: a function is no less than its instance at a parameter, or at a term that cannot hold
its family. -/
theorem open_right {T N'} (applied : N.apply T = some N') (keeps : K.KeepsMeasure N [T]) :
    K.Entails N' .atMost N :=
  fun _ _ ground => Relation.atMost_of_measure_eq
    (keeps.measure_eq ground (Typed.applyAll_cons.2 ⟨_, applied, rfl⟩))

/-- Step 2, where the hole is a new parameter. -/
theorem open_right_fresh {h : A.Respects S.below} {N'}
    (applied : N.weaken.apply (.fresh h) = some N') (rest : (K.extend A).Entails M.weaken r N') :
    K.Entails M (r.andThen .atMost) N := by
  intro Δ σ ground
  have ranks := (Relation.holds_iff.1 (rest _ _ (ground.extend h))).1
  rw [ground.measure_fresh applied, Typed.measure_weaken_subst] at ranks
  cases r <;> exact ranks

/-- Step 3. -/
theorem open_left {h : A.Respects S.below} {M'}
    (applied : M.weaken.apply (.fresh h) = some M') (rest : (K.extend A).Entails M' r N.weaken) :
    K.Entails M (r.andThen .atMost) N := by
  intro Δ σ ground
  have ranks := (Relation.holds_iff.1 (rest _ _ (ground.extend h))).1
  rw [ground.measure_fresh applied, Typed.measure_weaken_subst] at ranks
  cases r <;> exact ranks

/-- Step 4. -/
theorem open_both {h : A.Respects S.below} {M' N'}
    (left : M.weaken.apply (.fresh h) = some M') (right : N.weaken.apply (.fresh h) = some N')
    (rest : (K.extend A).Entails M' r N') : K.Entails M r N := by
  intro Δ σ ground
  obtain ⟨ranks, same⟩ := Relation.holds_iff.1 (rest _ _ (ground.extend h))
  rw [ground.measure_fresh left, ground.measure_fresh right] at ranks
  refine Relation.holds_iff.2 ⟨ranks, fun equal => .ext (h := h) ?_ ?_ (same equal)⟩
  · exact Typed.weaken_subst M σ ▸ Typed.subst_apply left σ.lift
  · exact Typed.weaken_subst N σ ▸ Typed.subst_apply right σ.lift

/-- Step 5: a fact holds of its sides applied to the same arguments. Unless it is `=`, those must
keep the measure of the smaller side. -/
theorem fact {smaller greater : Typed S Γ} {surplus L G} (known : K.Entails smaller q greater)
    (left : smaller.applyAll surplus = some L) (right : greater.applyAll surplus = some G)
    (same : G.Same N) (keeps : K.KeepsMeasure L (if q = .equal then [] else surplus)) :
    K.Entails L q N := by
  intro Δ σ ground
  have holds := known Δ σ ground
  by_cases equal : q = .equal
  · subst equal
    obtain ⟨_, applied, agree⟩ := Typed.Same.agree holds (Typed.subst_applyAll left σ)
    cases applied.symm.trans (Typed.subst_applyAll right σ)
    exact agree.trans (same.subst σ)
  rw [if_neg equal] at keeps
  have keeps_smaller := keeps.mono (N := smaller) (Typed.family_applyAll left ▸ S.below_refl _)
  have keeps_greater := keeps_smaller.mono (N := greater) holds.family_below
  refine Relation.holds_iff.2 ⟨?_, fun h => absurd h equal⟩
  rw [← (same.subst σ).measure_eq, keeps_smaller.measure_eq ground left,
    keeps_greater.measure_eq ground right]
  exact (Relation.holds_iff.1 holds).1

/-- Step 6. The head may be a logic variable. -/
theorem congruence {head : Typed S Γ} {pairs : List (Typed S Γ × Typed S Γ)}
    (left : head.applyAll (pairs.map (·.1)) = some M)
    (right : head.applyAll (pairs.map (·.2)) = some N)
    (arguments : ∀ pair ∈ pairs, K.Entails pair.1 .equal pair.2) : K.Entails M .equal N := by
  intro Δ σ ground
  obtain ⟨_, applied, same⟩ := (Typed.Same.refl (head.subst σ)).applyAll (N := M.subst σ)
    (pairs := pairs.map fun pair => (pair.1.subst σ, pair.2.subst σ))
    (List.forall_mem_map.2 fun pair member => by exact arguments pair member Δ σ ground)
    (by simpa [Function.comp_def] using Typed.subst_applyAll left σ)
  have right := Typed.subst_applyAll right σ
  simp only [List.map_map] at applied right
  cases applied.symm.trans right
  exact same

variable {s t : Shape}

/-- Step 7, when no component is left. -/
theorem components_empty : K.EntailsFact ⟨.empty, (), .equal, ()⟩ := fun _ _ _ => trivial

/-- Step 7, for a simultaneous order. -/
theorem components_simultaneous {a b} (first : K.EntailsFact ⟨s, a.1, r, b.1⟩)
    (rest : K.EntailsFact ⟨t, a.2, q, b.2⟩) :
    K.EntailsFact ⟨.simultaneous s t, a, r.andThen q, b⟩ := by
  intro Δ σ ground
  have first := first Δ σ ground
  have rest := rest Δ σ ground
  cases r
  case less => exact .inl ⟨first, rest.atMost⟩
  all_goals cases q
  case equal.equal => exact ⟨first, rest⟩
  case atMost.less | equal.less => exact .inr ⟨first.atMost, rest⟩
  all_goals exact ⟨first.atMost, rest.atMost⟩

/-- Step 7, for a lexicographic order whose first component is less. -/
theorem components_lexicographic_stop {a b} (first : K.EntailsFact ⟨s, a.1, .less, b.1⟩) :
    K.EntailsFact ⟨.lexicographic s t, a, .less, b⟩ :=
  fun Δ σ ground => .inl (first Δ σ ground)

/-- Step 7, for a lexicographic order. -/
theorem components_lexicographic {a b} (first : K.EntailsFact ⟨s, a.1, r, b.1⟩)
    (rest : K.EntailsFact ⟨t, a.2, q, b.2⟩) :
    K.EntailsFact ⟨.lexicographic s t, a, r.andThen q, b⟩ := by
  intro Δ σ ground
  have first := first Δ σ ground
  have rest := rest Δ σ ground
  cases r
  case less => exact .inl first
  all_goals cases q
  case equal.equal => exact ⟨first, rest⟩
  case atMost.less | equal.less => exact .inr ⟨first.atMost, rest⟩
  all_goals exact .inr ⟨first.atMost, rest.atMost⟩

/-- Step 5, between compound orders. -/
theorem fact_of_orders {a b smaller greater p} (known : K.EntailsFact ⟨s, smaller, q, greater⟩)
    (below : K.EntailsFact ⟨s, a, p, smaller⟩) (above : K.EntailsFact ⟨s, greater, r, b⟩) :
    K.EntailsFact ⟨s, a, (p.andThen q).andThen r, b⟩ :=
  fun Δ σ ground => ((below Δ σ ground).trans (known Δ σ ground)).trans (above Δ σ ground)

end Step

end Lollicert.HigherOrder
