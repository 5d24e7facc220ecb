"""The rules for moving on the land, and the grid of steps that they give.

Begin with `movement.py`, which holds the rules. `grid.py` joins them to some land, and is what
every search runs on. Positions, flat cells and units are defined in the package `land`. Here:

    step       A move from one cell's centre to that of a cell nearby. It is named by its index in
               `steps.STEPS`, and `step ^ 1` is the step back.
    offset     What a step adds to a flat cell, or in a footprint to a (row, column).
    mask       An integer for each cell, whose bit n is set if step n may be taken from there.
    footprint  The cells that a step lies in, with its share in each.
"""

from .grid import Grid
from .limits import MaxGrade, MaxTurn, MinLeg
from .limits.cut_fill import DEFAULT_CUT_FILL
from .movement import NEIGHBOURHOODS, Movement
from .slope_costs import SlopeCost
from .steps import STEPS
from .thin_barriers import ThinBarriers

__all__ = [
    "DEFAULT_CUT_FILL",
    "NEIGHBOURHOODS",
    "STEPS",
    "Grid",
    "MaxGrade",
    "MaxTurn",
    "MinLeg",
    "Movement",
    "SlopeCost",
    "ThinBarriers",
]
