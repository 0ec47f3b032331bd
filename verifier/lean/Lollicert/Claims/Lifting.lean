import Lollicert.Basic.Unify
/-!
# Replaying a derivation from another goal

A derivation that binds `θ` can be replayed from any goal that has an instance in common with its
first goal under `θ`. Arithmetic is the exception, since a more general goal may meet an unbound
variable there. A derivation that evaluates is replayed only from instances of its first goal.
-/
namespace Lollicert

variable {P : Program} {θ τ δ : Subst} {g g' h : Goal}

/-- Exactly this many steps of search. -/
inductive Steps (P : Program) : Nat → Goal → Goal → Prop
  | refl {g : Goal} : Steps P 0 g g
  | step {n : Nat} {g g' g'' : Goal} {θ : Subst} :
      Step P g θ g' → Steps P n g' g'' → Steps P (n + 1) g g''

theorem Steps.beside {n} (steps : Steps P n g g') (rest : Goal) :
    ∃ rest', Steps P n (g ++ rest) (g' ++ rest') := by
  induction steps generalizing rest with
  | refl => exact ⟨rest, .refl⟩
  | @step _ _ _ _ θ step _ ih =>
    obtain ⟨resolves⟩ := step
    exact (ih (rest.map (.subst θ))).imp fun _ later =>
      .step (.leftmost resolves) (by simpa using later)

/-- A set of goals that search can always come back to. -/
theorem diverges_of_recurrent {Inside : Goal → Prop} {n}
    (returns : ∀ g, Inside g → ∃ n g', Steps P (n + 1) g g' ∧ Inside g')
    (stem : Steps P n g g') (inside : Inside g') : Diverges P g := by
  let Leads (g : Goal) := ∃ n g', Steps P n g g' ∧ Inside g'
  have next (g : Subtype Leads) : ∃ g' : Subtype Leads, ∃ θ, Step P g.1 θ g'.1 := by
    obtain ⟨g, n, last, steps, inside⟩ := g
    have ⟨_, _, .step step later, inside⟩ : ∃ n last, Steps P (n + 1) g last ∧ Inside last := by
      cases n with
      | zero => cases steps; exact returns _ inside
      | succ n => exact ⟨n, last, steps, inside⟩
    exact ⟨⟨_, _, _, later, inside⟩, _, step⟩
  let goals (k : Nat) : Subtype Leads := k.repeat (fun g => (next g).choose) ⟨g, _, _, stem, inside⟩
  exact ⟨fun k => (goals k).1, rfl, fun k => (next (goals k)).choose_spec⟩

def Literal.evaluates : Literal → Bool
  | .is .. | .compare .. => true
  | _ => false

/-- The step from `m` that replays the step from `l`. It stays more general than `δ`, and it stays
an instance of the original if `m` is one of `l`. -/
def ReplaysStep (P : Program) (l m : Literal) (θ τ δ : Subst) (body : Goal) : Prop :=
  ∃ (θ' : Subst) (body' : Goal), Resolves P m θ' body' ∧
    (∃ δ', δ = θ' ≫ δ' ∧ body'.map (Literal.subst δ') = body.map (.subst τ)) ∧
    ∀ γ, m = l.subst γ → ∃ γ', γ ≫ θ' = θ ≫ γ' ∧ body' = body.map (.subst γ')

theorem Resolves.replay {l m body} (resolves : Resolves P l θ body)
    (common : m.subst δ = l.subst (θ ≫ τ)) (exact : l.evaluates → ∃ γ, m = l.subst γ) :
    ReplaysStep P l m θ τ δ body := by
  cases resolves with
  | @rule r a θ mem mgu =>
    cases m <;> simp only [Literal.subst, Literal.atom.injEq, reduceCtorEq] at common
    rename_i b
    have same : b.subst δ = r.head.subst (odds ≫ (θ ≫ τ)) := by
      simpa [common] using congrArg (Term.subst τ) mgu.1
    obtain ⟨θ', mgu'⟩ := exists_mgu (s := b.subst evens) (t := r.head.subst odds)
      (σ := δ.merge (odds ≫ (θ ≫ τ))) (by simpa using same)
    obtain ⟨δ', goal, rule⟩ := mgu'.apart same
    refine ⟨_, _, .rule mem mgu', ⟨δ', goal, by simp [rule]⟩, fun γ eq => ?_⟩
    cases eq
    obtain ⟨γ', goal, rule⟩ :=
      mgu.apart (σ := γ ≫ (evens ≫ θ')) (ρ := odds ≫ θ') (by simpa using mgu'.1)
    exact ⟨γ', goal, by simp [rule]⟩
  | @equal s t θ mgu =>
    cases m <;> simp only [Literal.subst, Literal.equal.injEq, reduceCtorEq] at common
    have same := congrArg (Term.subst τ) mgu.1
    rw [Term.subst_subst, Term.subst_subst, ← common.1, ← common.2] at same
    obtain ⟨θ', mgu'⟩ := exists_mgu same
    refine ⟨_, _, .equal mgu', (mgu'.2 δ same).imp fun _ h => ⟨h, rfl⟩, fun γ eq => ?_⟩
    cases eq
    exact (mgu.2 _ (by simpa using mgu'.1)).imp fun _ h => ⟨h, rfl⟩
  | @is r e n θ value mgu =>
    obtain ⟨γ, rfl⟩ := exact rfl
    simp only [Literal.subst, Literal.is.injEq] at common
    have same : (r.subst γ).subst δ = (Term.integer n).subst δ := by
      rw [common.1]; simpa using congrArg (Term.subst τ) mgu.1
    obtain ⟨θ', mgu'⟩ := exists_mgu same
    refine ⟨_, _, .is (by rw [Term.subst_of_value value, value]) mgu',
      (mgu'.2 δ same).imp fun _ h => ⟨h, rfl⟩, fun γ' eq => ?_⟩
    rw [(Literal.is.inj eq).1] at mgu'
    exact (mgu.2 _ (by simpa using mgu'.1)).imp fun _ h => ⟨h, rfl⟩
  | compare hs ht test =>
    obtain ⟨γ, rfl⟩ := exact rfl
    rw [Literal.subst, Term.subst_of_value hs, Term.subst_of_value ht]
    exact ⟨_, _, .compare hs ht test, ⟨δ, by simp, rfl⟩, fun γ _ => ⟨γ, by simp, rfl⟩⟩

/-- The derivation of `g'` from `g`, in `n` steps that bind `θ`, can be replayed from other goals.
If `exact`, those are instances of `g`, and they lead to instances of `g'`. -/
def Replays (P : Program) (exact : Prop) (n : Nat) (g : Goal) (θ : Subst) (g' : Goal) : Prop :=
  ∀ (h : Goal) δ τ, h.map (Literal.subst δ) = g.map (.subst (θ ≫ τ)) →
    (exact → ∃ γ, h = g.map (.subst γ)) →
    ∃ h' : Goal, Steps P n h h' ∧ (∃ δ', h'.map (Literal.subst δ') = g'.map (.subst τ)) ∧
      (exact → ∃ γ', h' = g'.map (.subst γ'))

theorem Replays.refl {exact} : Replays P exact 0 g .var g :=
  fun h δ _ common isInstance => ⟨h, .refl, ⟨δ, by simpa using common⟩, isInstance⟩

theorem Replays.step {exact n l body μ} {rest : Goal} (resolves : Resolves P l θ body)
    (isExact : l.evaluates → exact) (later : Replays P exact n (body ++ rest.map (.subst θ)) μ g') :
    Replays P exact (n + 1) (l :: rest) (θ ≫ μ) g' := by
  intro h δ τ common isInstance
  match h with
  | m :: others =>
    simp only [List.map_cons, List.cons.injEq, Subst.andThen_assoc] at common isInstance
    obtain ⟨θ', body', resolves', ⟨δ', rfl, sameBody⟩, stays⟩ := resolves.replay common.1
      fun evaluates => (isInstance (isExact evaluates)).imp fun _ => And.left
    obtain ⟨h', steps, rest⟩ := later (body' ++ others.map (.subst θ')) δ' τ
      (by simp [sameBody, common.2]) fun isExact => by
        obtain ⟨γ, first, rfl⟩ := isInstance isExact
        obtain ⟨γ', same, rfl⟩ := stays γ first
        exact ⟨γ', by simp [same]⟩
    exact ⟨h', .step (.leftmost resolves') steps, rest⟩

end Lollicert
