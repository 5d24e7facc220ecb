"""Sets of equally good routes, and the searches that narrow them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import inf
from typing import Any

import numpy as np

from ..arrays import places_of
from ..movement.grid import Grid
from ..movement.lengths import check_exact
from ..movement.steps import STEPS, add_opposites, opposites
from ..progress import Progress
from ..rounding import TIE_FACTOR
from ..tuning import TUNING
from .engines import Engine
from .engines.mesh import Mesh
from .engines.numpy_kernels import NumpyKernels
from .engines.weights import FootprintWeigher
from .flats import Flats
from .search import Search, unreached
from .steering import Fence, Guide, Steering, within
from .straightest import straightest

# Routes on fewer than one cell in so many are quicker to go through by their list.
_SPARSE = 16
# And those on fewer than one in so many have no flats that are worth looking for.
_FEW = 128


@dataclass(frozen=True)
class Routes:
    """Every route from `sources` to each of several goals that is still in the running."""

    grid: Grid
    sources: np.ndarray
    goals: Sequence[np.ndarray]  # the cells where routes end; none for a goal out of reach
    back: np.ndarray  # for each cell, the mask of steps to its predecessors
    few: np.ndarray | None = None  # the cells on some route, if a list of them saves time
    is_directed: bool = True  # False while every step may be taken both ways
    guide: Guide = field(default_factory=Guide)  # for the next search alone

    @classmethod
    def all(
        cls,
        grid: Grid,
        sources: np.ndarray,
        goals: Sequence[np.ndarray],
        progress: Progress,
        **guide: Any,
    ) -> Routes:
        return cls(grid, sources, goals, grid.step_masks(progress), None, False, Guide(**guide))

    def cheapest(
        self, cost: np.ndarray, engine: Engine, distance: np.ndarray, progress: Progress
    ) -> Routes:
        """Keep the routes of least sum-cost. Their distances are left in `distance`."""
        return self._narrowed(self._summing(cost, engine, distance, progress), progress)

    def shortest(
        self,
        engine: Engine,
        distance: np.ndarray,
        progress: Progress,
        counted: np.ndarray | None = None,
    ) -> Routes:
        """Keep the shortest routes, or those with the least length over the `counted` cells.

        The distances of their goals are left in `distance`.
        """
        cost = None if counted is None else counted.ravel().view(np.uint8)
        mesh = self._mesh(cost, progress, whole=True)
        flats = self._flats(mesh, distance, progress)
        routes = self._narrowed(Search(engine, mesh, distance, shortcuts=flats), progress, flats)
        check_exact(distance[np.concatenate(routes.goals)])
        return routes

    def within(self, grid: Grid, progress: Progress) -> Routes:
        """Keep the steps that are open on another grid of the same land."""
        return replace(self, back=self.back & grid.step_masks(progress))

    def by_centre_line(self, progress: Progress) -> Routes:
        """The same routes, weighed as thin lines on the mean value under the brush.

        That is close to what a strip sweeps, and several times as quick to search.
        """
        grid = self.grid
        if grid.brush is None:
            return self
        weigher = FootprintWeigher(grid.footprints, grid.columns)
        values = np.where(grid.passable, grid.values, 0).ravel()
        means = np.ones(len(values), np.result_type(values.dtype, np.float32))
        cells, area = self.cells(progress), sum(grid.footprints.disc.values())
        for chunk in progress.chunks(len(cells)):
            means[cells[chunk]] = weigher.discs(values, cells[chunk], worst_only=False) / area
        thin = grid.moving(width=None).with_values(means.reshape(grid.shape))
        return replace(self, grid=thin)

    def no_longer_than(self, longest: float, engine: Engine, progress: Progress) -> Routes:
        """Keep the cells that some route up to this length passes: on open land, an ellipse."""
        mesh, goal = self._mesh(None, progress), np.concatenate(self.goals)
        back = replace(mesh, onward=mesh.back, back=mesh.onward)
        there, onward = (unreached(len(self.back), progress) for _ in range(2))
        search = self._steered(Search(engine, mesh, there), self.goals)
        search.run(self.sources, [], progress.part(0, 0.6), 0, longest)
        search = Search(engine, back, onward, steering=Fence(within(longest, there)))
        search.run(goal, [], progress.part(0.6, 1), 0, longest)
        is_kept = np.add(there, onward, out=there) <= longest
        del there, onward, search
        masks = self.back
        for _ in range(2):  # the steps from other cells, and then those to them
            masks = opposites(masks * is_kept, self.grid.offsets, progress.silent())
        sources, *goals = (cells[is_kept.take(cells)] for cells in (self.sources, *self.goals))
        return Routes(self.grid, sources, goals, masks, listed(is_kept, progress), self.is_directed)

    def lowest_worst(self, ranks: np.ndarray, engine: Engine, progress: Progress) -> np.ndarray:
        """The lowest that the highest rank touched on a route can be, to each cell.

        It is certain at the goals' best cells or, with no goals, everywhere.
        """
        grid = self.grid
        weigher = FootprintWeigher(grid.footprints, grid.columns)
        mesh = replace(self._mesh(None, progress), cost=ranks.ravel(), footprints=weigher)
        return self._worst(mesh, engine, progress)

    def gentlest(self, engine: Engine, progress: Progress) -> np.ndarray:
        """`lowest_worst` for the steepest grade, as rise over run."""
        mesh = replace(self._mesh(None, progress), slope=self.grid.slope)
        return self._worst(mesh, engine, progress)

    def sums_everywhere(self, engine: Engine, progress: Progress) -> np.ndarray:
        """The least sum-cost to every cell. It is certain only on routes that the guide admits."""
        sums, dearest = unreached(len(self.back), progress), self.guide.farthest * TIE_FACTOR
        search = self._steered(self._summing(self.grid.values, engine, sums, progress), [])
        search.run(self.sources, [], progress, farthest=dearest)
        if dearest < inf:
            sums[sums > dearest] = inf
        return sums

    def lowest_labels(
        self, labels: np.ndarray, sums: np.ndarray, engine: Engine, progress: Progress
    ) -> np.ndarray:
        """For every cell, the lowest label among the sources of its cheapest routes."""
        search = self._summing(self.grid.values, engine, sums, progress)
        tight, seen = np.zeros_like(self.back), np.ones(len(sums), bool)
        onward = np.zeros_like(tight)
        for chunk in progress.part(0, 0.5).chunks(len(sums), 1 << 20):
            cells = np.flatnonzero(sums[chunk] < inf) + chunk.start
            # With every cell already seen, this marks the steps back from these cells alone.
            search.trace(cells, tight, seen, progress)
            seen[cells] = True
            add_opposites(tight, onward, cells, self.grid.offsets)
        return self.lowest_along(onward, self.sources, labels, engine, progress.part(0.5, 1))

    def lowest_along(
        self,
        steps: np.ndarray,
        cells: np.ndarray,
        labels: np.ndarray,
        engine: Engine,
        progress: Progress,
    ) -> np.ndarray:
        """For every cell, the lowest label among those of the cells from which steps lead to it."""
        grid, lowest = self.grid, unreached(len(steps), progress)
        free = Mesh(grid.columns, grid.neighbours, steps, steps, np.zeros((1, len(STEPS))), None)
        Search(engine, free, lowest).run(cells, [], progress, labels)
        return lowest

    def step_weights(self, cells: np.ndarray, progress: Progress) -> np.ndarray:
        """By cell and step, the sum-cost of that step; infinite where it is closed."""
        kernels = NumpyKernels(self._summed(self.grid.values, progress), np.empty(0))
        weights = np.empty((len(cells), self.grid.neighbours))
        for chunk in progress.chunks(len(cells), 1 << 12):
            neighbours, found = kernels.steps_from(cells[chunk], backwards=False)
            weights[chunk] = np.where(neighbours == cells[chunk], inf, found).T
        return weights

    def weights_of_steps(self, path: np.ndarray, progress: Progress) -> np.ndarray:
        """The sum-cost of each step of a path, which need not be among these routes."""
        by_step = Routes.all(self.grid, path, [], progress).step_weights(path[:-1], progress)
        is_taken = np.diff(path)[:, None] == self.grid.offsets
        return by_step.min(axis=1, where=is_taken, initial=inf)

    def cells(self, progress: Progress) -> np.ndarray:
        """Those on some route, and perhaps other sources."""
        if self.few is not None:
            return self.few
        is_on_route = self.back != 0
        is_on_route[self.sources] = True
        return places_of(is_on_route, progress)

    def has_choices(self) -> bool:
        """Whether there may be more than one route to some goal."""
        if not self.is_directed or any(len(goal) > 1 for goal in self.goals):
            return True
        masks = self.back if self.few is None else self.back[self.few]
        return bool((masks & (masks - 1)).any() or self.back[self.sources].any())

    def one_path_each(self, progress: Progress) -> list[np.ndarray | None]:
        """The straightest path to each goal, or None."""
        return [
            self.straightest(goal, part) if len(goal) else None
            for goal, part in progress.each(self.goals)
        ]

    def straightest(self, goal: np.ndarray, progress: Progress) -> np.ndarray:
        """One path to a goal, start first. The routes must have no loops and no dead ends."""
        return straightest(self.grid, self.back, self.sources, goal, progress)

    def _summing(
        self, cost: np.ndarray, engine: Engine, distance: np.ndarray, progress: Progress
    ) -> Search:
        return Search(engine, self._summed(cost, progress), distance, TIE_FACTOR)

    def _summed(self, cost: np.ndarray, progress: Progress) -> Mesh:
        grid, cost = self.grid, cost.ravel()
        if not grid.movement.is_two_celled and not grid.passable.all():
            cost = np.where(grid.passable.ravel(), cost, cost.dtype.type(0))
        mesh = self._mesh(cost, progress)
        return replace(mesh, slope=grid.slope) if grid.movement.slope_cost else mesh

    def _steered(self, search: Search, goals: Sequence[np.ndarray]) -> Search:
        """The same search, heading for a goal if there is room to stray and no step is free."""
        grid, mesh, (aim, admits, _) = self.grid, search.mesh, self.guide
        if admits:
            return replace(search, steering=Fence(admits))
        goal = np.concatenate([self.sources[:0], *goals]) if aim is None else aim
        is_small = self.few is not None or len(self.back) < TUNING.steered_cells
        if mesh.slope or is_small or not len(goal):
            return search
        least = mesh.shares.min(axis=0)
        if mesh.cost is not None:
            cheapest = grid.land.with_values(mesh.cost.reshape(grid.shape)).value_range[0]
            shares = grid.footprints.matrix.sum(axis=1) if mesh.footprints else 2
            least = least * cheapest * shares
        is_of_use = least.min() > 1e-100 and least.max() < 1e100
        return replace(search, steering=Steering(grid.shape, goal, least)) if is_of_use else search

    def _worst(self, mesh: Mesh, engine: Engine, progress: Progress) -> np.ndarray:
        mesh = replace(mesh, lengths=np.ones_like(mesh.lengths), worst_only=True)
        search = Search(engine, mesh, unreached(len(self.back), progress))
        search.run(self.sources, [goal for goal in self.goals if len(goal)], progress)
        return search.distance

    def _mesh(self, cost: np.ndarray | None, progress: Progress, whole: bool = False) -> Mesh:
        grid, lengths, weigher = self.grid, self.grid.lengths, None
        if cost is not None and not grid.movement.is_two_celled:
            lengths = grid.share_lengths
            weigher = FootprintWeigher(grid.footprints, grid.columns, cost if whole else None)
        onward = self._turned(self.back, progress) if self.is_directed else self.back
        in_use = lengths.whole if whole else lengths.true
        return Mesh(grid.columns, grid.neighbours, onward, self.back, in_use, cost, weigher)

    def _turned(self, masks: np.ndarray, progress: Progress) -> np.ndarray:
        """The steps that the cells of the routes hold, each taken the other way."""
        if self.few is None:
            return opposites(masks, self.grid.offsets, progress.silent())
        turned = np.zeros(masks.shape, masks.dtype)
        for chunk in progress.silent().chunks(len(self.few)):
            add_opposites(masks, turned, self.few[chunk], self.grid.offsets)
        return turned

    def _flats(self, mesh: Mesh, distance: np.ndarray, progress: Progress) -> Flats | None:
        if mesh.near is None or (self.few is not None and len(self.few) * _FEW < len(self.back)):
            return None
        every_step = mesh.back.dtype.type((1 << mesh.neighbours) - 1)
        is_flat = ((mesh.back & mesh.onward) == every_step) & ~mesh.near
        is_flat[np.concatenate([self.sources, *self.goals])] = False
        reach = int(abs(np.array(STEPS[: mesh.neighbours])).max())
        return Flats(is_flat, mesh.columns, reach, distance, progress)

    def _narrowed(self, search: Search, progress: Progress, flats: Flats | None = None) -> Routes:
        distance, few = search.distance, self.few
        for chunk in progress.silent().chunks(len(self.back if few is None else few), 1 << 20):
            distance[chunk if few is None else few[chunk]] = inf
        goals = [goal for goal in self.goals if len(goal)]
        distance[np.concatenate(self.goals)] = inf
        # Within a rim, nothing is lowered or traced, and every step from there is on a best route.
        seen = flats.is_inner if flats else np.zeros(len(self.back), bool)
        if flats:
            np.copyto(distance, 0, where=seen)
        else:
            search = self._steered(search, goals)
        search.run(self.sources, goals, progress)

        reached = search.nearest_cells(self.goals)
        tight = np.zeros(self.back.shape, self.back.dtype)
        cells = search.trace(np.unique(np.concatenate(reached)), tight, seen, progress)
        few = cells if len(cells) * _SPARSE < len(tight) else None
        if flats:
            inner = flats.inner_on_routes()
            np.copyto(tight, self.back, where=inner)
            inner[cells] = True
            few = listed(inner, progress)
        return Routes(self.grid, self.sources, reached, tight, few)


def listed(marks: np.ndarray, progress: Progress) -> np.ndarray | None:
    """The marked cells, for `Routes.few`."""
    return places_of(marks, progress) if np.count_nonzero(marks) * _SPARSE < len(marks) else None
