"""Opens one class of a block with a search on the grid, for when the class has many cells there.

The class's cells cost 1 and all others 0. Lower regions are never searched: their rims are
shortcuts, which all take the distance of the first rim cell reached.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import inf

import numpy as np

from ..arrays import ranges
from ..engines import Engine
from ..engines.network import Network
from ..errors import PathError
from ..progress import CHUNK, Progress
from ..search import Search
from ..steps import packed
from .block import Block, Settled
from .large_split import split_routes
from .tree import RegionTree

_EAST = 1  # the bit of the step to the next cell in the row
_EXACT_UP_TO = 2.0**53


class LargeOpener:
    """Holds scratch arrays the size of the grid, and leaves them clean after each opening."""

    def __init__(self, tree: RegionTree, engine: Engine, distance: np.ndarray) -> None:
        grid, size = tree.grid, len(tree.keys)
        self._tree, self._engine, self._distance = tree, engine, distance
        self._onward, self._back, self._cost, self._tight = np.zeros((4, size), np.uint8)
        self._seen = np.zeros(size, bool)
        self._network = Network(
            grid.width, grid.neighbours, self._onward, self._back, grid.lengths.whole, self._cost
        )
        self._runs: _Runs | None = None

    def open(self, block: Block, level: float, settled: Settled, progress: Progress) -> list[Block]:
        """Keep the routes with the least length over class `level`; return what is left to do."""
        keys = self._tree.keys

        def usable(cells: np.ndarray) -> np.ndarray:
            return (keys[cells] <= level) | (keys[cells] >= block.level)

        sources, targets = np.array(block.sources), np.array(block.targets)
        sources, targets = sources[usable(sources)], targets[usable(targets)]
        arcs = np.array(block.arcs, np.int64).reshape(-1, 3)
        arcs = arcs[usable(arcs[:, 0]) & usable(arcs[:, 1])]
        named = np.concatenate([sources, targets, arcs[:, 0], arcs[:, 1]])

        if self._runs is None or self._runs.level != level:
            self._runs = _Runs(self._tree, level, progress)
        runs = self._runs.in_regions_of(named[keys[named] <= level])
        rim = self._lay_out(runs, level, named[keys[named] < level], progress)
        np.bitwise_or.at(self._onward, arcs[:, 0], (1 << arcs[:, 2]).astype(np.uint8))
        np.bitwise_or.at(self._back, arcs[:, 1], (1 << (arcs[:, 2] ^ 1)).astype(np.uint8))

        shortcuts = _Rims(self._tree, level, rim, self._distance, progress)
        search = Search(self._engine, self._network, self._distance, shortcuts=shortcuts)
        search.run(sources, [targets], progress)
        targets = search.nearest_cells(targets)
        if self._distance[targets[0]] >= _EXACT_UP_TO:
            raise PathError(
                "The path crosses too many cells of one value for its ties to be exact. "
                "Use larger cells."
            )
        cells = search.trace(targets, self._tight, self._seen, progress)

        self._seen[cells] = True
        sources = sources[self._seen[sources]]
        self._seen[cells] = False
        blocks = split_routes(
            self._tree, level, cells, self._tight, self._distance, sources, targets, arcs, settled
        )
        for used in _cells_of(runs, progress):
            self._clean(used)
        self._clean(rim)
        self._clean(named)
        return blocks

    def _lay_out(
        self, runs: np.ndarray, level: float, ports: np.ndarray, progress: Progress
    ) -> np.ndarray:
        """Put the class's cells and their steps in the network; return the lower cells touched."""
        tree = self._tree
        key = tree.keys.dtype.type(level)
        offsets = tree.grid.offsets.tolist()
        rim = []
        for cells in _cells_of(runs, progress):
            around = np.empty((len(offsets), len(cells)), tree.keys.dtype)
            for step, offset in enumerate(offsets):
                tree.keys.take(cells + offset, mode="clip", out=around[step])
            masks = tree.masks.take(cells) & ~packed(around > key)
            self._onward[cells] = self._back[cells] = masks
            self._cost[cells] = 1

            masks &= packed(around < key)
            on_shore = np.flatnonzero(masks != 0)
            cells, masks = cells.take(on_shore), masks.take(on_shore)
            for step, offset in enumerate(offsets):
                if len(lower := cells.compress(masks & (1 << step) != 0) + offset):
                    before = self._onward.take(lower)
                    self._onward[lower] = before | (1 << (step ^ 1))
                    rim.append(lower.compress(before == 0).astype(np.int32))
        ports = np.unique(ports).astype(np.int32)
        rim.append(ports[self._onward.take(ports) == 0])
        cells = np.concatenate(rim)
        self._back[cells] = self._onward.take(cells)
        return cells

    def _clean(self, cells: np.ndarray) -> None:
        # The masks of `_tight` are always written before they are read.
        self._onward[cells] = self._back[cells] = self._cost[cells] = 0
        self._distance[cells] = inf


