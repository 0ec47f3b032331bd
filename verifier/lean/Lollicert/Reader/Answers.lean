import Lollicert.Claims.Analysis
import Lollicert.Reader.Signature
/-!
# Sharing out the answers of a `derive` record

The record answers the questions of a clause step by step, for all its branches at once. The proved
check takes one rule at a time, so each rule gets a copy of the answers along its branch.
-/
namespace Lollicert.Reader

/-- One of the format's states: a way through the branches so far. -/
structure Branch where
  /-- The side taken at each `⊕`: 0 for the left, 1 for the right. -/
  sides : List Nat := []
  fields : Array Field := #[]
  /-- A branch that has met `0` asks nothing more. -/
  isAlive : Bool := true

/-- Past this many, the format merges its states. -/
def mostStates : Nat := 16

def nextAnswer : Check (List Nat) := readList readNatural

def Branch.take (branch : Branch) (answer : List Nat) : Branch :=
  let fields := (answer.length :: answer).map fun n : Nat => Field.integer n
  { branch with fields := branch.fields ++ fields }

/-- Whether a call that cites `cited` asks for the derivation of an order. -/
def asksDescent : (caller : Lemma) → (cited : Option Lemma) → Bool
  | .terminates caller, some (.terminates callee) =>
    callee.group = caller.group ∧ ¬ (caller.order.leaves.isEmpty ∧ callee.place < caller.place)
  | _, _ => false

def Branch.call (branch : Branch) (lemmas : List Lemma) (lemma : Lemma) : Check Branch := do
  if !branch.isAlive then return branch
  let cited ← nextAnswer
  let descents := cited.filter fun index => asksDescent lemma lemmas[index]?
  descents.foldlM (fun branch _ => branch.take <$> nextAnswer) (branch.take cited)

def throughSteps (lemmas : List Lemma) (lemma : Lemma) : Premise → List Branch → Check (List Branch)
  | .trivial, branches => pure branches
  | .literal .fail, branches => pure (branches.map ({ · with isAlive := false }))
  | .literal (.atom _), branches => branches.mapM (·.call lemmas lemma)
  | .literal _, branches => pure branches
  | .both a b, branches => do throughSteps lemmas lemma b (← throughSteps lemmas lemma a branches)
  | .some _ _ a, branches | .once a, branches => throughSteps lemmas lemma a branches
  | .either a b, branches => do
    let turn (side : Nat) :=
      branches.map fun branch => { branch with sides := branch.sides ++ [side] }
    let all := (← throughSteps lemmas lemma a (turn 0)) ++ (← throughSteps lemmas lemma b (turn 1))
    if all.countP (·.isAlive) > mostStates then giveUp "a clause has too many branches"
    pure all

/-- The fields that `checkLemma` reads, from those of a `derive` record. -/
def shareAnswers (s : Signature) (lemmas : List Lemma) (lemma : Lemma) : Check (List Field) := do
  let asksAtHead := match lemma with
    | .reduces r => !r.smaller.leaves.isEmpty ∨ r.relation = .less
    | _ => false
  let heads := s.constants.toList.flatMap (·.clause.heads)
  (heads.filter (·.1.symbol = some lemma.predicate)).flatMapM fun (_, body) => do
    let branches ← throughSteps lemmas lemma body [{}]
    let branches ← branches.mapM fun branch =>
      if asksAtHead && branch.isAlive then branch.take <$> nextAnswer else pure branch
    pure ((branches.mergeSort (·.sides ≤ ·.sides)).flatMap (·.fields.toList))

end Lollicert.Reader
