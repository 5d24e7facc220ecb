"""The limits that a user can set on a route."""

from .bends import MaxTurn, MinLeg
from .cut_fill import MaxCutFill
from .grade import MaxGrade
from .limit import Limit
from .width import Width

# Where no path exists, they are suspected in this order.
LIMITS: tuple[type[Limit], ...] = (MaxGrade, MaxCutFill, Width, MaxTurn, MinLeg)
