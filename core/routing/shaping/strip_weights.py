"""Weighs thousands of wide legs at once. `leg_batches.py` explains x, y and columns.

Running sums up each column make a wide strip as cheap to weigh as a narrow one. They give the
weight of the parallelogram that lies between the strip's two edges and the x of the leg's two ends.
A small table then rounds each end off, so that the legs of a line add up to the area that its
brush sweeps.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ...land.legs import Legs
from ...land.strips import Brush
from ...movement.grid import Grid
from ...progress import Progress
from .leg_batches import LegBatch, batches_of
from .leg_weights import LegWeights

# Round ends are tabled for so many ranges of slope, from about so many points across the brush.
_SLOPE_RANGES = 32
_POINTS_ACROSS = 64
# In cells: the least rise that is assumed in a column, which saves a level leg from dividing by 0.
_LEAST_RISE = 1e-6
# A strip may touch so many cells of a column beyond its height, through its slope and rounding.
_SPARE_CELLS = 4
# The two sides of a strip.
_UPWARDS = 1
_DOWNWARDS = -1


class _RoundEnds(NamedTuple):
    """What turns the square end of a parallelogram into a leg's share of its round end."""

    offsets: np.ndarray  # (cells, 2): their (x, y) from the cell of the end with the higher x
    areas: np.ndarray  # (ranges of slope, cells): the area to add there, in cells; may be negative


