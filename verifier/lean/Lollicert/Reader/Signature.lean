import Lollicert.Reader.Formulas
import Lollicert.Reader.Nodes
/-! # What a program has declared so far -/
namespace Lollicert.Reader

inductive Category | sort | predicate | constructor | clause deriving DecidableEq, Inhabited

/-- A first-order type or kind. Variable `i` stands for argument `i`. -/
structure Typing where
  arguments : List Classifier
  result : Classifier
  deriving DecidableEq, Inhabited

structure Declaration where
  name : String
  category : Category
  symbol : Symbol
  /-- None for a clause that is no LF type, and so cannot stand in a term. -/
  typing : Option Typing
  clause : Clause := .nothing
  /-- The positions of its rules in the program. -/
  rules : List Nat := []
  roles : List String := []

instance : Inhabited Declaration := ⟨"", .sort, .integer 0, none, .nothing, [], []⟩

def Declaration.arity (d : Declaration) : Nat := (d.typing.map (·.arguments.length)).getD 0

/-- The mode with `*` for each type argument. -/
def _root_.Lollicert.Mode.withOpenTypes (m : Mode) : Mode :=
  { m with signs := m.signs.mapIdx fun i sign => if i < m.predicate.types then .any else sign }

structure Signature where
  nodes : Array Node := #[]
  /-- The size of each node as a tree. -/
  sizes : Array Nat := #[]
  constants : Array Declaration := #[]
  rules : Array Rule := #[]
  integers : Option Term := none
  strings : Option Term := none

/-- Terms are handled as trees, so sharing must not hide a huge one. -/
def largestTerm : Nat := 2 ^ 20

def mostAlternatives : Nat := 2 ^ 16

namespace Signature
variable (s : Signature)

def node (n : Nat) : Node := s.nodes[n]!

def readNode : Check Nat := do
  let n ← readNatural
  require (n < s.nodes.size) "a node is not an earlier one"
  pure n

def readTerm : Check Nat := do
  let n ← s.readNode
  require (!(s.node n).isProof) "a proof stands for a term"
  pure n

def readProof : Check Nat := do
  let n ← s.readNode
  require (s.node n).isProof "a term stands for a proof"
  pure n

def readConstant : Check Nat := do
  let c ← readNatural
  require (c < s.constants.size) "a constant has not been declared"
  pure c

def readPredicate : Check Declaration := do
  let d := s.constants[← s.readConstant]!
  require (d.category = .predicate) "a constant is not a predicate"
  pure d

def declarationOf : Symbol → Option Declaration
  | .constant c _ | .operator c _ => s.constants[c]?
  | _ => none

def addNode (node : Node) : Check Signature := do
  let size := 1 + (node.parts.map (s.sizes[·]!)).sum
  if size > largestTerm then giveUp "a term is too large as a tree"
  pure { s with nodes := s.nodes.push node, sizes := s.sizes.push size }

/-- A term of a table or a pattern, which is not type-checked. Its variables are parameters. -/
partial def firstOrder (s : Signature) (n : Nat) : Check Term :=
  match s.node n with
  | .param x [] => pure (.var x)
  | .integer n => pure (.integer n)
  | .string text => pure (.app (.string text) [])
  | .const c args => return .app s.constants[c]!.symbol (← args.mapM s.firstOrder)
  | _ => giveUp "a term is not first-order"

def readFirstOrder : Check Term := do s.firstOrder (← s.readTerm)

def requireAtom (t : Term) : Check Unit :=
  require ((t.symbol.bind s.declarationOf).any (·.category = .predicate)) "a term is not an atom"

/-- A term whose variables are numbered from 0, in order. -/
def readPattern : Check Term := do
  let t ← s.readFirstOrder
  require (t.canonical = t) "an atom is not canonical"
  pure t

end Signature
end Lollicert.Reader
