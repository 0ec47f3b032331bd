import Lollicert.Claims.Comparer
/-!
# The lemmas of an analysis, and the steps of a rule

`State` and `steps` of `certs/ANALYSES.md`, for Horn rules. Where a clause has branches, each of its
rules is checked by itself.
-/
namespace Lollicert

structure ModeLemma where
  mode : Mode
  isDeclared : Bool

structure Reduction where
  predicate : Symbol
  smaller : Order Nat
  relation : Relation
  greater : Order Nat

structure Termination extends ModeLemma where
  group : Nat
  place : Nat
  order : Order Nat

inductive Lemma
  | mode (m : ModeLemma)
  | reduces (r : Reduction)
  | terminates (t : Termination)

deriving instance DecidableEq for Mode, ModeLemma, Reduction, Termination, Lemma

def Reduction.factAt (r : Reduction) (a : Term) : Fact :=
  ⟨r.smaller.pick a.arguments, r.relation, r.greater.pick a.arguments⟩

structure State where
  /-- Variables that are known to be ground. -/
  ground : List Nat := []
  /-- The goals that are solved, in order. -/
  solved : List Literal := []

namespace State

def isGround (s : State) (t : Term) : Bool := t.openVars.all (· ∈ s.ground)

def add (s : State) (t : Term) : State := { s with ground := t.openVars.foldr .insert s.ground }

def passOn (s : State) : Literal → State
  | .equal a b => if s.isGround a then s.add b else if s.isGround b then s.add a else s
  | _ => s

/-- Learns what the solved equations give. A round that learns anything uses one of them up. -/
def settle (s : State) : State := s.solved.length.repeat (s.solved.foldl passOn) s

def learn (s : State) (terms : List Term) : State := (terms.foldl add s).settle

def record (s : State) (l : Literal) : State := settle { s with solved := s.solved ++ [l] }

def firstFact (lemmas : List Lemma) (lemma : Nat) : Literal → Option Fact
  | .equal a b => some (sameFact (a, b))
  | .atom a =>
    match lemmas[lemma]? with
    | some (.reduces r) => if a.symbol = some r.predicate then some (r.factAt a) else none
    | _ => none
  | _ => none

def readFact (s : State) (lemmas : List Lemma) : Check Fact := do
  let goal ← readChoice s.solved "a fact is about no solved goal"
  let lemma ← readNatural
  let fact ← expect "a goal gives no such fact" (firstFact lemmas lemma goal)
  readChoice fact.all "a goal gives no such fact"

end State

/-- How one kind of lemma goes through a rule. -/
structure Stepper where
  /-- Whether the operands of arithmetic must be ground. -/
  evaluates : Bool
  call : State → Term → Check State
  finish : State → Check Unit

def Stepper.solve (k : Stepper) (s : State) : Literal → Check State
  | .atom a => k.call s a
  | .is r e => do
    require (k.evaluates → s.isGround e) "an expression is not ground"
    pure (s.learn [r])
  | .compare _ a b => do
    require (k.evaluates → s.isGround a ∧ s.isGround b) "an expression is not ground"
    pure s
  | _ => pure s

def Stepper.steps (k : Stepper) : Goal → State → Check Unit
  | [], s => k.finish s
  | .fail :: _, _ => pure ()
  | l :: rest, s => do
    let s ← k.solve s l
    k.steps rest (s.record l)

/-! ## Soundness -/

variable {P : Program} {lemmas : List Lemma} {σ : Subst} {s : State} {t : Term}

/-- What a lemma says of an atom that is provable. -/
def Lemma.HoldsOf (a : Term) : Lemma → Prop
  | .mode m => m.mode.GroundAt .input a → m.mode.GroundAt .output a
  | .reduces r => a.symbol = some r.predicate →
      r.relation.Holds (r.smaller.pick a.arguments) (r.greater.pick a.arguments)
  | .terminates _ => True

def Respects (lemmas : List Lemma) (a : Term) : Prop := ∀ lemma ∈ lemmas, lemma.HoldsOf a

def Solved (P : Program) (lemmas : List Lemma) (l : Literal) : Prop :=
  Provable P l ∧ ∀ a, l = .atom a → Respects lemmas a

structure State.Describes (s : State) (P : Program) (lemmas : List Lemma) (σ : Subst) : Prop where
  ground : ∀ x ∈ s.ground, Ground (σ x)
  solved : ∀ g ∈ s.solved, Solved P lemmas (g.subst σ)

theorem Term.arguments_subst {f} (h : t.symbol = some f) :
    (t.subst σ).symbol = some f ∧ (t.subst σ).arguments = t.arguments.map (.subst σ) := by
  cases t <;> simp_all [Term.symbol, Term.arguments]

theorem Reduction.factAt_holds {r : Reduction} (about : t.symbol = some r.predicate) :
    (r.factAt t).Holds σ ↔ (Lemma.reduces r).HoldsOf (t.subst σ) := by
  simp [Fact.Holds, factAt, Lemma.HoldsOf, Order.pick_subst, Term.arguments_subst about]

namespace State.Describes

theorem empty : State.Describes {} P lemmas σ := ⟨by simp, by simp⟩

theorem isGround (h : s.Describes P lemmas σ) (known : s.isGround t) : Ground (t.subst σ) :=
  ground_subst.2 fun x mem => h.ground x (of_decide_eq_true (List.all_eq_true.1 known x mem))

theorem add (h : s.Describes P lemmas σ) (ground : Ground (t.subst σ)) :
    (s.add t).Describes P lemmas σ := by
  refine ⟨List.foldrRecOn (motive := fun xs : List Nat => ∀ x ∈ xs, Ground (σ x)) _ _ h.ground
    fun xs known y mem x hx => ?_, h.solved⟩
  rcases List.mem_insert_iff.1 hx with rfl | old
  · exact ground_subst.1 ground x mem
  · exact known x old

