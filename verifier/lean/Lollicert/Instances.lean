import Lollicert.Basic.Norms
import Lollicert.Basic.Ranks
import Lollicert.Basic.Unify
/-!
# No definition of `Meaning.lean` is vacuous

Each has an instance that is true and one that is false. None of them is proved by the checker.
-/
namespace Lollicert.Instances

abbrev X : Term := .var 0
abbrev z : Term := .app (.constant 0 0) []
abbrev s (t : Term) : Term := .app (.constant 1 0) [t]
abbrev nat (t : Term) : Term := .app (.constant 2 0) [t]
abbrev pred (m n : Term) : Term := .app (.constant 3 0) [m, n]
/-- A polymorphic constant, at a type instance. -/
abbrev nil (type : Term) : Term := .app (.constant 4 1) [type]
abbrev binary (op : Operator) (m n : Int) : Term := .app (.operator 5 op) [.integer m, .integer n]

/-- `nat(z).  nat(s(X)) :- nat(X).  pred(s(X), X).` -/
abbrev P : Program := [⟨nat z, []⟩, ⟨nat (s X), [.atom (nat X)]⟩, ⟨pred (s X) X, []⟩]

/-! ## Terms and arithmetic -/

theorem z_is_ground : Ground z := .app (by simp)

theorem variable_is_not_ground {x} : ¬ Ground (.var x) := nofun

theorem ground_s {t} : Ground (s t) ↔ Ground t :=
  ⟨fun (.app h) => h t (by simp [Symbol.types]), fun h => .app (by simpa [Symbol.types])⟩

theorem open_type_instance_is_ground : Ground (nil X) := .app (by simp [Symbol.types])

theorem subterm_s {t} : Subterm t (s t) := .argument (by simp [Symbol.types])

theorem no_term_is_its_own_subterm {t} : ¬ Subterm t t :=
  fun h => Nat.lt_irrefl _ (Norm.size_lt_of_subterm h)

theorem rounding : [Operator.divide, .remainder, .modulo].map (binary · (-7) 2 |>.value) =
    [some (-3), some (-1), some 1] := by decide

theorem no_value : (binary .divide 1 0).value = none ∧ z.value = none ∧ X.value = none := by decide

theorem lexicographic_may_raise_the_rest :
    Order.Less (.lexicographic (.single z) (.single (s z)))
      (.lexicographic (.single (s z)) (.single z)) :=
  .inl subterm_s

theorem simultaneous_may_not :
    ¬ Order.Less (.simultaneous (.single z) (.single (s z)))
      (.simultaneous (.single (s z)) (.single z)) := by
  have notBelow : ¬ Subterm (s z) z := fun h => no_term_is_its_own_subterm (h.trans subterm_s)
  simp [Order.Less, notBelow]

/-! ## Provability -/

theorem nat_zero : Provable P (.atom (nat z)) := by
  simpa using Provable.rule (P := P) (r := ⟨nat z, []⟩) .var (by simp) (by simp)

theorem nat_one : Provable P (.atom (nat (s z))) := by
  simpa using Provable.rule (P := P) (r := ⟨nat (s X), [.atom (nat X)]⟩) (fun _ => z) (by simp)
    (by simpa [Literal.subst] using nat_zero)

theorem pred_any (t) : Provable P (.atom (pred (s t) t)) := by
  simpa using Provable.rule (P := P) (r := ⟨pred (s X) X, []⟩) (fun _ => t) (by simp) (by simp)

theorem provable_atoms {a} (h : Provable P (.atom a)) :
    a = nat z ∨ (∃ t, a = nat (s t)) ∨ ∃ t, a = pred (s t) t :=
  Provable.atom_induction (Q := fun a => a = nat z ∨ (∃ t, a = nat (s t)) ∨ ∃ t, a = pred (s t) t)
    (by simp) h

theorem not_nat_seven : ¬ Provable P (.atom (nat (.integer 7))) :=
  fun h => by simpa using provable_atoms h

theorem three_is_the_sum : Provable P (.is (.integer 3) (binary .add 1 2)) := .is (by decide)

theorem four_is_not : ¬ Provable P (.is (.integer 4) (binary .add 1 2)) := by
  simp [Provable.is_iff, Term.value, Operator.apply]

/-! ## Search -/

