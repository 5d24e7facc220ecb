"""How long steps are: true lengths for sums, and whole numbers for exact ties."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..errors import PathError
from ..land.geometry import CellGeometry, GeographicCells, PlanarCells
from ..land.legs import LONGEST_STEP
from .steps import STEPS, Move

# With this side, a square's diagonal rounds to 131836323: a convergent of sqrt(2). It orders
# every a + b sqrt(2) correctly while the counts of diagonal steps differ by less than the side.
SIDE_UNITS = 93222358

# Geotransforms carry noise. Cell shapes this close to a simple one are taken to be that one.
_NOISE = 1e-8
# A shape is simple if its sides are as two whole numbers, of which the smaller is at most this.
_MOST_SIMPLE_SIDE = 1000


def check_exact(whole_lengths: np.ndarray) -> None:
    """Refuses sums of half steps that have outgrown the whole numbers a float can hold."""
    if whole_lengths.max(initial=0) >= 2.0**52:
        raise PathError(
            "The path crosses too many cells for its ties to be exact. Use larger cells."
        )


class StepLengths(NamedTuple):
    """The lengths of steps, as arrays of floats by the raster row they begin in, and by step.

    On equal cells, the arrays have one row that serves all the raster's.
    """

    true: np.ndarray  # in the unit of the land's geometry
    whole: np.ndarray  # rounded to a fine unit, so that sums are exact in any order


@lru_cache(maxsize=16)
def step_lengths(geometry: CellGeometry, row_count: int, neighbours: int) -> StepLengths:
    """The lengths that searches use on a raster of so many rows."""
    moves = STEPS[:neighbours]
    if isinstance(geometry, PlanarCells):
        return _planar_lengths(geometry, moves)
    return _geographic_lengths(geometry, row_count, moves)


def _planar_lengths(cells: PlanarCells, moves: tuple[Move, ...]) -> StepLengths:
    """Measures the steps on cells of the same shape, whose shorter side is about `SIDE_UNITS`."""
    short_side, long_side = sorted((cells.width, cells.height))
    ratio = Fraction(long_side / short_side).limit_denominator(_MOST_SIMPLE_SIDE)
    is_simple = abs(ratio * short_side / long_side - 1) <= _NOISE
    is_sheared = abs(cells.skew) > _NOISE

    # The sides in proportion: 30 x 40 m is 3 x 4 parts. A shape that is not simple has 1 x ratio.
    short_parts = ratio.denominator if is_simple else 1
    long_parts = ratio.numerator if is_simple else long_side / short_side
    is_wide = cells.width >= cells.height
    width_parts = long_parts if is_wide else short_parts
    height_parts = short_parts if is_wide else long_parts
    units_per_part = SIDE_UNITS // short_parts

    cells_in_units = PlanarCells(
        width=width_parts * units_per_part,
        height=height_parts * units_per_part,
        skew=cells.skew if is_sheared else 0.0,
    )
    in_units = cells_in_units.distance((0, 0), [moves])
    whole = np.rint(in_units)
    if is_simple and not is_sheared:
        squares = [
            int((down * height_parts) ** 2 + (right * width_parts) ** 2) for down, right in moves
        ]
        whole[0] = [_whole_root(square, squares, units_per_part) for square in squares]
    unit = short_side / (short_parts * units_per_part)
    return StepLengths(in_units * unit, whole)


def _whole_root(square: int, all_squares: list[int], units_per_part: int) -> int:
    """A root in units, rounded so that one that is twice another still is after rounding.

    Two roots are in a rational ratio if the product of their squares is a perfect square. All such
    roots are whole multiples of one common root, and only that one is rounded.
    """
    commensurable = [
        candidate
        for candidate in all_squares
        if math.isqrt(square * candidate) ** 2 == square * candidate
    ]
    common_square = math.gcd(*commensurable)
    multiple = math.isqrt(square // common_square)
    return multiple * round(math.sqrt(common_square) * units_per_part)


def _geographic_lengths(
    cells: GeographicCells, row_count: int, moves: tuple[Move, ...]
) -> StepLengths:
    """Measures the steps from every row, since cells change their size with the latitude."""
    # A step is measured from its upper end, so that it and the step back agree to the last bit.
    # That end may lie above the raster.
    upper_rows = np.arange(-LONGEST_STEP, row_count, dtype=float)
    upper_ends = np.column_stack([upper_rows, np.zeros(len(upper_rows))])
    true = np.empty((row_count, len(moves)))
    for step, (down, right) in enumerate(moves):
        by_upper_end = cells.distance(upper_ends, upper_ends + np.abs((down, right)))
        for_row_0 = LONGEST_STEP + min(down, 0)
        true[:, step] = by_upper_end[for_row_0 : for_row_0 + row_count]

    # The unit does not depend on the rows, so a window rounds as the whole raster does.
    longer_side = math.radians(max(abs(cells.latitude_step), abs(cells.longitude_step)))
    unit = cells.semi_major_axis * longer_side / (2 * SIDE_UNITS)
    # Cells centred on a pole are no distance apart, but every step must count.
    return StepLengths(true, np.maximum(np.rint(true / unit), 1))
