import Lollicert.HigherOrder.Proofs.Relations

/-!
# The order is well founded

Search makes new parameters as it goes down, so each term here comes with its own context.
-/

namespace Lollicert.HigherOrder

variable {S : Signature} {s : Shape}

/-- An order of ground terms, with the parameters that they may mention. -/
structure Ground (S : Signature) (s : Shape) where
  parameters : Context
  terms : Order (Typed S parameters) s

noncomputable def Ground.measure (a : Ground S s) : Order Measure s := s.map Typed.measure a.terms

def Ground.Less (a b : Ground S s) : Prop := (s.ranking S.measures).lt a.measure b.measure

def Ground.AtMost (a b : Ground S s) : Prop := (s.ranking S.measures).le a.measure b.measure

/-- Over the same parameters, this is the `<` for which derivations are sound. -/
theorem Ground.less_iff {Δ} {a b : Order (Typed S Δ) s} :
    Less ⟨Δ, a⟩ ⟨Δ, b⟩ ↔ Relation.less.HoldsAt s a b := .rfl

theorem Ground.atMost_iff {Δ} {a b : Order (Typed S Δ) s} :
    AtMost ⟨Δ, a⟩ ⟨Δ, b⟩ ↔ Relation.atMost.HoldsAt s a b := .rfl

/-- A new parameter leaves the measure as it is. -/
theorem Ground.measure_weaken {Δ A} (a : Order (Typed S Δ) s) :
    measure ⟨A :: Δ, s.map Typed.weaken a⟩ = measure ⟨Δ, a⟩ := by
  simp only [measure, Shape.map_map, Typed.measure_weaken]

/-- **`<` is well founded, at each shape.** -/
theorem Ground.less_wellFounded : WellFounded (Less (S := S) (s := s)) :=
  InvImage.wf _ (s.ranking S.measures).wellFounded

/-- **`descend` is well founded:** a call is `<` its head, or `<=` and has a lesser place. -/
theorem Ground.descend_wellFounded :
    WellFounded fun call head : Ground S s × Nat =>
      call.1.Less head.1 ∨ call.1.AtMost head.1 ∧ call.2 < head.2 :=
  InvImage.wf (fun call : Ground S s × Nat => (call.1.measure, call.2))
    ((s.ranking S.measures).lexicographic .nat).wellFounded

end Lollicert.HigherOrder
