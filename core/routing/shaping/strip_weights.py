"""Weighs thousands of wide legs at once. `leg_weights.py` explains x, y and columns.

Running sums up each column make a wide strip as cheap to weigh as a narrow one. They give the
exact weight of the parallelogram between the columns of a leg's two ends. A small table then
rounds each end off, so that the legs of a line add up to the area that its brush sweeps.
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
from .leg_weights import LegWeights, Runs, runs_of, sums_by_leg

# Round ends are tabled for so many ranges of slope, from about so many points across the brush.
_SLOPE_RANGES = 32
_POINTS_ACROSS = 64
# In cells: the least rise that is assumed in a column, which saves a level leg from dividing by 0.
_LEAST_RISE = 1e-6


class _RoundEnds(NamedTuple):
    """What turns the square end of a parallelogram into a leg's share of its round end."""

    offsets: np.ndarray  # (x, y) of some cells, from that of the end with the higher x
    areas: np.ndarray  # by range of slope and offset: the area to add there, in cells


class WideLegs:
    """Which cells a strip touches is exact. Its weight is a shade high at its two ends."""

    def __init__(
        self, grid: Grid, brush: Brush, is_closed: np.ndarray, heaviest: float, progress: Progress
    ) -> None:
        """The grid's values are the weights, of which none counts as more than `heaviest`.

        Every leg must keep its strip on the raster.
        """
        self._grid, self._progress, self._heaviest = grid, progress, heaviest
        self._radii = (brush.rows, brush.columns)
        # Running sums are small whole numbers, to save memory. They may wrap round, since only
        # their difference across one strip is read.
        most_cells = int(2 * np.hypot(*self._radii)) + 4
        self._unit = heaviest * most_cells / 2**31
        self._weight_sums = [
            _running_sums(grid.values, 1 - axis, np.int32, self._in_units, progress)
            for axis in (0, 1)
        ]
        count_type = np.min_scalar_type(most_cells)
        axes = (0, 1) if is_closed.any() else ()
        self._closed_sums = [
            _running_sums(is_closed, 1 - axis, count_type, np.asarray, progress) for axis in axes
        ]
        cell_area = grid.land.geometry.distance((0, 0), np.eye(2)).prod()
        self._length_of_a_cell = cell_area / grid.movement.width

    def weigh(self, legs: Legs, weighs_closed: bool) -> LegWeights:
        """Unless it `weighs_closed`, a leg that touches a closed cell gets no weight."""
        found = LegWeights(np.zeros(len(legs.tails)), np.zeros(len(legs.tails)))
        checked = np.arange(len(legs.tails) if self._closed_sums else 0)
        for runs in runs_of(legs, checked, self._progress):
            found.closed[runs.numbers] = self._closed_cells(runs)
        wanted = np.flatnonzero((found.closed == 0) | weighs_closed)
        for runs in runs_of(legs, wanted, self._progress):
            swept = self._parallelograms(runs) + self._round_ends(runs)
            found.weights[runs.numbers] = np.maximum(swept, 0) * self._unit * self._length_of_a_cell
        return found

    def _in_units(self, weights: np.ndarray) -> np.ndarray:
        """As the running sums hold them. None is 0, so that length always counts."""
        return np.ceil(np.minimum(weights, self._heaviest, dtype=float) / self._unit)

    def _half_heights(self, runs: Runs) -> np.ndarray:
        """How far each strip reaches up a column from its centre line."""
        return np.hypot(self._radii[1 - runs.axis], self._radii[runs.axis] * runs.slopes)

    def _parallelograms(self, runs: Runs) -> np.ndarray:
        """The sum of weight x area, in cells, between the two edges of each strip."""
        sums = self._weight_sums[runs.axis]
        x_stride, y_stride = _strides(sums, runs.axis)
        x, counts = runs.columns(overhang=0)
        left = np.maximum(x - 0.5, runs.first_x.repeat(counts))
        right = np.minimum(x + 0.5, runs.last_x.repeat(counts))
        slopes = runs.slopes.repeat(counts)
        y_at_0 = (runs.first_y - runs.slopes * runs.first_x).repeat(counts)
        middles = y_at_0 + slopes * (left + right) / 2
        rises = np.maximum(abs(slopes) * (right - left), _LEAST_RISE)
        half_rises, column_starts = rises / 2, x * x_stride
        height = self._grid.shape[1 - runs.axis]

        def weight_below(y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            """Under an edge that passes y midway across a column, and so spans up to two cells.

            The running sum where those two meet, and what is to be added to that.
            """
            nearest = np.minimum(np.maximum(np.rint(y), 1), height - 1)
            places = column_starts + nearest.astype(np.int64) * y_stride
            below = sums.take(places)
            lower_cell = below - sums.take(places - y_stride, mode="clip")
            upper_cell = sums.take(places + y_stride, mode="clip") - below
            above = y - nearest
            # The edge's mean height in the upper cell: a triangle, unless it is all in there.
            tip = np.minimum(np.maximum(above + half_rises, 0), rises)
            in_upper = tip * tip / rises / 2 + np.maximum(above - half_rises, 0)
            return below, lower_cell * (above - in_upper) + upper_cell * in_upper

        halves = self._half_heights(runs).repeat(counts)
        top_sums, top_rests = weight_below(middles + halves)
        bottom_sums, bottom_rests = weight_below(middles - halves)
        between = (top_sums - bottom_sums) + (top_rests - bottom_rests)
        return sums_by_leg(between * (right - left), counts)

    def _round_ends(self, runs: Runs) -> np.ndarray:
        """What to add to `_parallelograms` for both ends of each leg."""
        grid, axis = self._grid, runs.axis
        table = _round_ends_table(self._radii[axis], self._radii[1 - axis])
        strides = _strides(grid.values, axis)
        slope_ranges = ((runs.slopes + 1) / 2 * _SLOPE_RANGES).astype(np.int64)
        areas = table.areas[np.minimum(slope_ranges, _SLOPE_RANGES - 1)]
        offsets = table.offsets @ strides
        total = np.zeros(len(runs.numbers))
        for x, outwards in ((runs.first_x, -1), (runs.last_x, 1)):
            y = runs.first_y + runs.slopes * (x - runs.first_x)
            cells = np.rint(x).astype(np.int64) * strides[0] + y.astype(np.int64) * strides[1]
            weights = grid.values.take(cells[:, None] + outwards * offsets, mode="clip")
            total += np.einsum("ij,ij->i", self._in_units(weights), areas)
        return total

    def _closed_cells(self, runs: Runs) -> np.ndarray:
        """How many of them each strip touches, with its round ends."""
        sums = self._closed_sums[runs.axis]
        x_stride, y_stride = _strides(sums, runs.axis)
        x_radius, y_radius = self._radii[runs.axis], self._radii[1 - runs.axis]
        x, counts = runs.columns(overhang=x_radius)
        left, right, column_starts = x - 0.5, x + 0.5, x * x_stride
        first_x, last_x = runs.first_x.repeat(counts), runs.last_x.repeat(counts)
        slopes = runs.slopes.repeat(counts)
        y_at_0 = (runs.first_y - runs.slopes * runs.first_x).repeat(counts)
        # From the point where the brush touches its strip's upper edge to its centre, along x.
        to_centre = (runs.slopes * x_radius**2 / self._half_heights(runs)).repeat(counts)

        def farthest_cell(side: int) -> np.ndarray:
            """In each column, upwards for 1 and downwards for -1."""
            # A strip is convex, so that is as near as can be to the end that lies that way.
            end = np.where(side * runs.slopes > 0, runs.last_x, runs.first_x).repeat(counts)
            at = np.minimum(np.maximum(end, left), right)
            centre = np.minimum(np.maximum(at + side * to_centre, first_x), last_x)
            reach = np.sqrt(np.maximum(1 - ((at - centre) / x_radius) ** 2, 0))
            return (y_at_0 + slopes * centre + side * y_radius * reach).astype(np.int64)

        above = sums.take(column_starts + (farthest_cell(1) + 1) * y_stride, mode="clip")
        below = sums.take(column_starts + farthest_cell(-1) * y_stride, mode="clip")
        return sums_by_leg(above - below, counts)


def _running_sums(
    values: np.ndarray,
    axis: int,
    dtype: DTypeLike,
    convert: Callable[[np.ndarray], np.ndarray],
    progress: Progress,
) -> np.ndarray:
    """At each edge between two cells, the sum of the converted values before it along an axis."""
    sums = np.zeros(np.add(values.shape, np.arange(2) == axis), dtype)
    for rows in progress.strips(values.shape):
        strip = np.cumsum(convert(values[rows]).astype(dtype), axis, dtype)
        if axis:
            sums[rows, 1:] = strip
        else:
            sums[rows.start + 1 : rows.stop + 1] = strip + sums[rows.start]
    return sums


def _strides(array: np.ndarray, x_axis: int) -> tuple[int, int]:
    """What one step along x, and one along y, add to a flat index."""
    return (1, array.shape[1]) if x_axis else (array.shape[1], 1)


@lru_cache(maxsize=4)
def _round_ends_table(x_radius: float, y_radius: float) -> _RoundEnds:
    """Counts points round the end of a leg that comes from lower x.

    The end gets its round cap, less half of the brush, which the next leg covers too. Of a range
    of slopes it gets the most at each point, or a bend beside dear land could seem to gain weight.
    """
    reach = np.hypot(x_radius, y_radius)
    spacing = 2 ** np.round(np.log2(2 * reach / _POINTS_ACROSS))  # so that it divides a cell
    count = np.ceil(reach / spacing)
    along = (np.arange(-count, count) + 0.5) * spacing
    x, y = (one.ravel() for one in np.meshgrid(along, along))
    slopes = np.linspace(-1, 1, _SLOPE_RANGES + 1)[:, None]
    in_brush = np.hypot(x / x_radius, y / y_radius) <= 1
    between_edges = abs(y - slopes * x) <= np.hypot(y_radius, slopes * x_radius)
    is_behind = x / x_radius**2 + slopes * y / y_radius**2 < 0
    in_strip = in_brush | (between_edges & is_behind)
    in_parallelogram = between_edges & (x < 0)
    added = in_strip.astype(float) - in_parallelogram - in_brush / 2
    most_added = np.maximum(added[:-1], added[1:]) * spacing**2
    cells = np.rint(np.column_stack([x, y])).astype(np.int64)
    offsets, owners = np.unique(cells, axis=0, return_inverse=True)
    areas = np.array([np.bincount(owners.ravel(), one) for one in most_added])
    is_used = areas.any(axis=0)
    return _RoundEnds(offsets[is_used], areas[:, is_used].astype(np.float32))
