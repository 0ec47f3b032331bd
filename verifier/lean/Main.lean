import Lollicert.Print
/-! # `lollicert-proved CERT…` -/
open Lollicert

inductive Outcome | verified | rejected | unreadable | undecided deriving DecidableEq

def Outcome.exitCode : Outcome → UInt32
  | .verified => 0 | .rejected => 1 | .unreadable => 2 | .undecided => 3

def usage : String :=
  "Re-check lollicert's certificates about Horn programs, with a checker that is proved sound\n\n\
   Usage: lollicert-proved CERT...\n\n\
   Each CERT is JSON Lines or S-expressions, or a directory of .cert and .sexp files.\n\
   Digests are not compared.\n\n\
   Exit codes: 0 verified, 1 rejected, 2 unreadable, 3 undecided."

/-- A file's name must not be able to fake a line of the output. -/
def report (path : System.FilePath) (verdict : String) : IO Unit :=
  let shown := path.toString
  IO.println s!"{if shown.any (· < ' ') then shown.quote else shown}: {verdict}"

def certificatesAt (path : System.FilePath) : IO (Array System.FilePath) := do
  unless ← path.isDir do return #[path]
  let found := (← path.walkDir).filter (·.extension matches some "cert" | some "sexp")
  if found.isEmpty then throw (.userError "the directory has no certificate")
  pure (found.qsort (·.toString < ·.toString))

def checkFile (path : System.FilePath) : IO Outcome := do
  let outcome := match String.fromUTF8? (← IO.FS.readBinFile path) with
    | some text => verify text
    | none => .error (.rejected "it is not UTF-8")
  match outcome with
  | .error (.rejected reason) => report path s!"rejected ({reason})"; pure .rejected
  | .error (.undecided reason) => report path s!"undecided ({reason})"; pure .undecided
  | .ok programs =>
    (programs.flatMap Print.proved).forM IO.println
    let claims := (programs.map (·.claims.length)).sum
    report path s!"verified ({claims} claims, {(programs.map (·.unproved)).sum} unproved)"
    pure .verified

def orUnreadable (path : System.FilePath) (action : IO (List Outcome)) : IO (List Outcome) :=
  try action catch error =>
    report path s!"unreadable ({(toString error).takeWhile (· ≠ '\n')})"
    pure [.unreadable]

def main (arguments : List String) : IO UInt32 := do
  if arguments = ["--help"] ∨ arguments = ["-h"] then
    IO.println usage
    return 0
  if arguments.isEmpty ∨ arguments.any (·.startsWith "-") then
    IO.eprintln usage
    return Outcome.unreadable.exitCode
  let outcomes ← arguments.flatMapM fun argument : String => orUnreadable argument do
    (← certificatesAt argument).toList.flatMapM fun path =>
      orUnreadable path (return [← checkFile path])
  let worst := [Outcome.unreadable, .rejected, .undecided].find? (· ∈ outcomes)
  pure (worst.getD .verified).exitCode
