"""Heights between cell centres."""

from __future__ import annotations

import numpy as np


def bilinear(heights: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """The height at each (row, column) position, where whole numbers are cell centres.

    It is NaN off the array and over a cell that is NaN. Beside such a cell, the others share it.
    """
    height, width = heights.shape
    rows, columns = positions.T
    is_known = abs(rows - (height - 1) / 2) <= height / 2
    is_known &= abs(columns - (width - 1) / 2) <= width / 2
    rows = rows.clip(0, height - 1)
    columns = columns.clip(0, width - 1)
    top = rows.astype(np.int64)
    left = columns.astype(np.int64)
    down = rows - top
    right = columns - left
    top_left = top * width + left
    total, weight = np.zeros((2, len(positions)))
    for below, row_share in ((0, 1 - down), (width, down)):
        for beside, column_share in ((0, 1 - right), (1, right)):
            corner = heights.take(top_left + (below + beside), mode="clip")
            share = row_share * column_share
            is_gap = np.isnan(corner)
            share[is_gap] = corner[is_gap] = 0
            total += share * corner
            weight += share
    nearest = (np.rint(rows) * width + np.rint(columns)).astype(np.int64)
    return total / np.where(is_known & np.isfinite(heights.take(nearest)), weight, np.nan)
