import Lollicert.Basic.Search
/-! # Termination by a lexicographic rank. Both linear measures and subterm orders give one. -/
namespace Lollicert

/-- The first rank is lower than the second: some layer falls, and none before it rises. -/
inductive Falls : List Nat → List Nat → Prop
  | here {m n u v} : m < n → Falls (m :: u) (n :: v)
  | later {m n u v} : m ≤ n → Falls u v → Falls (m :: u) (n :: v)

theorem Falls.after {u v} (common : List Nat) (h : Falls u v) :
    Falls (common ++ u) (common ++ v) := by
  induction common with
  | nil => exact h
  | cons n _ ih => exact .later (Nat.le_refl n) ih

/-- Induction on ranks, which needs a bound on the number of layers. -/
theorem Falls.induction (layers : Nat) {Q : List Nat → Prop}
    (step : ∀ v, v.length ≤ layers → (∀ u, u.length ≤ layers → Falls u v → Q u) → Q v) :
    ∀ v, v.length ≤ layers → Q v := by
  induction layers generalizing Q with
  | zero => exact fun v short => step v short fun u _ falls => by cases falls <;> simp at short
  | succ layers ih =>
    have firstLayer (n : Nat) : ∀ v, v.length ≤ layers → Q (n :: v) := by
      induction n using Nat.strongRecOn with
      | ind n lower =>
        refine ih fun v short below => step _ (by simpa using short) fun u short falls => ?_
        cases falls with
        | here less => exact lower _ less _ (by simpa using short)
        | later atMost falls =>
          rcases Nat.lt_or_eq_of_le atMost with less | rfl
          · exact lower _ less _ (by simpa using short)
          · exact below _ (by simpa using short) falls
    intro v short
    cases v with
    | nil => exact step _ short nofun
    | cons n v => exact firstLayer n v (by simpa using short)

/-- `Ranked a rank` gives some atoms a rank, which instantiation keeps and each call lowers. -/
structure IsRanking (P : Program) (Ranked : Term → List Nat → Prop) : Prop where
  bounded : ∃ layers, ∀ a rank, Ranked a rank → rank.length ≤ layers
  stable : ∀ a rank θ, Ranked a rank → Ranked (a.subst θ) rank
  falls : ∀ r ∈ P, ∀ σ rank b, Ranked (r.head.subst σ) rank →
    Awaits P (.atom b) (r.body.map (.subst σ)) → ∃ lower, Ranked b lower ∧ Falls lower rank

theorem IsRanking.terminates {P Ranked a rank} (h : IsRanking P Ranked) (ranked : Ranked a rank) :
    ¬ Diverges P [.atom a] := by
  obtain ⟨layers, short⟩ := h.bounded
  refine not_diverges_of_acc (Falls.induction layers (Q := fun rank => ∀ a, Ranked a rank → Acc _ a)
    ?_ rank (short _ _ ranked) a ranked)
  refine fun rank _ ih a ranked => .intro _ fun b ⟨θ, r, mem, σ, same, awaited⟩ => ?_
  obtain ⟨lower, ranked, falls⟩ := h.falls r mem σ rank b (same ▸ h.stable _ _ θ ranked) awaited
  exact ih lower (short _ _ ranked) falls b ranked

end Lollicert