theorem binding_is_mgu : IsMgu (Subst.set .var 2 (s (.var 1))) (nat (.var 2)) (nat (s (.var 1))) :=
  ⟨by simp [Subst.set], fun σ same => ⟨σ, (binding_absorbed (by simpa using same)).symm⟩⟩

theorem needless_binding_is_no_mgu : ¬ IsMgu (fun _ => z) X X := by
  intro mgu
  obtain ⟨_, same⟩ := mgu.2 .var rfl
  simpa [Subst.andThen] using congrFun same 0

theorem occurs_check_fails {θ g} : ¬ Step P [.equal X (s X)] θ g
  | .leftmost (.equal mgu) => occurs_check (x := 0) (t := s X) (by simp) (by simp [Term.vars])
      (by simpa using mgu.1)

theorem unbound_operand_stops {θ g} : ¬ Step P [.compare .lt X (.integer 1)] θ g := by
  rintro ⟨resolves⟩
  cases resolves with | compare value => cases value

theorem open_call_diverges : Diverges P [.atom (nat (.var 1))] := by
  refine ⟨fun _ => [.atom (nat (.var 1))], rfl, fun _ =>
    ⟨evens ≫ Subst.set .var 2 (s (.var 1)), ?_⟩⟩
  have resolves := Resolves.rule (P := P) (r := ⟨nat (s X), [.atom (nat X)]⟩) (a := nat (.var 1))
    (by simp) (by simpa [evens, odds] using binding_is_mgu)
  simpa [Literal.subst, Subst.andThen, odds, Subst.set] using Step.leftmost (rest := []) resolves

/-- Search answers `pred(Y, Z)` with `Y = s(Z)`, and leaves `Z` open. -/
theorem open_answer : ∃ θ x, Reaches P [.atom (pred X (.var 1))] θ [] ∧ θ 1 = .var x := by
  have same : (pred X (.var 1)).subst (Subst.set .var 0 (s (.var 1))) =
      (pred (s X) X).subst fun _ => .var 1 := by simp [Subst.set]
  obtain ⟨θ, mgu⟩ :=
    exists_mgu (s := (pred X (.var 1)).subst evens) (t := (pred (s X) X).subst odds)
    (σ := Subst.merge _ _) (by simpa only [Term.subst_subst, evens_merge, odds_merge] using same)
  have reaches := Reaches.step (.leftmost (rest := [])
    (.rule (P := P) (r := ⟨pred (s X) X, []⟩) (by simp) mgu)) .refl
  obtain ⟨δ, general, _⟩ := mgu.apart same
  have general := congrFun general 1
  cases value : (evens ≫ θ) 1 with
  | var x => exact ⟨_, x, reaches, by simpa using value⟩
  | app => rw [Subst.andThen_apply, value] at general; simp [Subst.set] at general

/-! ## The claims -/

abbrev natQuery : Query := ⟨1, [[.atom (nat X)]]⟩
abbrev natMode (sign : Sign) : Mode := ⟨.constant 2 0, [sign]⟩
abbrev predMode (first second : Sign) : Mode := ⟨.constant 3 0, [first, second]⟩

theorem answer_true : (Claim.answer natQuery [s z]).Holds P :=
  ⟨fun _ => s z, rfl, by simpa [Literal.subst] using nat_one⟩

theorem answer_false : ¬ (Claim.answer natQuery [.integer 7]).Holds P := by
  rintro ⟨σ, values, holds⟩
  have value : σ 0 = .integer 7 := (List.cons.inj values).1.symm
  exact not_nat_seven (by simpa [Literal.subst, value] using holds)

theorem exhaustive_true : (Claim.exhaustive natQuery [[z], [s X]]).Holds P := by
  rintro _ ⟨σ, rfl, holds⟩
  have holds : Provable P (.atom (nat (σ 0))) := by simpa [Literal.subst] using holds
  obtain value | ⟨t, value⟩ : σ 0 = z ∨ ∃ t, σ 0 = s t := by simpa using provable_atoms holds
  · exact ⟨[z], by simp, .var, by simpa⟩
  · exact ⟨[s X], by simp, fun _ => t, by simpa⟩

theorem exhaustive_false : ¬ (Claim.exhaustive natQuery [[z]]).Holds P :=
  fun h => by simpa using h _ answer_true

