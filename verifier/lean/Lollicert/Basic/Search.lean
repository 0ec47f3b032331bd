import Lollicert.Basic.Bodies
/-!
# From instances of rules to leftmost search

The checks speak of instances of rules, and the claims speak of search. `Calls` joins the two. No
lemma here needs a unifier to be most general.
-/
namespace Lollicert

variable {P : Program} {g body : Goal} {l : Literal} {θ δ : Subst} {a : Term}

/-- `l` stands in the goal, and everything before it is provable. -/
def Awaits (P : Program) (l : Literal) : Goal → Prop
  | [] => False
  | m :: rest => l = m ∨ (Provable P m ∧ Awaits P l rest)

theorem awaits_append {rest} : Awaits P l (g ++ rest) ↔
    Awaits P l g ∨ ((∀ m ∈ g, Provable P m) ∧ Awaits P l rest) := by
  induction g <;> grind [Awaits]

theorem LeftToRight.owed {Owed Given Exit} (h : LeftToRight Owed Given Exit g)
    (given : ∀ m, Awaits P m g → Provable P m → Given m) (awaited : Awaits P l g) : Owed l := by
  induction g with
  | nil => cases awaited
  | cons m rest ih =>
    rcases awaited with rfl | ⟨holds, later⟩
    · exact h.1
    · exact ih (h.2 (given m (.inl rfl) holds)) (fun n hn => given n (.inr ⟨holds, hn⟩)) later

/-- Some instance of `a` is the head of an instance of a rule, whose body gets as far as `l`. -/
def Calls (P : Program) (a : Term) (l : Literal) : Prop :=
  ∃ θ, ∃ r ∈ P, ∃ σ, a.subst θ = r.head.subst σ ∧ Awaits P l (r.body.map (.subst σ))

theorem Resolves.provable (h : Resolves P l θ body)
    (proved : ∀ m ∈ body.map (.subst δ), Provable P m) : Provable P (l.subst (θ ≫ δ)) := by
  rw [← Literal.subst_subst]
  cases h with
  | @rule r a θ mem mgu =>
    have same : a.subst (evens ≫ θ) = r.head.subst (odds ≫ θ) := by simpa using mgu.1
    rw [Literal.subst, same, Literal.subst, Term.subst_subst]
    exact .rule _ mem (by simpa using proved)
  | equal mgu => exact Provable.subst (Provable.equal_iff.2 mgu.1) δ
  | is value mgu =>
    refine Provable.subst (Provable.is_iff.2 ⟨_, ?_, by simpa using mgu.1⟩) δ
    rw [Term.subst_of_value value, value]
  | compare hs ht test => exact ((Provable.compare hs ht test).subst _).subst δ

theorem Resolves.calls {m} (h : Resolves P l θ body) (awaited : Awaits P m (body.map (.subst δ))) :
    ∃ a, l = .atom a ∧ Calls P a m := by
  cases h with
  | @rule r a θ mem mgu =>
    refine ⟨a, rfl, evens ≫ θ ≫ δ, r, mem, odds ≫ θ ≫ δ, ?_, by simpa using awaited⟩
    simpa using congrArg (Term.subst δ) mgu.1
  | _ => cases awaited

/-! ## Answers, and the literals that search meets -/

/-- Search is sound: what it has solved is provable. -/
theorem Reaches.provable {last} (h : Reaches P g θ last) (solved : last = []) :
    ∀ l ∈ g, Provable P (l.subst θ) := by
  induction h with
  | refl => simp [solved]
  | step step _ ih =>
    obtain ⟨resolves⟩ := step
    have ⟨body, rest⟩ := List.forall_mem_append.1 (ih solved)
    exact List.forall_mem_cons.2
      ⟨resolves.provable (List.forall_mem_map.2 body), by simpa using rest⟩

