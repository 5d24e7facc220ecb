"""The limits that a user can set on a route."""

from .grade import MaxGrade
from .limit import Limit
from .width import Width

# Where no path exists, they are suspected in this order.
LIMITS: tuple[type[Limit], ...] = (MaxGrade, Width)
