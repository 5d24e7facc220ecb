"""A path over a grid."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..land.class_weights import ClassWeights
from ..models import Model
from ..movement.grid import Grid
from ..movement.limits import MaxGrade
from ..movement.slope_costs import slope_factor
from ..movement.steps import STEPS
from .budget import Budget
from .lines import LineScore


class Segment(NamedTuple):
    """A longest stretch of a path's centre line over one value."""

    value: float
    length: float
    vertices: np.ndarray  # (row, column), where whole numbers are cell centres


class Path(LineScore):
    """A line through cell centres, from start to end. Its metrics are in the grid's own values.

    `on_grid` is the path that it was straightened from, if it was. `ends` are the (row, column) of
    two sites, if the line begins and ends at those and not at the centres of their cells.
    """

    def __init__(
        self,
        grid: Grid,
        flat_cells: np.ndarray,
        model: Model,
        on_grid: Path | None = None,
        budget: Budget | None = None,
        ends: np.ndarray | None = None,
        class_weights: ClassWeights | None = None,
    ) -> None:
        vertices = grid.rows_and_columns(flat_cells)
        if ends is not None:
            vertices = np.concatenate([ends[:1], vertices[1:-1], ends[1:]])
        self.ends, self.class_weights = ends, class_weights
        # At each end that is a waypoint, the direction in which the whole route passes it.
        self.headings: tuple[np.ndarray | None, np.ndarray | None] = (None, None)
        super().__init__(grid.land, [vertices], model.suitability, grid.movement.width)
        self.grid, self.flat_cells, self.model, self.on_grid = grid, flat_cells, model.name, on_grid
        self.budget, self.is_graded = budget, grid.movement.amount_of(MaxGrade) is not None

    def __repr__(self) -> str:
        return f"<{self.model} path of {self.n_cells} cells, length {self.length:.6g}>"

    @property
    def cells(self) -> np.ndarray:
        """An (n, 2) array of the rows and columns of its vertices, start first."""
        return self.grid.rows_and_columns(self.flat_cells)

    @property
    def vertices(self) -> np.ndarray:
        """`cells` as exact positions. They differ only at the ends."""
        return self.parts[0]

    @property
    def detour(self) -> float | None:
        """With a budget, the percent by which it is longer than the shortest route on the grid."""
        return self.budget and self.budget.detour(self.length)

    @property
    def slope_sum(self) -> float:
        """The total that minisum makes least: of cost, times the slope cost if there is one."""
        if self.grid.movement.slope_cost:
            return float(self.running_sum()[-1])
        return float(self._as_costs(self.profile.values) @ self.profile.lengths)

    @property
    def rank_sum(self) -> float | None:
        """With a ratio between classes, the sum of each class's weight times the length over it."""
        return self.class_weights and self.class_weights.total(*self.profile)

    def running_length(self) -> np.ndarray:
        """The length from the start to each vertex."""
        return self._running(self.legs().lengths)

    def running_sum(self) -> np.ndarray:
        """To each vertex, the centre line's sum of value times length; or else of slope cost."""
        legs, slope = self.legs(), self.grid.slope
        values, lengths = self.grid.values.take(legs.pieces.cells), legs.pieces.lengths
        if not (slope and slope.kind):
            return self._running(legs.totals(values.astype(float) * lengths))
        costs = self._swept_costs() if self.width else legs.totals(self._as_costs(values) * lengths)
        grades = np.nan_to_num(legs.grades)
        return self._running(costs * slope_factor(slope.kind, grades, slope.metres_per_unit))

    def segments(self) -> list[Segment]:
        """The path, cut wherever the value changes."""
        pieces, (vertices,) = self.pieces(), self.parts
        values = self.grid.values.take(pieces.cells)
        is_last = np.append(values[1:] != values[:-1], True)
        firsts = np.flatnonzero(np.roll(is_last, 1))
        is_vertex = is_last | (np.diff(pieces.legs, append=-1) != 0)
        ends = self.legs().places(pieces.legs[is_vertex], pieces.ends[is_vertex])
        vertices = np.concatenate([vertices[:1], ends])
        cuts = [0, *np.cumsum(is_vertex)[is_last].tolist()]
        lengths = np.add.reduceat(pieces.lengths, firsts)
        return [
            Segment(value.item(), float(length), vertices[first : last + 1])
            for value, length, first, last in zip(values[firsts], lengths, cuts, cuts[1:])
        ]

    def corners(self) -> tuple[np.ndarray, np.ndarray]:
        """The corners that it passes through exactly, and the two flat cells beside each."""
        pieces = self.pieces()
        before, beside = pieces.corners(self.land)
        return self.legs().places(pieces.legs[before], pieces.ends[before]), beside

    def squeezes(self) -> np.ndarray:
        """The corners at which the path slips between two impassable cells."""
        places, beside = self.corners()
        return places[~self.grid.passable.take(beside).any(axis=0)]

    def _running(self, amounts: np.ndarray) -> np.ndarray:
        return np.append(0, np.cumsum(amounts))[: len(self.vertices)]

    def _as_costs(self, values: np.ndarray) -> np.ndarray:
        low, high = self.land.full_range
        return high - values.astype(float) + low if self.suitability else values.astype(float)

    def _swept_costs(self) -> np.ndarray:
        """What each step of a strip weighed in the search, on level ground."""
        grid, moves = self.grid, np.diff(self.cells, axis=0)
        costs = np.zeros(max(len(moves), 1))
        for step, shares in enumerate(grid.footprints.by_step):
            taken = np.flatnonzero((moves == STEPS[step]).all(axis=1))
            under = self.flat_cells[taken, None] + np.array(list(shares), np.int64) @ (
                grid.columns,
                1,
            )
            costs[taken] = self._as_costs(grid.values.take(under)) @ list(shares.values())
        return costs * grid.share_lengths.true[0, 0]
