import Lollicert.Claims.Derivations
/-!
# `mode`, `reduces` and `terminates` claims by subterm orders

All modes and reductions hold of provable atoms, by one induction on proofs. So each call fits a
mode, and lowers the rank that is made of its group, its inputs and its place.
-/
namespace Lollicert

structure Analysis where
  /-- Each lemma, with the answers for each rule of its predicate in turn. -/
  derivations : List (Lemma × List Field)
  claimed : List Lemma

def Analysis.lemmas (A : Analysis) : List Lemma := A.derivations.map (·.1)

def Lemma.isWellFormed (lemmas : List Lemma) : Lemma → Bool
  | .terminates t =>
    .mode t.toModeLemma ∈ lemmas ∧ ∀ i ∈ t.order.leaves, t.mode.signs[i]? = some .input
  | _ => true

def checkLemma (P : Program) (lemmas : List Lemma) (lemma : Lemma) : Check Unit := do
  require (lemma.isWellFormed lemmas) "an order uses an argument that is no input"
  each P fun r => do
    let symbol ← expect "a head is a variable" r.head.symbol
    if symbol = lemma.predicate then checkRule lemmas r lemma else pure ()

def Lemma.claim (lemmas : List Lemma) : Lemma → Claim
  | .mode m => .mode m.mode (calleeModes lemmas)
  | .reduces r => .reduces r.predicate r.smaller r.relation r.greater
  | .terminates t => .terminates t.mode

def checkAnalysis (P : Program) (A : Analysis) : Check (List Claim) := do
  each A.derivations fun d => withFields d.2 (checkLemma P A.lemmas d.1)
  require
    (∀ lemma ∈ A.claimed, lemma ∈ A.lemmas ∧ ∀ m ∈ lemma.asMode, m.mode ∈ calleeModes A.lemmas)
    "a claim lists a mode that is not declared"
  pure (A.claimed.map (·.claim A.lemmas))

/-! ## Soundness -/

variable {P : Program} {lemmas : List Lemma} {a : Term} {m : ModeLemma} {t : Termination}

def Lemma.IsDerived (P : Program) (lemmas : List Lemma) (lemma : Lemma) : Prop :=
  lemma.isWellFormed lemmas ∧ ∀ r ∈ P, ∀ σ, lemma.HoldsOfRule P lemmas r σ

theorem Lemma.holdsOfRule_of_other {lemma : Lemma} {r : Rule} {σ}
    (other : (r.head.subst σ).symbol ≠ some lemma.predicate) : lemma.HoldsOfRule P lemmas r σ := by
  cases lemma with
  | reduces => exact fun about => (other about).elim
  | _ => exact fun inputs => (other (Mode.groundAt_iff.1 inputs).1.1).elim

theorem checkLemma_ensures {lemma} :
    Ensures (checkLemma P lemmas lemma) fun _ => lemma.IsDerived P lemmas := by
  refine .require fun wellFormed => (Ensures.each fun r _ => ?_).mono fun _ h => ⟨wellFormed, h⟩
  refine .all fun σ => .bind .expected fun symbol found => ?_
  split
  · exact checkRule_ensures (‹symbol = _› ▸ found)
  · exact .pure (Lemma.holdsOfRule_of_other (by simpa [(Term.arguments_subst found).1]))

section
variable (derived : ∀ lemma ∈ lemmas, lemma.IsDerived P lemmas)
include derived

theorem respects_of_provable (h : Provable P (.atom a)) : Respects lemmas a := by
  refine Provable.atom_induction (fun r hr σ body lemma mem => ?_) h
  have rule := (derived lemma mem).2 r hr σ
  have given := fun l hl => And.intro (body l hl) fun a (_ : l = .atom a) => trivial
  cases lemma with
  | mode => exact fun inputs => (rule inputs).exit given
  | reduces => exact fun about => (rule about).exit given about
  | terminates => trivial

theorem solved_of_provable {l} (h : Provable P l) : Solved P lemmas l :=
  ⟨h, fun _ eq => respects_of_provable derived (eq ▸ h)⟩

theorem wellModed_of_calls {l} (mem : .mode m ∈ lemmas) (inputs : m.mode.GroundAt .input a)
    (calls : Calls P a l) : WellModed (calleeModes lemmas) l := by
  obtain ⟨θ, r, hr, σ, same, awaited⟩ := calls
  have owes := ((derived _ mem).2 r hr σ (same ▸ inputs.subst)).owed
    (fun _ _ holds => ⟨solved_of_provable derived holds, fun _ _ => trivial⟩)
    awaited fun _ _ => trivial
  cases l with
  | atom => exact owes
  | _ => exact owes rfl