class _Runs:
    """All cells of one class, as runs along rows. Blocks that open the same class share them."""

    def __init__(self, tree: RegionTree, level: float, progress: Progress) -> None:
        self._tree, self.level = tree, level
        key = tree.keys.dtype.type(level)
        found: list[np.ndarray] = [np.empty((3, 0), np.int32)]
        for chunk in progress.silent().chunks(len(tree.keys), 1 << 18):
            is_class = tree.keys[chunk] == key
            if is_class.any():
                joins_next = is_class[:-1] & is_class[1:] & (tree.masks[chunk][:-1] & _EAST != 0)
                starts = np.flatnonzero(is_class & ~np.append(False, joins_next))
                lengths = np.flatnonzero(is_class & ~np.append(joins_next, False)) + 1 - starts
                starts += chunk.start
                regions = tree.regions_up_to(starts, level)
                found.append(np.array([starts, lengths, regions], np.int32))
        self._runs = np.concatenate(found, axis=1)

    def in_regions_of(self, ports: np.ndarray) -> np.ndarray:
        """The starts and lengths of the runs in the regions that hold these cells."""
        regions = np.unique(self._tree.regions_up_to(ports, self.level))
        return self._runs[:2, np.isin(self._runs[2], regions)]


class _Rims:
    """The lower regions of an opening, each as the cells by which it can be entered or left."""

    def __init__(
        self,
        tree: RegionTree,
        level: float,
        rim: np.ndarray,
        distance: np.ndarray,
        progress: Progress,
    ) -> None:
        self._tree, self._distance = tree, distance
        self._key = tree.keys.dtype.type(level)
        tagged = rim.astype(np.int64)
        for chunk in progress.silent().chunks(len(rim)):
            tagged[chunk] |= tree.regions_below(rim[chunk], level).astype(np.int64) << 32
        tagged.sort()
        self._cells, regions = tagged.astype(np.int32), (tagged >> 32).astype(np.int32)
        self._firsts = np.flatnonzero(np.diff(regions, prepend=-1))
        self._sizes = np.diff(self._firsts, append=len(rim))
        self._reached_at = np.full(len(self._firsts), inf)
        self._traced = np.zeros(len(self._firsts), bool)
        # The lower cells of one basin all lie in one region.
        self._group_of_basin = np.empty(len(tree.parent), np.int32)
        groups = np.arange(len(self._firsts), dtype=np.int32).repeat(self._sizes)
        self._group_of_basin[tree.basin.take(self._cells)] = groups

    def spread(self, expanded: np.ndarray) -> np.ndarray:
        cells, groups = self._groups(expanded)
        distances = self._distance.take(cells)
        nearer = np.flatnonzero(distances < self._reached_at.take(groups))
        if not len(nearer):
            return nearer
        farthest_first = nearer[np.argsort(distances[nearer])[::-1]]
        self._reached_at[groups[farthest_first]] = distances[farthest_first]  # the last write wins
        groups = np.unique(groups[nearer])
        members = self._members(groups)
        offers = self._reached_at[groups].repeat(self._sizes[groups])
        lowered = offers < self._distance.take(members)
        members = members[lowered]
        self._distance[members] = offers[lowered]
        return members

    def companions(self, traced: np.ndarray) -> np.ndarray:
        groups = self._groups(traced)[1]
        groups = np.unique(groups[~self._traced[groups]])
        self._traced[groups] = True
        return self._members(groups)

    def _groups(self, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Those of the cells that are on a rim, and which rim."""
        cells = cells.compress(self._tree.keys.take(cells) < self._key)
        return cells, self._group_of_basin.take(self._tree.basin.take(cells))

    def _members(self, groups: np.ndarray) -> np.ndarray:
        return self._cells.take(ranges(self._firsts[groups], self._sizes[groups])).astype(np.int64)


def _cells_of(runs: np.ndarray, progress: Progress) -> Iterator[np.ndarray]:
    """The cells of some runs, in batches that stay in the cache."""
    starts, lengths = runs
    ends = np.cumsum(lengths, dtype=np.int64)
    first = 0
    while first < len(starts):
        progress.check()
        last = int(ends.searchsorted(ends[first] + CHUNK // 4, "right"))
        yield ranges(starts[first:last], lengths[first:last])
        first = last
