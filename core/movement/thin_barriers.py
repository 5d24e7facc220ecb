"""Makes a path pay for a line of poor land that is one cell thick, such as a road.

Where such a line runs diagonally, its cells touch only at their corners, and a diagonal step slips
between two of them for nothing. So a diagonal step is closed if both cells beside it are worse than
both of its own. The path then goes through one of the two, and its sum and its metrics show it.
No land is cut off by this, and only the order of the values matters.

A hedgerow across a field has the same four cells as a road across a wood. They differ in which
land is thin, so the step stays open if the cells beside it are broad and its own are not:

    closed: # . . .      open: . # # #      # is worse than .
            . # . .            # . # #      The step joins the two dots
            . . # .            # # . #      of the middle square.
            . . . #            # # # .

A cell is *broad* at a corner if it belongs to a square of four equal cells that points away from
that corner. No cell of a line that is one cell thick is broad, so such a line is always paid for.
Values that vary from cell to cell are never broad, and there every such step is closed.
"""

from __future__ import annotations

from enum import Enum, auto

import numpy as np

from ..land.land import CELLS_IN_CACHE, Land
from ..progress import Progress
from .shifted_rows import ShiftedRows
from .steps import FIRST_DIAGONAL, STEPS, Move

_DIAGONAL_STEPS = range(FIRST_DIAGONAL, FIRST_DIAGONAL + 4)
_REACH = 2  # in cells: to the far end of a step, and one more for the square beyond it


class ThinBarriers(Enum):
    """Which values make a thin line that a path must pay for."""

    IGNORED = auto()  # the paper's adjacency, in which only a step's own two cells count
    HIGH_VALUES = auto()  # on costs
    LOW_VALUES = auto()  # on suitability


def steps_through_thin_barriers(land: Land, kind: ThinBarriers, progress: Progress) -> np.ndarray:
    """A raster of one-byte masks, which hold the diagonal steps that are to be closed.

    An impassable cell counts as worse than any other, and as broad. So a step between two of them
    is left to the rule `Movement.squeeze`.
    """
    masks = np.zeros(land.shape, np.uint8)
    for rows in progress.strips(land.shape, CELLS_IN_CACHE):
        strip = _Strip(land, rows, kind)
        for step in _DIAGONAL_STEPS:
            masks[rows] |= strip.slips_through(STEPS[step]).view(np.uint8) * np.uint8(1 << step)
    return masks


class _Strip:
    """Some rows of the land. Each method gives a boolean for each of their cells.

    The cell that a method judges is given as the move that leads to it from there.
    """

    def __init__(self, land: Land, rows: slice, kind: ThinBarriers) -> None:
        self._value_at = ShiftedRows(land.values, rows, _REACH)
        self._passable_at = ShiftedRows(land.passable, rows, _REACH)
        self._is_worse = np.greater if kind is ThinBarriers.HIGH_VALUES else np.less

    def slips_through(self, move: Move) -> np.ndarray:
        """Whether this diagonal move passes between two worse cells, and follows no hedgerow."""
        down, right = move
        below = (down, 0)
        beside = (0, right)
        is_between_worse = self._is_worse_than_ends(below, move)
        is_between_worse &= self._is_worse_than_ends(beside, move)
        is_between_worse &= self._passable_at[below] | self._passable_at[beside]

        are_sides_broad = self._is_broad(below, away=(down, -right))
        are_sides_broad &= self._is_broad(beside, away=(-down, right))
        are_ends_broad = self._is_broad((0, 0), away=(-down, -right))
        are_ends_broad &= self._is_broad(move, away=move)
        follows_hedgerow = are_sides_broad & ~are_ends_broad
        return is_between_worse & ~follows_hedgerow

    def _is_worse_than_ends(self, side: Move, move: Move) -> np.ndarray:
        value = self._value_at[side]
        is_worse = self._is_worse(value, self._value_at[0, 0])
        is_worse &= self._is_worse(value, self._value_at[move])
        return is_worse | ~self._passable_at[side]

    def _is_broad(self, cell: Move, away: Move) -> np.ndarray:
        """Whether the three cells that adjoin it in a diagonal direction have its own value."""
        row, column = cell
        down, right = away
        is_broad = self._passable_at[cell].copy()
        for other in ((row + down, column), (row, column + right), (row + down, column + right)):
            is_broad &= self._passable_at[other]
            is_broad &= self._value_at[other] == self._value_at[cell]
        return is_broad | ~self._passable_at[cell]
