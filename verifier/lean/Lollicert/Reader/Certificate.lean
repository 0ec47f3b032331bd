import Lollicert.Evidence
import Lollicert.Reader.Audit
import Lollicert.Reader.Declarations
import Lollicert.Reader.Queries
/-!
# Records to programs and evidence

Nothing under `Reader` is proved, and `verify_sound` holds whatever it gives: the program and the
claims that are printed are those that were checked. A record or a role that it does not know makes
the certificate undecided.

The `digest` and `end` records must be there, with one string each. No digest is computed.
-/
namespace Lollicert

/-- Where in its program a claim stands. -/
structure Place where
  line : Nat
  /-- The claim is about this many of the program's rules, from the first. -/
  rules : Nat
  /-- The number of constants before its section, and the names of those that the section adds. -/
  outerConstants : Nat
  newNames : Array String

structure Unchecked where
  names : Array String
  rules : Array Rule
  evidence : List (Place × Evidence)
  /-- The number of `unproved` records. -/
  unproved : Nat

namespace Reader

structure OpenQuery where
  query : Query
  goal : Premise
  answers : Array (List Term) := #[]
  table : Table := ⟨#[], {}⟩

/-- What the end of a section restores, and its query once that is read. -/
structure Section where
  nodes : Nat
  constants : Nat
  integers : Option Term
  strings : Option Term
  query : Option OpenQuery := none

structure State where
  signature : Signature := {}
  inSection : Option Section := none
  /-- The number of constants when the last section began. -/
  beforeSection : Nat := 0
  /-- Whether an analysis has begun, so that no declaration may follow. -/
  isComplete : Bool := false
  measuring : Measuring := {}
  evidence : Array (Place × Evidence) := #[]
  unproved : Nat := 0

def misplaced {α} : Check α := reject "this record may not stand here"

namespace State
variable (state : State)

def add (line : Nat) (evidence : Evidence) : State :=
  let constants := state.signature.constants
  let outer := (state.inSection.map (·.constants)).getD constants.size
  let place := ⟨line, state.signature.rules.size, outer, (constants.extract outer).map (·.name)⟩
  { state with evidence := state.evidence.push (place, evidence) }

def isAfterQuery : Bool := state.inSection.any (·.query.isSome)

def declaration (tag : String) : Check State := do
  if state.isComplete || state.isAfterQuery then misplaced
  let s := state.signature
  let s ← match tag with
    | "sort" => s.declareFamily .sort
    | "predicate" => s.declareFamily .predicate
    | _ => s.declareConstant
  require (state.inSection.isNone ∨ s.constants.back!.category ≠ .clause)
    "a section declares a clause"
  pure { state with signature := s }

def role : Check State := do
  if state.isComplete || state.isAfterQuery then misplaced
  let role ← readString
  let c ← state.signature.readConstant
  let isOperator := (operators.lookup role).isSome
  require (state.beforeSection ≤ c ∨ (state.inSection.isNone ∧ !isOperator))
    "a section stands between a constant and its role"
  pure { state with signature := ← state.signature.giveRole role c }

def hint (tag : String) : Check State := do
  if tag ≠ "query-names" then discard state.signature.readConstant
  if tag = "implicit" then discard readNatural else discard (readRest readString)
  pure state

def admission : Check State := do
  if state.inSection.isSome then misplaced
  let (_kind, status, _subject) := (← readString, ← readString, ← readString)
  require (status ∈ ["error", "fails", "undecided", "unchecked", "uncertified"])
    "this is no reason for having no proof"
  pure { state with unproved := state.unproved + 1 }

def beginSection : Check State := do
  if state.isComplete || state.inSection.isSome then misplaced
  let s := state.signature
  let opened := ⟨s.nodes.size, s.constants.size, s.integers, s.strings, none⟩
  pure { state with inSection := some opened, beforeSection := s.constants.size }

def withQuery (query : OpenQuery) : State :=
  { state with inSection := state.inSection.map ({ · with query := some query }) }

def query : Check State := do
  let some { query := none, .. } := state.inSection | misplaced
  let s := state.signature
  let asked ← readNatural
  let goal ← (s.goal {} (← s.readTerm) asked).run' 0
  requireNarrow goal
  pure (state.withQuery { query := ⟨asked, goal.alternatives⟩, goal })

