"""Spares a search the land that weighs nothing, by taking each connected piece of it as one place.

A cell is *flat* if every step to and from it is open and free. Only a flat's *rim* is searched.
"""

from __future__ import annotations

from math import inf

import numpy as np

from ..arrays import distinct, lower_at, ranges, spread
from ..graphs import Groups, components
from ..progress import Progress

_RUNS_AT_ONCE = 1024


class Flats:
    """The `Shortcuts` of one search. Steps span at most `reach` rows or columns."""

    patience = 32  # or a front would creep all along a rim

    def __init__(
        self,
        is_flat: np.ndarray,
        columns: int,
        reach: int,
        distance: np.ndarray,
        progress: Progress,
    ) -> None:
        # A run is a stretch of flat cells in a row. No cell on the raster's edge is flat.
        edges = np.flatnonzero(is_flat[1:] != is_flat[:-1]) + 1
        self._firsts, self._stops = edges[::2].copy(), edges[1::2].copy()
        below = self._stops.searchsorted(self._firsts + columns, "right")
        counts = self._firsts.searchsorted(self._stops + columns) - below
        runs = np.arange(len(below), dtype=np.int64)
        self._of_run = components(len(runs), runs.repeat(counts), ranges(below, counts), progress)

        self._is_rim = spread(spread(~is_flat, reach, 1), reach, columns) & is_flat
        self.is_inner = is_flat ^ self._is_rim
        self._rim = np.flatnonzero(self._is_rim)
        self._rims = Groups(self._flats_of(self._rim), len(runs), progress)
        self._distance, self._values = distance, np.full(len(runs), inf)
        self._is_used = np.zeros(len(runs), bool)

    def spread(self, expanded: np.ndarray) -> np.ndarray:
        cells = expanded[self._is_rim.take(expanded)]
        flats, offers = self._flats_of(cells), self._distance.take(cells)
        if not (is_lower := offers < self._values.take(flats)).any():
            return cells[:0]
        lower_at(self._values, flats, offers)
        flats = distinct(flats[is_lower])
        cells, values = self._rim.take(self._rims.of(flats)), self._values.take(flats)
        values = values.repeat(self._rims.counts.take(flats))
        is_lowered = values < self._distance.take(cells)
        self._distance[cells[is_lowered]] = values[is_lowered]
        return cells[is_lowered]

    def companions(self, traced: np.ndarray) -> np.ndarray:
        flats = self._flats_of(traced[self._is_rim.take(traced)])
        if not len(flats := flats[~self._is_used.take(flats)]):
            return flats
        self._is_used[flats] = True
        return self._rim.take(self._rims.of(distinct(flats)))

    def inner_on_routes(self) -> np.ndarray:
        """`is_inner`, after clearing it of the flats that have not been traced."""
        is_inner, unused = self.is_inner, np.flatnonzero(~self._is_used.take(self._of_run))
        for first in range(0, len(unused), _RUNS_AT_ONCE):
            runs = unused[first : first + _RUNS_AT_ONCE]
            is_inner[ranges(self._firsts[runs], self._stops[runs] - self._firsts[runs])] = False
        return is_inner

    def _flats_of(self, cells: np.ndarray) -> np.ndarray:
        return self._of_run.take(self._stops.searchsorted(cells, "right"))
