import Lollicert.Claims.Lemmas
/-! # What each kind of lemma owes for one rule -/
namespace Lollicert

variable (lemmas : List Lemma)

def Lemma.asMode : Lemma → Option ModeLemma
  | .mode m => some m
  | _ => none

/-- The modes that calls must fit: those declared, and any of a predicate that has none declared. -/
def bindingModes : List ModeLemma :=
  let modes := lemmas.filterMap Lemma.asMode
  modes.filter fun m =>
    m.isDeclared || modes.all fun other =>
      other.mode.predicate = m.mode.predicate → !other.isDeclared

def calleeModes : List Mode := (bindingModes lemmas).map (·.mode)

def readCited : Check (List Lemma) :=
  readAnswer fun length => collect (List.range length) fun _ =>
    readChoice lemmas "there is no such lemma"

def State.has (s : State) (m : Mode) (sign : Sign) (a : Term) : Bool :=
  m.IsAbout a ∧ (m.select sign a).all s.isGround

/-- The inputs of each mode are ground, so the outputs will be. -/
def State.useModes (s : State) (modes : List ModeLemma) (a : Term) : Check State := do
  require (∀ m ∈ modes, .mode m ∈ lemmas ∧ s.has m.mode .input a) "a call does not fit a cited mode"
  pure (s.learn (modes.flatMap (·.mode.select .output a)))

def modeStepper (m : Mode) (head : Term) : Stepper where
  evaluates := true
  call s a := do
    let cited ← readCited lemmas
    let modes := cited.filterMap Lemma.asMode
    require (modes.length = cited.length) "a lemma of another kind is cited"
    require (∃ m ∈ modes, m ∈ bindingModes lemmas) "no mode that the callee declares is cited"
    s.useModes lemmas modes a
  finish s := require (s.has m .output head) "an output is not ground"

def reductionStepper (r : Reduction) (head : Term) : Stepper where
  evaluates := false
  call s a := do
    let cited ← readCited lemmas
    let isAbout : Lemma → Bool
      | .reduces r => a.symbol = some r.predicate
      | _ => false
    require (!cited.isEmpty && cited.all isAbout) "no reduction of the callee is cited"
    pure s
  finish s :=
    showOrder (s.readFact lemmas) (r.factAt head).smaller r.relation (r.factAt head).greater

def Lemma.asTermination : Lemma → Option Termination
  | .terminates t => some t
  | _ => none

def Lemma.usedMode : Lemma → Option ModeLemma
  | .mode m => some m
  | .terminates t => some t.toModeLemma
  | .reduces _ => none

/-- The caller's mode lemma shows that each call fits a declared mode, and this is the only one. -/
def isVouchedFor (caller callee : Termination) (a : Term) : Bool :=
  caller.isDeclared ∧ callee.isDeclared ∧ callee.mode.IsAbout a ∧
    ∀ m ∈ calleeModes lemmas, m.predicate = callee.mode.predicate → m = callee.mode

def descend (s : State) (caller : Termination) (head : Term) (callee : Termination) (a : Term) :
    Check Unit :=
  if callee.group = caller.group then
    showOrder (s.readFact lemmas) (callee.order.pick a.arguments)
      (if callee.place < caller.place then .atMost else .less) (caller.order.pick head.arguments)
  else require (callee.group < caller.group ∧ callee.mode ≠ caller.mode)
    "a call leads to no lesser group"

def terminationStepper (t : Termination) (head : Term) : Stepper where
  evaluates := true
  call s a := do
    let cited ← readCited lemmas
    let callees := cited.filterMap Lemma.asTermination
    require (cited.all (·.usedMode.isSome) ∧ callees ≠ []) "no fitting lemma is cited"
    let s := s.learn ((callees.filter (isVouchedFor lemmas t · a)).flatMap (·.mode.select .input a))
    each callees fun callee => descend lemmas s t head callee a
    require (∀ callee ∈ callees, s.has callee.mode .input a) "a call does not fit a cited mode"
    s.useModes lemmas (cited.filterMap Lemma.usedMode) a
  finish _ := pure ()

def Lemma.predicate : Lemma → Symbol
  | .mode m => m.mode.predicate
  | .reduces r => r.predicate
  | .terminates t => t.mode.predicate

