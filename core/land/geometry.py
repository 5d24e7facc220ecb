"""How long things are on a grid: true lengths for reports, whole numbers for exact ties."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, Union

import numpy as np
from numpy.typing import ArrayLike

from ..errors import PathError
from ..movement.steps import REACH, STEPS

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

    def of_rows(self, rows: slice) -> StepLengths:
        """The lengths for a window of the raster."""
        return self if len(self.true) == 1 else StepLengths(self.true[rows], self.whole[rows])


@dataclass(frozen=True)
class PlanarCells:
    """Equal cells on a plane. `skew` is the cosine of the angle between the grid's axes."""

    width: float = 1.0
    height: float = 1.0
    skew: float = 0.0

    def __post_init__(self) -> None:
        if not (0 < self.width < math.inf and 0 < self.height < math.inf and abs(self.skew) < 1):
            raise PathError(
                f"Cells of {self.width} x {self.height} have no area. Give a positive cell size."
            )

    def distance(self, origin: ArrayLike, destination: ArrayLike) -> np.ndarray:
        """Distances between (row, column) positions, where whole numbers are cell centres."""
        apart = np.subtract(destination, origin, dtype=float)
        down, right = apart[..., 0] * self.height, apart[..., 1] * self.width
        return np.sqrt(down * down + right * right + 2 * self.skew * down * right)

    def step_lengths(self, rows: int) -> StepLengths:
        """The lengths that searches use."""
        short, long = sorted((self.width, self.height))
        ratio = Fraction(long / short).limit_denominator(1000)
        if abs(ratio * short / long - 1) > NOISE:
            short_units, long_units = SIDE_UNITS, SIDE_UNITS * long / short
        else:
            multiple = SIDE_UNITS // ratio.denominator
            short_units, long_units = multiple * ratio.denominator, multiple * ratio.numerator
        wide = self.width >= self.height
        in_units = PlanarCells(
            long_units if wide else short_units,
            short_units if wide else long_units,
            self.skew if abs(self.skew) > NOISE else 0.0,
        ).distance((0, 0), [STEPS])
        return StepLengths(in_units * (short / short_units), np.rint(in_units))


@dataclass(frozen=True)
class GeographicCells:
    """Cells of equal size in degrees, measured in metres on an ellipsoid (WGS 84 by default)."""

    first_latitude: float  # of the centres of row 0
    latitude_step: float  # negative where rows run from north to south
    longitude_step: float
    semi_major_axis: float = 6378137.0
    flattening: float = 1 / 298.257223563

    def distance(self, origin: ArrayLike, destination: ArrayLike) -> np.ndarray:
        """Geodesic distances between (row, column) positions, by Lambert's formula."""
        origin, destination = np.asarray(origin, float), np.asarray(destination, float)
        first = self._reduced_latitude(origin[..., 0])
        second = self._reduced_latitude(destination[..., 0])
        half_east = np.radians((destination[..., 1] - origin[..., 1]) * self.longitude_step) / 2
        mean, half_north = (first + second) / 2, (second - first) / 2
        across = np.cos(first) * np.cos(second) * np.sin(half_east) ** 2
        haversine = np.clip(np.sin(half_north) ** 2 + across, 1e-300, 1 - 1e-15)
        arc = 2 * np.arcsin(np.sqrt(haversine))
        near = (arc + np.sin(arc)) * (np.cos(mean) * np.sin(half_north)) ** 2 / haversine
        far = (arc - np.sin(arc)) * (np.sin(mean) * np.cos(half_north)) ** 2 / (1 - haversine)
        metres = self.semi_major_axis * (arc - self.flattening / 2 * (near + far))
        return np.where(haversine > 1e-300, metres, 0.0)

    def step_lengths(self, rows: int) -> StepLengths:
        """The lengths that searches use."""
        upper = np.column_stack([np.arange(-REACH, rows), np.zeros(rows + REACH)])
        true = np.empty((rows, len(STEPS)))
        for step, (down, right) in enumerate(STEPS):
            # Measured from the upper cell, so that a step and its opposite agree to the last bit.
            lengths = self.distance(upper, upper + np.abs((down, right)))
            true[:, step] = lengths[REACH + min(down, 0) :][:rows]
        unit = true.max() / (4 * SIDE_UNITS)
        # Cells centred on a pole are no distance apart, but every step must count.
        return StepLengths(true, np.maximum(np.rint(true / unit), 1))

    def _reduced_latitude(self, row: np.ndarray) -> np.ndarray:
        latitude = np.radians(np.clip(self.first_latitude + row * self.latitude_step, -90, 90))
        return np.arctan((1 - self.flattening) * np.tan(latitude))


CellGeometry = Union[PlanarCells, GeographicCells]
