import Lollicert.HigherOrder.Proofs.Relations

/-! # Each fact that a solved goal gives is true -/

namespace Lollicert.HigherOrder

variable {S : Signature} {Γ Δ : Context} {A : Ty} {K : Scope S Γ} {σ : Subst S.Const Γ Δ}
  {M N : Typed S Γ} {r : Relation} {s t : Shape}

namespace Fact

/-! ## Parameters whose scope has ended

A goal under `Πx` is solved at the instance `σ.lift`: `x` stands for itself, and the value of no
other variable mentions it. For several parameters, go from the innermost outwards. -/

/-- A fact about `x` holds of its sides as functions of `x`. -/
theorem abstraction (h : A.Respects S.below) {f : Fact S (A :: Γ)} (holds : f.HoldsUnder σ.lift) :
    (f.map (Typed.abstract h)).HoldsUnder σ := by
  simp only [HoldsUnder, Shape.map_map]
  refine .transfer (fun M => Typed.measure_abstract h (M.subst σ.lift)) ?_ holds
  intro ⟨_, _, _⟩ ⟨_, _, _⟩ same
  cases same.type_eq
  exact .mk same.conv.lam

/-- A fact that does not mention `x` holds as it stands. -/
theorem strengthening {f : Fact S Γ} (holds : (f.map (Typed.weaken (A := A))).HoldsUnder σ.lift) :
    f.HoldsUnder σ :=
  holdsUnder_weaken.1 holds

/-! ## Consequences -/

/-- A constant or a parameter is injective. -/
theorem arguments {head} {pairs : List (Typed S Γ × Typed S Γ)} (equal : K.Entails M .equal N)
    (rigid : K.Rigid head) (left : head.applyAll (pairs.map (·.1)) = some M)
    (right : head.applyAll (pairs.map (·.2)) = some N) :
    ∀ pair ∈ pairs, K.Entails pair.1 .equal pair.2 := by
  intro pair member Δ σ ground
  obtain ⟨_, root⟩ := rigid.isHead ground
  have ⟨_, same⟩ := root.injectiveAll root rfl
    (pairs := pairs.map fun pair => (pair.1.subst σ, pair.2.subst σ))
    (by simpa [Function.comp_def] using Typed.subst_applyAll left σ)
    (by simpa [Function.comp_def] using Typed.subst_applyAll right σ) (equal Δ σ ground)
  exact same _ (List.mem_map_of_mem member)

theorem simultaneous_components {a b} (holds : HoldsUnder ⟨.simultaneous s t, a, r, b⟩ σ) :
    HoldsUnder ⟨s, a.1, r.ofComponent, b.1⟩ σ ∧ HoldsUnder ⟨t, a.2, r.ofComponent, b.2⟩ σ := by
  cases r
  case less => exact holds.atMost
  all_goals exact holds

theorem lexicographic_first {a b} (holds : HoldsUnder ⟨.lexicographic s t, a, r, b⟩ σ) :
    HoldsUnder ⟨s, a.1, r.ofComponent, b.1⟩ σ := by
  cases r
  case equal => exact holds.1
  all_goals exact holds.elim (Ranking.le_of_lt _) And.left

theorem lexicographic_rest {a b} (holds : HoldsUnder ⟨.lexicographic s t, a, .equal, b⟩ σ) :
    HoldsUnder ⟨t, a.2, .equal, b.2⟩ σ :=
  holds.2

theorem converse {a b} (holds : HoldsUnder ⟨s, a, .equal, b⟩ σ) : HoldsUnder ⟨s, b, .equal, a⟩ σ :=
  Shape.Leafwise.symm holds

end Fact

theorem Scope.entailsFact_leaf : K.EntailsFact ⟨.leaf, M, r, N⟩ ↔ K.Entails M r N := by
  simp only [EntailsFact, Entails, Fact.holdsUnder_leaf]

/-- **Every listed fact holds at every ground instance.** -/
theorem Known.sound {f} (known : Known K f) : K.EntailsFact f := by
  induction known with
  | solved member => exact fun _ _ ground => ground.facts _ member
  | arguments _ rigid left right member ih => exact Fact.arguments ih rigid left right _ member
  | simultaneousFirst _ ih => exact fun Δ σ h => (Fact.simultaneous_components (ih Δ σ h)).1
  | simultaneousRest _ ih => exact fun Δ σ h => (Fact.simultaneous_components (ih Δ σ h)).2
  | lexicographicFirst _ ih => exact fun Δ σ h => Fact.lexicographic_first (ih Δ σ h)
  | lexicographicRest _ ih => exact fun Δ σ h => Fact.lexicographic_rest (ih Δ σ h)
  | converse _ ih => exact fun Δ σ h => Fact.converse (ih Δ σ h)
  | @convert _ _ _ _ r _ left right ih =>
    intro Δ σ ground
    have holds := (Relation.HoldsAt.trans (s := .leaf) (r := .equal) (left.subst σ)
      (ih Δ σ ground)).trans (q := .equal) (right.subst σ)
    cases r <;> exact holds

end Lollicert.HigherOrder
