"""How long steps are: true lengths for sums, and whole numbers for exact ties."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..errors import PathError
from ..land.geometry import CellGeometry, GeographicCells, PlanarCells
from ..land.legs import REACH
from .steps import STEPS

Steps = tuple[tuple[int, int], ...]

# With this side, a square's diagonal rounds to 131836323: a convergent of sqrt(2). It orders
# every a + b sqrt(2) correctly while the counts of diagonal steps differ by less than the side.
SIDE_UNITS = 93222358

# Geotransforms carry noise. Cell shapes this close to a simple one are taken to be that one.
NOISE = 1e-8


def check_exact(whole_lengths: np.ndarray) -> None:
    """Refuse sums of half steps that have outgrown the whole numbers a float can hold."""
    if whole_lengths.max(initial=0) >= 2.0**52:
        raise PathError(
            "The path crosses too many cells for its ties to be exact. Use larger cells."
        )


class StepLengths(NamedTuple):
    """Length of each step (columns) from each raster row, or one row that serves them all."""

    true: np.ndarray
    whole: np.ndarray  # in a fine unit, rounded, so that sums are exact


@lru_cache(maxsize=16)
def step_lengths(geometry: CellGeometry, rows: int, neighbours: int) -> StepLengths:
    """The lengths that searches use on a raster of so many rows."""
    steps = STEPS[:neighbours]
    if isinstance(geometry, PlanarCells):
        return _planar(geometry, steps)
    return _geographic(geometry, rows, steps)


def _planar(cells: PlanarCells, steps: Steps) -> StepLengths:
    short, long = sorted((cells.width, cells.height))
    ratio = Fraction(long / short).limit_denominator(1000)
    is_simple, is_sheared = abs(ratio * short / long - 1) <= NOISE, abs(cells.skew) > NOISE
    sides = (ratio.denominator, ratio.numerator) if is_simple else (1, long / short)
    unit = SIDE_UNITS // int(sides[0])
    height, width = sides if cells.width >= cells.height else sides[::-1]
    in_units = PlanarCells(width * unit, height * unit, cells.skew if is_sheared else 0.0)
    lengths = in_units.distance((0, 0), [steps])
    whole = np.rint(lengths)
    if is_simple and not is_sheared:
        squares = [int((down * height) ** 2 + (right * width) ** 2) for down, right in steps]
        whole[0] = [_whole_root(square, squares, unit) for square in squares]
    return StepLengths(lengths * (short / (sides[0] * unit)), whole)


def _whole_root(square: int, squares: list[int], unit: int) -> int:
    """A root in units, rounded so that one that is twice another still is after rounding."""
    kindred = [other for other in squares if math.isqrt(square * other) ** 2 == square * other]
    common = math.gcd(*kindred)
    return math.isqrt(square // common) * round(math.sqrt(common) * unit)


def _geographic(cells: GeographicCells, rows: int, steps: Steps) -> StepLengths:
    upper = np.column_stack([np.arange(-REACH, rows), np.zeros(rows + REACH)])
    true = np.empty((rows, len(steps)))
    for step, (down, right) in enumerate(steps):
        # Measured from the upper cell, so that a step and its opposite agree to the last bit.
        lengths = cells.distance(upper, upper + np.abs((down, right)))
        true[:, step] = lengths[REACH + min(down, 0) :][:rows]
    # The unit does not depend on the rows, so a window rounds as the whole raster does.
    side = math.radians(max(abs(cells.latitude_step), abs(cells.longitude_step)))
    unit = cells.semi_major_axis * side / (2 * SIDE_UNITS)
    # Cells centred on a pole are no distance apart, but every step must count.
    return StepLengths(true, np.maximum(np.rint(true / unit), 1))
