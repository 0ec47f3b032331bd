import Lollicert.Print
import Lollicert.Verify
