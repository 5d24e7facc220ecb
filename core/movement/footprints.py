"""The cells that each step lies in, and its share in each.

Shares are whole numbers, so that sums of them are exact. A long step and a wide step differ from an
ordinary one in nothing but their footprint.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..land.land import Land
from ..land.legs import LONGEST_STEP, Legs
from ..land.strips import Brush
from .steps import STEPS, Move

# A cell, as the (rows, columns) from the cell where a step begins.
Offset = tuple[int, int]
Shares = dict[Offset, int]

# Every step passes from cell to cell at a multiple of one 24th of its length.
PARTS_OF_A_STEP = 24

# Area is counted in the points of a lattice, with about this many across the strip.
_POINTS_ACROSS_STRIP = 1 << 12
# The bounds on the lattice's points along the side of a cell.
_COARSEST_LATTICE = 32
_FINEST_LATTICE = 1 << 15
# A brush with a smaller radius, in cells, would slip between the points: it is counted as this.
_FINEST_BRUSH = 1 / 1024


@dataclass(frozen=True, eq=False)
class Footprints:
    """The footprints of all the steps of a neighbourhood. Each list has one entry a step.

    Attributes:
        step_shares: The step's share in each cell. Every cell that it touches has one, unless the
            disc at its start touches that cell too.
        disc: The cells under the brush at rest, with the shares of half of it, which each end of a
            path adds. Without a width it is the one cell, with a share of 0.
        cells_between: The cells that the step touches, besides those under the discs at its ends.
        corners: The pairs of cells between which the step slips, through their shared corner. A
            wide step has none.
        shares_per_cell: How many shares make the area of a cell. It is 0 without a width, where
            `PARTS_OF_A_STEP` shares make the length of the step.
    """

    step_shares: list[Shares]
    disc: Shares
    cells_between: list[list[Offset]]
    corners: list[list[tuple[Offset, Offset]]]
    shares_per_cell: int = 0

    @cached_property
    def offsets(self) -> np.ndarray:
        """The (n, 2) offsets of the cells in which any step has a share, in ascending order."""
        return np.array(sorted(set().union(*self.step_shares)), np.int64)

    @cached_property
    def matrix(self) -> np.ndarray:
        """The shares as floats, with a row for each step and a column for each of the `offsets`."""
        offsets = [(row, column) for row, column in self.offsets.tolist()]
        matrix = np.empty((len(self.step_shares), len(offsets)))
        for step, shares in enumerate(self.step_shares):
            matrix[step] = [shares.get(offset, 0) for offset in offsets]
        return matrix

    @cached_property
    def reach(self) -> int:
        """The most rows or columns by which a footprint reaches from where its step begins."""
        return int(abs(self.offsets).max())


@lru_cache(maxsize=8)
def footprints(neighbours: int, brush: Brush | None = None) -> Footprints:
    """The footprints of a neighbourhood's steps: of their centre lines, or of a brush's strips."""
    if brush is None:
        return _thin_footprints(STEPS[:neighbours])
    return _wide_footprints(STEPS[:neighbours], brush)


def _thin_footprints(moves: tuple[Move, ...]) -> Footprints:
    """A step's share in a cell is its true length there.

    It is measured as any other leg is, from the middle of a blank land that holds every step.
    """
    side = 2 * LONGEST_STEP + 1
    land = Land.from_array(np.zeros((side, side)))

    def offsets_of(cells: np.ndarray) -> list[Offset]:
        from_middle = land.rows_and_columns(cells) - LONGEST_STEP
        return [(row, column) for row, column in from_middle.tolist()]

    step_shares = []
    cells_between = []
    corners = []
    for move in moves:
        pieces = Legs.of_lines(land, np.array([(0, 0), move], np.int64) + LONGEST_STEP).pieces
        shares = np.rint(np.diff(pieces.ends, prepend=0) * PARTS_OF_A_STEP).astype(np.int64)
        step_shares.append(dict(zip(offsets_of(pieces.cells), shares.tolist())))
        cells_between.append(offsets_of(pieces.cells[1:-1]))
        _, beside = pieces.corner_crossings(land)
        corners.append(list(zip(offsets_of(beside[0]), offsets_of(beside[1]))))
    return Footprints(step_shares, {(0, 0): 0}, cells_between, corners)


def _wide_footprints(moves: tuple[Move, ...], brush: Brush) -> Footprints:
    """A step's share in a cell is the area that it sweeps: its strip, less half of each end's disc.

    Points add up exactly, so a cell that is swept whole weighs the same from every direction. A
    share is half a point, which keeps half a disc a whole number.
    """
    wanted_lattice = _POINTS_ACROSS_STRIP / (2 * min(brush.rows, brush.columns))
    lattice = 2 ** math.ceil(math.log2(np.clip(wanted_lattice, _COARSEST_LATTICE, _FINEST_LATTICE)))
    margin = math.ceil(max(brush.rows, brush.columns)) + LONGEST_STEP + 1

    def nonzero_by_offset(counts: np.ndarray) -> Shares:
        rows, columns = (np.argwhere(counts) - margin).T.tolist()
        return dict(zip(zip(rows, columns), counts[counts != 0].tolist()))

    disc = _count_points(brush, (0, 0), lattice, margin)
    step_shares = []
    cells_between = []
    for move, move_back in zip(moves[::2], moves[1::2]):
        strip = _count_points(brush, move, lattice, margin)
        # The step back covers the same strip, but is seen from the other end.
        strip_back = np.roll(strip, move_back, axis=(0, 1))
        for head, points in ((move, strip), (move_back, strip_back)):
            both_discs = disc + np.roll(disc, head, axis=(0, 1))
            step_shares.append(nonzero_by_offset(2 * points - both_discs))
            cells_between.append(list(nonzero_by_offset(np.where(both_discs == 0, points, 0))))
    return Footprints(
        step_shares,
        nonzero_by_offset(disc),
        cells_between,
        corners=[[] for _ in moves],
        shares_per_cell=2 * lattice**2,
    )


def _count_points(brush: Brush, move: Move, lattice: int, margin: int) -> np.ndarray:
    """Counts, cell by cell, the lattice points under the strip of one step.

    Args:
        brush: What draws the strip.
        move: The step, or (0, 0) for the disc alone.
        lattice: The points along the side of a cell.
        margin: The cells on every side of the one where the step begins.

    Returns:
        A square array of counts round that cell. Every cell that is touched has at least 1.
    """
    tail = np.zeros(2)
    head = np.array(move, float)
    side = 2 * margin + 1
    counts = np.zeros((side, side), np.int64)
    positions, covered = brush.cover(tail[None] + margin, head[None] + margin, (side, side))
    counts[positions[:, 0], positions[:, 1]] = lattice**2

    # In a cell that is partly covered, each row of points is counted from the strip's span there.
    enlargement = max(1, _FINEST_BRUSH / min(brush.rows, brush.columns))
    counted_brush = Brush(brush.rows * enlargement, brush.columns * enlargement)
    rows, columns = positions[covered < 1].T
    levels = rows[:, None] - margin + (np.arange(lattice, dtype=np.int64) + 0.5) / lattice - 0.5
    left_edges = columns[:, None] - margin - 0.5
    spans = np.nan_to_num(counted_brush.spans(tail, head, levels)) - left_edges
    first_point, stop_point = np.floor(spans * lattice + 0.5).clip(0, lattice)
    counts[rows, columns] = np.maximum((stop_point - first_point).sum(axis=1), 1)
    return counts
