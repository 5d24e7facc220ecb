"""The cells of a class at which routes can step down into a lower region, or up out of it.

Those cells are the region's *shore*. A *landing* is one of them with a group of its steps down,
which all lead into one region. A cell between two regions has a landing for each.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import concatenated_ranges
from ...graphs import ItemsByVertex
from ...progress import Progress
from ..basins import MOST_BRANCHES, branch_tables, compare_neighbours
from ..tree import RegionTree

_CELLS_PER_CHUNK = 1 << 18


class LandingList(NamedTuple):
    """Some landings, in ascending order of their cells.

    Attributes:
        cells: The flat index of each landing's cell, as int32.
        masks: Its steps down.
        regions: Where they lead: a node of the tree or, once a graph is built, a vertex of that.
    """

    cells: np.ndarray
    masks: np.ndarray
    regions: np.ndarray


class Shores:
    """Knows of every cell which steps lead down, and which stay in its class.

    Attributes:
        steps_in_class: For each cell, the mask of open steps to cells with the same key.
    """

    def __init__(self, tree: RegionTree, progress: Progress) -> None:
        self._tree = tree
        self._steps_down = np.empty_like(tree.step_masks)
        self.steps_in_class = np.empty_like(tree.step_masks)
        offsets = tree.grid.offsets.tolist()
        for chunk in progress.chunks(len(tree.keys), _CELLS_PER_CHUNK):
            for masks, compare in ((self._steps_down, np.less), (self.steps_in_class, np.equal)):
                masks[chunk] = compare_neighbours(tree.keys, chunk, offsets, compare, compare)
                masks[chunk] &= tree.step_masks[chunk]

    def find_landings(
        self, level: float, class_cells: np.ndarray, progress: Progress
    ) -> list[LandingList]:
        """The landings of ascending cells of one class, in a list for each chunk of the cells."""
        tree = self._tree
        branch_steps, branch_masks = branch_tables(tree.grid.neighbours)
        branch_count_by_mask = np.count_nonzero(branch_masks, axis=0)
        # In these flat tables, the branches of one mask lie side by side.
        offset_by_branch = tree.offsets.take(branch_steps.T.ravel())
        mask_by_branch = branch_masks.T.ravel()

        landing_lists = []
        for chunk in progress.chunks(len(class_cells)):
            cells = class_cells[chunk]
            masks = self._steps_down.take(cells)
            branch_counts = branch_count_by_mask.take(masks)
            branches = concatenated_ranges(MOST_BRANCHES * masks.astype(np.int64), branch_counts)
            cells = cells.repeat(branch_counts)
            regions = tree.regions_below(cells + offset_by_branch.take(branches), level)
            landing_lists.append(LandingList(cells, mask_by_branch.take(branches), regions))
        return landing_lists


class Landings:
    """Ties cells of a class to the vertices of a small graph, and finds the landings of either.

    A port in the class is both a cell and a vertex. A landing with no steps, and so no length,
    ties the two. Landings are known by their positions in the arrays here.

    Attributes:
        cells: The cell of each landing, in ascending order.
        masks: Its steps down.
        vertices: The vertex that it leads to.
        by_vertex: Finds the landings of vertices.
    """

    def __init__(
        self, landings: LandingList, vertex_count: int, tree: RegionTree, progress: Progress
    ) -> None:
        self.cells, self.masks, self.vertices = landings
        self.by_vertex = ItemsByVertex(self.vertices, vertex_count, progress)
        self._tree = tree

    def of_cells(self, cells: np.ndarray) -> np.ndarray:
        """All the landings of these cells."""
        cells = cells.astype(np.int32)
        cells.sort()  # so that each search finds the last one's memory in the cache
        firsts = self.cells.searchsorted(cells)
        return concatenated_ranges(firsts, self.cells.searchsorted(cells, "right") - firsts)

    def look_up(self, landings: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The cell of each landing, its vertex, and its shortest step's length over the class."""
        tree = self._tree
        cells = self.cells.take(landings).astype(np.intp)
        lengths = tree.look_up_by_row(tree.least_half_lengths, cells, self.masks.take(landings))
        return cells, self.vertices.take(landings).astype(np.intp), lengths
