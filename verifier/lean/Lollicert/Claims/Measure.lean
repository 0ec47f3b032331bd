import Lollicert.Basic.Ranks
import Lollicert.Claims.Rigidity
import Lollicert.Claims.Walk
/-!
# `terminates` claims by linear measures

By induction on proofs, a provable atom that fits an entry fits one of its answer patterns. So the
facts at each program point are true, and the rank falls with every call.
-/
namespace Lollicert

structure MeasureEntry where
  call : Pattern
  answers : List Pattern
  /-- The fields of its `descent` record. -/
  choices : List Field

structure Measure where
  norms : Nat → Norm
  entries : List MeasureEntry
  /-- Whether arithmetic goals give facts. Either way is sound for the integers. -/
  hasBounds : Bool

def operands : Literal → List Term
  | .is s t | .compare _ s t => [s, t]
  | _ => []

/-- Reads the proofs that the layers before `k` do not rise, and that layer `k` falls. -/
def descends (facts : List Form) : (k : Nat) → (caller callee : List Form) → Check Unit
  | 0, a :: _, b :: _ => do farkas facts (a.exceeds b); farkas facts a
  | k + 1, a :: as, b :: bs => do farkas facts (a.minus b); descends facts k as bs
  | _, _, _ => reject "a rank has no such layer"

namespace Measure
variable (M : Measure)

def known (e : MeasureEntry) (p : Point Pattern) : Bits :=
  e.call.bits.subst M.norms p.call ++ p.used.flatMap (fun u => u.1.bits.subst M.norms u.2) ++
    p.arithmetic.flatMap fun l => (operands l).flatMap (Bits.ofTerm M.norms .ground)

def facts (p : Point Pattern) : List Form :=
  p.used.flatMap (fun u => u.1.forms.map (.subst M.norms u.2)) ++
    if M.hasBounds then p.arithmetic.flatMap bounds else []

def walker (e : MeasureEntry) : Walker Pattern where
  atomOf := (·.atom)
  atCall p a := do
    let callee ← readChoice M.entries "there is no such entry"
    let values ← callee.call.fit M.norms (M.known e p) a
    let layer ← readNatural
    descends (M.facts p) layer (e.call.forms.map (.subst M.norms p.call))
      (callee.call.forms.map (.subst M.norms values))
    pure callee.answers
  atExit p := do
    let answer ← readChoice e.answers "there is no such answer"
    let values ← answer.fit M.norms (M.known e p) (e.call.atom.subst p.call)
    each answer.forms fun f => farkas (M.facts p) (f.subst M.norms values)

def checkEntry (P : Program) (e : MeasureEntry) : Check Unit := do
  require (∀ f ∈ e.call.forms, ∀ m ∈ f, e.call.bits.fix M.norms m.2)
    "a rank has a size that is not rigid"
  withFields e.choices ((M.walker e).walk P e.call.atom)

end Measure

def Mode.mostGeneralCall (m : Mode) : Term :=
  .app m.predicate ((List.range m.signs.length).map .var)

def checkMeasure (P : Program) (M : Measure) (m : Mode) (entry : Nat) : Check Claim := do
  each M.entries (M.checkEntry P)
  let e ← expect "there is no such entry" M.entries[entry]?
  let inputs := m.select .input m.mostGeneralCall
  let _ ← e.call.fit M.norms (inputs.flatMap (Bits.ofTerm M.norms .ground)) m.mostGeneralCall
  pure (.terminates m)

/-! ## Soundness -/

variable {P : Program} {norms : Nat → Norm} {τ v : Subst} {e : MeasureEntry} {p : Point Pattern}

/-- All negative layers are alike, since none of them can be the one that falls. -/
def rankOf (norms : Nat → Norm) (layers : List Form) (v : Subst) : List Nat :=
  layers.map fun f => (f.eval norms v + 1).toNat

theorem rankOf_subst {layers : List Form} {σ} :
    rankOf norms (layers.map (.subst norms σ)) τ = rankOf norms layers (σ ≫ τ) := by
  simp [rankOf]

