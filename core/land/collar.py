"""Finds a collar: the undeclared fill that warping or clipping leaves round the true land."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..progress import Progress
from .land import CELLS_AT_ONCE, Land

# Numbers that tools pad with, but that may also be real. Where they lie tells which.
_PADDING_VALUES = (0, 255, -1, -99, -999, -128, 127)

# A collar of fill takes at least this share of the raster's outermost cells,
_LEAST_SHARE_OF_RIM = 2 / 5
# leaves at least this share of the raster inside it,
_LEAST_SHARE_INSIDE = 1 / 3
# and has a value that is at least so many times rarer inside than on the rim.
_TIMES_RARER_INSIDE = 3


@dataclass(frozen=True)
class Collar:
    """The cells from which one value runs unbroken, along a row or column, to the raster's edge.

    Attributes:
        value: The value that may be fill.
        column_bounds: (2, rows). In each row, the first and the last column that holds anything
            else, be it NoData. They are the number of columns and -1 if there is none.
        row_bounds: (2, columns). In each column, the first and the last such row.
    """

    value: float
    column_bounds: np.ndarray
    row_bounds: np.ndarray

    @property
    def share_of_rim(self) -> float:
        """The share of the raster's outermost cells that belong to the collar."""
        left, right = self.column_bounds
        top, bottom = self.row_bounds
        last_row = len(left) - 1
        last_column = len(top) - 1
        sides = [left > 0, right < last_column, top > 0, bottom < last_row]
        return float(np.concatenate(sides).mean())

    def contains(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Which cells belong to the collar. Their rows and columns broadcast together."""
        left, right = self.column_bounds[:, rows]
        top, bottom = self.row_bounds[:, columns]
        return (columns < left) | (columns > right) | (rows < top) | (rows > bottom)


def padding_in_corners(corners: np.ndarray) -> float | None:
    """A usual padding value that lies in two opposite corners of a raster, if there is one.

    `corners` holds the values of the raster's corner cells as a 2 x 2 array, with NaN for NoData.
    """
    (top_left, top_right), (bottom_left, bottom_right) = corners
    for corner, opposite in ((top_left, bottom_right), (bottom_left, top_right)):
        if corner == opposite and corner in _PADDING_VALUES:
            return float(corner)
    return None


def find_collar(land: Land, value: float, progress: Progress) -> Collar:
    """The collar that a value makes round the land. It may have no cells."""
    row_count, column_count = land.shape
    column_bounds = np.empty((2, row_count), np.int64)
    top = np.full(column_count, row_count, np.int64)
    bottom = np.full(column_count, -1, np.int64)
    for rows in progress.strips(land.shape, CELLS_AT_ONCE):
        is_different = ~_has_value(land, value, rows)
        column_bounds[:, rows] = _first_and_last(is_different, 0, column_count)
        strip_top, strip_bottom = _first_and_last(is_different.T, rows.start, row_count)
        top = np.minimum(top, strip_top)
        bottom = np.maximum(bottom, strip_bottom)
    return Collar(value, column_bounds, np.stack([top, bottom]))


def looks_like_fill(land: Land, collar: Collar, progress: Progress) -> bool:
    """Whether a collar lines much of the rim, round a solid body of land where its value is rarer.

    A real class that reaches the corners is as common inside, or is the ground for small patches.
    """
    row_count, column_count = land.shape
    cells_inside = 0
    alike_inside = 0  # those of them that have the collar's value
    for rows in progress.strips(land.shape, CELLS_AT_ONCE):
        is_inside = ~collar.contains(*np.ogrid[rows, :column_count])
        cells_inside += int(is_inside.sum())
        alike_inside += int((is_inside & _has_value(land, collar.value, rows)).sum())
    share_of_rim = collar.share_of_rim
    return (
        share_of_rim >= _LEAST_SHARE_OF_RIM
        and cells_inside >= _LEAST_SHARE_INSIDE * row_count * column_count
        and alike_inside <= cells_inside * share_of_rim / _TIMES_RARER_INSIDE
    )


def _has_value(land: Land, value: float, rows: slice) -> np.ndarray:
    return (land.values[rows] == value) & land.has_data[rows]


def _first_and_last(marks: np.ndarray, offset: int, beyond: int) -> np.ndarray:
    """The index of the first and of the last True in each row, plus an offset, as (2, rows).

    A row that has no True gets `beyond` and -1.
    """
    first = marks.argmax(axis=1)
    last = marks.shape[1] - 1 - marks[:, ::-1].argmax(axis=1)
    return np.where(marks.any(axis=1), np.stack([first, last]) + offset, [[beyond], [-1]])