def afterQuery (line : Nat) (tag : String) : Check State := do
  let some opened@{ query := some q, .. } := state.inSection | misplaced
  -- Lets go of the table, so that it is extended in place.
  let state := { state with inSection := some { opened with query := none } }
  let s := state.signature
  match tag with
  | "answer" =>
    let (values, proof) ← readAnswer s (← s.readParameters) [] q.query.asked q.goal
    let answer := (List.range q.query.asked).map (Subst.ofList values)
    let state := state.withQuery { q with answers := q.answers.push answer }
    pure (state.add line (.answer q.query (.ofList values) proof))
  | "table" => pure (state.withQuery { q with table := ← readTableEntry s q.table })
  | "exhaustive" =>
    let state := state.withQuery { q with table := ⟨#[], {}⟩ }
    pure (state.add line (.exhaustive q.query q.answers.toList q.table))
  | _ =>
    let signature := { s with
      nodes := s.nodes.shrink opened.nodes, sizes := s.sizes.shrink opened.nodes
      constants := s.constants.shrink opened.constants
      integers := opened.integers, strings := opened.strings }
    pure { state with signature, inSection := none }

def audit (line : Nat) (tag : String) : Check State := do
  if state.inSection.isSome then misplaced
  let state := { state with isComplete := true }
  let s := state.signature
  match tag with
  | "loops" => return state.add line (.loop (← readLoop s))
  | "measured" =>
    let measure ← state.measuring.finish s
    let mode ← Signature.readCallMode (← s.readPredicate)
    return { state with measuring := {} }.add line (.measure measure mode (← readNatural))
  | _ => return { state with measuring := ← state.measuring.read s tag }

def node (tag : String) : Check State := do
  let s := state.signature
  let some read := nodeReader s.readTerm s.readNode s.readConstant tag
    | giveUp s!"a {tag.quote} record is outside the proved fragment"
  let node ← read
  if node.isProof && !state.isAfterQuery then misplaced
  pure { state with signature := ← s.addNode node }

def record (version : Int) (r : Record) : Check State :=
  match r.tag with
  | "sort" | "predicate" | "constant" => state.declaration r.tag
  | "role" => state.role
  | "implicit" | "names" | "query-names" => if version = 1 then misplaced else state.hint r.tag
  | "unproved" => if version = 1 then misplaced else state.admission
  | "query-begin" => state.beginSection
  | "query" => state.query
  | "answer" | "table" | "exhaustive" | "query-end" => state.afterQuery r.line r.tag
  | "norm" | "calls" | "returns" | "descent" | "measured" | "loops" => state.audit r.line r.tag
  | "lollicert" | "program" | "end" => misplaced
  | _ => state.node r.tag

def finish (_line : Nat) : Check Unchecked := do
  discard readString
  require state.inSection.isNone "a section has no end"
  let s := state.signature
  pure ⟨s.constants.map (·.name), s.rules, state.evidence.toList, state.unproved⟩

end State
end Reader

/-- Says in which line a fault is. -/
def atLine {α} (line : Nat) (m : Check α) : Check α := fun fields =>
  (m fields).mapError fun
    | .rejected reason => .rejected s!"line {line}: {reason}"
    | .undecided reason => .undecided s!"line {line}: {reason}"

def Reader.Record.read {α} (r : Record) (m : Check α) : Check α :=
  atLine r.line (withFields r.fields m)

open Reader in
def readCertificate (text : String) : Check (List Unchecked) := do
  let all ← records text
  let header ← expect "this is not a certificate" (all[0]?.filter (·.tag = "lollicert"))
  let version ← header.read readInteger
  if version ≠ 1 ∧ version ≠ 2 then giveUp s!"version {version} of the format is not known"
  let last ← expect "the certificate has no end" (all.back?.filter (·.tag = "end"))
  discard (last.read readString)
  let mut programs := #[]
  let mut current : Option State := none
  for r in all.extract 1 (all.size - 1) do
    match current, r.tag with
    | none, "program" => current ← r.read (pure (some {}))
    | none, _ => r.read misplaced
    | some state, "digest" =>
      programs := programs.push (← r.read (state.finish r.line))
      current := none
    | some state, _ => current := some (← r.read (state.record version r))
  require (current.isNone ∧ !programs.isEmpty) "a program has no end, or there is none"
  pure programs.toList

end Lollicert
