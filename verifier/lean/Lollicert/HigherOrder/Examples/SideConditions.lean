import Lollicert.HigherOrder.Examples.Derivable

/-!
# The side conditions are needed

Each comparison here would follow if one condition were dropped, and is false at some instance. So,
by soundness, it has no derivation. In the first two, the sides of a `<` become the same term, so no
other well-founded order would do.
-/

namespace Lollicert.HigherOrder.Examples

theorem not_same_of_less {Δ} {M N : Typed S Δ} (less : Relation.less.Holds M N) : ¬M.Same N := by
  intro same
  rw [Relation.Holds, same.measure_eq] at less
  exact Ranking.irrefl _ _ less

/-- Step 1 needs a rigid head: `X < F X` fails at `F = λy. y`. -/
theorem argument_needs_rigid_head :
    ¬(logic [nat ⇒ nat, nat]).Entails (typed v₁) .less (typed (v₀ ⬝ v₁)) := by
  intro entails
  have less := entails _ _ (closed (.cons identity (.cons z done)))
  exact not_same_of_less less (.mk (Conv.beta v₀ z).symm)

/-- Step 2 needs a term that cannot hold the family: `F X < lam F` fails at `F = λy. y` and
`X = lam F`. -/
theorem open_right_needs_insubordination :
    ¬(logic [nat ⇒ nat, nat]).Entails (typed (v₀ ⬝ v₁)) .less (typed (lam ⬝ v₀)) := by
  intro entails
  have less := entails _ _ (closed (.cons identity (.cons (lam ⬝ identity) done)))
  exact not_same_of_less less (.mk (Conv.beta v₀ (lam ⬝ identity)))

theorem no_derivation_of_instance_less_lam :
    ¬(logic [nat ⇒ nat, nat]).Derives (typed (v₀ ⬝ v₁)) .less (typed (lam ⬝ v₀)) :=
  mt Scope.Derives.sound open_right_needs_insubordination

/-- Step 2 needs a context that adds nothing to subordination: with a parameter `c : form -> nat`,
`P X < all P` fails at `P = atom` and `X = c (all atom)`. -/
theorem open_right_needs_admitted_context :
    ¬Relation.less.Holds (typed (Γ := [form ⇒ nat]) (atom ⬝ (v₀ ⬝ (all ⬝ atom))))
      (typed (all ⬝ atom)) := by
  let body : Long Const [form ⇒ nat] (nat ⇒ form) :=
    .lam (.root (.app (.const .atom) (.root (.var .here))))
  rw [Relation.Holds, measure_all, measure_eq
    (.root (.app (.const .atom) (.root (.app (.var .here) (.root (.app (.const .all) body))))))
    (.app (.refl _) (.app (.refl _) (.app (.refl _) (.eta _))))]
  simp [body]

/-- Step 4 needs a new parameter: `λy. y` and `λy. x` agree on `x`, and differ. -/
theorem open_both_needs_new_parameter :
    (identity ⬝ v₀ : Term Const [nat] nat) ≡ .lam v₁ ⬝ v₀ ∧
    ¬(identity : Term Const [nat] (nat ⇒ nat)) ≡ .lam v₁ := by
  let x : Term Const [nat] nat := v₀
  let first : Long Const [nat] (nat ⇒ nat) := .lam (.root (.var .here))
  let second : Long Const [nat] (nat ⇒ nat) := .lam (.root (.var (.there .here)))
  refine ⟨.trans (t := x) (.beta v₀ x) (.symm (.beta v₁ x)), fun conv => ?_⟩
  simpa [first, second] using Long.eq_of_conv (m := first) (n := second) conv

/-- Step 5 needs the condition of step 2 for its surplus arguments: after `F < G`, `F z < G z` fails
at `F = λy. y` and `G = λy. z`. -/
theorem fact_needs_insubordination :
    ¬(logic [nat ⇒ nat, nat ⇒ nat] [⟨.leaf, typed v₀, .less, typed v₁⟩]).Entails
      (typed (v₀ ⬝ z)) .less (typed (v₁ ⬝ z)) := by
  have less : Relation.less.Holds (typed (Γ := []) (identity (A := nat)))
      (typed (.lam (A := nat) z)) := by
    rw [Relation.Holds, measure_identity, measure_eq (.lam (.root (.const .z))) (.refl _)]
    simp
  intro entails
  have applied :=
    entails _ _ (closed (.cons identity (.cons (.lam z) done)) (List.forall_mem_singleton.2 less))
  exact not_same_of_less applied (.mk ((Conv.beta v₀ z).trans (Conv.beta z z).symm))

/-- Only a rigid head is injective: after `F (s z) = F z`, `s z = z` fails at `F = λy. z`. -/
theorem arguments_need_rigid_head :
    ¬(logic [nat ⇒ nat] [⟨.leaf, typed (v₀ ⬝ (s ⬝ z)), .equal, typed (v₀ ⬝ z)⟩]).Entails
      (typed (s ⬝ z)) .equal (typed z) :=
  fun entails => one_ne_z <| entails _ _ <| closed (.cons (.lam z) done) <|
    List.forall_mem_singleton.2 (.mk ((Conv.beta z (s ⬝ z)).trans (Conv.beta z z).symm))

/-- A lexicographic fact says nothing of its second component: `{z (s z)} < {(s z) z}`. -/
theorem lexicographic_fact_spares_the_rest :
    Relation.less.HoldsAt pair (typed (Γ := []) z, typed (s ⬝ z), ()) (typed (s ⬝ z), typed z, ()) ∧
    ¬Relation.atMost.Holds (typed (Γ := []) (s ⬝ z)) (typed z) :=
  ⟨(ackermann (K := logic []) z z (s ⬝ z)).1.sound _ _ (closed done), one_not_atMost_z⟩

/-- No fact may be abstracted over a logic variable that was bound under the parameter: `X = x` is
solved by `x`, but no `X` makes `λx. X = λx. x`. -/
theorem abstraction_needs_outer_variables {Δ} (X : Term Const Δ nat) :
    ¬.lam X.weaken ≡ (identity : Term Const Δ (nat ⇒ nat)) := by
  intro conv
  have constant (t : Term Const Δ nat) : X ≡ t := by
    have applied := (Conv.beta ..).symm.trans ((conv.app (.refl t)).trans (.beta ..))
    have unchanged : X.weaken.subst (Subst.cons t Subst.id) = X :=
      (Term.subst_rename ..).trans X.subst_id
    rwa [unchanged] at applied
  exact one_ne_z (.mk ((constant (s ⬝ z)).symm.trans (constant z)))

end Lollicert.HigherOrder.Examples
