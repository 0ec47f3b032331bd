import Lollicert.Meaning
import Lollicert.Reader.Records
/-! # The nodes of first-order terms, Horn formulas and their proofs -/
namespace Lollicert.Reader

/-- Parts are the numbers of earlier nodes. -/
inductive Node
  | type
  | const (c : Nat) (args : List Nat)
  | bound (index : Nat) (args : List Nat)
  | param (x : Nat) (args : List Nat)
  | integer (n : Int)
  | string (s : String)
  | pi (domain body : Nat)
  | exists (domain body : Nat)
  | lolli (premise conclusion : Nat)
  | with (a b : Nat)
  | tensor (a b : Nat)
  | plus (a b : Nat)
  | top | one | zero
  /-- `!A` or `@A`. With no linear hypothesis, both are just `A` as a goal. -/
  | modal (a : Nat)
  | once (a : Nat)
  | equal (type s t : Nat)
  | is (result expression : Nat)
  | compare (c : Comparison) (s t : Nat)
  | by (clause : Nat) (spine : List Nat)
  | pair (p q : Nat)
  | left (p : Nat)
  | right (p : Nat)
  | witness (term proof : Nat)
  | unit | first | second
  deriving Inhabited

def comparisons : List (String × Comparison) :=
  [("<", .lt), ("<=", .le), (">", .gt), (">=", .ge), ("=", .eq), ("!=", .ne)]

/-- The parts of a term or a formula. A proof has none, since it is never unfolded to a tree. -/
def Node.parts : Node → List Nat
  | .const _ args | .bound _ args | .param _ args => args
  | .pi a b | .exists a b | .lolli a b | .with a b | .tensor a b | .plus a b | .is a b
  | .compare _ a b => [a, b]
  | .modal a | .once a => [a]
  | .equal a s t => [a, s, t]
  | _ => []

def Node.isProof (node : Node) : Bool :=
  node matches .by .. | .pair .. | .left _ | .right _ | .witness .. | .unit | .first | .second

def readVariable : Check Nat := do
  let x ← readNatural
  require (x < 2 ^ 31) "a variable is out of range"
  pure x

/-- How to read the record with this tag, if it is a node of the fragment. -/
def nodeReader (term proof node constant : Check Nat) : String → Option (Check Node)
  | "type" => some (pure .type)
  | "const" => some (return .const (← constant) (← readRest term))
  | "bound" => some (return .bound (← readVariable) (← readRest term))
  | "param" => some (return .param (← readVariable) (← readRest term))
  | "int" => some (return .integer (← readInteger))
  | "string" => some (return .string (← readString))
  | "pi" => some (return .pi (← term) (← term))
  | "exists" => some (return .exists (← term) (← term))
  | "lolli" => some (return .lolli (← term) (← term))
  | "with" => some (return .with (← term) (← term))
  | "tensor" => some (return .tensor (← term) (← term))
  | "plus" => some (return .plus (← term) (← term))
  | "top" => some (pure .top)
  | "one" => some (pure .one)
  | "zero" => some (pure .zero)
  | "bang" | "affine" => some (return .modal (← term))
  | "once" => some (return .once (← term))
  | "equal" => some (return .equal (← term) (← term) (← term))
  | "is" => some (return .is (← term) (← term))
  | "compare" => some do
    let c ← expect "there is no such comparison" (comparisons.lookup (← readString))
    return .compare c (← term) (← term)
  | "by" => some (return .by (← constant) (← readRest node))
  | "pair" => some (return .pair (← proof) (← proof))
  | "left" => some (return .left (← proof))
  | "right" => some (return .right (← proof))
  | "witness" => some (return .witness (← term) (← proof))
  | "unit" => some (pure .unit)
  | "first" => some (pure .first)
  | "second" => some (pure .second)
  | _ => none

end Lollicert.Reader
