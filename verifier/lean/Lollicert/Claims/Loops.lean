import Lollicert.Basic.Norms
import Lollicert.Claims.Arrival
import Lollicert.Claims.Lifting
/-!
# `loops` claims

The stem leads to a call that has an instance in the set, and a cycle leads from each such call to
another.
-/
namespace Lollicert

structure Loop where
  mode : Mode
  call : Term
  stem : List Nat
  /-- The set of calls. -/
  pattern : Term
  kinds : List Kind
  layer : Term
  cycle : List Nat
  /-- The tower variable to split on, and the cycle for a tower that has a layer. -/
  split : Option (Nat × List Nat)
  /-- The format lets a loop use only predicates and rules that no table or cut changes. -/
  isPlainCall : Term → Bool
  isPlainRule : Nat → Bool

structure Derivation where
  length : Nat
  evaluates : Bool
  unifier : Subst
  reached : Term

def needUnifier (attempt : Check (Option Subst)) : Check Subst := do
  expect "two terms of the loop do not unify" (← attempt)

def needValue (t : Term) : Check Int := expect "an expression of the loop has no value" t.value64

/-- One step, and the choices that are left. -/
def resolve (P : Program) (L : Loop) (choices : List Nat) :
    Literal → Check (Subst × Goal × List Nat)
  | .atom a => do
    let rules := P.zipIdx.filter (·.1.head.symbol = a.symbol)
    let rule ← expect "there is no such rule" rules[choices.head!]?
    require (L.isPlainCall a && L.isPlainRule rule.2) "a table or `once` could cut the loop"
    let θ ← needUnifier (unifyApart a rule.1.head)
    pure (evens ≫ θ, rule.1.body.map (.subst (odds ≫ θ)), choices.tail)
  | .equal s t => return (← needUnifier (unify s t), [], choices)
  | .is r e => do
    let n ← needValue e
    return (← needUnifier (unify r (.integer n)), [], choices)
  | .compare c s t => do
    let m ← needValue s
    let n ← needValue t
    require (c.test m n) "a comparison of the loop does not hold"
    pure (.var, [], choices)
  | .fail => reject "a goal of the loop fails"

def derive (P : Program) (L : Loop) : (fuel : Nat) → Goal → List Nat → Check Derivation
  | 0, _, _ => giveUp "a derivation is too long"
  | _, [], _ => reject "the derivation ends"
  | _, .atom a :: _, [] => do
    require (L.isPlainCall a) "a table or `once` could cut the loop"
    pure ⟨0, false, .var, a⟩
  | fuel + 1, l :: rest, choices => do
    let step ← resolve P L choices l
    let d ← derive P L fuel (step.2.1 ++ rest.map (.subst step.1)) step.2.2
    pure ⟨d.length + 1, l.evaluates || d.evaluates, step.1 ≫ d.unifier, d.reached⟩

def longestDerivation : Nat := 10 ^ 5

/-- Follows the choices from `start`, whose variables have these kinds, into the set. -/
def Loop.travel (L : Loop) (P : Program) (start : Term) (kind : Nat → Kind) (choices : List Nat) :
    Check Derivation := do
  let d ← derive P L longestDerivation [.atom start] choices
  let μ ← needUnifier (unifyApart d.reached L.pattern)
  Arrival.check ⟨L.layer, start.vars, kind, d.unifier ≫ evens ≫ μ, L.kinds, odds ≫ μ⟩
  pure d

def Loop.round (L : Loop) (P : Program) (start : Term) (choices : List Nat) : Check Derivation := do
  let d ← L.travel P start (kindOf L.kinds) choices
  require (0 < d.length) "a cycle has no step"
  pure d

def generalised : String := "the loop does arithmetic on a generalised variable"

def Loop.cycles (L : Loop) (P : Program) (entered : Term) : Check Unit :=
  match L.split with
  | none => do
    let d ← L.round P L.pattern L.cycle
    require (d.evaluates →
        L.pattern.generalises entered ∧ L.pattern.generalises d.reached ∧ .unbound ∉ L.kinds)
      generalised
  | some (x, higher) => do
    let base ← expect "the loop splits on no tower" (kindOf L.kinds x).base
    let low ← L.round P (L.pattern.subst (Subst.set .var x base)) L.cycle
    let high ← L.round P (L.pattern.subst (Subst.set .var x (L.layer.around (.var x)))) higher
    require (¬ low.evaluates ∧ ¬ high.evaluates) generalised

def checkLoop (P : Program) (L : Loop) : Check Claim := do
  require (L.mode.IsAbout L.call ∧ ∀ t ∈ L.mode.select .input L.call, t.vars = [])
    "the call does not fit its mode"
  let stem ← L.travel P L.call (fun _ => .unbound) L.stem
  L.cycles P stem.reached
  pure (.loops L.mode L.call)

