import Lollicert.Reader.Signature
/-!
# Type-checking the first-order fragment

The claims are about untyped terms, so no theorem needs these checks. They refuse what the format
refuses. A function in any place is outside the fragment.
-/
namespace Lollicert.Reader

structure Scope where
  /-- By de Bruijn index: the variable's number and its classifier. -/
  bound : List (Nat × Classifier) := []
  parameters : Array Classifier := #[]

def Scope.bind (scope : Scope) (x : Nat) (classifier : Classifier) : Scope :=
  { scope with bound := (x, classifier) :: scope.bound }

namespace Signature

def isFamily (s : Signature) (category : Category) (t : Term) : Bool :=
  (t.symbol.bind s.declarationOf).any (·.category = category)

/-- Compares the classifier that a term has with the one that it must have. -/
def requireFit (s : Signature) (t : Term) (found expected : Classifier) : Check Unit := do
  require (found = expected) "a term has the wrong type"
  require (expected ≠ .type ∨ !s.isFamily .predicate t) "a type variable stands for a formula"

partial def infer (s : Signature) (scope : Scope) (n : Nat) : Check (Term × Classifier) :=
  match s.node n with
  | .integer n => return (.integer n, .of (← expect "no sort has the integers" s.integers))
  | .string text =>
    return (.app (.string text) [], .of (← expect "no sort has the strings" s.strings))
  | .bound i [] => do
    let (x, classifier) ← expect "a bound variable has no binder" scope.bound[i]?
    pure (.var x, classifier)
  | .param x [] => return (.var x, ← expect "a parameter is out of scope" scope.parameters[x]?)
  | .const c args => do
    let d := s.constants[c]!
    let typing ← expect "a clause that is no LF type stands in a term" d.typing
    if args.length ≠ typing.arguments.length then
      -- A type variable may stand for a function type.
      if typing.result matches .of (.var _) then giveUp "a term is not first-order"
      reject "a constant has the wrong number of arguments"
    let mut values : Array Term := #[]
    for (arg, expected) in args.zip typing.arguments do
      let (t, found) ← s.infer scope arg
      s.requireFit t found (expected.subst (values[·]!))
      values := values.push t
    pure (.app d.symbol values.toList, typing.result.subst (values[·]!))
  | .bound .. | .param .. | .pi .. => giveUp "a term is not first-order"
  | _ => reject "a formula or a proof stands for a term"

variable (s : Signature)

def check (scope : Scope) (n : Nat) (expected : Classifier) : Check Term := do
  let (t, found) ← s.infer scope n
  s.requireFit t found expected
  pure t

/-- An atomic type, of a sort, a predicate or a type variable. -/
def atomicType (scope : Scope) (n : Nat) : Check Term := do
  let (t, found) ← s.infer scope n
  require (found = .type) "a term is not a type"
  pure t

def atom (scope : Scope) (n : Nat) : Check Term := do
  let t ← s.atomicType scope n
  require (s.isFamily .predicate t) "data stands for a formula"
  pure t

/-- The domain of a binder, which may be `type` only where `prenex` says so. -/
def domain (scope : Scope) (prenex : Bool) (n : Nat) : Check Classifier :=
  if prenex && s.node n matches .type then pure .type else .of <$> s.atomicType scope n

/-- An LF type or a kind. -/
partial def typing (s : Signature) (n : Nat) (scope : Scope := {}) : Check Typing := do
  let arguments := scope.bound.reverse.map (·.2)
  match s.node n with
  | .pi a b =>
    let classifier ← s.domain scope (arguments.all (· = .type)) a
    s.typing b (scope.bind arguments.length classifier)
  | .type => pure ⟨arguments, .type⟩
  | _ => return ⟨arguments, .of (← s.atomicType scope n)⟩

/-- What is left under the leading `Π`s. -/
partial def target (s : Signature) (n : Nat) : Node :=
  match s.node n with
  | .pi _ b => s.target b
  | node => node

partial def mentions (s : Signature) (index n : Nat) : Bool :=
  match s.node n with
  | .bound i args => i == index || args.any (s.mentions index)
  | .pi a b | .exists a b => s.mentions index a || s.mentions (index + 1) b
  | node => node.parts.any (s.mentions index)

/-- Counts the variables of a clause or a query. -/
abbrev Binding := StateT Nat Check

def fresh : Binding Nat := modifyGet fun x => (x, x + 1)

def integer (scope : Scope) (n : Nat) : Check Term := do
  s.check scope n (.of (← expect "no sort has the integers" s.integers))

partial def premise (s : Signature) (scope : Scope) (n : Nat) : Binding Premise := do
  match s.node n with
  | .top | .one => pure .trivial
  | .zero => pure (.literal .fail)
  | .tensor a b | .with a b => return .both (← s.premise scope a) (← s.premise scope b)
  | .plus a b => return .either (← s.premise scope a) (← s.premise scope b)
  | .modal a => s.premise scope a
  | .once a => return .once (← s.premise scope a)
  | .exists a b =>
    let classifier ← s.domain scope false a
    let x ← fresh
    return .some x classifier (← s.premise (scope.bind x classifier) b)
  | .equal a l r =>
    let common ← s.domain scope false a
    return .literal (.equal (← s.check scope l common) (← s.check scope r common))
  | .is r e => return .literal (.is (← s.integer scope r) (← s.integer scope e))
  | .compare c l r => return .literal (.compare c (← s.integer scope l) (← s.integer scope r))
  | .pi .. | .lolli .. => (giveUp "a goal makes a hypothesis or a parameter" : Check _)
  | _ => return .literal (.atom (← s.atom scope n))

partial def clause (s : Signature) (scope : Scope) (prenex : Bool) (n : Nat) : Binding Clause := do
  match s.node n with
  | .top => pure .nothing
  | .with a b => return .both (← s.clause scope false a) (← s.clause scope false b)
  | .lolli a b => return .given (← s.premise scope a) (← s.clause scope false b)
  | .pi a b =>
    let classifier ← s.domain scope prenex a
    let x ← fresh
    let body ← s.clause (scope.bind x classifier) (classifier = .type) b
    if let .of type := classifier then
      if s.isFamily .predicate type && !s.mentions 0 b then
        return .given (.literal (.atom type)) body
    pure (.all x classifier body)
  | .const .. | .bound .. => return .head (← s.atom scope n)
  | _ => (giveUp "a clause has a head that is no atom" : Check _)

/-- The goal of a query, whose first `asked` variables may be types. -/
def goal (scope : Scope) (n : Nat) : (asked : Nat) → Binding Premise
  | 0 => s.premise scope n
  | asked + 1 => do
    let .exists a b := s.node n | (reject "the query has too few variables" : Check _)
    let classifier ← s.domain scope true a
    let x ← fresh
    return .some x classifier (← goal (scope.bind x classifier) b asked)

/-- The types of the parameters of an answer or a loop. -/
def readParameters : Check Scope := do
  let types ← readList s.readTerm
  types.foldlM (init := {}) fun scope n =>
    return { parameters := scope.parameters.push (← s.domain scope true n) }

end Signature
end Lollicert.Reader
