"""The height of the ground."""

from __future__ import annotations

from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from ..errors import PathError
from .bilinear import bilinear
from .fine_heights import FineHeights


@dataclass(frozen=True, eq=False)
class Relief:
    heights: np.ndarray  # in metres, as 64-bit floats; NaN where they are unknown
    metres_per_unit: float = 1.0  # of lengths on the map
    z_factor: float = 1.0  # the metres in a unit of the heights as they were given
    fine: FineHeights | None = None  # if `heights` were resampled from finer ones

    @classmethod
    def of(cls, elevation: np.ndarray, z_factor: float, metres_per_unit: float = 1.0) -> Relief:
        """Takes the array over, if it is of 64-bit floats."""
        if not (isinstance(z_factor, Real) and 0 < z_factor < np.inf):
            raise PathError(
                f"The Z factor (Z_FACTOR) is {z_factor!r}. Give the metres in a unit of elevation, "
                "such as 1 for metres or 0.3048 for feet."
            )
        heights = np.ascontiguousarray(elevation, float)
        heights *= z_factor
        return cls(heights, metres_per_unit, z_factor)

    def cropped(self, rows: slice, columns: slice) -> Relief:
        heights = np.ascontiguousarray(self.heights[rows, columns])
        return replace(self, heights=heights, fine=self.fine and self.fine.cropped(rows, columns))

    def at(self, positions: np.ndarray) -> np.ndarray:
        """Bilinear heights at (row, column) positions; NaN over a cell that has none."""
        return bilinear(self.heights, positions)

    def ground_at(self, positions: np.ndarray) -> np.ndarray:
        """The same from the finest heights that are known."""
        heights = self.at(positions)
        if self.fine:
            is_known = np.isfinite(heights)
            heights[is_known] = self.fine.at(positions[is_known])
        return heights

    def to_finest(self, positions: np.ndarray) -> np.ndarray:
        """Positions on the cells of those heights."""
        return self.fine.to_fine(positions) if self.fine else positions

    @property
    def parts(self) -> int:
        """How many cells of those heights lie along one of the grid."""
        return self.fine.parts if self.fine else 1
