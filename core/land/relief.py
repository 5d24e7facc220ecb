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
        (height, width), (rows, columns) = self.heights.shape, positions.T
        is_known = abs(rows - (height - 1) / 2) <= height / 2
        is_known &= abs(columns - (width - 1) / 2) <= width / 2
        rows, columns = rows.clip(0, height - 1), columns.clip(0, width - 1)
        top, left = rows.astype(np.int64), columns.astype(np.int64)
        down, right, first = rows - top, columns - left, top * width + left
        total, weight = np.zeros((2, len(positions)))
        for below, row_share in ((0, 1 - down), (width, down)):
            for beside, column_share in ((0, 1 - right), (1, right)):
                heights = self.heights.take(first + (below + beside), mode="clip")
                share = row_share * column_share
                is_gap = np.isnan(heights)
                share[is_gap] = heights[is_gap] = 0
                total += share * heights
                weight += share
        nearest = (np.rint(rows) * width + np.rint(columns)).astype(np.int64)
        return total / np.where(is_known & np.isfinite(self.heights.take(nearest)), weight, np.nan)
