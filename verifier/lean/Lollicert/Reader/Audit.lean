import Lollicert.Claims.Loops
import Lollicert.Claims.Measure
import Lollicert.Reader.Typing
/-! # The records of `certs/AUDIT.md` -/
namespace Lollicert.Reader

/-- The norm that gives a term's value. Those before it come from records. -/
def valueNorm : Nat := 62

/-- The records of a measure that no `measured` has used up yet. -/
structure Measuring where
  norms : Array (List (Symbol × List Nat)) := #[]
  entries : Array MeasureEntry := #[]
  descents : Nat := 0

def normOf (weights : List (Symbol × List Nat)) : Norm where
  base f := ((weights.lookup f).getD []).getD 0 0
  weight f i := ((weights.lookup f).getD []).getD (i + 1) 0

/-- What SWI-Prolog evaluates and the logic does not, by arity. -/
def foreignFunctions : List (List String) := List.map (·.splitOn " ") [
  "cputime e epsilon inf nan pi random_float",
  "+ \\ acos acosh asin asinh atan atanh ceil ceiling cos cosh denominator erf erfc eval exp \
   float float_fractional_part float_integer_part floor integer lgamma log log10 lsb msb \
   numerator popcount random rational rationalize round sign sin sinh sqrt tan tanh truncate",
  "** / /\\ << >> \\/ ^ atan atan2 cmpr copysign div gcd getbit lcm maxr minr nexttoward rdiv \
   roundtoward xor",
  "powm"]

def termsOf : Literal → List Term
  | .atom a => [a]
  | .equal s t | .is s t | .compare _ s t => [s, t]
  | .fail => []

namespace Signature

partial def mentionsForeign (s : Signature) : Term → Bool
  | .var _ => false
  | .app f args =>
    args.any s.mentionsForeign || (s.declarationOf f).any fun d =>
      d.category = .constructor && d.name ∈ foreignFunctions.getD args.length []

variable (s : Signature)

def isProlog : Bool :=
  let first := s.constants[0]!
  let term := Classifier.of (.app first.symbol [])
  first.name = "term" && first.category = .sort && first.arity = 0 &&
    (s.constants.extract 1).all fun d =>
      d.category = .clause || (d.category ≠ .sort && d.typing.any fun typing =>
        typing.arguments.all (· = term) && (typing.result = term || typing.result = .type))

/-- The signs of a measure or a loop. -/
def readCallMode (predicate : Declaration) : Check Mode := do
  let signs := (← readString).toList
  require (signs.length = predicate.arity ∧ signs.all (· ∈ ['+', '*']))
    "the mode does not fit its predicate"
  pure ⟨predicate.symbol, signs.map fun c => if c = '+' then .input else .any⟩

def readWeights : Check (Symbol × List Nat) := do
  let d := s.constants[← s.readConstant]!
  let weights ← readList readNatural
  require (d.category ≠ .sort) "a norm weighs a sort"
  require (((weights.drop 1).take d.symbol.types).all (· = 0)) "a norm weighs a type argument"
  pure (d.symbol, weights)

def readForm (norms variables : Nat) : Check Form := do
  let constant ← readInteger
  let monomials ← readList do
    let (coefficient, norm, x) := (← readInteger, ← readNatural, ← readNatural)
    require (norm < norms ∨ norm = valueNorm) "there is no such norm"
    require (x < variables) "there is no such variable"
    pure (coefficient, if norm = valueNorm then Unknown.value (.var x) else .size norm (.var x))
  -- Of two triples for one unknown, the last counts.
  pure ((constant, .one) :: monomials.reverse.eraseDupsBy (·.2 = ·.2))

def readMeasurePattern (norms : Nat) : Check Pattern := do
  let atom ← s.readPattern
  let variables := atom.vars.eraseDups.length
  let bits ← (List.range variables).flatMapM fun x => do
    let set := (← readInteger).toInt64.toUInt64.toNat
    let isSet := (List.range 64).filter set.testBit
    pure (isSet.map fun bit => (x, if bit = 0 then .ground else .inNorm (bit - 1)))
  return ⟨atom, bits, ← readRest (readForm norms variables)⟩

