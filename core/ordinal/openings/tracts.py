"""Finds the cells of a class that can matter to an opening, without looking at the others.

A *tract* is a connected piece of a class. Most lie on the shore of one lower region, and lead
nowhere else. One matters only if it holds a port, or a *pass* on some way between ports. A pass is
a cell of the class that joins two lower regions, and the region tree knows them all.

So the ports and those passes are the *seeds*, from which the tracts are flood-filled. As in
`find_basins`, tracts hang together at corners too, even with four neighbours.
"""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property

import numpy as np

from ...arrays import sorted_unique
from ...movement.steps import offsets_by_mask, steps_in_mask
from ...progress import Progress
from ...tuning import TUNING
from ..arcs import NAMES, Arc
from ..batch_graph import GraphBuilder
from ..tree import PASS_CELL, PASS_REGION, PASS_SIDES
from .backoff import Backoff, TooLargeError
from .class_cells import ClassCells

# The alternative is to open the whole class, so filling is worth more on a larger raster. On so
# many cells it may take twice the cells, and twice the rounds, that the tuning allows.
_CELLS_THAT_DOUBLE_QUOTA = 1_250_000
_CELLS_THAT_DOUBLE_ROUNDS = 3_600_000
# How many lower saddles are tested for passes along with those of a class.
_SADDLES_AHEAD = 8192
# Plain Python prunes up to this many passes for each cell that it may open.
_PASSES_PER_CELL = 4
# Each round of pruning in arrays repays less, and the dead ends that are left do no harm.
_PRUNING_ROUNDS = 20


