"""The ups and downs of a line."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import ranges
from ..land.crossing import REACH
from ..land.land import Land


class Elevation(NamedTuple):
    """Heights in metres, at distances along a line in the map's unit.

    A height is NaN where it is unknown, and between the parts of a line.
    """

    distances: np.ndarray
    heights: np.ndarray
    metres_per_unit: float = 1.0

    @classmethod
    def along(cls, parts: Sequence[np.ndarray], land: Land) -> Elevation | None:
        """The heights at the vertices, and a cell apart on legs longer than any step."""
        if land.relief is None:
            return None
        runs: list[ArrayLike] = []
        heights: list[ArrayLike] = []
        for part in parts:
            places = _sampled(part, max(land.shape))
            runs += [[0.0], land.geometry.distance(places[:-1], places[1:]), [0.0]]
            heights += [land.relief.at(places), [np.nan]]
        distances = np.hstack(runs).cumsum()
        return cls(distances[:-1], np.hstack(heights)[:-1], land.relief.metres_per_unit)

    @property
    def climb(self) -> float:
        return float(np.nansum(np.diff(self.heights).clip(min=0)))

    @property
    def descent(self) -> float:
        return float(np.nansum((-np.diff(self.heights)).clip(min=0)))

    @property
    def grades(self) -> np.ndarray:
        """Rise over run from each place to the next; 0 where it is unknown."""
        runs = np.diff(self.distances) * self.metres_per_unit
        return np.nan_to_num(np.diff(self.heights) / np.where(runs > 0, runs, np.nan))

    @property
    def max_grade(self) -> float:
        """In percent, up or down."""
        return float(abs(self.grades).max(initial=0) * 100)


def _sampled(vertices: np.ndarray, most: int) -> np.ndarray:
    moves = np.diff(vertices, axis=0)
    spans = abs(moves).max(axis=1, initial=0)
    # A leg that runs far beyond the raster must not take endless samples.
    counts = np.where(spans > REACH, np.ceil(spans.clip(max=16 * most)), 1).astype(np.int64)
    legs = np.arange(len(moves)).repeat(counts)
    along = ranges(np.zeros_like(counts), counts) / counts[legs]
    return np.concatenate([vertices[legs] + moves[legs] * along[:, None], vertices[-1:]])
