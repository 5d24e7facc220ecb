"""A path that a search has found, with its metrics."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..land.class_weights import ClassWeights
from ..models import Model
from ..movement.grid import Grid
from ..movement.limits import MaxGrade
from ..movement.slope_costs import SlopeCost, slope_factor
from ..movement.steps import STEPS
from .budget import Budget
from .lines import LineScore


class Segment(NamedTuple):
    """A stretch of a path's centre line over one value, from one change of value to the next."""

    value: float
    length: float
    vertices: np.ndarray  # (n, 2) positions: (row, column), where whole numbers are cell centres


class Path(LineScore):
    """A line through cell centres, from start to end, with all the metrics of a `LineScore`.

    Each of its legs is one step of the grid, unless it has been straightened. Its vertices come in
    three forms: `flat_cells`, `cells` as whole rows and columns, and `vertices` as exact positions.

    Metrics are in the raster's own values, and not in ranks or reversed values. Lengths are in the
    unit of the cell size, or in metres on a raster in degrees. Heights are in metres.

    Attributes:
        grid: The land, and the rules under which the path was found.
        flat_cells: The cell of each vertex, as `row * columns + column`.
        model: The name of its model: "minisum", "minimax" or "maximin".
        on_grid: The path that it was straightened from, if it was.
        budget: The length that it was allowed, if detours were limited.
        ends: The (2, 2) positions of two sites, if the line begins and ends at those and not at
            the centres of their cells.
        class_weights: The weight of each value, if the model has a ratio between classes.
        headings: For the start and for the end, if it is a waypoint, the direction in which the
            whole route passes it.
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
        super().__init__(grid.land, [vertices], model.suitability, grid.movement.width)
        self.grid = grid
        self.flat_cells = flat_cells
        self.model = model.name
        self.on_grid = on_grid
        self.budget = budget
        self.ends = ends
        self.class_weights = class_weights
        self.headings: tuple[np.ndarray | None, np.ndarray | None] = (None, None)
        self.is_graded = grid.movement.amount_of(MaxGrade) is not None

    def __repr__(self) -> str:
        return f"<{self.model} path of {self.n_cells} cells, length {self.length:.6g}>"

    @property
    def cells(self) -> np.ndarray:
        """The row and column of each vertex's cell, as (n, 2) integers, start first."""
        return self.grid.rows_and_columns(self.flat_cells)

    @property
    def vertices(self) -> np.ndarray:
        """The (n, 2) positions of the vertices, as floats. Only `ends` differ from `cells`."""
        return self.parts[0]

    @property
    def detour(self) -> float | None:
        """With a budget, the percent by which it is longer than the shortest route on the grid."""
        if self.budget is None:
            return None
        return self.budget.detour(self.length)

    @property
    def slope_sum(self) -> float:
        """The total that minisum makes least: of cost times length, or times the slope cost.

        Unlike in `sum_value`, suitability is reversed into cost.
        """
        if self.grid.movement.slope_cost:
            return float(self.running_sum()[-1])
        return float(self._as_costs(self.profile.values) @ self.profile.lengths)

    @property
    def rank_sum(self) -> float | None:
        """With a ratio between classes, the sum of each class's weight times the length over it."""
        if self.class_weights is None:
            return None
        return self.class_weights.total(self.profile.values, self.profile.lengths)

    def running_length(self) -> np.ndarray:
        """The length from the start to each vertex."""
        return self._running_total(self.legs().lengths)

    def running_sum(self) -> np.ndarray:
        """The centre line's sum of value times length, from the start to each vertex.

        With a slope cost, it is instead the sum that the search made least.
        """
        legs = self.legs()
        values = self.grid.values.take(legs.pieces.cells)
        lengths = legs.pieces.lengths
        slope = self.grid.slope
        if slope is None or slope.kind == SlopeCost.MAP_LENGTH:
            return self._running_total(legs.sum_by_leg(values.astype(float) * lengths))
        if self.width:
            level_costs = self._swept_costs()
        else:
            level_costs = legs.sum_by_leg(self._as_costs(values) * lengths)
        factors = slope_factor(slope.kind, np.nan_to_num(legs.grades), slope.metres_per_unit)
        return self._running_total(level_costs * factors)

    def segments(self) -> list[Segment]:
        """The centre line, cut wherever the value under it changes."""
        pieces = self.pieces()
        values = self.grid.values.take(pieces.cells)
        value_changes = values[1:] != values[:-1]
        first_pieces = np.flatnonzero(np.append(True, value_changes))
        lengths = np.add.reduceat(pieces.lengths, first_pieces)

        # After the start, there is a vertex wherever a piece ends its segment or its leg.
        ends_segment = np.append(value_changes, True)
        ends_leg = np.diff(pieces.legs, append=-1) != 0
        has_vertex = ends_segment | ends_leg
        later_vertices = self.legs().positions_along(
            pieces.legs[has_vertex], pieces.ends[has_vertex]
        )
        vertices = np.concatenate([self.vertices[:1], later_vertices])
        last_vertices = np.cumsum(has_vertex, dtype=np.int64)[ends_segment].tolist()

        segments = []
        first = 0
        for value, length, last in zip(values[first_pieces], lengths, last_vertices):
            segments.append(Segment(value.item(), float(length), vertices[first : last + 1]))
            first = last
        return segments

    def corners(self) -> tuple[np.ndarray, np.ndarray]:
        """Finds where the path passes diagonally from cell to cell, exactly through their corner.

        Returns:
            The (n, 2) positions of those corners, and as (2, n) the two other flat cells at each.
        """
        pieces = self.pieces()
        pieces_before, cells_beside = pieces.corner_crossings(self.land)
        positions = self.legs().positions_along(
            pieces.legs[pieces_before], pieces.ends[pieces_before]
        )
        return positions, cells_beside

    def squeezes(self) -> np.ndarray:
        """The (n, 2) positions of the corners where the path slips between two impassable cells."""
        positions, cells_beside = self.corners()
        return positions[~self.grid.passable.take(cells_beside).any(axis=0)]

    def _running_total(self, amounts_by_leg: np.ndarray) -> np.ndarray:
        """The total up to each vertex. A lone vertex has a leg of no length, but only one total."""
        return np.append(0, np.cumsum(amounts_by_leg))[: len(self.vertices)]

    def _as_costs(self, values: np.ndarray) -> np.ndarray:
        """Some of the land's values as costs, in floats. Suitability becomes min + max - value."""
        if not self.suitability:
            return values.astype(float)
        lowest, highest = self.land.full_range
        return highest - values.astype(float) + lowest

    def _swept_costs(self) -> np.ndarray:
        """What each step of a wide path weighed in the search, before its slope was counted."""
        grid = self.grid
        moves = np.diff(self.cells, axis=0)
        costs = np.zeros(max(len(moves), 1))
        for step, shares in enumerate(grid.footprints.step_shares):
            legs = np.flatnonzero((moves == STEPS[step]).all(axis=1))
            flat_offsets = np.array(list(shares), np.int64) @ (grid.columns, 1)
            values_under = grid.values.take(self.flat_cells[legs, None] + flat_offsets)
            costs[legs] = self._as_costs(values_under) @ list(shares.values())
        return costs * grid.share_lengths.true[0, 0]
