"""How long steps are: true lengths for sums, and whole numbers for exact ties."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..errors import PathError
from ..land.crossing import REACH
from ..land.geometry import CellGeometry, GeographicCells, PlanarCells
from .steps import STEPS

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
def step_lengths(geometry: CellGeometry, rows: int) -> StepLengths:
    """The lengths that searches use on a raster of so many rows."""
    return _planar(geometry) if isinstance(geometry, PlanarCells) else _geographic(geometry, rows)


def _planar(cells: PlanarCells) -> StepLengths:
    short, long = sorted((cells.width, cells.height))
    ratio = Fraction(long / short).limit_denominator(1000)
    if abs(ratio * short / long - 1) > NOISE:
        short_units, long_units = SIDE_UNITS, SIDE_UNITS * long / short
    else:
        multiple = SIDE_UNITS // ratio.denominator
        short_units, long_units = multiple * ratio.denominator, multiple * ratio.numerator
    wide = cells.width >= cells.height
    in_units = PlanarCells(
        long_units if wide else short_units,
        short_units if wide else long_units,
        cells.skew if abs(cells.skew) > NOISE else 0.0,
    ).distance((0, 0), [STEPS])
    return StepLengths(in_units * (short / short_units), np.rint(in_units))


def _geographic(cells: GeographicCells, rows: int) -> StepLengths:
    upper = np.column_stack([np.arange(-REACH, rows), np.zeros(rows + REACH)])
    true = np.empty((rows, len(STEPS)))
    for step, (down, right) in enumerate(STEPS):
        # Measured from the upper cell, so that a step and its opposite agree to the last bit.
        lengths = cells.distance(upper, upper + np.abs((down, right)))
        true[:, step] = lengths[REACH + min(down, 0) :][:rows]
    # The unit does not depend on the rows, so a window rounds as the whole raster does.
    side = math.radians(max(abs(cells.latitude_step), abs(cells.longitude_step)))
    unit = cells.semi_major_axis * side / (2 * SIDE_UNITS)
    # Cells centred on a pole are no distance apart, but every step must count.
    return StepLengths(true, np.maximum(np.rint(true / unit), 1))
