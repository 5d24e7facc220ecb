"""The limits that a user can set on a route: its grade, cut and fill, width, turns and legs.

Begin with the base class in `limit.py`. To add a limit, subclass it and list it in `LIMITS`.
"""

from .bends import MaxTurn, MinLeg
from .cut_fill import MaxCutFill
from .grade import MaxGrade
from .limit import Limit
from .width import Width

# Every kind of limit. Where no path exists, they are suspected in this order.
LIMITS: tuple[type[Limit], ...] = (MaxGrade, MaxCutFill, Width, MaxTurn, MinLeg)