/-- A property that `Calls` keeps holds of every literal that search selects. -/
theorem Reaches.keeps {Q : Literal → Prop} {last} (h : Reaches P g θ last)
    (kept : ∀ a l, Q (.atom a) → Calls P a l → Q l)
    (start : ∀ δ l, Awaits P l (g.map (.subst δ)) → Q l) {rest} (selected : last = l :: rest) :
    Q l := by
  induction h with
  | refl => exact start .var l (by simp [selected, Awaits])
  | step step _ ih =>
    obtain ⟨resolves⟩ := step
    refine ih (fun δ m awaited => ?_) selected
    rcases awaits_append.1 (List.map_append ▸ awaited) with inside | ⟨solved, after⟩
    · obtain ⟨a, rfl, calls⟩ := resolves.calls inside
      exact kept a m (start .var _ (by simp [Awaits])) calls
    · exact start _ m (.inr ⟨resolves.provable solved, by simpa using after⟩)

/-! ## Termination -/

abbrev Ends (P : Program) : Goal → Prop := Acc fun next g => ∃ θ, Step P g θ next

/-- A search that starts with `l` ends, if the rest does after each answer to `l`. -/
def GetsPast (P : Program) (l : Literal) : Prop :=
  ∀ rest : Goal, (∀ δ, Provable P (l.subst δ) → Ends P (rest.map (.subst δ))) → Ends P (l :: rest)

theorem ends_append {rest : Goal} (each : ∀ δ l, Awaits P l (g.map (.subst (θ ≫ δ))) → GetsPast P l)
    (after : ∀ δ, (∀ l ∈ g.map (.subst (θ ≫ δ)), Provable P l) → Ends P (rest.map (.subst δ))) :
    Ends P (g.map (.subst θ) ++ rest) := by
  induction g generalizing θ rest with
  | nil => simpa using after .var (by simp)
  | cons l g ih =>
    refine each .var (l.subst θ) (by simp [Awaits]) _ fun δ holds => ?_
    have stays (τ) : Provable P (l.subst (θ ≫ (δ ≫ τ))) := by simpa using holds.subst τ
    simpa using ih (θ := θ ≫ δ) (rest := rest.map (.subst δ))
      (fun τ m awaited => each (δ ≫ τ) m (.inr ⟨stays τ, by simpa using awaited⟩))
      (fun τ all => by
        simpa using after (δ ≫ τ) (List.forall_mem_cons.2 ⟨stays τ, by simpa using all⟩))

theorem getsPast_of_calls (callees : ∀ a m, l = .atom a → Calls P a m → GetsPast P m) :
    GetsPast P l := by
  refine fun rest after => .intro _ fun next ⟨θ, step⟩ => ?_
  cases step with
  | @leftmost _ _ body _ resolves =>
    simpa using ends_append (g := body) (θ := .var) (rest := rest.map (.subst θ))
      (fun δ m awaited => (resolves.calls awaited).elim fun a h => callees a m h.1 h.2)
      (fun δ all => by simpa using after _ (resolves.provable (δ := δ) (by simpa using all)))

theorem not_diverges_of_ends (ends : Ends P g) : ¬ Diverges P g := by
  induction ends with
  | intro g _ ih =>
    rintro ⟨goals, rfl, steps⟩
    exact ih _ (steps 0) ⟨fun n => goals (n + 1), rfl, fun n => steps (n + 1)⟩

/-- If no chain of calls from `a` is infinite, no derivation is. -/
theorem not_diverges_of_acc (acc : Acc (fun b a => Calls P a (.atom b)) a) :
    ¬ Diverges P [.atom a] := by
  have past : GetsPast P (.atom a) := by
    induction acc with
    | intro a _ ih =>
      refine getsPast_of_calls fun _ m eq calls => ?_
      cases eq
      cases m with
      | atom b => exact ih b calls
      | _ => exact getsPast_of_calls nofun
  exact not_diverges_of_ends (past [] fun _ _ => .intro _ nofun)

end Lollicert
