"""The cells of a class at which routes can step down into a lower region, or up out of it."""

from __future__ import annotations

import numpy as np

from ...arrays import ranges
from ...graphs import Groups
from ...progress import Progress
from ..basins import branch_steps, steps_where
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


class Landings:
    """Ties cells of a class to the vertices of a small graph, and finds the landings of either.

    A landing is a group of steps down into one region or, with no steps, a port's tie to its cell.
    """

    def __init__(self, rows: Rows, size: int, tree: RegionTree, progress: Progress) -> None:
        self.cells, self.masks, self.vertices = rows
        self._tree, self.by_vertex = tree, Groups(self.vertices, size, progress)

    def of_cells(self, cells: np.ndarray) -> np.ndarray:
        cells = cells.astype(np.int32)
        cells.sort()  # so that each search finds the last one's memory in the cache
        firsts = self.cells.searchsorted(cells)
        return ranges(firsts, self.cells.searchsorted(cells, "right") - firsts)

    def ends(self, landings: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The cells and vertices of landings, and their length over the class."""
        cells = self.cells.take(landings).astype(np.intp)
        lengths = self._tree.by_row(self._tree.least_halves, cells, self.masks.take(landings))
        return cells, self.vertices.take(landings).astype(np.intp), lengths
