"""Answers, for any level, which cells are connected below it."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..movement.footprints import footprints
from ..movement.grid import Grid
from ..movement.step_masks import open_steps
from ..movement.steps import flat_offsets
from ..progress import Progress
from .basins import Basins, find_basins


class RegionTree:
    """A *region* is a largest connected set of cells below some level.

    The leaves of the tree are basins. In each of Borůvka's rounds every node joins the neighbour
    over its lowest saddle, and the groups become the next layer, so there are few layers. Two
    basins are connected below a level exactly if climbing the sills below it leads them to the
    same node (King 1997, "A simpler minimum spanning tree verification algorithm"). That node
    names the region. A *sill* is the height of the saddle between a node and its parent. A root is
    its own parent.
    """

    def __init__(self, grid: Grid, progress: Progress) -> None:
        self.grid = grid
        self.keys = grid.values.ravel()
        self.masks = grid.step_masks(progress.part(0, 0.05))
        # With four neighbours, a corner cell is no step away but still joins the two beside it.
        self.ring = self.masks
        if grid.neighbours == 4:
            self.ring = open_steps(grid.passable, footprints(8), progress=progress.silent())
        basins = find_basins(grid, self.ring, progress.part(0.05, 0.6))
        self.basin, self.basin_count = basins.of_cell, basins.total - 1

        order = self.keys.take(basins.saddles).argsort(kind="stable")
        progress.check()
        basins = basins._replace(
            saddles=basins.saddles.take(order),
            first=basins.first.take(order),
            second=basins.second.take(order),
        )
        del order
        self._basins = basins
        heights = self._heights = self.keys.take(basins.saddles)
        self.parent, self.sill, self._layers = _merge(basins, heights, progress.part(0.7, 1))
        # A ninth step stays on the spot.
        self.offsets = np.append(flat_offsets(grid.columns, 8), 0)
        self.halves = np.zeros((len(grid.lengths.whole), 9))  # of the length, by row and step
        self.halves[:, : grid.neighbours] = grid.lengths.whole[:, : grid.neighbours] / 2
        # Memory views give Python numbers, several times faster than indexing an array.
        self.views = self.keys.data, self.basin.data, self.parent.data, self.sill.data

    @cached_property
    def least_halves(self) -> np.ndarray:
        """By row and mask, the least of the `halves` of its steps; 0 for no steps."""
        least = np.full((len(self.halves), 1), np.inf)
        for step in range(8):
            least = np.hstack([least, np.minimum(least, self.halves[:, step, None])])
        least[:, 0] = 0
        return least

    def by_row(self, table: np.ndarray, cells: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Look up a table that has a row for each row of the raster, or one for all."""
        return (
            table.take(columns) if len(table) == 1 else table[cells // self.grid.columns, columns]
        )

    def regions_below(self, cells: np.ndarray, level: float) -> np.ndarray:
        """The region of cells lower than `level` that each cell drains into."""
        return self._climb(self.basin.take(cells), np.less, level)

    def regions_around(self, nodes: np.ndarray, level: float) -> np.ndarray:
        """The region of cells no higher than `level` that holds each basin or lower region."""
        return self._climb(nodes, np.less_equal, level)

    def region_below(self, cell: int, level: float) -> int:
        """`regions_below` for one cell."""
        _, basin, parent, sill = self.views
        node = basin[cell]
        while sill[node] < level and parent[node] != node:
            node = parent[node]
        return node

    def region_around(self, node: int, level: float) -> int:
        """`regions_around` for one node."""
        _, _, parent, sill = self.views
        while sill[node] <= level and parent[node] != node:
            node = parent[node]
        return node

    def saddles_at(self, level: float) -> range:
        """The numbers of the saddles of a class."""
        heights = self._heights.data
        first = bisect_left(heights, level)
        return range(first, bisect_right(heights, level, first))

    def passes_among(self, saddles: range) -> tuple[np.ndarray, np.ndarray]:
        """Which saddles join two lower regions; and rows of those, the two, and the one around."""
        basins, found = self._basins, slice(saddles.start, saddles.stop)
        heights, sides = self._heights[found], np.array([basins.first[found], basins.second[found]])
        first, second = self._climb(sides, np.less, heights)
        is_pass = first != second
        passes = np.array([basins.saddles[found], first, second, first], np.int32)[:, is_pass]
        passes[3] = self._climb(passes[3], np.less_equal, heights[is_pass])
        return is_pass, passes

    def bottlenecks(self, sources: np.ndarray, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
        """For every cell, the lowest ceiling on a way from a source, and whether there is a way."""
        best = np.zeros(len(self.parent), self.keys.dtype)
        reached = np.zeros(len(self.parent), bool)
        nodes, levels = self.basin.take(sources), self.keys.take(sources)
        while len(nodes):
            highest_first = np.argsort(levels)[::-1]
            best[nodes[highest_first]] = levels[highest_first]  # the last write wins
            reached[nodes] = True
            nodes = np.unique(nodes[self.parent[nodes] != nodes])
            nodes, levels = self.parent[nodes], np.maximum(best[nodes], self.sill[nodes])

        for layer in reversed(self._layers):
            progress.check()
            parents = self.parent[layer]
            from_above = np.maximum(best[parents], self.sill[layer])
            better = (parents >= layer.stop) & reached[parents]
            better &= ~reached[layer] | (from_above < best[layer])
            best[layer][better] = from_above[better]
            reached[layer] |= better

        surface, is_reached = np.empty_like(self.keys), np.empty(len(self.keys), bool)
        for chunk in progress.chunks(len(self.keys)):
            surface[chunk] = np.maximum(self.keys[chunk], best.take(self.basin[chunk]))
            is_reached[chunk] = reached.take(self.basin[chunk])
        return surface, is_reached

    def _climb(self, nodes: np.ndarray, is_below: np.ufunc, level: ArrayLike) -> np.ndarray:
        key = np.asarray(level, self.keys.dtype)
        for _ in self._layers:
            if not (climbs := is_below(self.sill.take(nodes), key)).any():
                break
            nodes = np.where(climbs, self.parent.take(nodes), nodes)
        return nodes


def _merge(
    basins: Basins, heights: np.ndarray, progress: Progress
) -> tuple[np.ndarray, np.ndarray, list[slice]]:
    """Parents, the sills to them, and the layers. Saddles must come lowest first."""
    parents, sills, layers = [], [], []
    ends = np.stack([basins.first, basins.second], axis=1)
    count, before = basins.total, 0
    while len(ends):
        progress.report(1 - len(ends) / len(basins.first))
        lowest = np.full(count, -1, np.int32)
        for chunk in reversed(list(progress.silent().chunks(len(ends)))):
            progress.check()
            # Of several writes to one place the last wins, so write the lowest saddles last.
            saddles = np.arange(chunk.stop - 1, chunk.start - 1, -1, dtype=np.int32).repeat(2)
            lowest[ends[chunk].ravel()[::-1].copy()] = saddles
        nodes = np.arange(count, dtype=np.int32)
        joins = lowest >= 0
        partner = np.where(joins, ends[lowest, 0] ^ ends[lowest, 1] ^ nodes, nodes)

        # In every group exactly two nodes chose each other; the first of them leads.
        leads = (partner.take(partner) == nodes) & (nodes < partner)
        partner[leads] = nodes[leads]
        while not np.array_equal(partner, onward := partner.take(partner)):
            progress.check()
            partner = onward
        group = (np.cumsum(leads, dtype=np.int32) - 1).take(partner)

        layers.append(slice(before, before + count))
        parents.append(np.where(joins, group + (before + count), nodes + before).astype(np.int32))
        sills.append(heights.take(lowest))
        count, before = int(np.count_nonzero(leads)), before + count

        kept = []
        for chunk in progress.silent().chunks(len(ends)):
            merged = group.take(ends[chunk])
            apart = np.flatnonzero(merged[:, 0] != merged[:, 1])
            kept.append((merged.take(apart, axis=0), heights[chunk].take(apart)))
        ends, heights = (np.concatenate(parts) for parts in zip(*kept))

    parents.append(np.arange(before, before + count, dtype=np.int32))
    sills.append(np.zeros(count, heights.dtype))
    return np.concatenate(parents), np.concatenate(sills), layers
