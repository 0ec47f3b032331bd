import Lollicert.HigherOrder.Facts
import Lollicert.HigherOrder.Steps

/-! # Whole derivations are sound -/

namespace Lollicert.HigherOrder

variable {S : Signature} {Γ Δ : Context} {A : Ty} {K : Scope S Γ} {q r : Relation}

/-- What a chain shows of ground terms while the right has yet to be applied to `shared`. -/
structure Reaches (shared : List (Typed S Δ)) (M : Typed S Δ) (r : Relation) (N : Typed S Δ) :
    Prop where
  ranks : r.Ranks S.measures M.measure N.measure
  same : r = .equal → ∃ N', N.applyAll shared = some N' ∧ M.Same N'

namespace Reaches

variable {shared : List (Typed S Δ)} {M N N' : Typed S Δ}

theorem nil : Reaches [] M r N ↔ r.Holds M N := by
  rw [Relation.holds_iff]
  exact ⟨fun h => ⟨h.ranks, by simpa using h.same⟩, fun h => ⟨h.1, by simpa using h.2⟩⟩

theorem step (rest : Reaches shared M r N') (holds : q.Holds N' N) :
    Reaches shared M (r.andThen q) N where
  ranks := rest.ranks.trans (Relation.holds_iff.1 holds).1
  same both := by
    obtain ⟨rfl, rfl⟩ := Relation.andThen_eq_equal.1 both
    obtain ⟨_, applied, same⟩ := rest.same rfl
    obtain ⟨_, applied, agree⟩ := Typed.Same.agree holds applied
    exact ⟨_, applied, same.trans agree⟩

/-- A step of `<=` ends all hope of `=`, so only measures matter. -/
theorem of_ranks (ranks : r.Ranks S.measures M.measure N.measure) :
    Reaches shared M (r.andThen .atMost) N := by
  cases r <;> exact ⟨ranks, nofun⟩

theorem of_same {M'} (left : M.Same M') (rest : Reaches shared M' r N) : Reaches shared M r N where
  ranks := left.measure_eq ▸ rest.ranks
  same equal := (rest.same equal).imp fun _ => .imp_right left.trans

/-- Step 4, where the right is applied to the new parameter last. -/
theorem open_both {h : A.Respects S.below} {M'} (admitted : S.Admits Δ)
    (left : M.weaken.apply (.fresh h) = some M')
    (rest : Reaches (shared.map .weaken ++ [.fresh h]) M' r N.weaken) : Reaches shared M r N where
  ranks := by
    have ranks := rest.ranks
    rwa [Typed.measure_apply (admitted.cons h) left (.inl ⟨.here, rfl⟩), Typed.measure_weaken,
      Typed.measure_weaken] at ranks
  same equal := by
    obtain ⟨_, applied, same⟩ := rest.same equal
    obtain ⟨_, front, right⟩ := Typed.applyAll_concat.1 applied
    rw [Typed.applyAll_weaken] at front
    obtain ⟨N', unweakened, rfl⟩ := Option.map_eq_some_iff.1 front
    exact ⟨N', unweakened, .ext left right same⟩

end Reaches

/-- The invariant of a chain. The condition on `values`, which is checked further down, holds here
already. -/
theorem Chain.invariant {shared values M N} (chain : Chain K shared values M r N)
    (parameters : ∀ x ∈ shared, K.Parameter x) :
    (∀ {Δ} {σ : Subst S.Const Γ Δ}, K.Instance σ → K.KeepsMeasure N values ∧
      Reaches (shared.map (.subst σ)) (M.subst σ) r (N.subst σ)) := by
  induction chain with intro Δ σ ground
  | same keeps same => exact ⟨keeps, Reaches.nil.2 (Step.same same Δ σ ground)⟩
  | @argument _ _ _ _ _ r _ _ _ _ rigid root member _ ih =>
    obtain ⟨keeps, rest⟩ := ih parameters ground
    have less := Step.argument rigid root member Δ σ ground
    exact ⟨keeps.mono less.family_below, by cases r <;> exact rest.step less⟩
  | @openRight _ _ _ _ _ _ N _ _ applied _ ih =>
    obtain ⟨keeps, rest⟩ := ih parameters ground
    have ⟨last, earlier⟩ := List.forall_mem_cons.1
      (keeps.mono (N := N) (Typed.family_apply applied ▸ S.below_refl _))
    exact ⟨earlier,
      rest.step (Step.open_right applied (List.forall_mem_singleton.2 last) Δ σ ground)⟩
  | openRightFresh h applied _ ih =>
    obtain ⟨keeps, ranks, _⟩ :=
      ih (List.forall_mem_map.2 fun x hx => (parameters x hx).weaken) (ground.extend h)
    rw [ground.measure_fresh applied, Typed.measure_weaken_subst] at ranks
    refine ⟨fun T member => ?_, .of_ranks ranks⟩
    have condition := keeps _ (List.mem_map_of_mem member)
    rw [Typed.family_apply applied] at condition
    exact condition.imp_left .of_weaken
  | openLeft h applied _ ih =>
    obtain ⟨_, ranks, _⟩ :=
      ih (List.forall_mem_map.2 fun x hx => (parameters x hx).weaken) (ground.extend h)
    rw [ground.measure_fresh applied, Typed.measure_weaken_subst] at ranks
    exact ⟨nofun, .of_ranks ranks⟩
  | openBoth h applied _ ih =>
    obtain ⟨_, rest⟩ := ih (List.forall_mem_append.2
      ⟨List.forall_mem_map.2 fun x hx => (parameters x hx).weaken,
       List.forall_mem_singleton.2 (.fresh h)⟩) (ground.extend h)
    have left := Typed.subst_apply applied σ.lift
    rw [Typed.weaken_subst] at left
    refine ⟨nofun, .open_both (h := h) ground.admitted left ?_⟩
    simp only [List.map_append, List.map_map, Function.comp_def, Typed.weaken_subst] at rest ⊢
    exact rest
  | openBothRight applied _ ih =>
    obtain ⟨parameter, others⟩ := List.forall_mem_cons.1 parameters
    obtain ⟨keeps, ranks, same⟩ := ih others ground
    have applied' := Typed.subst_apply applied σ
    rw [Typed.measure_apply ground.admitted applied' (.inl (parameter.isVariable ground))] at ranks
    refine ⟨keeps.mono (Typed.family_apply applied ▸ S.below_refl _), ranks, fun equal => ?_⟩
    obtain ⟨_, later, same⟩ := same equal
    exact ⟨_, Typed.applyAll_cons.2 ⟨_, applied', later⟩, same⟩
  | fact keeps known left right same _ ih =>
    obtain ⟨keeps', rest⟩ := ih parameters ground
    have known := Scope.entailsFact_leaf.1 known.sound
    exact ⟨keeps, rest.step (Step.fact known left right same keeps' Δ σ ground)⟩
  | congruence keeps left right _ ih =>
    refine ⟨keeps, Reaches.nil.2 (Step.congruence left right ?_ Δ σ ground)⟩
    exact fun pair member _ _ ground => Reaches.nil.1 (ih pair member nofun ground).2
  | @convert _ _ _ _ _ _ r _ _ left right _ ih =>
    obtain ⟨keeps, rest⟩ := ih parameters ground
    refine ⟨keeps.mono (right.family_eq ▸ S.below_refl _), .of_same (left.subst σ) ?_⟩
    cases r <;> exact rest.step (q := .equal) (right.subst σ)

/-- **What a derivation shows between two terms holds at every ground instance.** -/
theorem Scope.Derives.sound {M N} (derivation : K.Derives M r N) : K.Entails M r N :=
  fun _ _ ground => Reaches.nil.1 (Chain.invariant derivation nofun ground).2

/-- **What a derivation shows between two orders holds at every ground instance.** -/
theorem Derivation.sound {f} (derivation : Derivation K f) : K.EntailsFact f := by
  induction derivation with
  | terms chain => exact Scope.entailsFact_leaf.2 chain.sound
  | empty => exact Step.components_empty
  | simultaneous _ _ first rest => exact Step.components_simultaneous first rest
  | lexicographic _ _ first rest => exact Step.components_lexicographic first rest
  | lexicographicStop _ first => exact Step.components_lexicographic_stop first
  | fact known _ _ below above => exact Step.fact_of_orders known.sound below above

end Lollicert.HigherOrder
