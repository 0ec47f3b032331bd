import Lollicert.HigherOrder.Proofs.Roots

/-! # How `<`, `<=` and `=` compose, and how instances extend to a new parameter -/

namespace Lollicert.HigherOrder

variable {S : Signature} {Γ Δ Θ : Context} {A : Ty} {α β γ : Type} {q r : Relation}

/-! ## Shapes -/

theorem Shape.map_map (f : α → β) (g : β → γ) (s : Shape) (a : Order α s) :
    s.map g (s.map f a) = s.map (fun x => g (f x)) a := by
  induction s <;> simp [*]

theorem Shape.leafwise_map (R : β → β → Prop) (f : α → β) (s : Shape) (a b : Order α s) :
    s.Leafwise R (s.map f a) (s.map f b) ↔ s.Leafwise (fun x y => R (f x) (f y)) a b := by
  induction s <;> simp [*]

theorem Shape.Leafwise.imp {R Q : α → α → Prop} (h : ∀ x y, R x y → Q x y) {s : Shape} {a b}
    (k : s.Leafwise R a b) : s.Leafwise Q a b := by
  induction s with
  | leaf => exact h _ _ k
  | empty => trivial
  | lexicographic _ _ ihs iht | simultaneous _ _ ihs iht => exact ⟨ihs k.1, iht k.2⟩

/-! ## Relations -/

/-- What a relation says of two ranks. -/
def Relation.Ranks (R : Ranking α) : Relation → α → α → Prop
  | .less => R.lt
  | _ => R.le

theorem Relation.Ranks.le {R : Ranking α} {a b} (h : r.Ranks R a b) : R.le a b := by
  cases r
  · exact R.le_of_lt h
  all_goals exact h

theorem Relation.Ranks.trans {R : Ranking α} {a b c} (h : r.Ranks R a b) (k : q.Ranks R b c) :
    (r.andThen q).Ranks R a c := by
  cases r
  · exact R.lt_of_lt_of_le h k.le
  all_goals
    cases q
    · exact R.lt_of_le_of_lt h k
    all_goals exact R.le_trans h k

theorem Relation.andThen_eq_equal : r.andThen q = .equal ↔ r = .equal ∧ q = .equal := by
  cases r <;> cases q <;> simp

section
variable {s : Shape} {a b c : Order (Typed S Δ) s} {L M N : Typed S Δ}

theorem Shape.Leafwise.measure_eq (h : s.Leafwise Typed.Same a b) :
    s.map Typed.measure a = s.map Typed.measure b := by
  induction s with
  | leaf => exact Typed.Same.measure_eq h
  | empty => rfl
  | lexicographic _ _ ihs iht | simultaneous _ _ ihs iht => exact Prod.ext (ihs h.1) (iht h.2)

theorem Shape.Leafwise.symm (h : s.Leafwise Typed.Same a b) : s.Leafwise Typed.Same b a := by
  induction s with
  | leaf => exact Typed.Same.symm h
  | empty => trivial
  | lexicographic _ _ ihs iht | simultaneous _ _ ihs iht => exact ⟨ihs h.1, iht h.2⟩

theorem Shape.Leafwise.trans (h : s.Leafwise Typed.Same a b) (k : s.Leafwise Typed.Same b c) :
    s.Leafwise Typed.Same a c := by
  induction s with
  | leaf => exact Typed.Same.trans h k
  | empty => trivial
  | lexicographic _ _ ihs iht | simultaneous _ _ ihs iht => exact ⟨ihs h.1 k.1, iht h.2 k.2⟩

theorem Relation.holdsAt_iff : r.HoldsAt s a b ↔
    r.Ranks (s.ranking S.measures) (s.map Typed.measure a) (s.map Typed.measure b) ∧
      (r = .equal → s.Leafwise Typed.Same a b) := by
  cases r
  case equal =>
    refine ⟨fun h => ⟨?_, fun _ => h⟩, fun h => h.2 rfl⟩
    rw [Shape.Leafwise.measure_eq h]
    exact Ranking.le_refl ..
  all_goals exact ⟨fun h => ⟨h, nofun⟩, And.left⟩

theorem Relation.holdsAt_leaf : r.HoldsAt .leaf M N ↔ r.Holds M N := by
  cases r <;> rfl

theorem Relation.holds_iff :
    r.Holds M N ↔ r.Ranks S.measures M.measure N.measure ∧ (r = .equal → M.Same N) :=
  holdsAt_leaf.symm.trans holdsAt_iff

theorem Relation.HoldsAt.trans (h : r.HoldsAt s a b) (k : q.HoldsAt s b c) :
    (r.andThen q).HoldsAt s a c := by
  rw [holdsAt_iff, andThen_eq_equal] at *
  exact ⟨h.1.trans k.1, fun both => (h.2 both.1).trans (k.2 both.2)⟩

