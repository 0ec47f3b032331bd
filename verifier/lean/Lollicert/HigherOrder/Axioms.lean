import Lollicert.HigherOrder.Soundness
import Lollicert.HigherOrder.Subordination
import Lollicert.HigherOrder.WellFounded

/-! # The build fails if a main theorem rests on more than Lean's own axioms -/

namespace Lollicert.HigherOrder

/-- info: 'Lollicert.HigherOrder.Derivation.sound' depends on axioms:
[propext, Classical.choice, Quot.sound] -/
#guard_msgs (whitespace := lax) in #print axioms Derivation.sound

/-- info: 'Lollicert.HigherOrder.Step.open_left' depends on axioms:
[propext, Classical.choice, Quot.sound] -/
#guard_msgs (whitespace := lax) in #print axioms Step.open_left

/-- info: 'Lollicert.HigherOrder.Step.open_both' depends on axioms:
[propext, Classical.choice, Quot.sound] -/
#guard_msgs (whitespace := lax) in #print axioms Step.open_both

/-- info: 'Lollicert.HigherOrder.Step.open_right_fresh' depends on axioms:
[propext, Classical.choice, Quot.sound] -/
#guard_msgs (whitespace := lax) in #print axioms Step.open_right_fresh

/-- info: 'Lollicert.HigherOrder.Fact.abstraction' depends on axioms:
[propext, Classical.choice, Quot.sound] -/
#guard_msgs (whitespace := lax) in #print axioms Fact.abstraction

/-- info: 'Lollicert.HigherOrder.Ground.less_wellFounded' depends on axioms:
[propext, Classical.choice, Quot.sound] -/
#guard_msgs (whitespace := lax) in #print axioms Ground.less_wellFounded

/-- info: 'Lollicert.HigherOrder.Ground.descend_wellFounded' depends on axioms:
[propext, Classical.choice, Quot.sound] -/
#guard_msgs (whitespace := lax) in #print axioms Ground.descend_wellFounded

/-- info: 'Lollicert.HigherOrder.Signature.ofProgram' depends on axioms:
[propext, Classical.choice, Quot.sound] -/
#guard_msgs (whitespace := lax) in #print axioms Signature.ofProgram

end Lollicert.HigherOrder
