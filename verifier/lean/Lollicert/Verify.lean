import Lollicert.Reader.Certificate
/-! # The checker, and the theorem that it is sound -/
namespace Lollicert

/-- What the executable prints of one program. -/
structure Proved where
  names : Array String
  rules : Program
  claims : List (Place × Claim)
  unproved : Nat

def checkAt (rules : Array Rule) (place : Place) (e : Evidence) : Check (List (Place × Claim)) := do
  let claims ← atLine place.line (e.check (rules.extract 0 place.rules))
  pure (claims.map (place, ·))

def checkProgram (u : Unchecked) : Check Proved := do
  let claims ← collect u.evidence fun e => checkAt u.rules e.1 e.2
  pure ⟨u.names, u.rules.toList, claims.flatten, u.unproved⟩

def verify (text : String) : Except Fault (List Proved) :=
  ((readCertificate text >>= (collect · checkProgram)) []).map (·.1)

theorem Ensures.atLine {α} {m : Check α} {Q line} (h : Ensures m Q) :
    Ensures (atLine line m) Q := by
  refine ⟨fun fields _ _ ok => ?_⟩
  unfold Lollicert.atLine at ok
  cases found : m fields <;> rw [found] at ok <;> cases ok
  exact h.of_ok _ _ _ found

theorem checkAt_sound {rules place e} : Ensures (checkAt rules place e) fun claims =>
    ∀ c ∈ claims, c.2.Holds (rules.toList.take c.1.rules) :=
  .bind Evidence.check_sound.atLine fun _ holds =>
    .pure (List.forall_mem_map.2 fun c mem => by simpa using holds c mem)

theorem checkProgram_sound (u) : Ensures (checkProgram u) fun p =>
    ∀ c ∈ p.claims, c.2.Holds (p.rules.take c.1.rules) :=
  .bind (.collect fun _ => checkAt_sound) fun _ holds => .pure (List.forall_mem_flatten.2 holds)

/-- **Soundness.** Whatever the text, each claim that `verify` gives holds of the rules it gives. -/
theorem verify_sound {text : String} {programs : List Proved} (ok : verify text = .ok programs) :
    ∀ p ∈ programs, ∀ place claim, (place, claim) ∈ p.claims →
      claim.Holds (p.rules.take place.rules) := by
  have sound := Ensures.skip (m := readCertificate text) fun us =>
    Ensures.collect (items := us) checkProgram_sound
  unfold verify at ok
  cases found : (readCertificate text >>= (collect · checkProgram)) [] <;>
    rw [found] at ok <;> cases ok
  exact fun p mem _ _ => sound.of_ok _ _ _ found p mem _

end Lollicert
