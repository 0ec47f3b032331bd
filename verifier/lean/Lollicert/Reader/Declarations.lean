import Lollicert.Reader.Typing
/-! # Declarations and roles -/
namespace Lollicert.Reader

def operators : List (String × Operator) :=
  [("add", .add), ("subtract", .subtract), ("multiply", .multiply), ("divide", .divide),
   ("modulo", .modulo), ("remainder", .remainder), ("minimum", .minimum), ("maximum", .maximum),
   ("absolute", .absolute), ("negate", .negate)]

def requireNarrow (body : Premise) : Check Unit :=
  if body.width > mostAlternatives then giveUp "a goal has too many alternatives" else pure ()

namespace Signature
variable (s : Signature)

def add (d : Declaration) : Signature := { s with constants := s.constants.push d }

def symbolFor (typing : Option Typing) : Symbol :=
  .constant s.constants.size ((typing.map (·.arguments.count .type)).getD 0)

def declareFamily (category : Category) : Check Signature := do
  let name ← readString
  let typing ← s.typing (← s.readTerm)
  require (typing.result = .type) "a family's classifier is not a kind"
  -- Everything inside a type is part of a type instance.
  let symbol :=
    if category = .sort then .constant s.constants.size typing.arguments.length
    else s.symbolFor typing
  pure (s.add { name, category, symbol, typing })

def declareConstant : Check Signature := do
  let name ← readString
  let n ← s.readTerm
  let typing ← if s.target n matches .const .. | .bound .. then some <$> s.typing n else pure none
  let symbol := s.symbolFor typing
  if let some ⟨_, .of result⟩ := typing then
    if !s.isFamily .predicate result then
      return s.add { name, category := .constructor, symbol, typing }
  let clause ← (s.clause {} true n).run' 0
  clause.heads.forM (requireNarrow ·.2)
  let rules := clause.rules
  let positions := List.range' s.rules.size rules.length
  let s := s.add { name, category := .clause, symbol, typing, clause, rules := positions }
  pure { s with rules := s.rules.appendList rules }

def giveOperator (c : Nat) (op : Operator) : Check Signature := do
  let d := s.constants[c]!
  let integer := Classifier.of (← expect "no sort has the integers" s.integers)
  let arity := if op = .absolute ∨ op = .negate then 1 else 2
  require (d.typing = some ⟨.replicate arity integer, integer⟩ ∧ d.roles.length = 1)
    "a constant cannot take the role of an operator"
  -- Rules that were made in between would hold its old symbol.
  if c + 1 ≠ s.constants.size then giveUp "an operator gets its role after another declaration"
  pure { s with constants := s.constants.modify c ({ · with symbol := .operator c op }) }

def giveRole (role : String) (c : Nat) : Check Signature := do
  let d := s.constants[c]!
  require (role ∉ d.roles) "a role is given twice"
  let s := { s with constants := s.constants.modify c ({ · with roles := role :: d.roles }) }
  let literals (taken : Option Term) : Check Term := do
    require (d.category = .sort ∧ d.arity = 0 ∧ taken = none) "a constant cannot take literals"
    pure (.app d.symbol [])
  match role with
  | "integers" => return { s with integers := ← literals s.integers }
  | "strings" => return { s with strings := ← literals s.strings }
  | "synchronous" | "tabled" | "deterministic" =>
    require (d.category = .predicate) "only a predicate can take this role"
    pure s
  | _ =>
    let some op := operators.lookup role | giveUp s!"the role {role.quote} is not known"
    s.giveOperator c op

end Signature
end Lollicert.Reader
