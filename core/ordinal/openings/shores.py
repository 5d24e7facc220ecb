"""The cells of a class at which routes can step down into a lower region, or up out of it."""

from __future__ import annotations

import numpy as np

from ...arrays import ranges
from ...progress import Progress
from ..basins import branch_steps, steps_where
from ..keys import sort_order
from ..tree import RegionTree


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

    def at(
        self, level: float, members: np.ndarray, progress: Progress
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Of a class's cells, each group of steps down: its cell, its mask and its region."""
        tree = self._tree
        steps, groups = branch_steps(tree.grid.neighbours)
        found = [(members[:0], groups[0, :0], members[:0])]
        for chunk in progress.chunks(len(members), 1 << 18):
            cells = members[chunk]
            masks = self._steps_down.take(cells)
            parts = []
            for step, group in zip(steps, groups):
                held = group.take(masks).nonzero()[0]
                cells, masks = cells.take(held), masks.take(held)
                parts.append(
                    (cells, group.take(masks), cells + tree.offsets.take(step).take(masks))
                )
                if not len(held):
                    break
            cells, masks, lower = map(np.concatenate, zip(*parts))
            found.append((cells, masks, tree.regions_below(lower, level)))
        cells, masks, regions = map(np.concatenate, zip(*found))
        return cells, masks, regions


class Links:
    """Ties cells of a class to the vertices of a small graph, and finds the links of either.

    A link is a group of steps down into one region or, with no steps, a port's tie to its cell.
    """

    def __init__(
        self,
        cells: np.ndarray,
        masks: np.ndarray,
        vertices: np.ndarray,
        size: int,
        tree: RegionTree,
        progress: Progress,
    ) -> None:
        order = cells.argsort(kind="stable")  # quick, as they come in a few sorted runs
        self.cells, self.masks, self.vertices = (
            one.take(order) for one in (cells, masks, vertices)
        )
        del order
        self._tree = tree
        self._by_vertex = sort_order(self.vertices.astype(np.min_scalar_type(size)), progress)
        self.counts = np.bincount(vertices, minlength=size)
        self._firsts = self.counts.cumsum(dtype=np.int64) - self.counts

    def of_cells(self, cells: np.ndarray) -> np.ndarray:
        cells = cells.astype(np.int32)
        firsts = self.cells.searchsorted(cells)
        return ranges(firsts, self.cells.searchsorted(cells, "right") - firsts)

    def of_vertices(self, vertices: np.ndarray) -> np.ndarray:
        return self._by_vertex.take(ranges(self._firsts.take(vertices), self.counts.take(vertices)))

    def ends(self, links: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The cells and vertices of links, and their length over the class."""
        cells = self.cells.take(links).astype(np.intp)
        lengths = self._tree.by_row(self._tree.least_halves, cells, self.masks.take(links))
        return cells, self.vertices.take(links).astype(np.intp), lengths
