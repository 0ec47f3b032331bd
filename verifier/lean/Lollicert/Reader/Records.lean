import Lollicert.Basic.Check
/-! # Lines to records, in both encodings of `certs/FORMAT.md` -/
namespace Lollicert.Reader

structure Record where
  line : Nat
  tag : String
  fields : List Field

/-- Reads a prefix of the characters, and gives the rest. -/
abbrev Scanner (α : Type) := List Char → Option (α × List Char)

def skipBlanks : List Char → List Char := List.dropWhile Char.isWhitespace

def hexadecimal (digits : List Char) : Option Nat :=
  digits.foldlM (init := 0) fun n c => do
    pure (16 * n + (← "0123456789abcdef".toList.idxOf? c.toLower))

def scanInteger : Scanner Int := fun text => do
  let (numeral, rest) := text.span fun c => c.isDigit || c == '-'
  let n ← (String.ofList numeral).toInt?
  guard ((toString n).toList == numeral && -2 ^ 63 ≤ n && n < 2 ^ 63)
  pure (n, rest)

def scanCodeUnit : Scanner Nat
  | '\\' :: 'u' :: a :: b :: c :: d :: rest => do pure (← hexadecimal [a, b, c, d], rest)
  | _ => none

/-- `\uXXXX`, or two of them for a surrogate pair. -/
def scanCodePoint : Scanner Char := fun text => do
  let (high, rest) ← scanCodeUnit text
  if high.isValidChar then return (.ofNat high, rest)
  let (low, rest) ← scanCodeUnit rest
  guard (high < 0xDC00 && 0xDC00 ≤ low && low < 0xE000)
  pure (.ofNat (0x10000 + (high - 0xD800) * 0x400 + (low - 0xDC00)), rest)

def jsonEscapes : List (Char × Char) :=
  [('"', '"'), ('\\', '\\'), ('/', '/'), ('b', '\x08'), ('f', '\x0c'), ('n', '\n'), ('r', '\r'),
   ('t', '\t')]

def scanJsonCharacter : Scanner Char
  | text@('\\' :: 'u' :: _) => scanCodePoint text
  | '\\' :: c :: rest => do pure (← jsonEscapes.lookup c, rest)
  | c :: rest => if c < ' ' then none else some (c, rest)
  | [] => none

def scanSexpCharacter : Scanner Char
  | '%' :: a :: b :: rest => do
    let code ← hexadecimal [a, b]
    guard (code < 128)
    pure (.ofNat code, rest)
  | c :: rest => if c < ' ' || "%\\()\x7f".contains c then none else some (c, rest)
  | [] => none

/-- What follows an opening quote. -/
partial def scanString (character : Scanner Char) (read : String) : Scanner String
  | '"' :: rest => some (read, rest)
  | text => do
    let (c, rest) ← character text
    scanString character (read.push c) rest

def scanField (character : Scanner Char) : Scanner Field
  | '"' :: text => (scanString character "" text).map fun (s, rest) => (.string s, rest)
  | text => (scanInteger text).map fun (n, rest) => (.integer n, rest)

partial def scanJsonFields (read : Array Field) : Scanner (List Field) := fun text => do
  let (field, rest) ← scanField scanJsonCharacter (skipBlanks text)
  match skipBlanks rest with
  | ',' :: rest => scanJsonFields (read.push field) rest
  | ']' :: rest => pure ((read.push field).toList, rest)
  | _ => none

partial def scanSexpFields (read : Array Field) : Scanner (List Field) := fun text => do
  if let ')' :: rest := skipBlanks text then return (read.toList, rest)
  guard (text.head?.any Char.isWhitespace)
  let (field, rest) ← scanField scanSexpCharacter (skipBlanks text)
  scanSexpFields (read.push field) rest

def isTagCharacter (c : Char) : Bool := c.isLower || c == '-'

/-- The tag, as a first field, and the others. -/
def scanRecord (isSexp : Bool) : Scanner (List Field)
  | '[' :: text => if isSexp then none else scanJsonFields #[] text
  | '(' :: text =>
    let (tag, rest) := (skipBlanks text).span isTagCharacter
    if isSexp then scanSexpFields #[.string (.ofList tag)] rest else none
  | _ => none

def records (text : String) : Check (Array Record) := do
  let isSexp := text.trimAsciiStart.startsWith "("
  let mut found := #[]
  for (line, index) in (text.splitOn "\n").zipIdx do
    let characters := skipBlanks line.toList
    if characters.isEmpty then continue
    let some (Field.string tag :: fields, []) :=
        (scanRecord isSexp characters).map fun (fields, rest) => (fields, skipBlanks rest)
      | reject s!"line {index + 1}: this is not a record"
    found := found.push ⟨index + 1, tag, fields⟩
  pure found

def atEnd : Check Bool := return (← get).isEmpty

def stringIsNext : Check Bool := return (← get) matches .string _ :: _

/-- Items up to the end of the record. -/
partial def readRest {α} (item : Check α) (read : Array α := #[]) : Check (List α) := do
  if ← atEnd then pure read.toList else readRest item (read.push (← item))

def readTimes {α} (count : Nat) (item : Check α) : Check (List α) := do
  require (count ≤ (← get).length) "the record has too few fields"
  collect (List.range count) fun _ => item

end Lollicert.Reader
