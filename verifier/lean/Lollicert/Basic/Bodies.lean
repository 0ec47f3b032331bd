import Lollicert.Basic.Terms
/-! # Going through the body of a rule from left to right -/
namespace Lollicert

/-- Each literal is `Owed`, if those before it are `Given`. If all are given, `Exit` holds. -/
def LeftToRight (Owed Given : Literal → Prop) (Exit : Prop) : Goal → Prop
  | [] => Exit
  | l :: rest => Owed l ∧ (Given l → LeftToRight Owed Given Exit rest)

theorem LeftToRight.exit {Owed Given Exit g} (h : LeftToRight Owed Given Exit g)
    (given : ∀ l ∈ g, Given l) : Exit := by
  induction g with
  | nil => exact h
  | cons l rest ih => exact ih (h.2 (given l (by simp))) fun m hm => given m (by simp [hm])

end Lollicert