theorem descends_ensures {facts k caller callee} (hold : ∀ f ∈ facts, 0 ≤ Form.eval norms τ f) :
    Ensures (descends facts k caller callee) fun _ =>
      Falls (rankOf norms callee τ) (rankOf norms caller τ) := by
  fun_induction descends facts k caller callee with
  | case1 =>
    refine .bind (farkas_ensures hold) fun _ less => (farkas_ensures hold).mono fun _ _ => .here ?_
    simp only [Form.eval_exceeds] at less ⊢; omega
  | case2 _ _ _ _ _ ih =>
    refine .bind (farkas_ensures hold) fun _ atMost => ih.mono fun _ => .later ?_
    simp only [Form.eval_minus] at atMost ⊢; omega
  | case3 => exact .reject

theorem operands_ground {l} (h : Provable P (l.subst τ)) :
    ∀ t ∈ operands l, Ground (t.subst τ) := by
  cases l with
  | is r e =>
    obtain ⟨n, value, same⟩ := Provable.is_iff.1 h
    simpa [operands, same] using ⟨.app (by simp), ground_of_value value⟩
  | compare c s t =>
    obtain ⟨_, _, hs, ht, _⟩ := Provable.compare_iff.1 h
    simpa [operands] using ⟨ground_of_value hs, ground_of_value ht⟩
  | _ => simp [operands]

theorem groundBits_hold {terms : List Term} (h : ∀ t ∈ terms, Ground (t.subst τ)) :
    Bits.Hold norms (terms.flatMap (Bits.ofTerm norms .ground)) τ :=
  List.forall_mem_flatMap.2 fun t mem => Bits.ofTerm_hold (Norm.rigid_of_ground (h t mem))

namespace Measure
variable {M : Measure}

def Meets (M : Measure) (answer : Pattern) (ρ : Subst) : Prop :=
  answer.bits.Hold M.norms ρ ∧ ∀ f ∈ answer.forms, 0 ≤ f.eval M.norms ρ

def Fits (M : Measure) (e : MeasureEntry) (v : Subst) (a : Term) : Prop :=
  e ∈ M.entries ∧ e.call.atom.subst v = a ∧ e.call.bits.Hold M.norms v

/-- `a` fits an entry with these answers, at a rank below `rank`. -/
def Serves (M : Measure) (rank : List Nat) (a : Term) (answers : List Pattern) : Prop :=
  ∃ e v, M.Fits e v a ∧ answers = e.answers ∧ Falls (rankOf M.norms e.call.forms v) rank

theorem known_hold (rigid : e.call.bits.Hold M.norms v) (here : p.Describes P M.Meets v τ) :
    (M.known e p).Hold M.norms τ := by
  simp only [Bits.Hold, known, List.forall_mem_append]
  exact ⟨⟨Bits.Hold.subst (here.call ▸ rigid),
    List.forall_mem_flatMap.2 fun u mem => (here.used u mem).1.subst⟩,
    List.forall_mem_flatMap.2 fun l mem =>
      groundBits_hold (operands_ground (here.arithmetic l mem))⟩

theorem facts_hold (here : p.Describes P M.Meets v τ) : ∀ f ∈ M.facts p, 0 ≤ f.eval M.norms τ := by
  refine List.forall_mem_append.2 ⟨List.forall_mem_flatMap.2 fun u mem => ?_, ?_⟩
  · simpa using (here.used u mem).2
  · split
    · exact List.forall_mem_flatMap.2 fun l mem => bounds_hold (here.arithmetic l mem)
    · simp

theorem walker_sound (rigid : e.call.bits.Hold M.norms v) :
    (M.walker e).Sound P M.Meets v (M.Serves (rankOf M.norms e.call.forms v))
      (Answered (·.atom) M.Meets e.answers (e.call.atom.subst v)) where
  atCall p τ a here :=
    .bind .choice fun callee mem =>
      .bind (Pattern.fit_ensures (known_hold rigid here)) fun _ fits =>
      .skip fun _ => .bind (descends_ensures (facts_hold here)) fun _ falls =>
        .pure ⟨callee, _, ⟨mem, fits⟩, rfl, by simpa [rankOf_subst, here.call] using falls⟩
  atExit p τ here :=
    .bind .choice fun answer mem =>
      .bind (Pattern.fit_ensures (known_hold rigid here)) fun _ fits =>
      (Ensures.each fun _ _ => farkas_ensures (facts_hold here)).mono fun _ relations =>
        ⟨answer, mem, _, by simpa [here.call] using fits.1.symm, fits.2, by simpa using relations⟩