def fromInputs (m : Mode) (k : Stepper) (r : Rule) : Check Unit := do
  require (m.IsAbout r.head) "a mode has the wrong number of signs"
  k.steps r.body (State.learn {} (m.select .input r.head))

def checkRule (r : Rule) : Lemma → Check Unit
  | .mode m => fromInputs m.mode (modeStepper lemmas m.mode r.head) r
  | .reduces reduction => (reductionStepper lemmas reduction r.head).steps r.body {}
  | .terminates t => fromInputs t.mode (terminationStepper lemmas t r.head) r

/-! ## Soundness -/

variable {lemmas} {P : Program} {σ : Subst} {s : State} {a head : Term} {r : Rule}

def FitsAMode (lemmas : List Lemma) (a : Term) : Prop := WellModed (calleeModes lemmas) (.atom a)

def Termination.rank (t : Termination) (a : Term) : List Nat :=
  t.group :: ((t.order.pick a.arguments).sizes ++ [t.place])

/-- The call fits a termination lemma, at a rank below this one. -/
def IsLower (lemmas : List Lemma) (rank : List Nat) (a : Term) : Prop :=
  ∃ t, .terminates t ∈ lemmas ∧ t.mode.GroundAt .input a ∧ Falls (t.rank a) rank

/-- What `checkRule` shows of the instance of a rule by `σ`. -/
def Lemma.HoldsOfRule (P : Program) (lemmas : List Lemma) (r : Rule) (σ : Subst) : Lemma → Prop
  | .mode m => m.mode.GroundAt .input (r.head.subst σ) →
    Stepped P lemmas true (fun _ => True) (FitsAMode lemmas)
      (m.mode.GroundAt .output (r.head.subst σ)) (r.body.map (.subst σ))
  | .reduces reduction => (r.head.subst σ).symbol = some reduction.predicate →
    Stepped P lemmas false (fun _ => True) (fun _ => True)
      ((Lemma.reduces reduction).HoldsOf (r.head.subst σ)) (r.body.map (.subst σ))
  | .terminates t => t.mode.GroundAt .input (r.head.subst σ) →
    Stepped P lemmas true (FitsAMode lemmas) (IsLower lemmas (t.rank (r.head.subst σ))) True
      (r.body.map (.subst σ))

theorem readCited_ensures : Ensures (readCited lemmas) fun cited => ∀ l ∈ cited, l ∈ lemmas :=
  readAnswer_ensures fun _ => .collect fun _ => .choice

theorem State.Describes.has {m sign} (h : s.Describes P lemmas σ) (known : s.has m sign a) :
    m.GroundAt sign (a.subst σ) :=
  have ⟨about, all⟩ := of_decide_eq_true known
  about.groundAt_subst.2 fun t mem => h.isGround (List.all_eq_true.1 all t mem)

theorem State.useModes_ensures {modes} (here : s.Describes P lemmas σ) :
    Ensures (s.useModes lemmas modes a) fun next =>
      (∀ m ∈ modes, m.mode.GroundAt .input (a.subst σ)) ∧
      (Respects lemmas (a.subst σ) → next.Describes P lemmas σ) := by
  refine .require fun fit => .pure ⟨fun m mem => here.has (fit m mem).2, fun respects => ?_⟩
  refine here.learn (List.forall_mem_flatMap.2 fun m mem => ?_)
  have ⟨isLemma, known⟩ := fit m mem
  exact (of_decide_eq_true known).1.groundAt_subst.1 (respects _ isLemma (here.has known))

theorem modeStepper_sound {m} : (modeStepper lemmas m head).Sound P lemmas σ (fun _ => True)
    (FitsAMode lemmas) (m.GroundAt .output (head.subst σ)) where
  call _ _ here _ := .skip fun _ => .require fun _ => .require fun ⟨m, cited, binding⟩ =>
    (State.useModes_ensures here).mono fun _ h =>
      ⟨⟨m.mode, List.mem_map_of_mem binding, h.1 m cited⟩, h.2⟩
  finish _ here := Ensures.required.mono fun _ => here.has

