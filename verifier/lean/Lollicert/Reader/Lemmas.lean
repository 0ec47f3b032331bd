import Lollicert.Reader.Answers
/-! # The records of `certs/ANALYSES.md` that Horn programs need -/
namespace Lollicert.Reader

structure Analysing where
  lemmas : List Lemma := []
  /-- By the number of the lemma. -/
  derivations : List (Nat × List Field) := []
  claims : List (List (Lemma × Nat)) := []

def deepestOrder : Nat := 256

def readOrder (arity : Nat) : (depth : Nat) → Check (Order Nat)
  | 0 => reject "an order is nested too deeply"
  | depth + 1 => do
    unless ← stringIsNext do
      let position ← readNatural
      require (position < arity) "there is no such argument"
      return .single position
    match ← readString, ← readList (readOrder arity depth) with
    | "{}", parts => pure (parts.foldr .lexicographic .empty)
    | "[]", [] => giveUp "the order `[]` is not told from `{}`"
    | "[]", parts => pure (parts.foldr .simultaneous .empty)
    | _, _ => reject "there is no such order"

def readFamily (s : Signature) : Check Declaration := do
  if (← get) matches .integer (-1) :: _ then giveUp "a lemma is about the forward phase"
  let d ← s.readPredicate
  if "synchronous" ∈ d.roles then giveUp "a lemma is about a synchronous predicate"
  pure d

def readModeLemma (s : Signature) (isDeclared : Bool) : Check Lemma := do
  let d ← readFamily s
  let signs ← (← readString).toList.mapM fun c =>
    expect "there is no such sign" ([('+', Sign.input), ('-', .output), ('*', .any)].lookup c)
  require (signs.length = d.arity) "a mode has the wrong number of signs"
  require (.input ∉ signs.take d.symbol.types) "a type argument is an input"
  -- A type is ground as it is, so a `-` for one states nothing.
  pure (.mode ⟨Mode.withOpenTypes ⟨d.symbol, signs⟩, isDeclared⟩)

def readReduction (s : Signature) : Check Lemma := do
  let d ← readFamily s
  let smaller ← readOrder d.arity (deepestOrder + 1)
  let relations := [("<", Relation.less), ("<=", .atMost), ("=", .same)]
  let relation ← expect "there is no such relation" (relations.lookup (← readString))
  let greater ← readOrder d.arity (deepestOrder + 1)
  require (smaller.shape = greater.shape) "two orders have different shapes"
  pure (.reduces ⟨d.symbol, smaller, relation, greater⟩)

namespace Analysing
variable (A : Analysing)

def readTermination : Check Lemma := do
  let m ← expect "a lemma is not a mode" (← readChoice A.lemmas "there is no such lemma").asMode
  let (group, place) := (← readNatural, ← readNatural)
  let order ← readOrder m.mode.signs.length (deepestOrder + 1)
  require (∀ t ∈ A.lemmas.filterMap Lemma.asTermination,
    t.group = group → t.order.shape = order.shape)
    "a group's orders have different shapes"
  pure (.terminates ⟨m, group, place, order⟩)

def read (s : Signature) (tag : String) : Check Analysing := do
  let add (lemma : Check Lemma) : Check Analysing := do
    let lemma ← lemma
    require A.derivations.isEmpty "a lemma follows a derivation"
    pure { A with lemmas := A.lemmas ++ [lemma] }
  match tag with
  | "mode" => add (readModeLemma s true)
  | "auxiliary-mode" => add (readModeLemma s false)
  | "reduces" => add (readReduction s)
  | "terminates" => add A.readTermination
  | "derive" =>
    let number ← readNatural
    let lemma ← expect "there is no such lemma" A.lemmas[number]?
    return { A with derivations := (number, ← shareAnswers s A.lemmas lemma) :: A.derivations }
  | _ =>
    let listed ← readRest (readChoice A.lemmas.zipIdx "there is no such lemma")
    return { A with claims := A.claims ++ [listed] }

def declaredModes : List ModeLemma := (A.lemmas.filterMap Lemma.asMode).filter (·.isDeclared)

/-- The claim has a lemma for each declared mode in which one of its orders uses only inputs. -/
def covers (claim : List Termination) : Bool :=
  claim.all fun t =>
    (t.isDeclared || .input ∉ t.mode.signs) && A.declaredModes.all fun m =>
      m.mode.predicate = t.mode.predicate → t.order.leaves.all (m.mode.signs[·]? = some .input) →
        claim.any (·.toModeLemma = m)

def isClaim : List Lemma → Bool
  | [] => false
  | [.mode m] => m.isDeclared
  | lemmas => lemmas.all (· matches .reduces _) ||
    (lemmas.all (· matches .terminates _) && A.covers (lemmas.filterMap Lemma.asTermination))

/-- Then a term could hide in a type instance. -/
def mixesTypesAndTerms (s : Signature) : Bool :=
  let takes (d : Declaration) (p : Classifier → Bool) := d.typing.any (·.arguments.any p)
  s.constants.any (fun d => takes d (· = .type) || d.clause matches .all _ .type _) &&
    s.constants.any fun d => d.category = .sort && takes d (· ≠ .type)

def finish (s : Signature) : Check Analysis := do
  require (A.derivations.isEmpty || !mixesTypesAndTerms s) "a term could hide in a type instance"
  require (A.claims.all (A.isClaim <| ·.map (·.1))) "a claim lists the wrong lemmas"
  require (A.lemmas.zipIdx.all fun l => l.1.asMode.any (·.isDeclared) → [l] ∈ A.claims)
    "a declared mode is not claimed"
  unless (A.derivations.map (·.1)).Nodup do giveUp "a lemma has two derivations"
  let derivations ← A.lemmas.zipIdx.mapM fun (lemma, number) =>
    return (lemma, ← expect "a lemma has no derivation" (A.derivations.lookup number))
  pure ⟨derivations, A.claims.flatten.map (·.1)⟩

end Analysing
end Lollicert.Reader
