"""The main loop: opens the classes that matter, from the worst downwards.

Every block (see `arcs.py`) waits in a queue under the next class that its routes must enter. The
loop takes the worst class in the queue and, for all the blocks that wait for it:

1. opens the class, which keeps only the routes that are shortest over it (`openings/`);
2. splits those routes into smaller blocks, and settles what leaves no choice (`splitting.py`);
3. merges the walls of opened cells in the blocks that remain (`walls.py`);
4. queues each of them under its own next class (`next_class.py`).

A block with a *loose* wall may offer routes that do not exist. It is opened alone, so that the
result can be checked and, if need be, thrown away.

A `level` is the key of a class.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from heapq import heappop, heappush
from math import inf

import numpy as np

from ..progress import Progress
from ..search.engines import Engine
from ..tuning import TUNING
from .arcs import (
    BLOCK,
    END,
    HEAD,
    NAMES,
    TAIL,
    Arc,
    SettledSteps,
    as_batch,
    as_blocks,
    count_blocks,
    has_no_port,
    join_batches,
)
from .batch_graph import BestRoutes, GraphBuilder
from .next_class import next_class, next_classes
from .openings.backoff import Backoff
from .openings.broad import BroadOpener
from .openings.listed import open_listed
from .openings.small import SmallOpener
from .openings.tracts import TractFinder
from .splitting import split_batch, split_block
from .walls import Walls

# Array code costs more on a larger raster. On this many cells, plain Python gets twice the quota.
_CELLS_THAT_DOUBLE_QUOTA = 4_000_000
# The more of these, the more slowly the progress bar fills. It is half full after three times this.
_PROGRESS_CLASSES = 10


@dataclass
class _Waiting:
    """The blocks that must open one class next.

    Attributes:
        blocks: Those in the form for plain Python.
        batches: Those in the form for array code.
        loose_blocks: Those with loose walls, each as a batch of its own, with the level that it
            opened last.
    """

    blocks: list[list[Arc]] = field(default_factory=list)
    batches: list[np.ndarray] = field(default_factory=list)
    loose_blocks: list[tuple[np.ndarray, float]] = field(default_factory=list)


class Refinement:
    """One search, from a batch to the settled steps of its best routes.

    Args:
        graphs: Holds the region tree of the land to be searched.
        engine: Runs the searches of the grid.
        floor: Classes up to this key are not opened: a block that waits for one is settled.
        progress: Hears of each class.
    """

    def __init__(
        self, graphs: GraphBuilder, engine: Engine, floor: float, progress: Progress
    ) -> None:
        self._graphs = graphs
        self._tree = graphs.tree
        self._engine = engine
        self._floor = floor
        self._progress = progress
        self._silent_progress = progress.silent()

        cell_count = len(self._tree.keys)
        # The most arcs, or cells, that plain Python takes on at once.
        self._python_quota = int(TUNING.small_opening * (1 + cell_count / _CELLS_THAT_DOUBLE_QUOTA))
        self._tracts = TractFinder(graphs)
        self._small_opener = SmallOpener(self._tree, self._tracts, self._python_quota)
        self._small_backoff = Backoff()
        self._broad_opener: BroadOpener | None = None  # its arrays are large, and may not be needed

        self._settled = SettledSteps(cell_count)
        self._walls = Walls(graphs, self._settled, self._silent_progress)
        self._waiting: dict[float, _Waiting] = {}
        self._negated_levels: list[float] = []  # of `_waiting`, as a heap with the worst on top

    def run(self, batch: np.ndarray, level: float) -> np.ndarray:
        """Find the best routes of a batch, on the land below `level`.

        Returns:
            For each cell, the mask of steps back along those routes. Some may be dead ends.
        """
        self._queue_batch(batch, level)
        classes_done = 0
        while self._negated_levels:
            # How many classes remain is unknown, so the bar closes in on its end.
            self._progress.report(1 - (1 + classes_done / _PROGRESS_CLASSES) ** -0.5)
            classes_done += 1
            level = -heappop(self._negated_levels)
            waiting = self._waiting.pop(level)
            for block, last_level in waiting.loose_blocks:
                self._open_loose_block(block, level, last_level)
            if level <= self._floor:
                self._settle_at_floor(join_batches([as_batch(waiting.blocks), *waiting.batches]))
            elif waiting.blocks or waiting.batches:
                self._open_together(waiting.blocks, waiting.batches, level)
        return self._settled.back

    # Opening a class

    def _open_together(
        self, blocks: list[list[Arc]], batches: list[np.ndarray], level: float
    ) -> None:
        """Open a class in plain Python if there is little to do, and the rest with arrays."""

        def open_one_by_one() -> bool:
            while batches:
                blocks.extend(as_blocks(batches.pop()))
            while blocks:
                # A block that proves too large raises, and so stays in the list for the arrays.
                ranked_arcs = self._small_opener.open(blocks[-1], level)
                blocks.pop()
                for block in split_block(ranked_arcs, self._settled):
                    self._merge_and_queue_block(block, level)
            return True

        arc_count = sum(map(len, blocks)) + sum(batch.shape[1] for batch in batches)
        if arc_count <= self._python_quota and self._small_backoff.attempt(open_one_by_one):
            return
        best = self._open_batch(join_batches([as_batch(blocks), *batches]), level)
        self._split_and_queue(best, level)

    def _open_batch(self, batch: np.ndarray, level: float) -> BestRoutes:
        """Open a class with arrays, in the way that suits the number of its cells that matter."""
        batch = self._without_ports_above(batch, level)
        cells = self._tracts.cells_for_batch(batch, level, self._silent_progress)
        if len(cells) <= TUNING.listed_opening + batch.shape[1]:
            return open_listed(batch, level, cells, self._graphs, self._silent_progress)
        if self._broad_opener is None:
            self._broad_opener = BroadOpener(self._graphs, self._engine, self._silent_progress)
        # What is settled cannot be taken back, and an opening with loose walls may have to be.
        may_settle = not self._walls.are_loose(batch[HEAD]).any()
        return self._broad_opener.open(batch, level, cells, may_settle)

    def _without_ports_above(self, batch: np.ndarray, level: float) -> np.ndarray:
        """Drop the arcs that a best route cannot use, since it climbs no higher than `level`."""
        keys = self._tree.keys
        names = batch[NAMES]
        is_usable = (names < 0) | (keys.take(names, mode="clip") <= keys.dtype.type(level))
        if is_usable.all():
            return batch
        return batch.compress(is_usable[TAIL] & is_usable[HEAD], axis=1)

    def _settle_at_floor(self, batch: np.ndarray) -> None:
        """Finish blocks whose routes need no further class above the floor, and so may use none."""
        self._settled.add_batch(self._without_ports_above(batch, self._floor))

    def _open_loose_block(self, block: np.ndarray, level: float, last_level: float) -> None:
        """Open a class in a block with loose walls, and start again if no best route is real."""
        if level > self._floor:
            best = self._open_batch(block, level)
            if self._walls.finds_real_route(block, best):
                self._split_and_queue(best, level)
                return
        self._open_exactly(block, last_level)

    def _open_exactly(self, block: np.ndarray, last_level: float) -> None:
        """Make a block's loose walls exact, and open whichever class then comes next.

        That is done at once, as the exact block's arcs are not in the order that the queue needs.
        """
        block = self._walls.make_exact(block, self._engine)
        level = float(self._next_classes(block, last_level)[0])
        if level == -inf:
            self._settle_opened_arcs(block)
        elif level <= self._floor:
            self._settle_at_floor(block)
        else:
            self._split_and_queue(self._open_batch(block, level), level)

    # Queueing what is left. In all of these, `level` is the class that was opened last.

    def _split_and_queue(self, best: BestRoutes, level: float) -> None:
        for cells, masks in best.settled:
            self._settled.add_masks(cells, masks)
        if best.arcs.size:
            enters_loose_wall = self._walls.are_loose(best.arcs[HEAD])
            batch = split_batch(best, enters_loose_wall, self._settled, self._silent_progress)
            self._queue_batch(self._walls.merge(batch), level)

    def _merge_and_queue_block(self, block: list[Arc], level: float) -> None:
        """Queue a block, after merging its walls if they are large enough to repay that."""
        wall_arc_count = sum(tail < END and head < END for tail, head, _, _ in block)
        if wall_arc_count >= TUNING.wall_arcs:
            self._queue_batch(self._walls.merge(as_batch([block])), level)
        else:
            self._queue_block(block, level)

    def _queue_block(self, block: list[Arc], level: float) -> None:
        """Put a block under its next class. With none, no region can beat its opened cells."""
        next_level = next_class(block, level, self._tree)
        if next_level == -inf:
            self._settled.add_block([arc for arc in block if arc[TAIL] < 0 and arc[HEAD] < 0])
        else:
            self._waiting_for(next_level).blocks.append(block)

    def _queue_batch(self, batch: np.ndarray, level: float) -> None:
        """Put each block of a batch under its next class."""
        batch = self._queue_loose_blocks(batch, level)
        if batch.shape[1] <= self._python_quota:
            for block in as_blocks(batch):
                self._queue_block(block, level)
            return

        # Sort the arcs by their block's next class, and queue each run as a batch.
        next_levels = self._next_classes(batch, level).take(batch[BLOCK])
        if (next_levels[1:] < next_levels[:-1]).any():
            order = next_levels.argsort(kind="stable")
            batch = batch.take(order, axis=1)
            next_levels = next_levels.take(order)
        changes = ((next_levels[1:] != next_levels[:-1]).nonzero()[0] + 1).tolist()
        for first, stop in zip([0, *changes], [*changes, len(next_levels)]):
            next_level = float(next_levels[first])
            if next_level == -inf:
                self._settle_opened_arcs(batch[:, first:stop])
            else:
                self._waiting_for(next_level).batches.append(batch[:, first:stop])

    def _queue_loose_blocks(self, batch: np.ndarray, level: float) -> np.ndarray:
        """Queue each block that has a loose wall by itself, and return the batch without them."""
        enters_loose_wall = self._walls.are_loose(batch[HEAD])
        if not enters_loose_wall.any():
            return batch
        is_loose_block = np.zeros(count_blocks(batch), bool)
        is_loose_block[batch[BLOCK, enters_loose_wall]] = True
        for number in is_loose_block.nonzero()[0].tolist():
            first, stop = batch[BLOCK].searchsorted(np.array([number, number + 1], np.int32))
            block = join_batches([batch[:, first:stop]])
            next_level = float(self._next_classes(block, level)[0])
            if next_level == -inf:
                # The route that needs no further class may not be real.
                self._open_exactly(block, level)
            else:
                self._waiting_for(next_level).loose_blocks.append((block, level))
        return batch.compress(~is_loose_block.take(batch[BLOCK]), axis=1)

    def _settle_opened_arcs(self, batch: np.ndarray) -> None:
        """Finish blocks that have a route on opened cells alone, which beats any through a port."""
        self._settled.add_batch(batch.compress(has_no_port(batch), axis=1))

    def _next_classes(self, batch: np.ndarray, level: float) -> np.ndarray:
        return next_classes(batch, level, self._graphs, self._silent_progress)

    def _waiting_for(self, level: float) -> _Waiting:
        """The queue's entry for a class, which is added if it is new."""
        if level not in self._waiting:
            self._waiting[level] = _Waiting()
            heappush(self._negated_levels, -level)
        return self._waiting[level]
