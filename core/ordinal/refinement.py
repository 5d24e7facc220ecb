"""Opens the classes that matter, from the worst downwards, in all the blocks that wait for each."""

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
    TAIL,
    Arc,
    Settled,
    as_batch,
    as_blocks,
    count_blocks,
    joined,
    stay_opened,
)
from .next_class import next_class, next_classes
from .openings.broad import BroadOpener
from .openings.listed import open_listed
from .openings.small import SmallOpener
from .openings.tracts import Attempts, Tracts
from .splitting import split_batch, split_block
from .vertices import Best, Vertices
from .walls import Walls


@dataclass
class _Due:
    """The blocks that must open one class next."""

    blocks: list[list[Arc]] = field(default_factory=list)
    batches: list[np.ndarray] = field(default_factory=list)
    # Those with loose walls go alone, each with the class that it opened last.
    alone: list[tuple[np.ndarray, float]] = field(default_factory=list)


class Refinement:
    """One search, from a batch to the settled steps of its best routes."""

    def __init__(
        self, vertices: Vertices, engine: Engine, floor: float, progress: Progress
    ) -> None:
        """Classes up to `floor` are not opened: every arc that waits for them is settled."""
        self._floor = floor
        self._vertices, self._tree = vertices, vertices.tree
        self._tracts = Tracts(vertices)
        self._engine, self._progress, self._quiet = engine, progress, progress.silent()
        size = len(self._tree.keys)
        self._quota = int(TUNING.small_opening * (1 + size / 4_000_000))
        self._small = SmallOpener(self._tree, self._tracts, self._quota)
        self._small_openings = Attempts()
        self._broad: BroadOpener | None = None
        self._settled = Settled(size)
        self._walls = Walls(vertices, self._settled, self._quiet)
        self._due: dict[float, _Due] = {}
        self._worst_first: list[float] = []

    def run(self, batch: np.ndarray, level: float) -> np.ndarray:
        """Classes from `level` upwards are closed to the batch."""
        self._queue_batch(batch, level)
        classes = 0
        while self._worst_first:
            # How many classes remain is unknown, so the bar closes in on its end.
            self._progress.report(1 - (1 + classes / 10) ** -0.5)
            classes += 1
            level = -heappop(self._worst_first)
            due = self._due.pop(level)
            for block, last_level in due.alone:
                self._open_alone(block, level, last_level)
            if level <= self._floor:
                self._settled.add_batch(joined([as_batch(due.blocks), *due.batches]))
            elif due.blocks or due.batches:
                self._open_together(due.blocks, due.batches, level)
        return self._settled.back

    def _open_together(
        self, blocks: list[list[Arc]], batches: list[np.ndarray], level: float
    ) -> None:
        """In plain Python if there is little to do; what proves too large goes to the arrays."""

        def one_by_one() -> bool:
            while batches:
                blocks.extend(as_blocks(batches.pop()))
            while blocks:
                best = self._small.open(blocks[-1], level)
                blocks.pop()
                for block in split_block(best, self._settled):
                    self._queue_block(block, level)
            return True

        arcs = sum(map(len, blocks)) + sum(batch.shape[1] for batch in batches)
        if arcs > self._quota or not self._small_openings.result(one_by_one):
            self._split(self._open(joined([as_batch(blocks), *batches]), level), level)

    def _open_alone(self, block: np.ndarray, level: float, last_level: float) -> None:
        best = self._open(block, level) if level > self._floor else None
        if best and self._walls.have_real_route(block, best):
            self._split(best, level)
        else:
            self._open_exactly(block, last_level)

    def _open(self, batch: np.ndarray, level: float) -> Best:
        keys, names = self._tree.keys, batch[TAIL : HEAD + 1]
        is_usable = (names < 0) | (keys.take(names, mode="clip") <= keys.dtype.type(level))
        if not is_usable.all():
            batch = batch.compress(is_usable[0] & is_usable[1], axis=1)
        cells = self._tracts.of_batch(batch, level, self._quiet)
        if len(cells) <= TUNING.listed_opening + batch.shape[1]:
            return open_listed(batch, level, cells, self._vertices, self._quiet)
        self._broad = self._broad or BroadOpener(self._vertices, self._engine, self._quiet)
        # What is settled cannot be taken back, and an opening with loose walls may have to be.
        may_settle = not self._walls.are_loose(batch[HEAD]).any()
        return self._broad.open(batch, level, cells, may_settle)

    def _split(self, best: Best, level: float) -> None:
        for cells, masks in best.settled:
            self._settled.add_masks(cells, masks)
        if best.arcs.size:
            is_loose = self._walls.are_loose(best.arcs[HEAD])
            batch = split_batch(best, is_loose, self._settled, self._quiet)
            self._queue_batch(self._walls.merged(batch), level)

    def _queue_block(self, block: list[Arc], level: float) -> None:
        if sum(tail < END and head < END for tail, head, _, _ in block) >= TUNING.wall_arcs:
            self._queue_batch(self._walls.merged(as_batch([block])), level)
        else:
            self._file_block(block, level)

    def _file_block(self, block: list[Arc], level: float) -> None:
        """Put a block under its next class. With none, no region can beat its opened cells."""
        if (following := next_class(block, level, self._tree)) == -inf:
            self._settled.add([arc for arc in block if arc[0] < 0 and arc[1] < 0])
        else:
            self._due_at(following).blocks.append(block)

    def _queue_batch(self, batch: np.ndarray, level: float) -> None:
        is_loose = self._walls.are_loose(batch[HEAD])
        if is_loose.any():
            is_alone = np.zeros(count_blocks(batch), bool)
            is_alone[batch[BLOCK, is_loose]] = True
            for number in is_alone.nonzero()[0].tolist():
                first, last = batch[BLOCK].searchsorted(np.array([number, number + 1], np.int32))
                self._queue_alone(joined([batch[:, first:last]]), level)
            batch = batch.compress(~is_alone.take(batch[BLOCK]), axis=1)
        if batch.shape[1] <= self._quota:
            for block in as_blocks(batch):
                self._file_block(block, level)
            return
        levels = self._next_classes(batch, level).take(batch[BLOCK])
        if (levels[1:] < levels[:-1]).any():
            order = levels.argsort(kind="stable")
            batch, levels = batch.take(order, axis=1), levels.take(order)
        firsts = [0, *((levels[1:] != levels[:-1]).nonzero()[0] + 1).tolist()]
        for first, last in zip(firsts, [*firsts[1:], len(levels)]):
            part = batch[:, first:last]
            if levels[first] == -inf:
                self._settled.add_batch(part.compress(stay_opened(part), axis=1))
            else:
                self._due_at(float(levels[first])).batches.append(part)

    def _queue_alone(self, block: np.ndarray, level: float) -> None:
        following = float(self._next_classes(block, level)[0])
        if following > -inf:
            self._due_at(following).alone.append((block, level))
        else:
            self._open_exactly(block, level)

    def _next_classes(self, batch: np.ndarray, level: float) -> np.ndarray:
        return next_classes(batch, level, self._vertices, self._quiet)

    def _open_exactly(self, block: np.ndarray, last_level: float) -> None:
        block = self._walls.made_exact(block, self._engine)
        level = float(self._next_classes(block, last_level)[0])
        if level == -inf:
            self._settled.add_batch(block.compress(stay_opened(block), axis=1))
        elif level <= self._floor:
            self._settled.add_batch(block)
        else:
            self._split(self._open(block, level), level)

    def _due_at(self, level: float) -> _Due:
        if level not in self._due:
            self._due[level] = _Due()
            heappush(self._worst_first, -level)
        return self._due[level]
