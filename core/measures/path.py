"""A path over a grid, and the pieces of it that lie in each cell."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..models import Model
from ..movement.grid import Grid
from .metrics import Metrics, Profile


class Segment(NamedTuple):
    """A longest stretch of a path over one value."""

    value: float
    length: float
    vertices: np.ndarray  # (row, column), where whole numbers are cell centres


class _Pieces(NamedTuple):
    """The halves of ordinary steps and the quarters of knight steps, in order of travel."""

    cells: np.ndarray
    lengths: np.ndarray
    ends: np.ndarray  # where each piece ends
    ends_step: np.ndarray  # whether that is a vertex of the path


class Path(Metrics):
    """Adjacent cells from start to end. Its metrics are in the grid's own values."""

    def __init__(self, grid: Grid, flat_cells: np.ndarray, model: Model) -> None:
        self.grid, self.flat_cells = grid, flat_cells
        self.model, self.suitability = model.name, model.suitability

    def __repr__(self) -> str:
        return f"<{self.model} path of {self.n_cells} cells, length {self.length:.6g}>"

    @property
    def cells(self) -> np.ndarray:
        """An (n, 2) array of rows and columns, start first."""
        return self.grid.rows_and_columns(self.flat_cells)

    @cached_property
    def profile(self) -> Profile:
        pieces = self._pieces()
        return Profile.of_pieces(self.grid.values.take(pieces.cells), pieces.lengths)

    @cached_property
    def straight(self) -> float:
        ends = self.grid.rows_and_columns(self.flat_cells[[0, -1]])
        return float(self.grid.land.geometry.distance(*ends))

    @cached_property
    def n_cells(self) -> int:
        return len(self.crossed_cells())

    def crossed_cells(self) -> np.ndarray:
        """The flat indices of the cells crossed, including those under a knight step."""
        return np.unique(self._pieces().cells)

    def running_length(self) -> np.ndarray:
        """The length from the start to each cell."""
        pieces = self._pieces()
        return np.append(0, np.cumsum(pieces.lengths)[pieces.ends_step])

    def running_sum(self) -> np.ndarray:
        """The sum of value times length from the start to each cell."""
        pieces = self._pieces()
        sums = np.cumsum(self.grid.values.take(pieces.cells).astype(float) * pieces.lengths)
        return np.append(0, sums[pieces.ends_step])

    def segments(self) -> list[Segment]:
        """The path, cut wherever the value changes."""
        pieces = self._pieces()
        values = self.grid.values.take(pieces.cells)
        is_last = np.append(values[1:] != values[:-1], True)
        firsts = np.flatnonzero(np.roll(is_last, 1))
        is_vertex = is_last | pieces.ends_step
        vertices = np.concatenate([self.cells[:1], pieces.ends[is_vertex]])
        cuts = [0, *np.cumsum(is_vertex)[is_last].tolist()]
        lengths = np.add.reduceat(pieces.lengths, firsts)
        return [
            Segment(value.item(), float(length), vertices[first : last + 1])
            for value, length, first, last in zip(values[firsts], lengths, cuts, cuts[1:])
        ]

    def squeezes(self) -> np.ndarray:
        """The corners at which the path slips between two impassable cells."""
        cells, passable = self.cells, self.grid.passable
        tails, heads = cells[:-1], cells[1:]
        is_gap = ~passable[tails[:, 0], heads[:, 1]] & ~passable[heads[:, 0], tails[:, 1]]
        return ((tails + heads) / 2)[is_gap & (abs(heads - tails) == 1).all(axis=1)]

    def _pieces(self) -> _Pieces:
        cells = self.cells
        if len(cells) == 1:
            return _Pieces(self.flat_cells, np.zeros(1), cells, np.zeros(1, bool))
        moves = np.diff(cells, axis=0)
        counts = 2 * abs(moves).max(axis=1)
        step = np.arange(len(moves)).repeat(counts)
        number = np.arange(len(step)) - (np.cumsum(counts) - counts)[step] + 1
        share = moves[step] / counts[step, None]
        ends = cells[step] + share * number[:, None]
        crossed = np.rint(ends - share / 2).astype(np.int64) @ (self.grid.width, 1)
        lengths = self.grid.land.geometry.distance(cells[:-1], cells[1:]) / counts
        return _Pieces(crossed, lengths[step], ends, number == counts[step])
