"""The cells that each step lies in, and its whole-number share in each.

A long step and a wide step differ from an ordinary one in nothing but their footprint.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..land.land import Land
from ..land.legs import REACH, Legs
from ..land.strips import Brush
from .steps import STEPS

Offset = tuple[int, int]
Shares = dict[Offset, int]

# Every step that is no longer than REACH passes from cell to cell at a multiple of this part.
PARTS_OF_A_STEP = 24
# Area is counted in the points of a lattice, with about this many across the strip.
_POINTS_ACROSS = 1 << 12
_FINEST_LATTICE = 1 << 15
# A brush with a smaller radius, in cells, would slip between the points: it is counted as this.
_FINEST_BRUSH = 1 / 1024


@dataclass(frozen=True, eq=False)
class Footprints:
    """Offsets are (rows, columns) from the cell where a step begins."""

    # Every cell that a step touches, and the disc at its start does not, has a share.
    by_step: list[Shares]
    # The cells under the brush at rest. Each end of a path adds half of it, which is these shares.
    disc: Shares
    # The cells that each step touches besides the discs at its two ends.
    between: list[list[Offset]]
    # For each step, the pairs of cells whose shared corner it slips through.
    corners: list[list[tuple[Offset, Offset]]]
    # How many shares make a cell; 0 where they are parts of a step's length, and not areas.
    in_a_cell: int = 0

    @cached_property
    def offsets(self) -> np.ndarray:
        """The cells in which any step has a share."""
        return np.array(sorted(set().union(*self.by_step)), np.int64)

    @cached_property
    def matrix(self) -> np.ndarray:
        """The shares by step and by `offsets`."""
        offsets = list(map(tuple, self.offsets.tolist()))
        return np.array([[one.get(at, 0) for at in offsets] for one in self.by_step], float)

    @cached_property
    def reach(self) -> int:
        """The most rows or columns by which a step reaches from where it begins."""
        return int(abs(self.offsets).max())


@lru_cache(maxsize=8)
def footprints(neighbours: int, brush: Brush | None = None) -> Footprints:
    return _thin(STEPS[:neighbours]) if brush is None else _wide(STEPS[:neighbours], brush)


def _thin(steps: tuple[Offset, ...]) -> Footprints:
    """A step's share in a cell is its true length there."""
    land = Land.from_array(np.zeros((2 * REACH + 1,) * 2))

    def offsets(cells: np.ndarray) -> list[Offset]:
        return [(row, column) for row, column in (land.rows_and_columns(cells) - REACH).tolist()]

    by_step, between, corners = [], [], []
    for step in steps:
        pieces = Legs.of_lines(land, np.array([(0, 0), step]) + REACH).pieces
        parts = np.rint(np.diff(pieces.ends, prepend=0) * PARTS_OF_A_STEP).astype(np.int64)
        by_step.append(dict(zip(offsets(pieces.cells), parts.tolist())))
        between.append(offsets(pieces.cells[1:-1]))
        corners.append(list(zip(*map(offsets, pieces.corners(land)[1]))))
    return Footprints(by_step, {(0, 0): 0}, between, corners)


def _wide(steps: tuple[Offset, ...], brush: Brush) -> Footprints:
    """A step's share in a cell is the area that it sweeps: its strip, less half of each end's disc.

    Points add up exactly, so a cell that is swept whole weighs the same from every direction.
    """
    wanted = _POINTS_ACROSS / (2 * min(brush.rows, brush.columns))
    lattice = 2 ** math.ceil(math.log2(np.clip(wanted, 32, _FINEST_LATTICE)))
    margin = math.ceil(max(brush.rows, brush.columns)) + REACH + 1

    def listed(points: np.ndarray) -> Shares:
        rows, columns = (np.argwhere(points) - margin).T.tolist()
        return dict(zip(zip(rows, columns), points[points != 0].tolist()))

    disc = _points(brush, (0, 0), lattice, margin)
    by_step, between, strip = [], [], disc
    for number, step in enumerate(steps):
        # Every second step is the one before it taken backwards, and covers the same strip.
        strip = (
            np.roll(strip, step, (0, 1)) if number % 2 else _points(brush, step, lattice, margin)
        )
        discs = disc + np.roll(disc, step, (0, 1))
        by_step.append(listed(2 * strip - discs))
        between.append(list(listed(strip * (discs == 0))))
    return Footprints(by_step, listed(disc), between, [[] for _ in steps], 2 * lattice**2)


def _points(brush: Brush, step: Offset, lattice: int, margin: int) -> np.ndarray:
    """The lattice points under a step from the middle cell; at least one in any that it touches."""
    tail, head = np.zeros(2), np.array(step, float)
    points = np.zeros((2 * margin + 1, 2 * margin + 1), np.int64)
    positions, shares = brush.cover(
        tail[None] + margin, head[None] + margin, (len(points), len(points))
    )
    points[tuple(positions.T)] = lattice**2

    scale = max(1, _FINEST_BRUSH / min(brush.rows, brush.columns))
    counted = Brush(brush.rows * scale, brush.columns * scale)
    rows, columns = positions[shares < 1].T
    levels = rows[:, None] - margin + (np.arange(lattice) + 0.5) / lattice - 0.5
    spans = np.nan_to_num(counted.spans(tail, head, levels)) - (columns[:, None] - margin - 0.5)
    left, right = np.floor(spans * lattice + 0.5).clip(0, lattice)
    points[rows, columns] = np.maximum((right - left).sum(axis=1), 1)
    return points
