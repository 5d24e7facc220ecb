"""Finds the undeclared fill that warping or clipping leaves round the true land."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..progress import Progress
from .land import Land

# Numbers that tools pad with, but that may also be real. Their place tells which.
_PADDING = (0, 255, -1, -99, -999, -128, 127)
_LEAST_OF_RIM = 2 / 5
_LEAST_LAND = 1 / 3


@dataclass(frozen=True)
class Collar:
    """The cells from which one value runs unbroken, along a row or column, to the rim."""

    value: float
    rows: np.ndarray  # (2, rows): the first and last column of other land in each
    columns: np.ndarray  # (2, columns): the first and last row

    @property
    def share_of_rim(self) -> float:
        (left, right), (top, bottom) = self.rows, self.columns
        sides = [left > 0, right < len(top) - 1, top > 0, bottom < len(left) - 1]
        return float(np.concatenate(sides).mean())

    def holds(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        (left, right), (top, bottom) = self.rows[:, rows], self.columns[:, columns]
        return (columns < left) | (columns > right) | (rows < top) | (rows > bottom)


def padding_in(corners: np.ndarray) -> float | None:
    """A padding value in two opposite corners of a 2 x 2 array, which is NaN for NoData."""
    for one, opposite in (corners.diagonal(), corners[::-1].diagonal()):
        if one == opposite and one in _PADDING:
            return float(one)
    return None


def collar_of(land: Land, value: float, progress: Progress) -> Collar:
    height, width = land.shape
    rows = np.empty((2, height), np.int64)
    columns = np.array([[height], [-1]], np.int64).repeat(width, axis=1)
    for strip in progress.strips(land.shape, 1 << 20):
        is_other = ~_equal(land, value, strip)
        rows[:, strip] = _first_and_last(is_other, 0, width)
        top, bottom = _first_and_last(is_other.T, strip.start, height)
        columns = np.stack([np.minimum(columns[0], top), np.maximum(columns[1], bottom)])
    return Collar(value, rows, columns)


def looks_like_fill(land: Land, collar: Collar, progress: Progress) -> bool:
    """Whether it lines much of the rim, round a solid body of land in which its value is rarer.

    A real class that reaches the corners is as common inside, or is the ground for small patches.
    """
    rim, (height, width) = collar.share_of_rim, land.shape
    inside = alike = 0
    for strip in progress.strips(land.shape, 1 << 20):
        is_inside = ~collar.holds(*np.ogrid[strip, :width])
        inside += int(is_inside.sum())
        alike += int((is_inside & _equal(land, collar.value, strip)).sum())
    is_solid = inside >= _LEAST_LAND * height * width and alike <= inside * rim / 3
    return rim >= _LEAST_OF_RIM and is_solid


def _equal(land: Land, value: float, rows: slice) -> np.ndarray:
    return (land.values[rows] == value) & land.has_data[rows]


def _first_and_last(marks: np.ndarray, offset: int, beyond: int) -> np.ndarray:
    """Where the marks of each row begin and end; `beyond` and -1 if it has none."""
    first, last = marks.argmax(axis=1), marks.shape[1] - 1 - marks[:, ::-1].argmax(axis=1)
    return np.where(marks.any(axis=1), np.stack([first, last]) + offset, [[beyond], [-1]])
