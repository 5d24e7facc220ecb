"""Cuts lines at the edges of cells, to score them or to find the cells they cover.

Positions are (row, column), where whole numbers are cell centres.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import ranges
from ..movement.grid import Grid
from .metrics import Metrics, Profile
from ..movement.steps import REACH

OUTSIDE = -1

# In cells. Anything shorter is rounding: a line through a corner misses the cells beside it.
SLIVER = 1e-6
# A vertex this near a cell's centre was on it before it was reprojected or saved as text.
NEAR_CENTRE = 1e-3


class Crossing(NamedTuple):
    """The pieces of a line, each within one cell, in order of travel."""

    cells: np.ndarray  # flat, or OUTSIDE
    lengths: np.ndarray
    on_edge: np.ndarray  # a piece along an edge belongs to the cell below it, or to its right


def cells_at(grid: Grid, positions: np.ndarray) -> np.ndarray:
    """The flat cell that holds each position, or OUTSIDE. The grid's outer edge is inside."""
    from_corner = _tidied(positions) + 0.5
    is_inside = ((from_corner >= 0) & (from_corner <= grid.shape)).all(axis=1)
    inside = np.clip(from_corner, 0, np.subtract(grid.shape, 1)).astype(np.int64)
    return np.where(is_inside, inside @ (grid.width, 1), OUTSIDE)


def crossing(grid: Grid, vertices: np.ndarray) -> Crossing:
    """Cut a line wherever it passes from one cell to another."""
    vertices = _tidied(vertices)
    origins, moves = vertices[:-1], np.diff(vertices, axis=0)
    every = np.arange(len(origins))
    cuts: list[tuple[np.ndarray, np.ndarray]] = [
        (every, np.zeros(len(every))),
        (every, np.ones(len(every))),
    ]
    for axis, cells_across in enumerate(grid.shape):
        ends = np.sort([origins[:, axis], vertices[1:, axis]], axis=0) + 0.5
        first = np.clip(np.floor(ends[0]) + 1, 0, cells_across + 1).astype(np.int64)
        last = np.clip(np.ceil(ends[1]), 0, cells_across + 1).astype(np.int64)
        counts = np.maximum(last - first, 0)
        segment = every.repeat(counts)
        edges = ranges(first, counts) - 0.5
        cuts.append((segment, (edges - origins[segment, axis]) / moves[segment, axis]))
    segment, along = (np.concatenate(column) for column in zip(*cuts))
    order = np.lexsort([along, segment])
    segment, along = segment[order], along[order]

    spans = abs(moves).max(axis=1, initial=0)
    kept = np.flatnonzero(np.diff(along) * spans[segment[:-1]] > SLIVER)
    segment, begin, end = segment[kept], along[kept], along[kept + 1]
    tails = origins[segment] + moves[segment] * begin[:, None]
    heads = origins[segment] + moves[segment] * end[:, None]
    # A step between cells is shared out as `Path` does it, so that a path scores the same here.
    whole = grid.geometry.distance(origins, vertices[1:])[segment]
    lengths = np.where(
        spans[segment] <= REACH, whole * (end - begin), grid.geometry.distance(tails, heads)
    )
    on_edge = ((moves == 0) & (origins % 1 == 0.5)).any(axis=1)
    return Crossing(cells_at(grid, (tails + heads) / 2), lengths, on_edge[segment])


class LineScore(Metrics):
    """The metrics of any line. Those about values cover only the part that lies over values."""

    def __init__(self, grid: Grid, parts: Sequence[np.ndarray], suitability: bool) -> None:
        self.suitability = suitability
        self._grid, self._ends = grid, _tidied(np.array([parts[0][0], parts[-1][-1]]))
        crossings = [crossing(grid, part) for part in parts]
        cells = np.concatenate([one.cells for one in crossings])
        lengths = np.concatenate([one.lengths for one in crossings])
        if not len(cells):
            cells, lengths = cells_at(grid, self._ends[:1]), np.zeros(1)
        has_value = (cells != OUTSIDE) & grid.passable.take(cells)
        self._cells, self._lengths = cells[has_value], lengths[has_value]
        self.off_len = float(lengths[cells == OUTSIDE].sum())
        self.nodata_len = float(lengths[(cells != OUTSIDE) & ~has_value].sum())

    @cached_property
    def profile(self) -> Profile:
        return Profile.of_pieces(self._grid.values.take(self._cells), self._lengths)

    @property
    def straight(self) -> float:
        return float(self._grid.geometry.distance(*self._ends))

    @property
    def n_cells(self) -> int:
        return len(np.unique(self._cells))

    @property
    def length(self) -> float:
        return super().length + self.nodata_len + self.off_len


def _tidied(positions: np.ndarray) -> np.ndarray:
    """Positions that are on a centre or an edge but for rounding, put exactly there."""
    centres, halves = np.rint(positions), np.rint(positions * 2) / 2
    at_centre = (abs(positions - centres) < NEAR_CENTRE).all(axis=1, keepdims=True)
    return np.where(at_centre | (abs(positions - halves) < SLIVER), halves, positions)
