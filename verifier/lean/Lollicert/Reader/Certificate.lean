import Lollicert.Evidence
import Lollicert.Reader.Audit
import Lollicert.Reader.Declarations
import Lollicert.Reader.Lemmas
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

structure Reading where
  signature : Signature := {}
  inSection : Option Section := none
  /-- The number of constants when the last section began. -/
  beforeSection : Nat := 0
  /-- Whether an analysis has begun, so that no declaration may follow. -/
  isComplete : Bool := false
  measuring : Measuring := {}
  analysing : Analysing := {}
  evidence : Array (Place × Evidence) := #[]
  unproved : Nat := 0

def misplaced {α} : Check α := reject "this record may not stand here"

namespace Reading
variable (reading : Reading)

def add (line : Nat) (evidence : Evidence) : Reading :=
  let constants := reading.signature.constants
  let outer := (reading.inSection.map (·.constants)).getD constants.size
  let place := ⟨line, reading.signature.rules.size, outer, (constants.extract outer).map (·.name)⟩
  { reading with evidence := reading.evidence.push (place, evidence) }

def isAfterQuery : Bool := reading.inSection.any (·.query.isSome)

def declaration (tag : String) : Check Reading := do
  if reading.isComplete || reading.isAfterQuery then misplaced
  let s := reading.signature
  let s ← match tag with
    | "sort" => s.declareFamily .sort
    | "predicate" => s.declareFamily .predicate
    | _ => s.declareConstant
  require (reading.inSection.isNone ∨ s.constants.back!.category ≠ .clause)
    "a section declares a clause"
  pure { reading with signature := s }

def role : Check Reading := do
  if reading.isComplete || reading.isAfterQuery then misplaced
  let role ← readString
  let c ← reading.signature.readConstant
  let isOperator := (operators.lookup role).isSome
  require (reading.beforeSection ≤ c ∨ (reading.inSection.isNone ∧ !isOperator))
    "a section stands between a constant and its role"
  pure { reading with signature := ← reading.signature.giveRole role c }

def hint (tag : String) : Check Reading := do
  if tag ≠ "query-names" then discard reading.signature.readConstant
  if tag = "implicit" then discard readNatural else discard (readRest readString)
  pure reading

def admission : Check Reading := do
  if reading.inSection.isSome then misplaced
  let (_kind, status, _subject) := (← readString, ← readString, ← readString)
  require (status ∈ ["error", "fails", "undecided", "unchecked", "uncertified"])
    "this is no reason for having no proof"
  pure { reading with unproved := reading.unproved + 1 }

def beginSection : Check Reading := do
  if reading.isComplete || reading.inSection.isSome then misplaced
  let s := reading.signature
  let opened := ⟨s.nodes.size, s.constants.size, s.integers, s.strings, none⟩
  pure { reading with inSection := some opened, beforeSection := s.constants.size }

def withQuery (query : OpenQuery) : Reading :=
  { reading with inSection := reading.inSection.map ({ · with query := some query }) }

def query : Check Reading := do
  let some { query := none, .. } := reading.inSection | misplaced
  let s := reading.signature
  let asked ← readNatural
  let goal ← (s.goal {} (← s.readTerm) asked).run' 0
  requireNarrow goal
  pure (reading.withQuery { query := ⟨asked, goal.alternatives⟩, goal })

def afterQuery (line : Nat) (tag : String) : Check Reading := do
  let some opened@{ query := some q, .. } := reading.inSection | misplaced
  -- Lets go of the table, so that it is extended in place.
  let reading := { reading with inSection := some { opened with query := none } }
  let s := reading.signature
  match tag with
  | "answer" =>
    let (values, proof) ← readAnswer s (← s.readParameters) [] q.query.asked q.goal
    let answer := (List.range q.query.asked).map (Subst.ofList values)
    let reading := reading.withQuery { q with answers := q.answers.push answer }
    pure (reading.add line (.answer q.query (.ofList values) proof))
  | "table" => pure (reading.withQuery { q with table := ← readTableEntry s q.table })
  | "exhaustive" =>
    q.table.entries.forM (s.requireAtom ·.call)
    let reading := reading.withQuery { q with table := ⟨#[], {}⟩ }
    pure (reading.add line (.exhaustive q.query q.answers.toList q.table))
  | _ =>
    let signature := { s with
      nodes := s.nodes.shrink opened.nodes, sizes := s.sizes.shrink opened.nodes
      constants := s.constants.shrink opened.constants
      integers := opened.integers, strings := opened.strings }
    pure { reading with signature, inSection := none }

def audit (line : Nat) (tag : String) : Check Reading := do
  if reading.inSection.isSome then misplaced
  let reading := { reading with isComplete := true }
  let s := reading.signature
  match tag with
  | "loops" => return reading.add line (.loop (← readLoop s))
  | "measured" =>
    let measure ← reading.measuring.finish s
    let mode ← Signature.readCallMode (← s.readPredicate)
    let entry ← readNatural
    let reading := { reading with measuring := {} }.add line (.measure measure mode entry)
    let (measure, weaker) := forOpenTypes measure mode
    return if weaker = mode then reading else reading.add line (.measure measure weaker entry)
  | _ => return { reading with measuring := ← reading.measuring.read s tag }

def analysis (tag : String) : Check Reading := do
  if reading.inSection.isSome then misplaced
  let analysing ← reading.analysing.read reading.signature tag
  pure { reading with isComplete := true, analysing }

def node (tag : String) : Check Reading := do
  let s := reading.signature
  let some read := nodeReader s.readTerm s.readProof s.readNode s.readConstant tag
    | giveUp s!"a {tag.quote} record is outside the proved fragment"
  let node ← read
  if node.isProof && !reading.isAfterQuery then misplaced
  pure { reading with signature := ← s.addNode node }

def record (version : Int) (r : Record) : Check Reading :=
  match r.tag with
  | "sort" | "predicate" | "constant" => reading.declaration r.tag
  | "role" => reading.role
  | "implicit" | "names" | "query-names" => if version = 1 then misplaced else reading.hint r.tag
  | "unproved" => if version = 1 then misplaced else reading.admission
  | "query-begin" => reading.beginSection
  | "query" => reading.query
  | "answer" | "table" | "exhaustive" | "query-end" => reading.afterQuery r.line r.tag
  | "norm" | "calls" | "returns" | "descent" | "measured" | "loops" => reading.audit r.line r.tag
  | "mode" | "auxiliary-mode" | "reduces" | "terminates" | "derive" | "claim" =>
    reading.analysis r.tag
  | "lollicert" | "program" | "end" => misplaced
  | _ => reading.node r.tag

def finish (line : Nat) : Check Unchecked := do
  discard readString
  require reading.inSection.isNone "a section has no end"
  if reading.measuring.descents > 0 then giveUp "a measure has no `measured`"
  let s := reading.signature
  let reading := reading.add line (.analysis (← reading.analysing.finish s))
  pure ⟨s.constants.map (·.name), s.rules, reading.evidence.toList, reading.unproved⟩

end Reading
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
  let mut current : Option Reading := none
  for r in all.extract 1 (all.size - 1) do
    match current, r.tag with
    | none, "program" => current ← r.read (pure (some {}))
    | none, _ => r.read misplaced
    | some reading, "digest" =>
      programs := programs.push (← r.read (reading.finish r.line))
      current := none
    | some reading, _ => current := some (← r.read (reading.record version r))
  require (current.isNone ∧ !programs.isEmpty) "a program has no end, or there is none"
  pure programs.toList

end Lollicert
