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


class _WeightsBelow(NamedTuple):
    """By column, the weight below one edge of a strip, in two terms that add up to it.

    They are kept apart because the first may have wrapped round. Only the difference between two
    of those, taken as int32, means anything.
    """

    running_sums: np.ndarray  # int32: of the cells below the whole y that is nearest to the edge
    remainders: np.ndarray  # floats: from there to the edge, and negative if that lies lower


class WideLegs:
    """Weighs strips. The cells that one touches are exact, and so is its weight but at its ends.

    Those come from `_tabulate_round_ends`, which errs on the heavy side, but not in every cell.
    """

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
        """For each leg, the sum of weight units x area in cells between its strip's two edges.

        In each column, that is the weight below the upper edge, less that below the lower edge.
        """
        columns = batch.columns()
        x_in, x_out = columns.x_ranges()
        x_lengths = x_out - x_in  # 1, unless the leg begins or ends in the column
        middle_y = columns.y_at_0 + columns.slopes * (x_in + x_out) / 2
        rises = np.maximum(abs(columns.slopes) * x_lengths, _LEAST_RISE)
        half_heights = self._half_heights(batch).repeat(columns.counts)

        upper = self._weigh_below_edge(batch, columns.x, middle_y + half_heights, rises)
        lower = self._weigh_below_edge(batch, columns.x, middle_y - half_heights, rises)
        whole_cells = upper.running_sums - lower.running_sums
        between_edges = whole_cells + (upper.remainders - lower.remainders)
        return columns.sum_by_leg(between_edges * x_lengths)

    def _weigh_below_edge(
        self, batch: LegBatch, x: np.ndarray, y: np.ndarray, rises: np.ndarray
    ) -> _WeightsBelow:
        """The weight below a straight edge in some columns, for each unit of x that it spans.

        An edge rises by at most one cell in a column, so there it lies within the two cells that
        meet at the nearest whole y. The running sum reaches that y, and the rest is in those two.

        Args:
            batch: The legs that the columns belong to.
            x: That of each column.
            y: That of the edge, midway through each column.
            rises: By how many cells the edge rises or falls in each.
        """
        sums = self._weight_sums[batch.axis]
        x_stride, y_stride = batch.strides_in(sums)
        cells_in_a_column = self._grid.shape[1 - batch.axis]
        whole_y = np.minimum(np.maximum(np.rint(y), 1), cells_in_a_column - 1)
        places = x * x_stride + whole_y.astype(np.int64) * y_stride
        running_sums = sums.take(places)
        lower_cell_weights = running_sums - sums.take(places - y_stride, mode="clip")
        upper_cell_weights = sums.take(places + y_stride, mode="clip") - running_sums

        # What is added of the upper cell, and what is taken off the lower one, net to this height.
        mean_heights = y - whole_y
        in_upper_cell = _mean_height_above_0(mean_heights, rises)
        in_lower_cell = mean_heights - in_upper_cell  # 0 or less
        remainders = lower_cell_weights * in_lower_cell + upper_cell_weights * in_upper_cell
        return _WeightsBelow(running_sums, remainders)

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


def _mean_height_above_0(mean_heights: np.ndarray, rises: np.ndarray) -> np.ndarray:
    """The mean of max(height, 0) along straight lines, given the mean height and the rise of each.

    What lies above 0 is a triangle, which stands on a rectangle if the whole line is above 0.
    A line from -0.5 to 0.5, for example, has only a triangle, and gives 0.125.
    """
    half_rises = rises / 2
    triangle_heights = np.minimum(np.maximum(mean_heights + half_rises, 0), rises)
    rectangle_heights = np.maximum(mean_heights - half_rises, 0)
    # A triangle's base is the same share of its line as its height is of the rise.
    return triangle_heights * triangle_heights / rises / 2 + rectangle_heights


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

    The lattice is symmetric about the end, so on even land a leg never weighs too little. But it
    only samples each cell, and some get less than their true area. As shares of the brush's area,
    a leg's cells lack at most 1.5% between them, and have at most 3% too much, or 5.5% if they are
    oblong. Those bounds were measured for cells of 30 x 30 and of 20 x 35, and widths up to 150.
    They are for ends on the centres of cells: any other end is taken to lie on the nearest.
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
