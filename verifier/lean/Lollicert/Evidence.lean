import Lollicert.Claims.Analysis
import Lollicert.Claims.Answer
import Lollicert.Claims.Exhaustive
import Lollicert.Claims.Loops
import Lollicert.Claims.Measure
/-! # The evidence for each family of claims, and its check -/
namespace Lollicert

inductive Evidence
  | answer (q : Query) (values : Subst) (proof : List Inference)
  | exhaustive (q : Query) (answers : List (List Term)) (table : Table)
  | measure (M : Measure) (m : Mode) (entry : Nat)
  | loop (L : Loop)
  | analysis (A : Analysis)

def Evidence.check (rules : Array Rule) : Evidence → Check (List Claim)
  | .answer q values proof => return [← checkAnswer rules q values proof]
  | .exhaustive q answers table => return [← checkExhaustive rules.toList q answers table]
  | .measure M m entry => return [← checkMeasure rules.toList M m entry]
  | .loop L => return [← checkLoop rules.toList L]
  | .analysis A => checkAnalysis rules.toList A

theorem Evidence.check_sound {rules : Array Rule} {e : Evidence} :
    Ensures (e.check rules) fun claims => ∀ c ∈ claims, c.Holds rules.toList := by
  have one {m : Check Claim} (h : Ensures m (Claim.Holds rules.toList)) :
      Ensures (return [← m]) fun claims => ∀ c ∈ claims, c.Holds rules.toList :=
    .bind h fun _ holds => .pure (by simpa using holds)
  cases e with
  | answer => exact one checkAnswer_sound
  | exhaustive => exact one checkExhaustive_sound
  | measure => exact one checkMeasure_sound
  | loop => exact one checkLoop_sound
  | analysis => exact checkAnalysis_sound

end Lollicert