theorem terminates_true : (Claim.terminates (natMode .input)).Holds P := by
  have ranking : IsRanking P fun a rank =>
    ∃ t, a = nat t ∧ Ground t ∧ rank = [Norm.symbols.size t] := {
    bounded := ⟨1, by rintro _ _ ⟨_, _, _, rfl⟩; simp⟩
    stable := by
      rintro _ _ θ ⟨t, rfl, ground, rfl⟩
      exact ⟨t.subst θ, by simp, ground.subst, by rw [(Norm.rigid_of_ground ground).size_subst]⟩
    falls := by
      rintro r mem σ _ b ⟨t, head, ground, rfl⟩ awaited
      simp only [List.mem_cons, List.not_mem_nil, or_false] at mem
      rcases mem with rfl | rfl | rfl <;> simp [Awaits, Literal.subst] at awaited head
      subst head
      exact ⟨_, ⟨_, awaited, ground_s.1 ground, rfl⟩, .here (Norm.size_lt_of_subterm subterm_s)⟩ }
  rintro _ ⟨args, rfl, length, ground⟩
  match args, length with
  | [t], _ => exact ranking.terminates ⟨t, rfl, ground t (by simp), rfl⟩

theorem loops_true : (Claim.loops (natMode .any) (nat (.var 1))).Holds P :=
  ⟨⟨_, rfl, rfl, by simp⟩, open_call_diverges⟩

theorem terminates_false : ¬ (Claim.terminates (natMode .any)).Holds P :=
  fun h => h _ loops_true.1 loops_true.2

theorem loops_false {call} : ¬ (Claim.loops (natMode .input) call).Holds P :=
  fun h => terminates_true call h.1 h.2

theorem mode_true : (Claim.mode (predMode .input .output) [predMode .input .output]).Holds P := by
  intro call inputs
  refine ⟨fun θ l rest reaches => reaches.keeps ?_ ?_ rfl, fun θ reaches => ?_⟩
  · rintro _ l ⟨m, listed, args, rfl, _⟩ ⟨_, r, mem, σ, head, awaited⟩
    cases List.mem_singleton.1 listed
    simp only [List.mem_cons, List.not_mem_nil, or_false] at mem
    rcases mem with rfl | rfl | rfl <;> simp [Awaits] at awaited head
  · rintro δ l (rfl | ⟨_, ⟨⟩⟩)
    exact ⟨_, by simp, inputs.subst⟩
  · obtain ⟨args, same, _, ground⟩ := inputs.subst (σ := θ)
    have shape := provable_atoms (reaches.provable rfl (.atom call) (by simp))
    obtain ⟨t, rfl⟩ : ∃ t, args = [s t, t] := by simpa [same] using shape
    exact ⟨_, same, rfl, by simpa using ground_s.1 (ground (s t) (by simp))⟩

theorem mode_false_of_an_output {modes} : ¬ (Claim.mode (predMode .any .output) modes).Holds P := by
  intro h
  obtain ⟨θ, x, reaches, stillOpen⟩ := open_answer
  obtain ⟨_, same, _, ground⟩ := (h _ ⟨_, rfl, rfl, by simp⟩).2 θ reaches
  simp only [Term.subst_app, Term.app.injEq, true_and] at same
  exact variable_is_not_ground (ground (.var x) (by simp [← same, stillOpen]))

theorem mode_false_of_a_call : ¬ (Claim.mode (natMode .any) [natMode .input]).Holds P := by
  intro h
  obtain ⟨m, listed, _, same, _, ground⟩ := (h _ loops_true.1).1 _ _ _ .refl
  cases List.mem_singleton.1 listed
  cases same
  exact variable_is_not_ground (ground (.var 1) (by simp))

theorem reduces_true : (Claim.reduces (.constant 3 0) (.single 1) .less (.single 0)).Holds P := by
  intro args h
  obtain ⟨t, rfl⟩ : ∃ t, args = [s t, t] := by simpa using provable_atoms h
  exact subterm_s

theorem reduces_false : ¬ (Claim.reduces (.constant 3 0) (.single 0) .less (.single 1)).Holds P :=
  fun h => no_term_is_its_own_subterm (Subterm.trans (h _ (pred_any z)) subterm_s)

end Lollicert.Instances