class WideLegs:
    """Weighs strips. The cells that one touches are exact, and its ends weigh a shade too much."""

    def __init__(
        self, grid: Grid, brush: Brush, is_closed: np.ndarray, heaviest: float, progress: Progress
    ) -> None:
        """Makes the running sums, for legs along either axis.

        Args:
            grid: Its values are the weights. Every leg must keep its strip on this grid.
            brush: The disc that draws the strips.
            is_closed: By row and column, the cells to count.
            heaviest: No weight counts as more than this.
            progress: Is asked whether to cancel, now and whenever legs are weighed.
        """
        self._grid = grid
        self._progress = progress
        self._heaviest = heaviest
        self._radii = (brush.rows, brush.columns)  # by axis, in cells
        cell_area = grid.land.geometry.cell_sides().prod()
        # The length of strip whose area is one cell.
        self._length_of_a_cell = cell_area / grid.movement.width

        # Running sums are small whole numbers, to save memory. They may wrap round, since only
        # their difference across one strip is read. The unit of weight keeps that within an int32.
        most_cells_across = int(2 * np.hypot(*self._radii)) + _SPARE_CELLS
        self._weight_unit = heaviest * most_cells_across / 2**31
        # Both lists are by the axis of x, and their sums run along the other.
        self._weight_sums = [
            _running_sums(grid.values, y_axis, np.int32, self._in_weight_units, progress)
            for y_axis in (1, 0)
        ]
        self._closed_sums = []
        if is_closed.any():
            count_type = np.min_scalar_type(most_cells_across)
            self._closed_sums = [
                _running_sums(is_closed, y_axis, count_type, np.asarray, progress)
                for y_axis in (1, 0)
            ]

    def weigh(self, legs: Legs, weighs_closed: bool) -> LegWeights:
        """Weighs the legs. Unless it `weighs_closed`, one that touches a closed cell gets 0."""
        count = len(legs.tails)
        closed_counts = np.zeros(count)
        if self._closed_sums:
            for batch in batches_of(legs, np.arange(count, dtype=np.int64), self._progress):
                closed_counts[batch.numbers] = self._count_closed_cells(batch)

        weights = np.zeros(count)
        wanted = np.flatnonzero((closed_counts == 0) | weighs_closed)
        for batch in batches_of(legs, wanted, self._progress):
            swept = np.maximum(self._weigh_parallelograms(batch) + self._weigh_round_ends(batch), 0)
            weights[batch.numbers] = swept * self._weight_unit * self._length_of_a_cell
        return LegWeights(weights, closed_counts)

    def _in_weight_units(self, weights: np.ndarray) -> np.ndarray:
        """Weights as the running sums hold them. They are rounded up, so length always counts."""
        return np.ceil(np.minimum(weights, self._heaviest, dtype=float) / self._weight_unit)

    def _x_and_y_radii(self, batch: LegBatch) -> tuple[float, float]:
        return self._radii[batch.axis], self._radii[1 - batch.axis]

    def _half_heights(self, batch: LegBatch) -> np.ndarray:
        """How far each strip reaches up a column from its centre line, in cells."""
        x_radius, y_radius = self._x_and_y_radii(batch)
        return np.hypot(y_radius, x_radius * batch.slopes)

    def _weigh_parallelograms(self, batch: LegBatch) -> np.ndarray:
        """For each leg, the sum of weight units x area in cells between its strip's two edges."""
        sums = self._weight_sums[batch.axis]
        x_stride, y_stride = batch.strides_in(sums)
        cells_in_a_column = self._grid.shape[1 - batch.axis]
        columns = batch.columns()
        column_starts = columns.x * x_stride
        x_in, x_out = columns.x_ranges()
        x_lengths = x_out - x_in
        middle_y = columns.y_at_0 + columns.slopes * (x_in + x_out) / 2
        rises = np.maximum(abs(columns.slopes) * x_lengths, _LEAST_RISE)
        half_rises = rises / 2

        def weight_below(y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            """The mean weight of each column below an edge of the strip that passes y midway.

            The edge lies within the two cells that meet at the nearest whole y. The result has two
            terms: the running sum there, which may have wrapped round, and a float to add to it.
            """
            whole_y = np.minimum(np.maximum(np.rint(y), 1), cells_in_a_column - 1)
            places = column_starts + whole_y.astype(np.int64) * y_stride
            running_sums = sums.take(places)
            lower_weights = running_sums - sums.take(places - y_stride, mode="clip")
            upper_weights = sums.take(places + y_stride, mode="clip") - running_sums
            # The edge's mean height above the whole y, which may be negative, is shared between
            # the two cells. The upper one holds a triangle, plus a rectangle if it holds it all.
            mean_heights = y - whole_y
            triangle_heights = np.minimum(np.maximum(mean_heights + half_rises, 0), rises)
            in_upper = triangle_heights * triangle_heights / rises / 2
            in_upper += np.maximum(mean_heights - half_rises, 0)
            remainders = lower_weights * (mean_heights - in_upper) + upper_weights * in_upper
            return running_sums, remainders

        half_heights = self._half_heights(batch).repeat(columns.counts)
        top_sums, top_remainders = weight_below(middle_y + half_heights)
        bottom_sums, bottom_remainders = weight_below(middle_y - half_heights)
        between_edges = (top_sums - bottom_sums) + (top_remainders - bottom_remainders)
        return columns.sum_by_leg(between_edges * x_lengths)

    def _weigh_round_ends(self, batch: LegBatch) -> np.ndarray:
        """For each leg, what its two ends add to its parallelogram, in the same units."""
        values = self._grid.values
        table = _tabulate_round_ends(*self._x_and_y_radii(batch))
        x_stride, y_stride = batch.strides_in(values)
        flat_offsets = table.offsets @ (x_stride, y_stride)
        slope_ranges = ((batch.slopes + 1) / 2 * _SLOPE_RANGES).astype(np.int64)
        areas = table.areas[np.minimum(slope_ranges, _SLOPE_RANGES - 1)]
        totals = np.zeros(len(batch.numbers))
        # The first end is the last one, turned through 180 degrees.
        for x, offsets in ((batch.first_x, -flat_offsets), (batch.last_x, flat_offsets)):
            y = batch.first_y + batch.slopes * (x - batch.first_x)
            end_cells = np.rint(x).astype(np.int64) * x_stride + y.astype(np.int64) * y_stride
            weights = values.take(end_cells[:, None] + offsets, mode="clip")
            totals += np.einsum("ij,ij->i", self._in_weight_units(weights), areas)
        return totals

    def _count_closed_cells(self, batch: LegBatch) -> np.ndarray:
        """How many closed cells each strip touches, with its round ends."""
        sums = self._closed_sums[batch.axis]
        x_stride, y_stride = batch.strides_in(sums)
        x_radius, y_radius = self._x_and_y_radii(batch)
        columns = batch.columns(overhang=x_radius)
        column_starts = columns.x * x_stride
        left_edges = columns.x - 0.5
        right_edges = columns.x + 0.5
        # Along x, from the point where the brush touches its strip's upper edge to its centre.
        to_centre = (batch.slopes * x_radius**2 / self._half_heights(batch)).repeat(columns.counts)

        def outermost_cells(side: int) -> np.ndarray:
            """In each column, the y of the farthest cell that the strip touches on one side."""
            # A strip is convex, so it reaches farthest as near as can be to the end on that side.
            end_x = np.where(side * batch.slopes > 0, batch.last_x, batch.first_x)
            x = np.minimum(np.maximum(end_x.repeat(columns.counts), left_edges), right_edges)
            # Of all the places of the brush along the leg, this one reaches farthest at that x.
            brush_x = np.minimum(np.maximum(x + side * to_centre, columns.first_x), columns.last_x)
            brush_y = columns.y_at_0 + columns.slopes * brush_x
            share_of_radius = np.sqrt(np.maximum(1 - ((x - brush_x) / x_radius) ** 2, 0))
            return (brush_y + side * y_radius * share_of_radius).astype(np.int64)

        above = sums.take(column_starts + (outermost_cells(_UPWARDS) + 1) * y_stride, mode="clip")
        below = sums.take(column_starts + outermost_cells(_DOWNWARDS) * y_stride, mode="clip")
        return columns.sum_by_leg(above - below)


def _running_sums(
    values: np.ndarray,
    axis: int,
    dtype: DTypeLike,
    convert: Callable[[np.ndarray], np.ndarray],
    progress: Progress,
) -> np.ndarray:
    """At each edge between two cells, the sum of the converted values before it along an axis.

    The result is one longer than the raster on that axis, and begins with 0.
    """
    shape = list(values.shape)
    shape[axis] += 1
    sums = np.zeros(shape, dtype)
    for rows in progress.strips(values.shape):
        in_these_rows = np.cumsum(convert(values[rows]).astype(dtype), axis, dtype)
        if axis == 1:
            sums[rows, 1:] = in_these_rows
        else:
            sums[rows.start + 1 : rows.stop + 1] = in_these_rows + sums[rows.start]
    return sums


@lru_cache(maxsize=4)
def _tabulate_round_ends(x_radius: float, y_radius: float) -> _RoundEnds:
    """Counts a lattice of points round the end of a leg that comes from lower x and ends at (0, 0).

    The end gets its round cap, less half of the brush, which the next leg covers too. Of a range
    of slopes it gets the most at each point, or a bend beside dear land could seem to save weight.
    """
    reach = np.hypot(x_radius, y_radius)
    spacing = 2 ** np.round(np.log2(2 * reach / _POINTS_ACROSS))  # so that it divides a cell
    points_each_way = np.ceil(reach / spacing)
    ticks = (np.arange(-points_each_way, points_each_way) + 0.5) * spacing
    x, y = (coordinates.ravel() for coordinates in np.meshgrid(ticks, ticks))

    # Arrays that depend on the slope are (bounds of the ranges, points).
    slopes = np.linspace(-1, 1, _SLOPE_RANGES + 1)[:, None]
    in_brush = np.hypot(x / x_radius, y / y_radius) <= 1
    between_edges = abs(y - slopes * x) <= np.hypot(y_radius, slopes * x_radius)
    is_behind_end = x / x_radius**2 + slopes * y / y_radius**2 < 0
    in_strip = in_brush | (between_edges & is_behind_end)
    in_parallelogram = between_edges & (x < 0)
    added = in_strip.astype(float) - in_parallelogram - in_brush / 2
    point_areas = np.maximum(added[:-1], added[1:]) * spacing**2

    cells = np.rint(np.column_stack([x, y])).astype(np.int64)
    offsets, cell_of_point = np.unique(cells, axis=0, return_inverse=True)
    areas = np.array([np.bincount(cell_of_point.ravel(), in_range) for in_range in point_areas])
    is_used = areas.any(axis=0)
    return _RoundEnds(offsets[is_used], areas[:, is_used].astype(np.float32))