/-! ## Soundness -/

variable {P : Program} {L : Loop} {exact : Prop} {start : Term} {choices : List Nat}

theorem needUnifier_ensures {attempt s t} (h : Ensures attempt (UnifierOf s t)) :
    Ensures (needUnifier attempt) (IsMgu · s t) :=
  .bind h fun _ unifier => Ensures.expected.mono fun _ found => by subst found; exact unifier

theorem needValue_ensures {t} : Ensures (needValue t) (t.value = some ·) :=
  Ensures.expected.mono fun _ => Term.value_of_value64

theorem resolve_ensures {l} : Ensures (resolve P L choices l) fun s => Resolves P l s.1 s.2.1 := by
  cases l with
  | atom a =>
    refine .bind .expected fun rule found => .require fun _ => ?_
    have mem := List.fst_mem_of_mem_zipIdx (List.mem_filter.1 (List.mem_of_getElem? found)).1
    exact .bind (needUnifier_ensures unifyApart_ensures) fun _ mgu => .pure (.rule mem mgu)
  | equal => exact .bind (needUnifier_ensures unify_ensures) fun _ mgu => .pure (.equal mgu)
  | is =>
    exact .bind needValue_ensures fun _ value =>
      .bind (needUnifier_ensures unify_ensures) fun _ mgu => .pure (.is value mgu)
  | compare =>
    exact .bind needValue_ensures fun _ hs => .bind needValue_ensures fun _ ht =>
      .require fun test => .pure (.compare hs ht test)
  | fail => exact .reject

theorem derive_ensures {fuel g} : Ensures (derive P L fuel g choices) fun d =>
    ∃ rest, ∀ exact : Prop, (d.evaluates → exact) →
      Replays P exact d.length g d.unifier (.atom d.reached :: rest) := by
  fun_induction derive P L fuel g choices with
  | case1 => exact .giveUp
  | case2 => exact .reject
  | case3 => exact .require fun _ => .pure ⟨_, fun _ _ => .refl⟩
  | case4 _ _ _ _ _ ih =>
    refine .bind resolve_ensures fun step resolves => .bind (ih step) fun d ⟨rest, later⟩ => ?_
    exact .pure ⟨rest, fun _ isExact =>
      .step resolves (fun h => isExact (by simp [h])) (later _ fun h => isExact (by simp [h]))⟩

/-- The call has an instance in the set. -/
def Loop.Covers (L : Loop) (call : Term) : Prop :=
  ∃ v δ, Admissible L.layer (kindOf L.kinds) v ∧ call.subst δ = L.pattern.subst v

/-- The derivation leads from each call that has an admissible instance of `start` as an instance,
to a call that has an instance in the set. -/
def Loop.Travels (L : Loop) (P : Program) (start : Term) (kind : Nat → Kind) (d : Derivation) :
    Prop :=
  ∀ exact : Prop, (d.evaluates → exact) → ∀ (call : Term) v δ, Admissible L.layer kind v →
    call.subst δ = start.subst v → (exact → ∃ γ, call = start.subst γ) →
    ∃ next rest, Steps P d.length [.atom call] (.atom next :: rest) ∧ L.Covers next ∧
      (exact → ∃ γ, next = d.reached.subst γ)

