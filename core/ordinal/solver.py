"""The class-by-class path: opens the classes that matter, from the worst downwards."""

from __future__ import annotations

from heapq import heappop, heappush
from itertools import count
from math import inf

import numpy as np

from ..engines import Engine
from ..grid import Grid
from ..progress import Progress
from ..routes import Routes
from ..search import unreached
from .block import Block, Settled, next_class
from .keys import compact
from .large_opening import LargeOpener
from .small_opening import SmallOpener, TooLargeError
from .tree import RegionTree


def small_opening_budget(cells: int) -> int:
    """The cells that plain Python handles in the time arrays need to scan the raster once."""
    return 200 + cells // 20_000


class OrdinalSolver:
    """Minimax searches on one grid of costs, which share its tree. It must have a passable cell."""

    def __init__(self, grid: Grid, engine: Engine, progress: Progress) -> None:
        self._grid, self._engine = grid, engine
        keys, self._classes = compact(grid, progress.part(0, 0.1))
        self._tree = RegionTree(grid.with_values(keys), progress.part(0.1, 1))
        self._small = SmallOpener(self._tree, small_opening_budget(keys.size))

    def bottleneck(self, sources: np.ndarray, targets: np.ndarray) -> float | None:
        """The least possible highest value on a path, or None if there is no path."""
        key = next_class(Block(sources.tolist(), targets.tolist(), [], inf), self._tree)
        if key == inf:
            return None
        return key if self._classes is None else self._classes[int(key)].item()

    def bottlenecks(self, sources: np.ndarray, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
        """`bottleneck` to every cell, and which cells can be reached at all."""
        keys, reached = self._tree.bottlenecks(sources, progress)
        values = keys if self._classes is None else self._classes[keys]
        return values.reshape(self._grid.shape), reached.reshape(self._grid.shape)

    def path(
        self, sources: np.ndarray, targets: np.ndarray, progress: Progress
    ) -> np.ndarray | None:
        """The cells of the best path, or None. No cell may be both a source and a target."""
        whole = Block(sources.tolist(), targets.tolist(), [], inf)
        if next_class(whole, self._tree) == inf:
            return None
        settled = self._refine(whole, progress.part(0, 0.95))
        # The routes left are equally long; the search only weeds out those that lead nowhere.
        chunks = progress.silent().chunks(len(settled.back), 1 << 20)
        entered = [np.flatnonzero(settled.back[chunk] != 0) + chunk.start for chunk in chunks]
        cells = np.concatenate([sources, *entered], dtype=np.int32)
        del entered
        routes = Routes(self._grid, sources, [targets], settled.back, cells)
        routes = routes.shortest(
            self._engine, unreached(len(settled.back), progress), progress.silent()
        )
        return routes.straightest(routes.goals[0], progress)

    def _refine(self, whole: Block, progress: Progress) -> Settled:
        settled = Settled(self._tree)
        large: LargeOpener | None = None
        # Worst class first, so that blocks that open the same class can share its cells.
        waiting: list[tuple[float, int, Block]] = []
        arrivals = count()
        blocks, openings = [whole], 0
        while True:
            for block in blocks:
                if block.leaves_no_choice():
                    settled.add(block.arcs)
                elif (level := next_class(block, self._tree)) == -inf:
                    settled.add_bypass(block)
                else:
                    heappush(waiting, (-level, next(arrivals), block))
            if not waiting:
                return settled
            opposite, _, block = heappop(waiting)
            # How many openings remain is unknown, so the bar closes in on its end.
            progress.report(1 - (1 + openings / 10) ** -0.5)
            openings += 1
            try:
                blocks = self._small.open(block, -opposite, settled)
            except TooLargeError:
                large = large or LargeOpener(self._tree, self._engine, progress)
                blocks = large.open(block, -opposite, settled, progress.silent())