end Signature

def Measuring.read (m : Measuring) (s : Signature) (tag : String) : Check Measuring := do
  if tag = "descent" then
    require (m.descents < m.entries.size) "a `descent` has no `calls`"
    m.entries[m.descents]?.forM (s.requireAtom ·.call.atom)
    let choices ← modifyGet (·, [])
    return { m with
      entries := m.entries.modify m.descents ({ · with choices }), descents := m.descents + 1 }
  require (m.descents = 0) "this record follows a `descent`"
  match tag with
  | "norm" =>
    -- Of two lists of weights for one constant, the last counts.
    require (m.norms.size < valueNorm) "there are too many norms"
    return { m with norms := m.norms.push (← readRest s.readWeights).reverse }
  | "calls" =>
    let call ← s.readMeasurePattern m.norms.size
    return { m with entries := m.entries.push ⟨call, [], []⟩ }
  | _ =>
    require (!m.entries.isEmpty) "a `returns` has no `calls`"
    let answer ← s.readMeasurePattern m.norms.size
    let add (e : MeasureEntry) := { e with answers := e.answers ++ [answer] }
    return { m with entries := m.entries.modify (m.entries.size - 1) add }

def Measuring.finish (m : Measuring) (s : Signature) : Check Measure := do
  require (m.descents = m.entries.size) "a `calls` has no `descent`"
  let isForeign := s.isProlog && s.rules.any fun r =>
    m.entries.any (·.call.atom.symbol = r.head.symbol) &&
      (r.head :: r.body.flatMap termsOf).any s.mentionsForeign
  pure ⟨fun n => normOf (m.norms.getD n []), m.entries.toList, !isForeign⟩

/-- To the format a type is ground even where it is open, so a `+` or a bit for one demands nothing.
`Meaning.lean` knows no such thing of a variable. So the claim that the format makes is that of the
measure without these demands. -/
def forOpenTypes (M : Measure) (m : Mode) : Measure × Mode :=
  let weaken (p : Pattern) := { p with bits := p.bits.filter (·.1 ∈ p.atom.openVars) }
  let entries :=
    M.entries.map fun e => { e with call := weaken e.call, answers := e.answers.map weaken }
  ({ M with entries }, m.withOpenTypes)

def readKind (s : Signature) : Check Kind := do
  match ← readString with
  | "any" => pure .any
  | "ground" => pure .ground
  | "unbound" => pure .unbound
  | "tower" =>
    let base ← s.readFirstOrder
    require base.vars.isEmpty "a base has a variable"
    pure (.tower base)
  | _ => reject "there is no such kind"

def readLoop (s : Signature) : Check Loop := do
  let scope ← s.readParameters
  let call ← s.atom scope (← s.readTerm)
  require (call.canonical = call) "an atom is not canonical"
  let mode ← Signature.readCallMode ((call.symbol.bind s.declarationOf).getD default)
  let stem ← readList readNatural
  let pattern ← s.readPattern
  let kinds ← readTimes pattern.vars.eraseDups.length (readKind s)
  let cycle ← readList readNatural
  let isPlainCall (a : Term) := (a.symbol.bind s.declarationOf).all (·.roles.isEmpty)
  let pruned := s.constants.toList.flatMap fun d =>
    if d.clause.heads.any (·.2.prunes) then d.rules else []
  let isPlainRule (position : Nat) := !pruned.contains position
  let loop : Loop :=
    { mode, call, stem, pattern, kinds, cycle, isPlainCall, isPlainRule,
      layer := .var 0, split := none }
  if ← atEnd then
    require (kinds.all (·.base.isNone)) "a tower has no layer"
    return loop
  let (x, layer, higher) := (← readNatural, ← s.readFirstOrder, ← readList readNatural)
  require (layer.vars.eraseDups = [0]) "a layer's one variable is not parameter 0"
  pure { loop with layer, split := some (x, higher) }

end Lollicert.Reader