omit derived in
theorem mem_of_calleeMode {mode} (h : mode ∈ calleeModes lemmas) :
    ∃ m, .mode m ∈ lemmas ∧ m.mode = mode := by
  obtain ⟨m, mem, rfl⟩ := List.mem_map.1 h
  obtain ⟨lemma, mem, same⟩ := List.mem_filterMap.1 (List.mem_filter.1 mem).1
  cases lemma <;> cases same
  exact ⟨_, mem, rfl⟩

theorem mode_holds (mem : .mode m ∈ lemmas) (listed : m.mode ∈ calleeModes lemmas) :
    (Claim.mode m.mode (calleeModes lemmas)).Holds P := by
  refine fun call inputs => ⟨fun θ l rest reaches => reaches.keeps ?_ ?_ rfl, fun θ reaches => ?_⟩
  · rintro a l ⟨_, listed, inputs⟩ calls
    obtain ⟨_, mem, rfl⟩ := mem_of_calleeMode listed
    exact wellModed_of_calls derived mem inputs calls
  · rintro δ l (rfl | ⟨_, ⟨⟩⟩)
    exact ⟨_, listed, inputs.subst⟩
  · exact respects_of_provable derived
      (reaches.provable rfl (.atom call) (by simp)) _ mem inputs.subst

omit derived in
/-- An order uses only ground inputs, so all instances of a call have one rank. -/
theorem Termination.rank_subst {θ} (onInputs : ∀ i ∈ t.order.leaves, t.mode.signs[i]? = some .input)
    (inputs : t.mode.GroundAt .input a) : t.rank (a.subst θ) = t.rank a := by
  obtain ⟨args, rfl, _, ground⟩ := inputs
  simp only [Termination.rank, Order.sizes, Order.pick, Order.leaves_map, List.map_map,
    Term.subst_app, Term.arguments]
  congr 2
  refine List.map_congr_left fun i mem => ?_
  cases found : args[i]? with
  | none => simp [found]
  | some arg =>
    have := ground arg (List.mem_of_getElem? (List.getElem?_zip_eq_some.2 ⟨onInputs i mem, found⟩))
    simpa [found] using (Norm.rigid_of_ground this).size_subst

theorem lemmas_isRanking : IsRanking P fun a rank =>
    ∃ t, .terminates t ∈ lemmas ∧ t.mode.GroundAt .input a ∧ rank = t.rank a where
  bounded := by
    let layers (lemma : Lemma) := (lemma.asTermination.map (·.order.leaves.length + 2)).getD 0
    refine ⟨(lemmas.map layers).sum, fun a _ ⟨t, mem, _, same⟩ => ?_⟩
    refine Nat.le_trans ?_ (le_sum_of_mem layers mem)
    simp [same, layers, Lemma.asTermination, Termination.rank, Order.sizes, Order.pick]
  stable := by
    rintro a _ θ ⟨t, mem, inputs, rfl⟩
    exact ⟨t, mem, inputs.subst, (t.rank_subst (of_decide_eq_true (derived _ mem).1).2 inputs).symm⟩
  falls := by
    rintro r hr σ _ b ⟨t, mem, inputs, rfl⟩ awaited
    have fits {l} (awaited : Awaits P l (r.body.map (.subst σ))) (a) (eq : l = .atom a) :
        FitsAMode lemmas a :=
      wellModed_of_calls derived (of_decide_eq_true (derived _ mem).1).1 inputs
        ⟨.var, r, hr, σ, by simp, eq ▸ awaited⟩
    obtain ⟨callee, mem, inputs, falls⟩ := ((derived _ mem).2 r hr σ inputs).owed
      (fun _ awaited holds => ⟨solved_of_provable derived holds, fits awaited⟩)
      awaited (fits awaited)
    exact ⟨_, ⟨callee, mem, inputs, rfl⟩, falls⟩

end

theorem checkAnalysis_sound {A} :
    Ensures (checkAnalysis P A) fun claims => ∀ c ∈ claims, c.Holds P := by
  refine .bind (.each fun _ _ => checkLemma_ensures.withFields) fun _ each => ?_
  have derived : ∀ lemma ∈ A.lemmas, lemma.IsDerived P A.lemmas := List.forall_mem_map.2 each
  refine .require fun claimed => .pure (List.forall_mem_map.2 fun lemma isClaimed => ?_)
  have ⟨mem, listed⟩ := claimed lemma isClaimed
  cases lemma with
  | mode m => exact mode_holds derived mem (listed m rfl)
  | reduces => exact fun _ provable => respects_of_provable derived provable _ mem rfl
  | terminates t => exact fun _ inputs =>
    (lemmas_isRanking derived).terminates ⟨t, mem, inputs, rfl⟩

end Lollicert
