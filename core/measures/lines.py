"""Scores any line by its true length in each cell."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..land.crossing import OUTSIDE, cells_at, crossing, tidied
from ..land.land import Land
from .metrics import Metrics, Profile


class LineScore(Metrics):
    """The metrics of any line. Those about values cover only the part that lies over values."""

    def __init__(self, land: Land, parts: Sequence[np.ndarray], suitability: bool) -> None:
        self.suitability = suitability
        self._land, self._ends = land, tidied(np.array([parts[0][0], parts[-1][-1]]))
        crossings = [crossing(land, part) for part in parts]
        cells = np.concatenate([one.cells for one in crossings])
        lengths = np.concatenate([one.lengths for one in crossings])
        if not len(cells):
            cells, lengths = cells_at(land, self._ends[:1]), np.zeros(1)
        has_value = (cells != OUTSIDE) & land.passable.take(cells)
        self._cells, self._lengths = cells[has_value], lengths[has_value]
        self.off_len = float(lengths[cells == OUTSIDE].sum())
        self.nodata_len = float(lengths[(cells != OUTSIDE) & ~has_value].sum())

    @cached_property
    def profile(self) -> Profile:
        return Profile.of_pieces(self._land.values.take(self._cells), self._lengths)

    @property
    def straight(self) -> float:
        return float(self._land.geometry.distance(*self._ends))

    @property
    def n_cells(self) -> int:
        return len(np.unique(self._cells))

    @property
    def length(self) -> float:
        return super().length + self.nodata_len + self.off_len