structure Checked (M : Measure) (P : Program) (e : MeasureEntry) : Prop where
  fixed : ∀ f ∈ e.call.forms, ∀ m ∈ f, e.call.bits.fix M.norms m.2
  walked : ∀ v, e.call.bits.Hold M.norms v → ∀ r ∈ P, ∀ σ, e.call.atom.subst v = r.head.subst σ →
    Walked P (·.atom) M.Meets (M.Serves (rankOf M.norms e.call.forms v))
      (Answered (·.atom) M.Meets e.answers (e.call.atom.subst v)) (r.body.map (.subst σ))

theorem checkEntry_ensures : Ensures (M.checkEntry P e) fun _ => M.Checked P e :=
  .require fun fixed => Ensures.withFields <|
    (Ensures.all fun _ => .all fun rigid => Walker.walk_ensures (walker_sound rigid)).mono
      fun _ walked => ⟨fixed, walked⟩

theorem answered_of_provable (checked : ∀ e ∈ M.entries, M.Checked P e) {a}
    (h : Provable P (.atom a)) :
    ∀ rank answers, M.Serves rank a answers → Answered (·.atom) M.Meets answers a := by
  refine Provable.atom_induction
    (Q := fun a => ∀ rank as, M.Serves rank a as → Answered (·.atom) M.Meets as a) ?_ h
  rintro r hr σ body _ _ ⟨e, v, ⟨mem, same, rigid⟩, rfl, _⟩
  exact same ▸ ((checked e mem).walked v rigid r hr σ same).exit
    fun l hl => ⟨(body l hl).1, fun a eq => (body l hl).2 a eq _⟩

theorem isRanking (checked : ∀ e ∈ M.entries, M.Checked P e) :
    IsRanking P fun a rank => ∃ e v, M.Fits e v a ∧ rank = rankOf M.norms e.call.forms v where
  bounded := ⟨(M.entries.map (·.call.forms.length)).sum, by
    rintro _ _ ⟨e, v, fits, rfl⟩
    simpa [rankOf] using le_sum_of_mem (fun e : MeasureEntry => e.call.forms.length) fits.1⟩
  stable := by
    rintro _ _ θ ⟨e, v, ⟨mem, rfl, rigid⟩, rfl⟩
    refine ⟨e, v ≫ θ, ⟨mem, by simp, rigid.instance⟩, List.map_congr_left fun f hf => ?_⟩
    rw [rigid.eval_fixed ((checked e mem).fixed f hf)]
  falls := by
    rintro r hr σ _ b ⟨e, v, ⟨mem, same, rigid⟩, rfl⟩ awaited
    obtain ⟨_, callee, w, fits, _, falls⟩ := ((checked e mem).walked v rigid r hr σ same).owed
      (fun _ _ holds => ⟨holds, fun _ eq => answered_of_provable checked (eq ▸ holds) _⟩)
      awaited b rfl
    exact ⟨_, ⟨callee, w, fits, rfl⟩, falls⟩

end Measure

theorem Mode.instance_of_groundAt {m : Mode} {sign a} (h : m.GroundAt sign a) :
    ∃ τ, m.mostGeneralCall.subst τ = a := by
  obtain ⟨args, rfl, length, _⟩ := h
  refine ⟨fun i => args[i]!, ?_⟩
  simp only [Mode.mostGeneralCall, ← length, Term.subst_app, Term.app.injEq, true_and]
  exact List.ext_getElem (by simp) fun i _ inside => by simp [inside]

theorem checkMeasure_sound {M m entry} : Ensures (checkMeasure P M m entry) (Claim.Holds P) := by
  have about : m.IsAbout m.mostGeneralCall := ⟨rfl, by simp [Mode.mostGeneralCall, Term.arguments]⟩
  refine .bind (.each fun _ _ => Measure.checkEntry_ensures) fun _ checked => ?_
  refine .bind .expected fun e found => ?_
  refine .bind (.all fun τ => .all fun inputs : m.GroundAt .input (m.mostGeneralCall.subst τ) =>
    Pattern.fit_ensures (groundBits_hold (about.groundAt_subst.1 inputs))) fun _ fits => ?_
  refine .pure fun call inputs => ?_
  obtain ⟨τ, rfl⟩ := Mode.instance_of_groundAt inputs
  exact (Measure.isRanking checked).terminates
    ⟨e, _, ⟨List.mem_of_getElem? found, fits τ inputs⟩, rfl⟩

end Lollicert