theorem reductionStepper_sound {r : Reduction} (about : head.symbol = some r.predicate) :
    (reductionStepper lemmas r head).Sound P lemmas σ (fun _ => True) (fun _ => True)
      ((Lemma.reduces r).HoldsOf (head.subst σ)) where
  call _ _ here _ := .skip fun _ => .require fun _ => .pure ⟨trivial, fun _ => here⟩
  finish _ here := (showOrder_ensures here.readFact).mono fun _ => (Reduction.factAt_holds about).1

theorem inputs_of_vouched {caller callee} (vouched : isVouchedFor lemmas caller callee a)
    (fits : FitsAMode lemmas (a.subst σ)) :
      ∀ t ∈ callee.mode.select .input a, Ground (t.subst σ) := by
  have ⟨_, _, about, only⟩ := of_decide_eq_true vouched
  obtain ⟨m, mem, inputs⟩ := fits
  have same := (Mode.groundAt_iff.1 inputs).1.1.symm.trans about.subst.1
  exact about.groundAt_subst.1 (only m mem (Option.some.inj same) ▸ inputs)

theorem descend_ensures {caller callee : Termination} (here : s.Describes P lemmas σ)
    (aboutHead : caller.mode.IsAbout head) (about : callee.mode.IsAbout a) :
    Ensures (descend lemmas s caller head callee a) fun _ =>
      Falls (callee.rank (a.subst σ)) (caller.rank (head.subst σ)) := by
  unfold descend
  split
  · refine (showOrder_ensures here.readFact).mono fun _ holds => .later (Nat.le_of_eq ‹_›) ?_
    rw [Order.pick_subst, Order.pick_subst, ← (Term.arguments_subst about.1).2,
      ← (Term.arguments_subst aboutHead.1).2] at holds
    split at holds
    · rcases holds with same | less
      · exact same ▸ (Falls.here ‹_›).after _
      · exact less.falls _ _
    · exact Order.Less.falls holds _ _
  · exact Ensures.required.mono fun _ h => .here h.1

theorem terminationStepper_sound {t : Termination} (aboutHead : t.mode.IsAbout head) :
    (terminationStepper lemmas t head).Sound P lemmas σ (FitsAMode lemmas)
      (IsLower lemmas (t.rank (head.subst σ))) True where
  finish _ _ := .pure trivial
  call s a here fits := by
    refine .bind readCited_ensures fun cited areLemmas => .require fun ⟨_, nonempty⟩ => ?_
    have vouched := here.learn (List.forall_mem_flatMap.2 fun (callee : Termination) mem =>
      inputs_of_vouched (List.mem_filter (p := (isVouchedFor lemmas t · a))
        (as := cited.filterMap Lemma.asTermination) |>.1 mem).2 fits)
    refine .bind (.each fun _ _ => .all (descend_ensures vouched aboutHead)) fun _ falls => ?_
    refine .require fun known => (State.useModes_ensures vouched).mono fun _ h => ⟨?_, h.2⟩
    obtain ⟨callee, mem⟩ := List.exists_mem_of_ne_nil _ nonempty
    refine ⟨callee, ?_, vouched.has (known _ mem), falls _ mem (of_decide_eq_true (known _ mem)).1⟩
    obtain ⟨lemma, isCited, same⟩ := List.mem_filterMap.1 mem
    cases lemma <;> cases same
    exact areLemmas _ isCited

theorem fromInputs_ensures {m : Mode} {k : Stepper} {Expected Owed Exit}
    (sound : m.IsAbout r.head → k.Sound P lemmas σ Expected Owed Exit) :
    Ensures (fromInputs m k r) fun _ => m.GroundAt .input (r.head.subst σ) →
      Stepped P lemmas k.evaluates Expected Owed Exit (r.body.map (.subst σ)) :=
  .require fun about => .all fun inputs =>
    Stepper.steps_ensures (sound about)
      (State.Describes.empty.learn (about.groundAt_subst.1 inputs))

theorem checkRule_ensures {lemma : Lemma} (about : r.head.symbol = some lemma.predicate) :
    Ensures (checkRule lemmas r lemma) fun _ => lemma.HoldsOfRule P lemmas r σ := by
  cases lemma with
  | mode => exact fromInputs_ensures fun _ => modeStepper_sound
  | reduces => exact .all fun _ => Stepper.steps_ensures (reductionStepper_sound about) .empty
  | terminates => exact fromInputs_ensures terminationStepper_sound

end Lollicert
