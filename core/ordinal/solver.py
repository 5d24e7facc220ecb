"""The class-by-class path: opens the classes that matter, from the worst downwards."""

from __future__ import annotations

from heapq import heappop, heappush
from itertools import count
from math import inf

import numpy as np

from ..movement.grid import Grid
from ..progress import Progress
from ..search.engines import Engine
from ..search.routes import Routes
from ..search.search import unreached
from . import causeways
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
        self._distance: np.ndarray | None = None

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
        ceiling = next_class(whole, self._tree)
        if ceiling == inf:
            return None
        if causeways.are_likely(self._tree, ceiling):
            back = self._refine_between_causeways(whole, ceiling, progress.part(0, 0.95))
        else:
            back = self._refine([whole], progress.part(0, 0.95)).back

        # The routes left are equally long; the search only weeds out those that lead nowhere.
        chunks = progress.silent().chunks(len(back), 1 << 20)
        entered = [np.flatnonzero(back[chunk] != 0) + chunk.start for chunk in chunks]
        cells = np.concatenate([sources, *entered], dtype=np.int32)
        del entered
        distance = self._scratch(progress)
        routes = Routes(self._grid, sources, [targets], back, cells)
        routes = routes.shortest(self._engine, distance, progress.silent())
        distance[cells] = inf
        return routes.straightest(routes.goals[0], progress)

    def _scratch(self, progress: Progress) -> np.ndarray:
        """Distances for every search to use, and to leave infinite."""
        if self._distance is None:
            self._distance = unreached(len(self._tree.keys), progress)
        return self._distance

    def _refine_between_causeways(
        self, whole: Block, ceiling: float, progress: Progress
    ) -> np.ndarray:
        """Solve what lies between the causeways on a grid without them, and join it up."""
        grid, sources, targets = self._tree.grid, np.array(whole.sources), np.array(whole.targets)
        path, is_inside = causeways.find_causeways(
            grid, ceiling, sources, targets, self._engine, progress.part(0, 0.5)
        )
        inside = np.flatnonzero(is_inside)
        entrances = path[inside[~is_inside[inside - 1]] - 1].tolist()
        exits = path[inside[~is_inside[inside + 1]] + 1].tolist()
        starts = [whole.sources, *([cell] for cell in exits)]
        ends = [*([cell] for cell in entrances), whole.targets]
        blocks = [
            Block(*both, [], inf) for both in zip(starts, ends) if set.isdisjoint(*map(set, both))
        ]

        removed = np.zeros(grid.shape, bool)
        removed.flat[path[inside]] = True
        rest = OrdinalSolver(grid.on(grid.land.without(removed)), self._engine, progress.silent())
        back = rest._refine(blocks, progress.part(0.5, 1)).back
        for step, offset in enumerate(grid.offsets.tolist()):
            is_step = (is_inside[:-1] | is_inside[1:]) & (path[1:] + offset == path[:-1])
            is_step &= self._tree.masks.take(path[1:]) & (1 << step) != 0
            back[path[1:][is_step]] = 1 << step
        return back

    def _refine(self, blocks: list[Block], progress: Progress) -> Settled:
        settled = Settled(self._tree)
        large: LargeOpener | None = None
        # Worst class first, so that blocks that open the same class can share its cells.
        waiting: list[tuple[float, int, Block]] = []
        arrivals = count()
        openings = 0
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
                large = large or LargeOpener(self._tree, self._engine, self._scratch(progress))
                blocks = large.open(block, -opposite, settled, progress.silent())
