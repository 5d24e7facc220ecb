"""Exact minisum, minimax and maximin paths across a raster. It needs numpy alone.

The names exported here are the public ones. Begin with `api.py`, which has the three functions.
From there a request goes to `routing/router.py`, and on to `ordinal/` for a class-by-class path of
ordinary steps, or to `search/` for any other.
"""

from .api import maximin_path, minimax_path, minisum_path
from .errors import CancelledError, PathError, UnreachableError
from .measures.path import Path
from .models import TieBreak
from .movement.slope_costs import SlopeCost
from .progress import Progress

__all__ = [
    "CancelledError",
    "Path",
    "PathError",
    "Progress",
    "SlopeCost",
    "TieBreak",
    "UnreachableError",
    "maximin_path",
    "minimax_path",
    "minisum_path",
]
