"""The class-by-class solver, as other packages call it.

Cells are flat indices into the raster. The *ceiling* between two terminals is the least that the
highest value on a path between them can be.
"""

from __future__ import annotations

from math import inf
from typing import Union

import numpy as np

from ..movement.grid import Grid
from ..progress import Progress
from ..search.engines import Engine
from ..search.flooding import FloodingSolver, classes_if_few, paths_by_flooding
from ..search.routes import Routes, cell_list_if_sparse
from ..search.search import infinite_distances
from ..tuning import TUNING
from .arcs import batch_between
from .batch_graph import GraphBuilder
from .causeways import is_maze, remove_causeways
from .keys import exact_keys
from .next_class import next_classes
from .refinement import Refinement
from .tree import RegionTree

# Land is speckled only if its basins have fewer cells than this on average.
_SPECKLED_BASIN_CELLS = 20
# The share of the progress bar for finding the best routes. The rest is for choosing one.
_SEARCH_SHARE = 0.95


class OrdinalSolver:
    """Minimax searches on one grid of costs, which share its tree of regions.

    The grid must have a passable cell, and plain steps: thin ones to the 4 or 8 neighbours, with
    no limit on them such as a grade.
    """

    def __init__(self, grid: Grid, engine: Engine, progress: Progress) -> None:
        self._grid = grid
        self._engine = engine
        self._silent_progress = progress.silent()
        # The second is None if the keys are the values themselves.
        key_grid, self._value_by_key = exact_keys(grid, progress)
        self._tree = RegionTree(key_grid, progress)
        self._graphs = GraphBuilder(self._tree)

    def ceilings(self, sources: np.ndarray, *goals: np.ndarray) -> list[float | None]:
        """The ceiling from the sources to each goal's cells, or None where there is no path."""
        keys = [self._ceiling_key(sources, goal, self._silent_progress) for goal in goals]
        return [None if key == inf else self._value_of(key) for key in keys]

    def bottlenecks(self, sources: np.ndarray, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
        """Two rasters: the ceiling from the sources to each cell, and whether it has any path."""
        keys, is_reached = self._tree.bottlenecks(sources, progress)
        values = keys if self._value_by_key is None else self._value_by_key[keys]
        return values.reshape(self._grid.shape), is_reached.reshape(self._grid.shape)

    def path(
        self, sources: np.ndarray, targets: np.ndarray, progress: Progress
    ) -> np.ndarray | None:
        """The cells of the best path, start first, or None if there is no path.

        Of the routes that tie on every class, it is the straightest. No cell may be both a source
        and a target.
        """
        ceiling = self._ceiling_key(sources, targets, progress)
        if ceiling == inf:
            return None
        if self._is_speckled():
            usable = self._tree.grid.with_ceiling(ceiling)
            classes = classes_if_few(usable, TUNING.speckled_classes, progress.silent())
            if classes is not None:
                return paths_by_flooding(
                    usable, classes, sources, [targets], self._engine, progress
                )[0]

        back = self._best_steps(sources, targets, ceiling, -inf, progress.part(0, _SEARCH_SHARE))
        progress.report(_SEARCH_SHARE)
        is_on_route = back != 0
        is_on_route[sources] = True
        routes = Routes(
            self._grid, sources, [targets], back, cell_list_if_sparse(is_on_route, progress)
        )
        del is_on_route
        # These routes are equally long, so the search only drops the steps that no source leads to.
        routes = routes.keep_shortest(
            self._engine, infinite_distances(len(back), progress), progress.silent()
        )
        return routes.straightest_path_to(routes.goals[0], progress)

    def steps_above(
        self, floor: float, sources: np.ndarray, targets: np.ndarray, progress: Progress
    ) -> np.ndarray:
        """The steps of all routes that are best on the classes above the value `floor`.

        There must be a route.

        Returns:
            For each cell, the mask of steps back to its predecessors. Dead ends are left in, and so
            is every step on land no higher than the floor.
        """
        floor_key = floor
        if self._value_by_key is not None:
            floor_key = int((self._value_by_key <= floor).sum()) - 1
        ceiling = self._ceiling_key(sources, targets, progress)
        back = self._best_steps(sources, targets, ceiling, floor_key, progress)
        return back | self._grid.with_ceiling(floor).step_masks(progress.silent())

    def _best_steps(
        self,
        sources: np.ndarray,
        targets: np.ndarray,
        ceiling: float,
        floor: float,
        progress: Progress,
    ) -> np.ndarray:
        """Open the classes from the key `ceiling` down to just above `floor`; return steps back."""
        graphs = self._graphs
        batch = batch_between(sources, targets)
        causeway_steps = None
        if is_maze(self._tree, ceiling):
            remaining_tree, batch, causeway_steps = remove_causeways(
                self._tree.grid.with_ceiling(ceiling),
                sources,
                targets,
                self._engine,
                progress.silent(),
            )
            graphs = GraphBuilder(remaining_tree)
        refinement = Refinement(graphs, self._engine, floor, progress)
        just_above_ceiling = float(np.nextafter(ceiling, inf))
        back = refinement.run(batch, just_above_ceiling)
        return back if causeway_steps is None else back | causeway_steps

    def _is_speckled(self) -> bool:
        """Whether regions are so small that one search of all the land for each class may win."""
        most_basins = TUNING.speckled_basins + len(self._tree.keys) // _SPECKLED_BASIN_CELLS
        return self._tree.basin_count > most_basins

    def _value_of(self, key: float) -> float:
        """The raster value that a key stands for, as a Python number."""
        typed_key = self._tree.keys.dtype.type(key)
        if self._value_by_key is None:
            return typed_key.item()
        return self._value_by_key[typed_key].item()

    def _ceiling_key(self, sources: np.ndarray, targets: np.ndarray, progress: Progress) -> float:
        """The ceiling as a key, or inf if there is no path. It is the first class to be opened."""
        batch = batch_between(sources, targets)
        return float(next_classes(batch, inf, self._graphs, progress)[0])


Solver = Union[OrdinalSolver, FloodingSolver]


def solver_for(grid: Grid, engine: Engine, progress: Progress) -> Solver:
    """The fast solver if the grid's steps are plain. If not, one that floods, and needs ranks."""
    if grid.movement.is_plain:
        return OrdinalSolver(grid, engine, progress)
    return FloodingSolver(grid, engine, progress)
