"""The ups and downs of a line."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..land.land import Land
from ..land.legs import REACH, Legs


class Elevation(NamedTuple):
    """Heights in metres, at distances along a line in the map's unit.

    A height is NaN where it is unknown, and between the parts of a line.
    """

    distances: np.ndarray
    heights: np.ndarray
    max_grade: float = 0.0  # in percent, up or down

    @classmethod
    def along(cls, parts: Sequence[np.ndarray], land: Land) -> Elevation | None:
        """The heights at the vertices, and a cell apart on legs longer than any step."""
        if land.relief is None:
            return None
        runs: list[ArrayLike] = []
        heights: list[ArrayLike] = []
        steepest = 0.0
        for part in parts:
            legs = Legs.of_lines(land, part)
            # A leg that runs far beyond the raster must not take endless samples.
            counts = np.ceil(legs.spans.clip(max=16 * max(land.shape)))
            legs = legs.subdivided(np.where(legs.spans > REACH, counts, 1).astype(np.int64))
            runs += [[0.0], legs.lengths, [0.0]]
            heights += [legs.heights(0)[:1], legs.heights(1), [np.nan]]
            steepest = float(np.fmax.reduce(abs(legs.grades), initial=steepest))
        return cls(np.hstack(runs).cumsum()[:-1], np.hstack(heights)[:-1], 100 * steepest)

    @property
    def climb(self) -> float:
        return float(np.nansum(np.diff(self.heights).clip(min=0)))

    @property
    def descent(self) -> float:
        return float(np.nansum((-np.diff(self.heights)).clip(min=0)))