theorem Relation.Holds.trans (h : r.Holds L M) (k : q.Holds M N) : (r.andThen q).Holds L N :=
  holdsAt_leaf.1 ((holdsAt_leaf.2 h).trans (holdsAt_leaf.2 k))

/-- `<` and `=` each imply `<=`. -/
theorem Relation.HoldsAt.atMost (h : r.HoldsAt s a b) : Relation.atMost.HoldsAt s a b :=
  (holdsAt_iff.1 h).1.le

theorem Relation.Holds.family_below (h : r.Holds M N) : S.below M.family N.family :=
  (holds_iff.1 h).1.le.elim And.left And.left

theorem Relation.atMost_of_measure_eq (h : M.measure = N.measure) : Relation.atMost.Holds M N := by
  rw [Holds, h]
  exact Ranking.le_refl ..

end

/-- A fact moves from one reading of its terms to another that keeps measures and sameness. -/
theorem Relation.HoldsAt.transfer {s : Shape} {a b : Order α s} {f : α → Typed S Δ}
    {g : α → Typed S Θ} (measures : ∀ x, (g x).measure = (f x).measure)
    (same : ∀ x y, (f x).Same (f y) → (g x).Same (g y))
    (h : r.HoldsAt s (s.map f a) (s.map f b)) : r.HoldsAt s (s.map g a) (s.map g b) := by
  simp only [holdsAt_iff, Shape.map_map, Shape.leafwise_map, measures] at h ⊢
  exact ⟨h.1, fun equal => (h.2 equal).imp same⟩

/-! ## Instances -/

variable {K : Scope S Γ} {σ : Subst S.Const Γ Δ} {M N T : Typed S Γ}

theorem Fact.holdsUnder_leaf :
    Fact.HoldsUnder ⟨.leaf, M, r, N⟩ σ ↔ r.Holds (M.subst σ) (N.subst σ) :=
  Relation.holdsAt_leaf

theorem Fact.holdsUnder_weaken {f : Fact S Γ} :
    (f.map (Typed.weaken (A := A))).HoldsUnder σ.lift ↔ f.HoldsUnder σ := by
  simp only [HoldsUnder, Shape.map_map, Typed.weaken_subst]
  exact ⟨.transfer (fun _ => (Typed.measure_weaken _).symm) fun _ _ => .of_weaken,
    .transfer (fun _ => Typed.measure_weaken _) fun _ _ => .weaken⟩

theorem Scope.Instance.extend (ground : K.Instance σ) (h : A.Respects S.below) :
    (K.extend A).Instance σ.lift where
  admitted := ground.admitted.cons h
  parameters
    | _, .here, _ => ⟨.here, rfl⟩
    | _, .there x, parameter =>
      let ⟨y, same⟩ := ground.parameters _ x parameter; ⟨.there y, by simp [same]⟩
  facts := List.forall_mem_map.2 fun f member => Fact.holdsUnder_weaken.2 (ground.facts f member)

theorem Scope.Parameter.isVariable (ground : K.Instance σ) :
    K.Parameter T → (T.subst σ).IsVariable
  | .mk parameter => ground.parameters _ _ parameter

theorem Scope.Parameter.weaken : K.Parameter T → (K.extend A).Parameter T.weaken
  | .mk parameter => .mk (x := .there _) parameter

theorem Scope.Parameter.of_weaken (h : (K.extend A).Parameter T.weaken) : K.Parameter T := by
  obtain ⟨_, t, _⟩ := T
  cases t <;> cases h
  exact .mk ‹_›

theorem Scope.Parameter.fresh (h : A.Respects S.below) : (K.extend A).Parameter (.fresh h) :=
  .mk trivial

theorem Scope.Rigid.isHead (ground : K.Instance σ) : K.Rigid M → (M.subst σ).IsHead
  | .constant (c := c) => ⟨true, .const c, .refl _, rfl⟩
  | .parameter h => let ⟨y, same⟩ := h.isVariable ground; ⟨false, .var y, same ▸ .refl _, rfl⟩

/-- The condition may be checked later, since families only fall on the way down. -/
theorem Scope.KeepsMeasure.mono {values} (h : K.KeepsMeasure M values)
    (below : S.below M.family N.family) : K.KeepsMeasure N values :=
  fun T member => (h T member).imp_right fun low holds => low (S.below_trans below holds)

theorem Scope.KeepsMeasure.measure_eq {values} (h : K.KeepsMeasure M values)
    (ground : K.Instance σ) (applied : M.applyAll values = some N) :
    (N.subst σ).measure = (M.subst σ).measure :=
  Typed.measure_applyAll ground.admitted (Typed.subst_applyAll applied σ)
    (List.forall_mem_map.2 fun T member => (h T member).imp_left (·.isVariable ground))

end Lollicert.HigherOrder
