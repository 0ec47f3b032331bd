import Lollicert.HigherOrder
import Lollicert.Instances
import Lollicert.Print
import Lollicert.Verify
