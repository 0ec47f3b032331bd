import Lollicert.Claims.Answer
import Lollicert.Claims.Exhaustive
/-! # The evidence for each family of claims, and its check -/
namespace Lollicert

inductive Evidence
  | answer (q : Query) (values : Subst) (proof : List Inference)
  | exhaustive (q : Query) (answers : List (List Term)) (table : Table)

def Evidence.check (rules : Array Rule) : Evidence → Check (List Claim)
  | .answer q values proof => return [← checkAnswer rules q values proof]
  | .exhaustive q answers table => return [← checkExhaustive rules.toList q answers table]

theorem Evidence.check_sound {rules : Array Rule} {e : Evidence} :
    Ensures (e.check rules) fun claims => ∀ c ∈ claims, c.Holds rules.toList := by
  have one {m : Check Claim} (h : Ensures m (Claim.Holds rules.toList)) :
      Ensures (return [← m]) fun claims => ∀ c ∈ claims, c.Holds rules.toList :=
    .bind h fun _ holds => .pure (by simpa using holds)
  cases e with
  | answer => exact one checkAnswer_sound
  | exhaustive => exact one checkExhaustive_sound

end Lollicert
