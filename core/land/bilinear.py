"""The ground between cell centres, by bilinear interpolation."""

from __future__ import annotations

import numpy as np


def interpolate_heights(heights: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """The height at each position, from the four cell centres round it.

    Centres that have no height are left out, and the others share their weight. Between the
    outermost centres and the array's edge, the heights of those centres carry on.

    Args:
        heights: A 2-D array of floats, with NaN where the height is unknown.
        positions: (n, 2) rows and columns on that array. Whole numbers are cell centres.

    Returns:
        (n,) heights. They are NaN off the array, and within a cell that has no height.
    """
    row_count, column_count = heights.shape
    rows, columns = positions.T
    is_known = abs(rows - (row_count - 1) / 2) <= row_count / 2
    is_known &= abs(columns - (column_count - 1) / 2) <= column_count / 2
    rows = rows.clip(0, row_count - 1)
    columns = columns.clip(0, column_count - 1)

    top = rows.astype(np.int64)
    left = columns.astype(np.int64)
    down = rows - top
    right = columns - left
    top_left = top * column_count + left
    weighted_sum = np.zeros(len(positions))
    total_weight = np.zeros(len(positions))
    for row_offset, row_weight in ((0, 1 - down), (column_count, down)):
        for column_offset, column_weight in ((0, 1 - right), (1, right)):
            # A corner beyond the last row or column has no weight, so any cell will do for it.
            corner = heights.take(top_left + (row_offset + column_offset), mode="clip")
            weight = row_weight * column_weight
            is_gap = np.isnan(corner)
            weight[is_gap] = 0
            corner[is_gap] = 0
            weighted_sum += weight * corner
            total_weight += weight

    own_cells = (np.rint(rows) * column_count + np.rint(columns)).astype(np.int64)
    is_known &= np.isfinite(heights.take(own_cells))
    return weighted_sum / np.where(is_known, total_weight, np.nan)


def parabola_peak(
    first: np.ndarray | float, middle: np.ndarray, last: np.ndarray | float
) -> np.ndarray:
    """The greatest absolute value of the parabola through three evenly spaced samples.

    Only the stretch from the first sample to the last counts. Along a straight line within one
    square of cell centres, bilinear ground is a parabola, so three samples tell all of it.
    """
    # For t from -1 to 1, the parabola is middle + t * (half_rise - t * bulge).
    half_rise = (last - first) / 2
    bulge = middle - first - half_rise
    with np.errstate(over="ignore", divide="ignore"):
        # The tiny term avoids 0 / 0 on level ground.
        apex = np.maximum(np.minimum(half_rise / (2 * bulge + 1e-30), 1), -1)
    at_apex = abs(middle + apex * (half_rise - apex * bulge))
    at_farther_end = abs(first + half_rise) + abs(half_rise)
    return np.maximum(at_apex, at_farther_end)
