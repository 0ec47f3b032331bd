import Lollicert.Verify
/-!
# Programs and claims as text

A reader of the output trusts this file. No two constants are printed alike, and no name can pass
for a variable, a number or a new line.
-/
namespace Lollicert.Print

def commas (parts : List String) : String := ", ".intercalate parts

def quoted (quote : Char) (text : String) : String :=
  let escape (c : Char) : String :=
    if ' ' ≤ c && c ≤ '~' && c != quote && c != '\\' then c.toString
    else "\\u{" ++ .ofList (Nat.toDigits 16 c.toNat) ++ "}"
  s!"{quote}{String.join (text.toList.map escape)}{quote}"

def name (text : String) : String :=
  let isPlain := text.toList.head?.any Char.isLower && text.all fun c => c.isAlphanum || c == '_'
  if isPlain && text ∉ ["true", "fail", "is"] then text else quoted '\'' text

/-- How each constant is printed, by its number. -/
abbrev Names := Array String

def programNames (names : Array String) : Names :=
  let uses : Std.HashMap String Nat := names.foldl (fun m n => m.insert n (m.getD n 0 + 1)) {}
  names.mapIdx fun c n => if uses.getD n 0 = 1 then name n else s!"{name n}#{c}"

def namesAt (names : Names) (place : Place) : Names :=
  if place.newNames.isEmpty then names
  else names.extract 0 place.outerConstants ++ place.newNames.mapIdx fun c n => s!"{name n}#new{c}"

def operator : Operator → String
  | .add => "add" | .subtract => "subtract" | .multiply => "multiply" | .divide => "divide"
  | .modulo => "modulo" | .remainder => "remainder" | .minimum => "minimum"
  | .maximum => "maximum" | .absolute => "absolute" | .negate => "negate"

def comparison : Comparison → String
  | .lt => "<" | .le => "=<" | .gt => ">" | .ge => ">=" | .eq => "=:=" | .ne => "=\\="

def relation : Relation → String
  | .less => "<" | .atMost => "<=" | .same => "="

def sign : Sign → String
  | .input => "+" | .output => "-" | .any => "*"

variable (names : Names)

def symbol : Symbol → String
  | .constant c _ => names[c]!
  | .operator c op => s!"{names[c]!}#{operator op}"
  | .integer n => toString n
  | .string s => quoted '"' s

/-- Type instances stand in angle brackets. `letter` starts the name of each variable. -/
def term (letter : String) : Term → String
  | .var x => s!"{letter}{x}"
  | .app f args =>
    let shown := args.map (term letter)
    let group (opening closing : String) (parts : List String) :=
      if parts.isEmpty then "" else opening ++ commas parts ++ closing
    symbol names f ++ group "<" ">" (shown.take f.types) ++ group "(" ")" (shown.drop f.types)

def literal : Literal → String
  | .atom a => term names "X" a
  | .equal s t => s!"{term names "X" s} = {term names "X" t}"
  | .is r e => s!"{term names "X" r} is {term names "X" e}"
  | .compare c s t => s!"{term names "X" s} {comparison c} {term names "X" t}"
  | .fail => "fail"

def goal (g : Goal) : String := if g.isEmpty then "true" else commas (g.map (literal names))

def rule (r : Rule) : String :=
  term names "X" r.head ++ (if r.body.isEmpty then "." else s!" :- {goal names r.body}.")

def query (q : Query) : String :=
  if q.alternatives.isEmpty then "fail" else " ; ".intercalate (q.alternatives.map (goal names))

def answer (values : List Term) : String :=
  "{" ++ commas (values.mapIdx fun x t => s!"X{x} = {term names "Y" t}") ++ "}"

def mode (m : Mode) : String := s!"{symbol names m.predicate}({String.join (m.signs.map sign)})"

/-- `within` is the bracket of the list that this order continues, if it continues one. -/
def order (within : Option Char) : Order Nat → String
  | .single i => s!"#{i + 1}"
  | .empty => if within.isSome then "" else "{}"
  | .lexicographic a b =>
    let parts := order none a ++ order (some '{') b
    if within = some '{' then " " ++ parts else "{" ++ parts ++ "}"
  | .simultaneous a b =>
    let parts := order none a ++ order (some '[') b
    if within = some '[' then " " ++ parts else "[" ++ parts ++ "]"

def claim : Claim → String
  | .answer q values => s!"answer: {query names q} holds for {answer names values}"
  | .exhaustive q [] => s!"exhaustive: {query names q} has no solution"
  | .exhaustive q answers =>
    s!"exhaustive: each solution of {query names q} is an instance of one of \
      {commas (answers.map (answer names))}"
  | .terminates m => s!"terminates: {mode names m}"
  | .loops m call =>
    s!"loops: {term names "X" call}, which fits {mode names m}, has an infinite derivation"
  | .mode m callees =>
    s!"mode: {mode names m}, and each call fits one of {commas (callees.map (mode names))}"
  | .reduces p l r r' =>
    s!"reduces: {symbol names p} has {order none l} {relation r} {order none r'}"

def proved (p : Proved) : List String :=
  let names := programNames p.names
  let total := p.rules.length
  let statement : Place × Claim → String := fun (place, c) =>
    claim (namesAt names place) c ++
      if place.rules < total then s!"  % from the first {place.rules} of {total} rules" else ""
  "program:" :: p.rules.map ("  " ++ rule names ·) ++ p.claims.map statement

end Lollicert.Print