class TractFinder:
    """Finds the cells that matter, in plain Python or with arrays. Either may add harmless ones."""

    def __init__(self, graphs: GraphBuilder) -> None:
        self._graphs = graphs
        self._tree = graphs.tree
        self._offsets = self._tree.offsets.tolist()
        self._steps_in = steps_in_mask(8)
        self._backoff = Backoff()
        cell_count = len(self._tree.keys)
        self._most_cells = TUNING.tract_cells * (1 + cell_count / _CELLS_THAT_DOUBLE_QUOTA)
        self._most_rounds = TUNING.tract_rounds * (1 + cell_count / _CELLS_THAT_DOUBLE_ROUNDS)
        # The saddles that were tested last, the passes among them, and how many of those passes
        # come before each of the saddles.
        self._tested_saddles = range(0)
        self._known_passes = np.empty((PASS_REGION + 1, 0), np.int32)
        self._passes_before = np.zeros(1, np.int64)

    def cells_for_block(self, block: list[Arc], level: float, region: int, quota: int) -> list[int]:
        """The cells of a class that matter to one block in one region, in no order.

        Args:
            block: Its arcs.
            level: The key of the class.
            region: The node of a region of the land up to that class, and including it.
            quota: The most cells that the caller will take.

        Raises:
            TooLargeError: There are more cells than that, or too many passes to sort out.
        """
        tree = self._tree
        keys = tree.views[0]
        ring_masks = tree.ring_masks.data
        names = {name for tail, head, _, _ in block for name in (tail, head)}
        ports = [name for name in names if name >= 0 and keys[name] <= level]
        port_regions = set()
        tract_cells = set()
        for port in ports:
            lower_region = tree.region_below(port, level)
            port_regions.add(lower_region)
            if keys[port] == level and tree.region_around(lower_region, level) == region:
                tract_cells.add(port)

        passes = self._passes_at(level)
        passes = passes[:PASS_REGION].compress(passes[PASS_REGION] == region, axis=1)
        if passes.shape[1] > _PASSES_PER_CELL * quota:
            raise TooLargeError
        tract_cells.update(_prune_dead_ends(passes.T.tolist(), port_regions))

        queue = list(tract_cells)
        for cell in queue:  # which grows on the way
            if len(queue) > quota:
                raise TooLargeError
            for step in self._steps_in[ring_masks[cell]]:
                neighbour = cell + self._offsets[step]
                if keys[neighbour] == level and neighbour not in tract_cells:
                    tract_cells.add(neighbour)
                    queue.append(neighbour)
        return queue

    def cells_for_batch(self, batch: np.ndarray, level: float, progress: Progress) -> np.ndarray:
        """The cells of a class that matter to a batch or, where those are many, the whole class.

        They are int32, in ascending order. No port of the batch may be above the level.
        """
        cells = self._backoff.attempt(lambda: self._fill_tracts(self._seeds(batch, level), level))
        if cells is not None:
            return cells
        return self._class_cells.cells_at(level, progress)

    @cached_property
    def _class_cells(self) -> ClassCells:
        return ClassCells(self._tree.keys)

    def _passes_at(self, level: float) -> np.ndarray:
        """The passes of a class, as `RegionTree.passes_among` gives them, unless too many."""
        saddles = self._tree.saddles_at(level)
        if len(saddles) > self._most_cells:
            raise TooLargeError
        tested = self._tested_saddles
        if saddles.start < tested.start or saddles.stop > tested.stop:
            # Classes are opened downwards, so the same array calls can serve the next ones.
            tested = range(max(saddles.start - _SADDLES_AHEAD, 0), saddles.stop)
            is_pass, self._known_passes = self._tree.passes_among(tested)
            self._passes_before = np.append(0, is_pass.cumsum(dtype=np.int64))
            self._tested_saddles = tested
        first = self._passes_before[saddles.start - tested.start]
        stop = self._passes_before[saddles.stop - tested.start]
        return self._known_passes[:, first:stop]

    def _seeds(self, batch: np.ndarray, level: float) -> np.ndarray:
        """The ports in the class, and the passes that `_prune_dead_ends` would keep."""
        names = batch[NAMES]
        class_ports = names[self._graphs.ports_in_class(batch, level)]
        passes = self._passes_at(level)
        if not passes.size:
            return class_ports
        is_in_reach = self._graphs.blocks_of_nodes(passes[PASS_REGION], batch, level) >= 0
        passes = passes[:PASS_REGION].compress(is_in_reach, axis=1)

        # Number from 0 the lower regions that lie beside a pass or hold a port.
        regions = np.append(passes[PASS_SIDES], self._tree.regions_below(names[names >= 0], level))
        numbers = np.unique(regions, return_inverse=True)[1]
        side_count = passes[PASS_SIDES].size
        sides = numbers[:side_count].reshape(2, -1)
        port_regions = numbers[side_count:]

        pass_cells = passes[PASS_CELL]
        for _ in range(_PRUNING_ROUNDS):
            leads_on = np.bincount(sides.ravel(), minlength=len(regions)) > 1
            leads_on[port_regions] = True
            is_kept = leads_on.take(sides).all(axis=0)
            if is_kept.all():
                break
            pass_cells = pass_cells.compress(is_kept)
            sides = sides.compress(is_kept, axis=1)
        return np.append(class_ports, pass_cells)

    def _fill_tracts(self, seeds: np.ndarray, level: float) -> np.ndarray:
        """The sorted cells of the tracts that hold the seeds, unless they take too long to fill."""
        tree = self._tree
        key = tree.keys.dtype.type(level)
        offsets = offsets_by_mask(tree.grid.columns, 8)
        is_filled = self._graphs.cell_marks
        cells_by_round = [seeds[:0]]
        cells_allowed = self._most_cells
        front = seeds
        while 0 < len(front) <= cells_allowed and len(cells_by_round) <= self._most_rounds:
            cells = sorted_unique(front)
            is_filled[cells] = True
            cells_by_round.append(cells)
            cells_allowed -= len(cells)
            neighbours = (offsets.take(tree.ring_masks.take(cells), axis=1) + cells).ravel()
            neighbours = neighbours.compress(tree.keys.take(neighbours) == key)
            front = neighbours.compress(~is_filled.take(neighbours))

        cells = np.concatenate(cells_by_round, dtype=np.int32)
        is_filled[cells] = False
        if len(front):
            raise TooLargeError
        cells.sort()
        return cells


def _prune_dead_ends(passes: list[list[int]], port_regions: set[int]) -> list[int]:
    """The cells of the passes that do not merely lead into a dead end.

    A lower region with one pass and no port is a dead end. Dropping its pass may make a dead end
    of the region across it.

    Args:
        passes: For each, its cell and the two lower regions that it joins.
        port_regions: The lower regions that ports lie in or drain into.
    """
    pass_count: dict[int, int] = defaultdict(int)
    # The exclusive or of the regions across a region's passes. With one pass left, it is that one.
    across: dict[int, int] = defaultdict(int)
    for _, first, second in passes:
        pass_count[first] += 1
        pass_count[second] += 1
        across[first] ^= second
        across[second] ^= first
    for region in list(pass_count):
        while pass_count[region] == 1 and region not in port_regions:
            neighbour = across[region]
            pass_count[region] = 0
            pass_count[neighbour] -= 1
            across[neighbour] ^= region
            region = neighbour
    return [cell for cell, first, second in passes if pass_count[first] and pass_count[second]]
