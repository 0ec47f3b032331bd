import Lollicert.Basic.Terms
/-!
# Horn formulas, and their rules

The variables of a clause or a query are numbered in the order of their binders.
-/
namespace Lollicert.Reader

/-- What a term is checked against. -/
inductive Classifier
  | type
  | of (type : Term)
  deriving DecidableEq, Inhabited

def Classifier.subst (σ : Subst) : Classifier → Classifier
  | .type => .type
  | .of t => .of (t.subst σ)

inductive Premise
  | literal (l : Literal)
  | trivial
  | both (a b : Premise)
  | either (a b : Premise)
  | some (x : Nat) (classifier : Classifier) (body : Premise)
  | once (a : Premise)
  deriving Inhabited

inductive Clause
  | head (atom : Term)
  | nothing
  | both (a b : Clause)
  | all (x : Nat) (classifier : Classifier) (body : Clause)
  | given (premise : Premise) (conclusion : Clause)
  deriving Inhabited

/-- Each head, with its premises from the inside out. -/
def Clause.heads : Clause → List (Term × Premise)
  | .head atom => [(atom, .trivial)]
  | .nothing => []
  | .both a b => a.heads ++ b.heads
  | .all _ _ body => body.heads
  | .given premise conclusion => conclusion.heads.map fun (h, body) => (h, .both body premise)

def Premise.alternatives : Premise → List Goal
  | .literal l => [[l]]
  | .trivial => [[]]
  | .both a b => let later := b.alternatives; a.alternatives.flatMap fun g => later.map (g ++ ·)
  | .either a b => a.alternatives ++ b.alternatives
  | .some _ _ a | .once a => a.alternatives

/-- The number of alternatives, without making them. -/
def Premise.width : Premise → Nat
  | .literal _ | .trivial => 1
  | .both a b => a.width * b.width
  | .either a b => a.width + b.width
  | .some _ _ a | .once a => a.width

def Premise.prunes : Premise → Bool
  | .literal _ | .trivial => false
  | .both a b | .either a b => a.prunes || b.prunes
  | .some _ _ a => a.prunes
  | .once _ => true

def Clause.rules (c : Clause) : List Rule :=
  c.heads.flatMap fun (atom, body) => body.alternatives.map (⟨atom, ·⟩)

end Lollicert.Reader
