import Lollicert.Basic.Check
import Lollicert.Claims.Towers
/-!
# Arriving in a set of calls

The four conditions of `arrive` in `certs/AUDIT.md`. They show that whichever member a derivation
starts from, the call that it reaches has an instance in the set.
-/
namespace Lollicert

inductive Kind
  | any
  | ground
  | unbound
  | tower (base : Term)
  deriving DecidableEq

def Kind.isClosed : Kind → Bool
  | .ground | .tower _ => true
  | _ => false

def Kind.base : Kind → Option Term
  | .tower base => some base
  | _ => none

def kindOf (kinds : List Kind) (x : Nat) : Kind := kinds.getD x .any

/-- What a derivation and the unifier with a new copy of the set have made of both. -/
structure Arrival where
  layer : Term
  /-- The variables of the first call, their kinds, and their values. -/
  variables : List Nat
  kind : Nat → Kind
  old : Subst
  /-- The kinds of the variables of the copy, and their values. -/
  kinds : List Kind
  new : Subst

namespace Arrival
variable (A : Arrival)

/-- The variable of the first call, other than an unbound one, that has become `y`. -/
def origin (y : Nat) : Option Nat :=
  A.variables.find? fun x => A.kind x ≠ .unbound ∧ A.old x = .var y

def originKind (y : Nat) : Kind := ((A.origin y).map A.kind).getD .unbound

/-- The unbound variable of the copy that has become `y`, or else `y`. -/
def renamed (y : Nat) : Nat :=
  ((List.range A.kinds.length).find? fun x => kindOf A.kinds x = .unbound ∧ A.new x = .var y).getD y

def keepsOld (x : Nat) : Bool :=
  if A.kind x = .unbound then (A.old x).vars.all (A.originKind · ≠ .any)
  else match A.old x with
    | .var y => A.origin y = some x
    | _ => false

def admitsNew (x : Nat) : Bool :=
  match kindOf A.kinds x, A.new x with
  | .any, _ => true
  | .ground, t => t.vars.all (A.originKind · |>.isClosed)
  | .unbound, .var y => A.origin y = none ∧ A.renamed y = x
  | .unbound, _ => false
  | .tower base, t => base.vars = [] ∧ isAlwaysTower A.layer (A.originKind · |>.base) base t

def check : Check Unit := do
  require (A.variables.all A.keepsOld) "the loop binds a variable that stands for any term"
  require ((List.range A.kinds.length).all A.admitsNew) "the call does not come back in its set"

end Arrival

/-! ## Soundness -/

/-- The variable `x` of this kind may stand for `t`. -/
def Kind.Admits (layer : Term) (x : Nat) (t : Term) : Kind → Prop
  | .any => True
  | .ground => t.vars = []
  | .unbound => t = .var x
  | .tower base => base.vars = [] ∧ Tower layer base t

def Admissible (layer : Term) (kind : Nat → Kind) (v : Subst) : Prop :=
  ∀ x, (kind x).Admits layer x (v x)

theorem Kind.Admits.closed {k : Kind} {layer x t} (h : k.Admits layer x t) (closed : k.isClosed) :
    t.vars = [] := by
  cases k with
  | ground => exact h
  | tower => exact h.2.closed h.1
  | _ => cases closed

namespace Arrival
variable {A : Arrival} {v δ : Subst}

/-- Puts the member's values `v`, under `δ`, for what the first call's variables have become. -/
def filling (A : Arrival) (v δ : Subst) : Subst := fun y =>
  match A.origin y with
  | some x => (v x).subst δ
  | none => .var (A.renamed y)

theorem filling_closed {y} (member : Admissible A.layer A.kind v)
    (closed : (A.originKind y).isClosed) :
    ∃ x, A.originKind y = A.kind x ∧ (v x).vars = [] ∧ ∀ δ, A.filling v δ y = v x := by
  cases found : A.origin y with
  | none => simp [originKind, found, Kind.isClosed] at closed
  | some x =>
    have kind : A.originKind y = A.kind x := by simp [originKind, found]
    have closed := (member x).closed (kind ▸ closed)
    exact ⟨x, kind, closed, by simp [filling, found, Term.subst_closed closed]⟩

theorem filling_independent {y δ'} (member : Admissible A.layer A.kind v)
    (notAny : A.originKind y ≠ .any) : A.filling v δ y = A.filling v δ' y := by
  cases found : A.origin y with
  | none => simp [filling, found]
  | some x =>
    have bound := (of_decide_eq_true (List.find?_some found :)).1
    have closed : (A.originKind y).isClosed := by
      cases kind : A.kind x <;> simp_all [originKind, Kind.isClosed]
    obtain ⟨_, _, _, same⟩ := filling_closed member closed
    rw [same, same]

theorem admits_new {x} (member : Admissible A.layer A.kind v) (h : A.admitsNew x) :
    (kindOf A.kinds x).Admits A.layer x ((A.new x).subst (A.filling v δ)) := by
  unfold admitsNew at h
  split at h <;> rw [‹kindOf A.kinds x = _›]
  · trivial
  · refine Term.closed_subst fun y mem => ?_
    obtain ⟨_, _, closed, same⟩ := filling_closed member (List.all_eq_true.1 h y mem)
    rwa [same]
  · simp_all [Kind.Admits, filling]
  · cases h
  · have ⟨closed, always⟩ := of_decide_eq_true h
    refine ⟨closed, tower_of_isAlwaysTower always fun y b hasBase => ?_⟩
    have isTower : A.originKind y = .tower b := by
      cases kind : A.originKind y <;> simp_all [Kind.base]
    obtain ⟨x, kind, _, same⟩ := filling_closed (y := y) member (by rw [isTower]; rfl)
    have admits := member x
    rw [← kind, isTower] at admits
    exact same δ ▸ admits.2

/-- Some instance of the member follows the derivation, and arrives at a member. -/
theorem check_ensures (member : Admissible A.layer A.kind v) : Ensures A.check fun _ =>
    ∃ δ τ, (∀ x ∈ A.variables, (v ≫ δ) x = (A.old ≫ τ) x) ∧
      Admissible A.layer (kindOf A.kinds) (A.new ≫ τ) := by
  refine .require fun old => Ensures.required.mono fun _ new => ?_
  -- The member's `any` terms may mention its unbound variables, so those get their values first.
  let δ := A.old ≫ A.filling v .var
  refine ⟨δ, A.filling v δ, fun x mem => ?_, fun x => ?_⟩
  · have keeps := List.all_eq_true.1 old x mem
    unfold keepsOld at keeps
    split at keeps
    · have same : v x = .var x := by have := member x; rwa [‹A.kind x = _›] at this
      rw [Subst.andThen_apply, same, Term.subst_var]
      exact Term.subst_congr fun y mem =>
        filling_independent member (of_decide_eq_true (List.all_eq_true.1 keeps y mem))
    · split at keeps
      · simp [Subst.andThen_apply, ‹A.old x = _›, filling, of_decide_eq_true keeps]
      · cases keeps
  · by_cases inside : x < A.kinds.length
    · exact admits_new member (List.all_eq_true.1 new x (List.mem_range.2 inside))
    · simp [kindOf, Nat.le_of_not_lt inside, Kind.Admits]

end Arrival
end Lollicert
