import Lollicert.HigherOrder.Axioms
import Lollicert.HigherOrder.Examples.SideConditions

/-! # The higher-order subterm order is sound. `HigherOrder/README.md` says what that covers. -/