theorem Loop.travel_ensures {kind} :
    Ensures (L.travel P start kind choices) (L.Travels P start kind) := by
  refine .bind derive_ensures fun d ⟨rest, replays⟩ => ?_
  refine .bind (needUnifier_ensures unifyApart_ensures) fun μ mgu => ?_
  refine .bind (.all fun v => .all (Arrival.check_ensures (v := v))) fun _ arrives => .pure ?_
  intro exact isExact call v δ member common isInstance
  obtain ⟨δ', τ, agree, arrived⟩ := arrives v member
  have common : call.subst (δ ≫ δ') = start.subst (d.unifier ≫ (evens ≫ (μ ≫ τ))) := by
    rw [← Term.subst_subst, common]; simpa using Term.subst_congr agree
  obtain ⟨last, steps, ⟨ε, general⟩, stays⟩ := replays exact isExact [.atom call] (δ ≫ δ')
    (evens ≫ (μ ≫ τ)) (by simp [Literal.subst, common])
    fun h => (isInstance h).imp fun _ same => by simp [Literal.subst, same]
  match last, general with
  | .atom next :: _, general =>
    refine ⟨next, _, steps, ⟨_, ε, arrived, ?_⟩, fun h => (stays h).imp fun _ same => ?_⟩
    · rw [Literal.atom.inj (List.cons.inj general).1]; simpa using congrArg (Term.subst τ) mgu.1
    · exact Literal.atom.inj (List.cons.inj same).1

/-- The calls that the loop comes back to. If it evaluates, they are instances of the pattern. -/
def Loop.Recurs (L : Loop) (exact : Prop) (call : Term) : Prop :=
  L.Covers call ∧ (exact → ∃ γ, call = L.pattern.subst γ)

def Loop.ComesBack (L : Loop) (P : Program) (exact : Prop) (call : Term) : Prop :=
  ∃ n next rest, Steps P (n + 1) [.atom call] (.atom next :: rest) ∧ L.Recurs exact next

theorem instance_trans {general middle special : Term} (h : general.generalises middle)
    (lower : ∃ γ, special = middle.subst γ) : ∃ γ, special = general.subst γ := by
  obtain ⟨σ, rfl⟩ := Term.subst_of_generalises h
  exact lower.elim fun γ same => ⟨σ ≫ γ, by simpa using same⟩

theorem Loop.round_ensures : Ensures (L.round P start choices) fun d =>
    ∀ exact : Prop, (d.evaluates → exact) → (exact → L.pattern.generalises d.reached) →
      ∀ (call : Term) v δ, Admissible L.layer (kindOf L.kinds) v → call.subst δ = start.subst v →
        (exact → ∃ γ, call = start.subst γ) → L.ComesBack P exact call := by
  refine .bind Loop.travel_ensures fun d travels => .require fun moves => .pure ?_
  intro exact isExact general call v δ member common isInstance
  obtain ⟨next, rest, steps, covers, stays⟩ :=
    travels exact isExact call v δ member common isInstance
  exact ⟨d.length - 1, next, rest, Nat.sub_add_cancel moves ▸ steps, covers,
    fun h => instance_trans (general h) (stays h)⟩

theorem Loop.cycles_ensures {entered} : Ensures (L.cycles P entered) fun _ =>
    ∃ exact : Prop, (exact → L.pattern.generalises entered) ∧
      ∀ call, L.Recurs exact call → L.ComesBack P exact call := by
  unfold Loop.cycles
  split
  · refine .bind Loop.round_ensures fun d returns => Ensures.required.mono fun _ h => ?_
    exact ⟨d.evaluates, fun e => (h e).1, fun call ⟨⟨v, δ, member, common⟩, isInstance⟩ =>
      returns _ id (fun e => (h e).2.1) call v δ member common isInstance⟩
  · rename_i x _ _
    refine .bind .expected fun base hasBase => .bind Loop.round_ensures fun _ low => ?_
    refine .bind Loop.round_ensures fun _ high => Ensures.required.mono fun _ h => ?_
    refine ⟨False, nofun, fun call ⟨⟨v, δ, member, common⟩, _⟩ => ?_⟩
    have kind : kindOf L.kinds x = .tower base := by
      cases kind : kindOf L.kinds x <;> simp_all [Kind.base]
    have ⟨closed, tower⟩ : (Kind.tower base).Admits L.layer x (v x) := kind ▸ member x
    generalize value : v x = t at tower
    cases tower with
    | base =>
      refine low _ h.1 nofun call v δ member ?_ nofun
      rw [Term.subst_subst, Subst.set_andThen, Term.subst_closed closed, ← value]; simpa
    | @layer t lower =>
      refine high _ h.2 nofun call (v.set x t) δ (fun y => ?_) ?_ nofun
      · by_cases same : y = x
        · simpa [Subst.set, same, kind] using ⟨closed, lower⟩
        · simpa [Subst.set, same] using member y
      · rw [common, Term.subst_subst]
        congr; funext y
        by_cases same : y = x <;> simp [Subst.set, same, value]

theorem checkLoop_sound : Ensures (checkLoop P L) (Claim.Holds P) := by
  refine .require fun ⟨about, closed⟩ => .bind Loop.travel_ensures fun stem travels => ?_
  refine .bind Loop.cycles_ensures fun _ ⟨exact, entered, returns⟩ => .pure ⟨?_, ?_⟩
  · exact Mode.groundAt_iff.2 ⟨about, fun t mem => ground_of_closed (closed t mem)⟩
  obtain ⟨first, rest, steps, covers, stays⟩ :=
    travels True (fun _ => trivial) L.call .var .var (fun _ => rfl) rfl fun _ => ⟨.var, by simp⟩
  refine diverges_of_recurrent (Inside := fun g => ∃ a rest, g = .atom a :: rest ∧ L.Recurs exact a)
    ?_ steps ⟨first, rest, rfl, covers, fun h => instance_trans (entered h) (stays trivial)⟩
  rintro _ ⟨call, rest, rfl, recurs⟩
  obtain ⟨n, next, _, steps, recurs⟩ := returns call recurs
  obtain ⟨_, steps⟩ := steps.beside rest
  exact ⟨n, _, steps, next, _, rfl, recurs⟩

end Lollicert
