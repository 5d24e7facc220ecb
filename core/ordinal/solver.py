"""The class-by-class path: opens the classes that matter, from the worst downwards."""

from __future__ import annotations

from math import inf

import numpy as np

from ..movement.grid import Grid
from ..progress import NO_PROGRESS, Progress
from ..search.engines import Engine
from ..search.flooding import few_classes, flooded_paths
from ..search.routes import Routes
from . import causeways
from .arcs import batch_between, joined
from .keys import ClassCells, compact
from .next_class import next_classes
from .refinement import Refinement
from .tree import RegionTree
from .vertices import Vertices

# On speckled land, regions are too small to be short cuts, and this many classes are flooded.
_FLOODED_CLASSES = 3


def is_speckled(tree: RegionTree) -> bool:
    return tree.basin_count > 1000 + len(tree.keys) // 20


class OrdinalSolver:
    """Minimax searches on one grid of costs, which share its tree. It must have a passable cell."""

    def __init__(self, grid: Grid, engine: Engine, progress: Progress) -> None:
        self._grid, self._engine = grid, engine
        keys, self._classes = compact(grid, progress.part(0, 0.1))
        self._tree = RegionTree(grid.with_values(keys), progress.part(0.1, 1))
        self._cells = ClassCells(self._tree.keys)

    def bottleneck(self, sources: np.ndarray, targets: np.ndarray) -> float | None:
        """The least possible highest value on a path, or None if there is no path."""
        key = self._ceiling(sources, targets, NO_PROGRESS)
        if key == inf:
            return None
        if self._classes is None:
            return self._tree.keys.dtype.type(key).item()
        return self._classes[int(key)].item()

    def bottlenecks(self, sources: np.ndarray, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
        """`bottleneck` to every cell, and which cells can be reached at all."""
        keys, reached = self._tree.bottlenecks(sources, progress)
        values = keys if self._classes is None else self._classes[keys]
        return values.reshape(self._grid.shape), reached.reshape(self._grid.shape)

    def path(
        self, sources: np.ndarray, targets: np.ndarray, progress: Progress
    ) -> np.ndarray | None:
        """The cells of the best path, or None. No cell may be both a source and a target."""
        ceiling = self._ceiling(sources, targets, progress)
        if ceiling == inf:
            return None
        if is_speckled(self._tree):
            land = self._tree.grid.up_to(ceiling)
            if (classes := few_classes(land, _FLOODED_CLASSES, progress.silent())) is not None:
                return flooded_paths(land, classes, sources, [targets], self._engine, progress)[0]
        if causeways.are_likely(self._tree, ceiling):
            back = self._refine_between_causeways(sources, targets, ceiling, progress.part(0, 0.95))
        else:
            whole = batch_between(sources, targets)
            back = self._refine(self._tree, whole, ceiling, progress.part(0, 0.95))

        progress.report(0.95)
        chunks = progress.silent().chunks(len(back), 1 << 20)
        entered = [np.flatnonzero(back[chunk] != 0) + chunk.start for chunk in chunks]
        cells = np.concatenate([sources, *entered], dtype=np.int32)
        del entered
        routes = Routes(self._grid, sources, [targets], back, cells)
        routes = routes.without_dead_ends(self._engine, progress.silent())
        return routes.straightest(routes.goals[0], progress)

    def _ceiling(self, sources: np.ndarray, targets: np.ndarray, progress: Progress) -> float:
        whole = batch_between(sources, targets)
        return float(next_classes(whole, inf, Vertices(self._tree), progress)[0])

    def _refine_between_causeways(
        self, sources: np.ndarray, targets: np.ndarray, ceiling: float, progress: Progress
    ) -> np.ndarray:
        """Solve what lies between the causeways on a grid without them, and join it up."""
        grid = self._tree.grid
        path, is_inside = causeways.find_causeways(
            grid, ceiling, sources, targets, self._engine, progress.part(0, 0.5)
        )
        inside = np.flatnonzero(is_inside)
        entrances = path[inside[~is_inside[inside - 1]] - 1]
        exits = path[inside[~is_inside[inside + 1]] + 1]
        pairs = zip([sources, *exits[:, None]], [*entrances[:, None], targets])
        blocks = [
            batch_between(*pair)
            for pair in pairs
            if set(pair[0].tolist()).isdisjoint(pair[1].tolist())
        ]

        removed = np.zeros(grid.shape, bool)
        removed.flat[path[inside]] = True
        rest = RegionTree(grid.on(grid.land.without(removed)), progress.silent())
        back = self._refine(rest, joined(blocks), ceiling, progress.part(0.5, 1))
        for step, offset in enumerate(grid.offsets.tolist()):
            is_step = (is_inside[:-1] | is_inside[1:]) & (path[1:] + offset == path[:-1])
            is_step &= self._tree.masks.take(path[1:]) & (1 << step) != 0
            back[path[1:][is_step]] = 1 << step
        return back

    def _refine(
        self, tree: RegionTree, batch: np.ndarray, ceiling: float, progress: Progress
    ) -> np.ndarray:
        """The steps back of the best routes, as a mask for each cell."""
        refinement = Refinement(Vertices(tree), self._cells, self._engine, progress)
        return refinement.run(batch, float(np.nextafter(ceiling, inf)))
