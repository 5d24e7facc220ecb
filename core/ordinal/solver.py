"""The class-by-class path: opens the classes that matter, from the worst downwards."""

from __future__ import annotations

from math import inf
from typing import Union

import numpy as np

from ..movement.grid import Grid
from ..progress import Progress
from ..search.engines import Engine
from ..search.flooding import FloodingSolver, few_classes, flooded_paths
from ..search.routes import Routes, listed
from ..search.search import unreached
from ..tuning import TUNING
from .arcs import batch_between
from .causeways import is_maze, without_causeways
from .keys import exact_keys
from .next_class import next_classes
from .refinement import Refinement
from .tree import RegionTree
from .vertices import Vertices


class OrdinalSolver:
    """Minimax searches on one grid of costs, which share its tree. It must have a passable cell."""

    def __init__(self, grid: Grid, engine: Engine, progress: Progress) -> None:
        self._grid, self._engine, self._quiet = grid, engine, progress.silent()
        keys, self._classes = exact_keys(grid, progress)
        self._tree = RegionTree(keys, progress)
        self._vertices = Vertices(self._tree)

    def ceilings(self, sources: np.ndarray, *goals: np.ndarray) -> list[float | None]:
        """For each goal the least possible highest value on a path, or None if there is no path."""
        keys = (self._ceiling(sources, goal, self._quiet) for goal in goals)
        return [None if key == inf else self._value_of(key) for key in keys]

    def bottlenecks(self, sources: np.ndarray, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
        """The ceiling of every cell, and which cells can be reached at all."""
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
        if self._tree.basin_count > TUNING.speckled_basins + len(self._tree.keys) // 20:
            land = self._tree.grid.up_to(ceiling)
            classes = few_classes(land, TUNING.speckled_classes, progress.silent())
            if classes is not None:
                return flooded_paths(land, classes, sources, [targets], self._engine, progress)[0]
        back = self._refined(sources, targets, ceiling, -inf, progress.part(0, 0.95))
        progress.report(0.95)
        is_on_route = back != 0
        is_on_route[sources] = True
        routes = Routes(self._grid, sources, [targets], back, listed(is_on_route, progress))
        del is_on_route
        # These routes are equally long, so the search only drops the steps that no source leads to.
        routes = routes.shortest(self._engine, unreached(len(back), progress), progress.silent())
        return routes.straightest(routes.goals[0], progress)

    def steps_above(
        self, floor: float, sources: np.ndarray, targets: np.ndarray, progress: Progress
    ) -> np.ndarray:
        """The steps back of all routes that are best on the classes above `floor`, as masks.

        There must be a route. Dead ends are left in.
        """
        key = floor if self._classes is None else int((self._classes <= floor).sum()) - 1
        ceiling = self._ceiling(sources, targets, progress)
        back = self._refined(sources, targets, ceiling, key, progress)
        return back | self._grid.up_to(floor).step_masks(progress.silent())

    def _refined(
        self,
        sources: np.ndarray,
        targets: np.ndarray,
        ceiling: float,
        floor: float,
        progress: Progress,
    ) -> np.ndarray:
        vertices, batch, forced = self._vertices, batch_between(sources, targets), None
        if is_maze(self._tree, ceiling):
            rest, batch, forced = without_causeways(
                self._tree.grid.up_to(ceiling), sources, targets, self._engine, progress.silent()
            )
            vertices = Vertices(rest)
        refinement = Refinement(vertices, self._engine, floor, progress)
        back = refinement.run(batch, float(np.nextafter(ceiling, inf)))
        return back if forced is None else back | forced

    def _value_of(self, key: float) -> float:
        value = self._tree.keys.dtype.type(key)
        return (value if self._classes is None else self._classes[value]).item()

    def _ceiling(self, sources: np.ndarray, targets: np.ndarray, progress: Progress) -> float:
        whole = batch_between(sources, targets)
        return float(next_classes(whole, inf, self._vertices, progress)[0])


Solver = Union[OrdinalSolver, FloodingSolver]


def solver_for(grid: Grid, engine: Engine, progress: Progress) -> Solver:
    """Unless the grid's steps are plain, its values must be ranks."""
    return (OrdinalSolver if grid.movement.is_plain else FloodingSolver)(grid, engine, progress)
