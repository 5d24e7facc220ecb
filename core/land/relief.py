"""The height of the ground."""

from __future__ import annotations

from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from ..errors import PathError
from .bilinear import interpolate_heights
from .fine_heights import FineHeights


@dataclass(frozen=True, eq=False)
class Relief:
    """An elevation model on the land's cells.

    Attributes:
        heights: (rows, columns) 64-bit floats in metres, with NaN where they are unknown.
        metres_per_unit: The metres in a unit of the land's lengths, which a grade needs.
        z_factor: The metres in a unit of the heights as they were given. It has been applied.
        fine: The finer heights from which `heights` were resampled, if there are any.
    """

    heights: np.ndarray
    metres_per_unit: float = 1.0
    z_factor: float = 1.0
    fine: FineHeights | None = None

    @classmethod
    def from_elevation(
        cls, elevation: np.ndarray, z_factor: float, metres_per_unit: float = 1.0
    ) -> Relief:
        """Converts elevations to metres: in place, if they are contiguous 64-bit floats."""
        if not (isinstance(z_factor, Real) and 0 < z_factor < np.inf):
            raise PathError(
                f"The Z factor (Z_FACTOR) is {z_factor!r}. Give the metres in a unit of elevation, "
                "such as 1 for metres or 0.3048 for feet."
            )
        heights = np.ascontiguousarray(elevation, float)
        heights *= z_factor
        return cls(heights, metres_per_unit, z_factor)

    def crop(self, rows: slice, columns: slice) -> Relief:
        """The relief of a window of the land."""
        heights = np.ascontiguousarray(self.heights[rows, columns])
        fine = None if self.fine is None else self.fine.crop(rows, columns)
        return replace(self, heights=heights, fine=fine)

    def at(self, positions: np.ndarray) -> np.ndarray:
        """`heights` interpolated at (n, 2) positions; NaN off the land or in a cell with none."""
        return interpolate_heights(self.heights, positions)

    def ground_at(self, positions: np.ndarray) -> np.ndarray:
        """The finest heights that are known, at (n, 2) positions. They are NaN wherever `at` is."""
        heights = self.at(positions)
        if self.fine:
            is_known = np.isfinite(heights)
            heights[is_known] = self.fine.at(positions[is_known])
        return heights

    def to_finest(self, positions: np.ndarray) -> np.ndarray:
        """Positions on the land as positions on the cells of the finest heights."""
        return self.fine.to_fine(positions) if self.fine else positions

    @property
    def parts(self) -> int:
        """How many cells of the finest heights lie along the side of one of the land's."""
        return self.fine.parts if self.fine else 1
