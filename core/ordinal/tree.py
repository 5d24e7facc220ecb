"""Answers, for any level, which cells are connected below it."""

from __future__ import annotations

import numpy as np

from ..arrays import ranges
from ..movement.footprints import footprints
from ..movement.grid import Grid
from ..movement.openings import open_steps
from ..progress import Progress
from .basins import Basins, find_basins

ROOT = -1


class RegionTree:
    """A *region* is a largest connected set of cells below some level.

    The leaves of the tree are basins. In each of Borůvka's rounds every node joins the neighbour
    over its lowest saddle, and the groups become the next layer, so there are few layers. Two
    basins are connected below a level exactly if climbing the links below it leads them to the
    same node (King 1997, "A simpler minimum spanning tree verification algorithm"). That node
    names the region.
    """

    def __init__(self, grid: Grid, progress: Progress) -> None:
        self.grid = grid
        self.keys = grid.values.ravel()
        self.masks = grid.step_masks(progress.part(0, 0.05))
        # With four neighbours, a corner cell is no step away but still links the two beside it.
        self.ring = self.masks
        if grid.neighbours == 4:
            self.ring = open_steps(grid.passable, footprints(8), progress=progress.silent())
        basins = find_basins(grid, self.ring, progress.part(0.05, 0.6))
        self.basin = basins.of_cell

        order = _sort_order(_taken(self.keys, basins.saddles, progress), progress)
        basins = basins._replace(
            saddles=_taken(basins.saddles, order, progress),
            first=_taken(basins.first, order, progress),
            second=_taken(basins.second, order, progress),
        )
        del order
        self._basins = basins
        self._heights = _taken(self.keys, basins.saddles, progress)
        self.parent, self.link, self._layers = _merge(basins, self._heights, progress.part(0.7, 1))

    def regions_below(self, cells: np.ndarray, level: float) -> np.ndarray:
        """The region of cells lower than `level` that each cell drains into."""
        return self._climb(self.basin.take(cells), np.less, level)

    def regions_up_to(self, cells: np.ndarray, level: float) -> np.ndarray:
        """The region of cells no higher than `level` that each cell drains into."""
        return self._climb(self.basin.take(cells), np.less_equal, level)

    def saddles_at(self, level: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The saddles of one class, and the two basins that each joins."""
        key = self.keys.dtype.type(level)
        found = slice(self._heights.searchsorted(key), self._heights.searchsorted(key, "right"))
        return self._basins.saddles[found], self._basins.first[found], self._basins.second[found]

    def passes_at(self, level: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The saddles of one class that join two different lower regions, and those regions."""
        cells, first, second = self.saddles_at(level)
        first, second = self._climb(first, np.less, level), self._climb(second, np.less, level)
        joining = first != second
        return cells[joining], first[joining], second[joining]

    def bottlenecks(self, sources: np.ndarray, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
        """For every cell, the lowest ceiling on a way from a source, and whether there is a way."""
        best = np.zeros(len(self.parent), self.keys.dtype)
        reached = np.zeros(len(self.parent), bool)
        nodes, levels = self.basin.take(sources), self.keys.take(sources)
        while len(nodes):
            highest_first = np.argsort(levels)[::-1]
            best[nodes[highest_first]] = levels[highest_first]  # the last write wins
            reached[nodes] = True
            nodes = np.unique(nodes[self.parent[nodes] != ROOT])
            nodes, levels = self.parent[nodes], np.maximum(best[nodes], self.link[nodes])

        for layer in reversed(self._layers):
            progress.check()
            parents = self.parent[layer]
            from_above = np.maximum(best[parents], self.link[layer])
            better = (parents != ROOT) & reached[parents]
            better &= ~reached[layer] | (from_above < best[layer])
            best[layer][better] = from_above[better]
            reached[layer] |= better

        surface, is_reached = np.empty_like(self.keys), np.empty(len(self.keys), bool)
        for chunk in progress.chunks(len(self.keys)):
            surface[chunk] = np.maximum(self.keys[chunk], best.take(self.basin[chunk]))
            is_reached[chunk] = reached.take(self.basin[chunk])
        return surface, is_reached

    def _climb(self, nodes: np.ndarray, is_below: np.ufunc, level: float) -> np.ndarray:
        if len(nodes) > 2 * self._basins.total:
            every_basin = np.arange(self._basins.total, dtype=nodes.dtype)
            return self._climb(every_basin, is_below, level).take(nodes)
        nodes = nodes.copy()
        key = self.keys.dtype.type(level)
        climbing: np.ndarray = np.arange(len(nodes))
        at = nodes
        while len(climbing):
            above = self.parent.take(at)
            going = np.flatnonzero(is_below(self.link.take(at), key) & (above != ROOT))
            climbing, at = climbing.take(going), above.take(going)
            nodes[climbing] = at
        return nodes


def _taken(values: np.ndarray, places: np.ndarray, progress: Progress) -> np.ndarray:
    """Like take, which on millions of scattered places would keep Cancel waiting."""
    result = np.empty(len(places), values.dtype)
    for chunk in progress.silent().chunks(len(places)):
        result[chunk] = values.take(places[chunk])
    return result


def _sort_order(heights: np.ndarray, progress: Progress) -> np.ndarray:
    """Like argsort, but in pieces short enough for Cancel to be heard between them."""
    if heights.itemsize <= 2:
        return np.argsort(heights, kind="stable")  # a radix sort
    pieces = len(heights) >> 18
    if pieces < 2:
        return np.argsort(heights)
    cuts = np.sort(heights[:: len(heights) // (64 * pieces)])[64::64]
    piece = np.empty(len(heights), np.uint16)
    sizes = []
    for chunk in progress.silent().chunks(len(heights)):
        piece[chunk] = cuts.searchsorted(heights[chunk])
        sizes.append(np.bincount(piece[chunk], minlength=len(cuts) + 1))
    totals = np.sum(sizes, axis=0)
    order, filled_to = np.empty(len(heights), np.intp), np.cumsum(totals) - totals
    for chunk, counts in zip(progress.silent().chunks(len(heights)), sizes):
        order[ranges(filled_to, counts)] = np.argsort(piece[chunk], kind="stable") + chunk.start
        filled_to += counts
    for members in np.split(order, filled_to[:-1]):
        progress.check()
        members[:] = members.take(np.argsort(heights.take(members)))
    return order


def _merge(
    basins: Basins, heights: np.ndarray, progress: Progress
) -> tuple[np.ndarray, np.ndarray, list[slice]]:
    """Parents, the heights of the links to them, and the layers. Saddles must come lowest first."""
    parents, links, layers = [], [], []
    ends = np.stack([basins.first, basins.second], axis=1)
    count, before = basins.total, 0
    while len(ends):
        progress.report(1 - len(ends) / len(basins.first))
        lowest = np.full(count, -1)
        for chunk in reversed(list(progress.silent().chunks(len(ends)))):
            progress.check()
            # Of several writes to one place the last wins, so write the lowest saddles last.
            saddles = np.arange(chunk.stop - 1, chunk.start - 1, -1).repeat(2)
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
        parents.append(np.where(joins, group + (before + count), ROOT).astype(np.int32))
        links.append(heights.take(lowest))
        count, before = int(np.count_nonzero(leads)), before + count

        kept = []
        for chunk in progress.silent().chunks(len(ends)):
            merged = group.take(ends[chunk])
            apart = np.flatnonzero(merged[:, 0] != merged[:, 1])
            kept.append((merged.take(apart, axis=0), heights[chunk].take(apart)))
        ends, heights = (np.concatenate(parts) for parts in zip(*kept))

    parents.append(np.full(count, ROOT, np.int32))
    links.append(np.zeros(count, heights.dtype))
    return np.concatenate(parents), np.concatenate(links), layers