theorem passOn {g : Literal} (h : s.Describes P lemmas σ) (holds : Provable P (g.subst σ)) :
    (s.passOn g).Describes P lemmas σ := by
  fun_cases State.passOn s g
  · exact h.add (Provable.equal_iff.1 holds ▸ h.isGround ‹_›)
  · exact h.add (Provable.equal_iff.1 holds ▸ h.isGround ‹_›)
  · exact h
  · exact h

theorem settle (h : s.Describes P lemmas σ) : s.settle.Describes P lemmas σ := by
  unfold State.settle
  induction s.solved.length with
  | zero => exact h
  | succ _ ih =>
    exact List.foldlRecOn (motive := (State.Describes · P lemmas σ)) _ _ ih
      fun _ known g mem => known.passOn (h.solved g mem).1

theorem learn {terms : List Term} (h : s.Describes P lemmas σ)
    (ground : ∀ t ∈ terms, Ground (t.subst σ)) : (s.learn terms).Describes P lemmas σ :=
  settle <| List.foldlRecOn (motive := (State.Describes · P lemmas σ)) _ _ h
    fun _ known t mem => known.add (ground t mem)

theorem record {l} (h : s.Describes P lemmas σ) (solved : Solved P lemmas (l.subst σ)) :
    (s.record l).Describes P lemmas σ :=
  settle ⟨h.ground, List.forall_mem_append.2 ⟨h.solved, by simpa using solved⟩⟩

theorem firstFact_holds {lemma l fact} (solved : Solved P lemmas (l.subst σ))
    (found : firstFact lemmas lemma l = some fact) : fact.Holds σ := by
  revert found
  fun_cases firstFact lemmas lemma l <;> intro found <;> cases found
  · exact congrArg Order.single (Provable.equal_iff.1 solved.1)
  · rename_i stored about
    exact (Reduction.factAt_holds about).2 (solved.2 _ rfl _ (List.mem_of_getElem? stored))

theorem readFact (h : s.Describes P lemmas σ) : Ensures (s.readFact lemmas) (·.Holds σ) :=
  .bind .choice fun goal mem => .skip fun _ => .bind .expected fun _ first =>
    Ensures.choice.mono (firstFact_holds (h.solved goal mem) first).all

end State.Describes

/-- Of a call that is `Expected`, the stepper shows that it is `Owed`. Its end shows `Exit`. -/
structure Stepper.Sound (k : Stepper) (P : Program) (lemmas : List Lemma) (σ : Subst)
    (Expected Owed : Term → Prop) (Exit : Prop) : Prop where
  call : ∀ s a, s.Describes P lemmas σ → Expected (a.subst σ) → Ensures (k.call s a) fun next =>
    Owed (a.subst σ) ∧ (Respects lemmas (a.subst σ) → next.Describes P lemmas σ)
  finish : ∀ s, s.Describes P lemmas σ → Ensures (k.finish s) fun _ => Exit

def Literal.Owes (evaluates : Bool) (Owed : Term → Prop) : Literal → Prop
  | .atom a => Owed a
  | l => evaluates → WellModed [] l

/-- What a stepper shows of an instance of a body. -/
abbrev Stepped (P : Program) (lemmas : List Lemma) (evaluates : Bool)
    (Expected Owed : Term → Prop) :
    Prop → Goal → Prop :=
  LeftToRight (fun l => (∀ a, l = .atom a → Expected a) → l.Owes evaluates Owed)
    (fun l => Solved P lemmas l ∧ ∀ a, l = .atom a → Expected a)

variable {k : Stepper} {Expected Owed : Term → Prop} {Exit : Prop}

theorem Stepper.solve_ensures (sound : k.Sound P lemmas σ Expected Owed Exit) {l : Literal}
    (here : s.Describes P lemmas σ) (expected : ∀ a, l.subst σ = .atom a → Expected a) :
    Ensures (k.solve s l) fun next => (l.subst σ).Owes k.evaluates Owed ∧
      (Solved P lemmas (l.subst σ) → next.Describes P lemmas σ) := by
  cases l with
  | atom a =>
    exact (sound.call s a here (expected _ rfl)).mono fun _ h =>
      ⟨h.1, fun solved => h.2 (solved.2 _ rfl)⟩
  | is r e =>
    refine .require fun known => .pure ⟨fun h => here.isGround (known h), fun solved => ?_⟩
    obtain ⟨n, _, same⟩ := Provable.is_iff.1 solved.1
    exact here.learn (by simpa [same] using .app (by simp))
  | compare =>
    exact .require fun known =>
      .pure ⟨fun h => ⟨here.isGround (known h).1, here.isGround (known h).2⟩, fun _ => here⟩
  | equal | fail => exact .pure ⟨fun _ => trivial, fun _ => here⟩

theorem Stepper.steps_ensures (sound : k.Sound P lemmas σ Expected Owed Exit) {g : Goal}
    (here : s.Describes P lemmas σ) : Ensures (k.steps g s) fun _ =>
      Stepped P lemmas k.evaluates Expected Owed Exit (g.map (.subst σ)) := by
  fun_induction Stepper.steps k g s with
  | case1 => exact sound.finish _ here
  | case2 => exact .pure ⟨fun _ _ => trivial, fun given => nomatch given.1.1⟩
  | case3 l _ _ _ ih =>
    refine .bind (.all (Stepper.solve_ensures sound here)) fun next h => ?_
    exact (Ensures.all fun given : Solved P lemmas (l.subst σ) ∧ _ =>
      ih next (((h given.2).2 given.1).record given.1)).mono
        fun _ later => ⟨fun expected => (h expected).1, later⟩

end Lollicert
