"""The height of the ground."""

from __future__ import annotations

from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from ..errors import PathError


@dataclass(frozen=True, eq=False)
class Relief:
    heights: np.ndarray  # in metres, as 64-bit floats; NaN where they are unknown
    metres_per_unit: float = 1.0  # of lengths on the map
    z_factor: float = 1.0  # the metres in a unit of the heights as they were given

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
        return replace(self, heights=np.ascontiguousarray(self.heights[rows, columns]))

    def at(self, positions: np.ndarray) -> np.ndarray:
        """Bilinear heights at (row, column) positions; NaN over a cell that has none."""
        last = np.subtract(self.heights.shape, 1)
        inside = np.clip(positions, 0, last)
        first = np.floor(inside).astype(np.int64)
        total, weight = np.zeros(len(positions)), np.zeros(len(positions))
        for corner in ((0, 0), (0, 1), (1, 0), (1, 1)):
            rows, columns = np.minimum(first + corner, last).T
            heights = self.heights[rows, columns]
            share = (1 - abs(inside - first - corner)).prod(axis=1) * np.isfinite(heights)
            total += share * np.nan_to_num(heights)
            weight += share
        rows, columns = np.rint(inside).astype(np.int64).T
        is_known = np.isfinite(self.heights[rows, columns])
        is_known &= (abs(positions - inside) <= 0.5).all(axis=1)
        return total / np.where(is_known, weight, np.nan)
