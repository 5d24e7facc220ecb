"""The cells of a class at which routes can step down into a lower region, or up out of it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...arrays import ranges
from ...progress import CHUNK, Progress
from ..basins import branch_steps, steps_where
from ..keys import sort_order
from ..tree import RegionTree

# Cells in ascending order, a mask of steps for each, and a region or a vertex.
Rows = tuple[np.ndarray, np.ndarray, np.ndarray]


class Shores:
    """Knows of every cell which steps lead down, and which stay in its class."""

    def __init__(self, tree: RegionTree, progress: Progress) -> None:
        self._tree = tree
        self._steps_down = np.empty_like(tree.masks)
        self.level_steps = np.empty_like(tree.masks)  # to cells of the same class
        offsets = tree.grid.offsets.tolist()
        for chunk in progress.chunks(len(tree.keys), 1 << 18):
            for steps, compare in ((self._steps_down, np.less), (self.level_steps, np.equal)):
                steps[chunk] = steps_where(tree.keys, chunk, offsets, compare, compare)
                steps[chunk] &= tree.masks[chunk]

    def at(self, level: float, members: np.ndarray, progress: Progress) -> list[Rows]:
        """Of a class's cells, each group of steps down: its cell, its mask and its region."""
        tree = self._tree
        steps, groups = branch_steps(tree.grid.neighbours)
        found = []
        for chunk in progress.chunks(len(members)):
            cells = members[chunk]
            masks = self._steps_down.take(cells)
            counts = np.count_nonzero(groups, axis=0).take(masks)
            # The place in the tables of each cell's first group, its second, and so on.
            places = ranges(4 * masks.astype(np.int64), counts)
            cells = cells.repeat(counts)
            lower = cells + tree.offsets.take(steps.T.ravel()).take(places)
            found.append((cells, groups.T.ravel().take(places), tree.regions_below(lower, level)))
        return found


class Links:
    """Ties cells of a class to the vertices of a small graph, and finds the links of either.

    A link is a group of steps down into one region or, with no steps, a port's tie to its cell.
    """

    def __init__(self, rows: Rows, size: int, tree: RegionTree, progress: Progress) -> None:
        self.cells, self.masks, self.vertices = rows
        self._tree = tree
        self._by_vertex = sort_order(self.vertices.astype(np.min_scalar_type(size)), progress)
        self.counts = np.zeros(size, np.int64)
        for chunk in progress.chunks(len(self.vertices), max(size, 1 << 18)):
            self.counts += np.bincount(self.vertices[chunk], minlength=size)
        self._firsts = self.counts.cumsum() - self.counts

    def of_cells(self, cells: np.ndarray) -> np.ndarray:
        cells = cells.astype(np.int32)
        cells.sort()  # so that each search finds the last one's memory in the cache
        firsts = self.cells.searchsorted(cells)
        return ranges(firsts, self.cells.searchsorted(cells, "right") - firsts)

    def of_vertices(self, vertices: np.ndarray) -> Iterator[np.ndarray]:
        """In parts of a modest size, as one region can have most of the links."""
        firsts, counts = self._firsts.take(vertices), self.counts.take(vertices)
        is_long = counts > CHUNK
        for first, last in zip(firsts[is_long].tolist(), (firsts + counts)[is_long].tolist()):
            yield from np.array_split(self._by_vertex[first:last], (last - first) // CHUNK)
        yield self._by_vertex.take(ranges(firsts, counts * ~is_long))

    def ends(self, links: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The cells and vertices of links, and their length over the class."""
        cells = self.cells.take(links).astype(np.intp)
        lengths = self._tree.by_row(self._tree.least_halves, cells, self.masks.take(links))
        return cells, self.vertices.take(links).astype(np.intp), lengths
