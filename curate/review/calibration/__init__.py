"""Keep and drop bounds that physicians' answers certify."""

from .result import Calibration, Trade
from .study import calibrate

__all__ = ["Calibration", "Trade", "calibrate"]
