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
from .arcs import NO_STEP
from .basins import find_basins
from .merging import merge_basins, sort_saddles

# The rows of an array of passes: the cell, the two lower regions that it joins, and the region
# around them all, which includes the class of the pass.
PASS_CELL = 0
PASS_SIDES = slice(1, 3)
PASS_REGION = 3


class RegionTree:
    """Names the regions of a grid. A *region* is a largest connected set of cells below some level.

    The leaves of the tree are basins, and each layer merges the nodes of the last over their
    lowest saddles. A node's *sill* is the height of the saddle over which it joined its parent.
    Two basins are connected below a level exactly if climbing the sills below it leads them to the
    same node (King 1997, "A simpler minimum spanning tree verification algorithm"). That node
    names the region.

    The tree also holds the tables of steps that every part of the solver needs. Cells are always
    flat indices, and a mask is a byte in which bit n stands for step n.

    Attributes:
        grid: The grid of keys, on which the worst cells are highest.
        keys: The key of each cell.
        step_masks: For each cell, the steps that a route may take from it.
        ring_masks: The same for all eight cells around it, even if routes move to four.
        basin: The leaf of each cell, as int32.
        basin_count: How many basins there are.
        parent: The parent of each node, as int32. A root is its own parent.
        sill: The sill of each node, as a key. That of a root means nothing.
        offsets: What each step adds to a cell's index. NO_STEP adds nothing.
        half_lengths: By raster row and step, half of the step's length in the whole-number unit:
            the part that lies in each of its two cells. One row may serve the whole raster.
        views: Memory views of `keys`, `basin`, `parent` and `sill`, for plain Python. They give
            Python numbers, several times faster than indexing an array.
    """

    def __init__(self, grid: Grid, progress: Progress) -> None:
        self.grid = grid
        self.keys = grid.values.ravel()
        self.step_masks = grid.step_masks(progress.part(0, 0.05))
        # With four neighbours, a corner cell is no step away but still joins the two beside it.
        self.ring_masks = self.step_masks
        if grid.neighbours == 4:
            self.ring_masks = open_steps(grid.passable, footprints(8), progress=progress.silent())

        basins = find_basins(grid, self.ring_masks, progress.part(0.05, 0.6))
        basins = sort_saddles(basins, self.keys, progress)
        self.basin = basins.of_cell
        self.basin_count = basins.total - 1
        self._basins = basins
        self._saddle_heights = self.keys.take(basins.saddles)
        self.parent, self.sill, self._layers = merge_basins(
            basins, self._saddle_heights, progress.part(0.7, 1)
        )

        self.offsets = np.append(flat_offsets(grid.columns, 8), 0)
        self.half_lengths = np.zeros((len(grid.lengths.whole), NO_STEP + 1))
        self.half_lengths[:, : grid.neighbours] = grid.lengths.whole / 2
        self.views = (self.keys.data, self.basin.data, self.parent.data, self.sill.data)

    @cached_property
    def least_half_lengths(self) -> np.ndarray:
        """By raster row and mask, the least of the `half_lengths` of its steps; 0 for no steps."""
        least = np.full((len(self.half_lengths), 1), np.inf)
        # Each step doubles the table: first the masks without that step, and then those with it.
        for step in range(8):
            least = np.hstack([least, np.minimum(least, self.half_lengths[:, step, None])])
        least[:, 0] = 0
        return least

    def look_up_by_row(
        self, table: np.ndarray, cells: np.ndarray, entries: np.ndarray
    ) -> np.ndarray:
        """For each cell, an entry of a table that has a row for each raster row, or one for all."""
        if len(table) == 1:
            return table.take(entries)
        return table[cells // self.grid.columns, entries]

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
        """The numbers of the saddles of one class. Saddles are numbered from the lowest up."""
        heights = self._saddle_heights.data
        first = bisect_left(heights, level)
        return range(first, bisect_right(heights, level, first))

    def passes_among(self, saddles: range) -> tuple[np.ndarray, np.ndarray]:
        """Find the *passes*: the saddles whose two basins are not connected by any lower land.

        Returns:
            Whether each of the saddles is a pass; and an int32 array with a column for each pass,
            and the rows PASS_CELL, PASS_SIDES and PASS_REGION.
        """
        basins = self._basins
        span = slice(saddles.start, saddles.stop)
        heights = self._saddle_heights[span]
        sides = np.array([basins.first[span], basins.second[span]])
        first, second = self._climb(sides, np.less, heights)
        is_pass = first != second
        passes = np.array([basins.saddles[span], first, second, first], np.int32)[:, is_pass]
        passes[PASS_REGION] = self._climb(passes[PASS_REGION], np.less_equal, heights[is_pass])
        return is_pass, passes

    def bottlenecks(self, sources: np.ndarray, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
        """For every cell, the least that the highest key on a route from a source can be.

        That is its *ceiling*. A best route corresponds to a way up the tree from a source's basin
        and down to the cell's, so one pass in each direction serves all cells.

        Returns:
            The ceiling of each cell, and whether it can be reached. If not, the ceiling means
            nothing.
        """
        node_ceiling = np.zeros(len(self.parent), self.keys.dtype)
        is_node_reached = np.zeros(len(self.parent), bool)

        # Up from the sources.
        nodes = self.basin.take(sources)
        offers = self.keys.take(sources)
        while len(nodes):
            highest_first = np.argsort(offers)[::-1]
            node_ceiling[nodes[highest_first]] = offers[highest_first]  # the last write wins
            is_node_reached[nodes] = True
            children = np.unique(nodes[self.parent[nodes] != nodes])
            nodes = self.parent[children]
            offers = np.maximum(node_ceiling[children], self.sill[children])

        # Down to all the leaves.
        for layer in reversed(self._layers):
            progress.check()
            parents = self.parent[layer]
            from_above = np.maximum(node_ceiling[parents], self.sill[layer])
            is_better = (parents >= layer.stop) & is_node_reached[parents]  # never so for a root
            is_better &= ~is_node_reached[layer] | (from_above < node_ceiling[layer])
            node_ceiling[layer][is_better] = from_above[is_better]
            is_node_reached[layer] |= is_better

        ceilings = np.empty_like(self.keys)
        is_reached = np.empty(len(self.keys), bool)
        for chunk in progress.chunks(len(self.keys)):
            ceilings[chunk] = np.maximum(self.keys[chunk], node_ceiling.take(self.basin[chunk]))
            is_reached[chunk] = is_node_reached.take(self.basin[chunk])
        return ceilings, is_reached

    def _climb(self, nodes: np.ndarray, is_below: np.ufunc, level: ArrayLike) -> np.ndarray:
        """Move each node up while `is_below(sill, level)`. Each may have a level of its own."""
        key = np.asarray(level, self.keys.dtype)
        for _ in self._layers:
            climbs = is_below(self.sill.take(nodes), key)
            if not climbs.any():
                break
            nodes = np.where(climbs, self.parent.take(nodes), nodes)
        return nodes
