"""Exact minisum, minimax and maximin paths across a raster. Needs numpy alone."""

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
