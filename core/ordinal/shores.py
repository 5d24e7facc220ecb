"""The lower regions of an opening, each known only by the cells where it is entered or left."""

from __future__ import annotations

from functools import reduce
from math import inf

import numpy as np

from ..arrays import lower_at, ranges
from ..progress import Progress
from .tree import RegionTree


class Shores:
    """The cells below a level at which routes can enter or leave a region, sorted by region."""

    def __init__(
        self, tree: RegionTree, level: float, cells: np.ndarray, progress: Progress
    ) -> None:
        # The lower cells of one basin all lie in one region, so each basin climbs the tree once.
        self.region_of_basin = np.full(len(tree.parent), -1, np.int32)
        tagged = cells.astype(np.int64)
        for chunk in progress.chunks(len(cells)):
            basins = tree.basin.take(cells[chunk])
            self.region_of_basin[basins] = cells[chunk]
            chosen = np.flatnonzero(self.region_of_basin.take(basins) == cells[chunk])
            regions = tree.regions_below(cells[chunk].take(chosen), level)
            self.region_of_basin[basins.take(chosen)] = regions
            tagged[chunk] |= self.region_of_basin.take(basins).astype(np.int64) << 32
        tagged.sort()
        self._cells, self._regions = tagged.astype(np.int32), (tagged >> 32).astype(np.int32)

    def of(self, regions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The cells of some regions, and how many each has."""
        firsts = self._regions.searchsorted(regions)
        sizes = self._regions.searchsorted(regions, "right") - firsts
        return self._cells.take(ranges(firsts, sizes)).astype(np.int64), sizes


class FreeRegions:
    """`Shortcuts` for one search: a region's shores all take the distance of the first reached."""

    def __init__(
        self, tree: RegionTree, level: float, shores: list[Shores], distance: np.ndarray
    ) -> None:
        self._tree, self._shores, self._distance = tree, shores, distance
        self._key = tree.keys.dtype.type(level)
        self._reached_at = np.full(len(tree.parent), inf)
        self._traced = np.zeros(len(tree.parent), bool)
        regions_of_basins: list[np.ndarray] = [one.region_of_basin for one in shores]
        self._region_of_basin = reduce(np.maximum, regions_of_basins)
        self._first_cell, self._last_cell = len(distance), 0

    @property
    def span(self) -> slice:
        """Holds every cell that was expanded or spread to, and its neighbours."""
        margin = self._tree.grid.width + 1
        return slice(max(self._first_cell - margin, 0), self._last_cell + margin + 1)

    def spread(self, expanded: np.ndarray) -> np.ndarray:
        self._widen_span(expanded)
        cells, regions = self._regions_of(expanded)
        distances = self._distance.take(cells)
        nearer = np.flatnonzero(distances < self._reached_at.take(regions))
        if not len(nearer):
            return nearer
        lower_at(self._reached_at, regions.take(nearer), distances.take(nearer))
        regions = np.unique(regions.take(nearer))
        lowered = []
        for members, sizes in (shores.of(regions) for shores in self._shores):
            offers = self._reached_at.take(regions).repeat(sizes)
            better = np.flatnonzero(offers < self._distance.take(members))
            lowered.append(members.take(better))
            self._distance[lowered[-1]] = offers.take(better)
            self._widen_span(lowered[-1])
        return np.concatenate(lowered)

    def companions(self, traced: np.ndarray) -> np.ndarray:
        regions = self._regions_of(traced)[1]
        regions = np.unique(regions[~self._traced[regions]])
        self._traced[regions] = True
        return np.concatenate([shores.of(regions)[0] for shores in self._shores])

    def _regions_of(self, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Those of the cells that lie below the level, and their regions."""
        cells = cells.compress(self._tree.keys.take(cells) < self._key)
        return cells, self._region_of_basin.take(self._tree.basin.take(cells))

    def _widen_span(self, cells: np.ndarray) -> None:
        self._first_cell = int(cells.min(initial=self._first_cell))
        self._last_cell = int(cells.max(initial=self._last_cell))
