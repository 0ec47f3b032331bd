import Lollicert.Claims.Answer
import Lollicert.Claims.Exhaustive
import Lollicert.Reader.Typing
/-! # Proof terms to inferences, and `table` records to a table -/
namespace Lollicert.Reader

abbrev Values := List (Nat × Term)

structure Proving where
  inferences : Array Inference := #[]
  /-- The atom that each `by` node has proved, so that a shared one is read once. -/
  conclusions : Std.HashMap Nat Term := {}

abbrev Prover := StateT Proving Check

/-- The format calls a goal false if a step leaves 64 bits. -/
def staysIn64 : Literal → Bool
  | .is _ e => e.staysIn64
  | .compare _ s t => s.staysIn64 && t.staysIn64
  | _ => true

def wrongForm {α} : Prover α := (reject "a proof has the wrong form for its goal" : Check α)

mutual
/-- Gives the values of the variables, with the witnesses of this proof among them. -/
partial def prove (s : Signature) (scope : Scope) (values : Values) (goal : Premise) (n : Nat) :
    Prover Values := do
  match goal, s.node n with
  | .once a, _ => prove s scope values a n
  | .trivial, .unit => pure values
  | .both a b, .pair p q => prove s scope (← prove s scope values a p) b q
  | .either a _, .left p | .either _ a, .right p => prove s scope values a p
  | .some x classifier a, .witness m p =>
    let t ← s.check scope m (classifier.subst (.ofList values))
    prove s scope ((x, t) :: values) a p
  | .literal (.atom a), .by c spine =>
    let conclusion ← match (← get).conclusions[n]? with
      | some known => pure known
      | none => focus s scope s.constants[c]!.rules [] s.constants[c]!.clause spine
    modify fun state => { state with conclusions := state.conclusions.insert n conclusion }
    require (conclusion = a.subst (.ofList values)) "a proof gives another atom"
    pure values
  | .literal l, .unit =>
    let l := l.subst (.ofList values)
    require (staysIn64 l && isEstablished ∅ l) "a built-in goal is false"
    pure values
  | _, _ => wrongForm

partial def focus (s : Signature) (scope : Scope) (rules : List Nat) (values : Values) :
    Clause → List Nat → Prover Term
  | .head a, [] => do
    let inference : Inference := ⟨a.subst (.ofList values), rules, .ofList values⟩
    modify fun state => { state with inferences := state.inferences.push inference }
    pure inference.conclusion
  | .all x classifier body, m :: spine => do
    let t ← s.check scope m (classifier.subst (.ofList values))
    focus s scope rules ((x, t) :: values) body spine
  | .given premise body, p :: spine => do
    focus s scope rules (← prove s scope values premise p) body spine
  | .both a b, side :: spine =>
    match s.node side with
    | .first => focus s scope rules values a spine
    | .second => focus s scope rules values b spine
    | _ => wrongForm
  | _, _ => wrongForm
end

/-- The rest of an `answer` record. The query's first `asked` variables have their values in it. -/
def readAnswer (s : Signature) (scope : Scope) (values : Values) :
    (asked : Nat) → Premise → Check (Values × List Inference)
  | asked + 1, .some x classifier goal => do
    let t ← s.check scope (← s.readTerm) (classifier.subst (.ofList values))
    readAnswer s scope ((x, t) :: values) asked goal
  | _, goal => do
    let (values, state) ← (prove s scope values goal (← s.readProof)).run {}
    pure (values, state.inferences.toList)

def readTableEntry (s : Signature) (table : Table) : Check Table := do
  let call ← s.readFirstOrder
  let answers ← readRest s.readFirstOrder
  require (call ∉ table.index) "the table has a call twice"
  pure ⟨table.entries.push ⟨call, answers⟩, table.index.insert call table.entries.size⟩

end Lollicert.Reader
