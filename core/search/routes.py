"""Sets of equally good routes, and the searches that narrow them.

Routes are never listed, since there may be astronomically many. A set of them is one step mask for
each cell, which holds the steps back to the cells that a route may come from. A search along only
those steps gives a smaller set, so criteria are applied one after another:

    routes = Routes.all(grid, sources, goals, progress)
    routes = routes.keep_cheapest(costs, engine, distance, progress)
    routes = routes.keep_shortest(engine, distance, progress)
    paths = routes.one_path_each(progress)
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import inf

import numpy as np

from ..arrays import flatnonzero_int32
from ..land.land import CELLS_AT_ONCE
from ..movement.grid import Grid
from ..movement.lengths import check_exact
from ..movement.steps import STEPS, add_reversed_steps, reverse_steps
from ..progress import Progress
from ..rounding import TIE_FACTOR
from .engines import Engine
from .engines.mesh import Mesh
from .engines.numpy_kernels import NumpyKernels
from .engines.weights import FootprintWeigher
from .flats import Flats
from .search import Search, infinite_distances
from .steering import CellFilter, Fence, Guide, admit_within, steering_towards
from .straightest import straightest_path

# Routes on fewer than one cell in this many are quicker to go through by a list of their cells.
_SPARSE_ENOUGH_TO_LIST = 16
# Those on fewer than one in this many have no flats that are worth looking for.
_TOO_SPARSE_FOR_FLATS = 128

_CELLS_WEIGHED_AT_ONCE = 1 << 12


@dataclass(frozen=True)
class Routes:
    """Every route from the sources to each of several goals that is still in the running.

    Attributes:
        grid: The land and the rules of movement.
        sources: The cells where routes begin.
        goals: For each goal, the cells where its routes end. It has none if it is out of reach.
        back: For each cell, the mask of steps to the cells that routes enter it from.
        cell_list: The cells on some route, if they are so few that it saves time.
        is_directed: False while every step may be taken both ways, so that `back` also holds the
            steps onward.
        guide: What is known to speed up the next search. The routes that it returns have none.
    """

    grid: Grid
    sources: np.ndarray
    goals: Sequence[np.ndarray]
    back: np.ndarray
    cell_list: np.ndarray | None = None
    is_directed: bool = True
    guide: Guide = field(default_factory=Guide)

    @classmethod
    def all(
        cls,
        grid: Grid,
        sources: np.ndarray,
        goals: Sequence[np.ndarray],
        progress: Progress,
        *,
        aim: np.ndarray | None = None,
        admits: CellFilter | None = None,
        farthest: float = inf,
    ) -> Routes:
        """Every route that the grid allows. The keywords are those of a `Guide`."""
        guide = Guide(aim, admits, farthest)
        return cls(grid, sources, goals, grid.step_masks(progress), is_directed=False, guide=guide)

    # Narrowing the set.

    def keep_cheapest(
        self, cost: np.ndarray, engine: Engine, distance: np.ndarray, progress: Progress
    ) -> Routes:
        """Keep the routes with the least sum of cost times length.

        Args:
            cost: A cost for each cell.
            engine: Runs the search.
            distance: A float64 for each cell, which is overwritten. It is left holding the sums
                along the routes that are kept.
            progress: Hears of the search.
        """
        return self._keep_best(self._sum_search(cost, engine, distance, progress), progress)

    def keep_cheapest_by(self, sums: np.ndarray, engine: Engine, progress: Progress) -> Routes:
        """Keep the cheapest routes with no search, given the result of `accumulated_costs`."""
        search = self._sum_search(self.grid.values, engine, sums, progress)
        return self._trace_best(search, np.zeros(len(self.back), bool), progress)

    def keep_shortest(
        self,
        engine: Engine,
        distance: np.ndarray,
        progress: Progress,
        counted: np.ndarray | None = None,
    ) -> Routes:
        """Keep the shortest routes. Lengths are whole numbers of a fine unit, so ties are exact.

        Args:
            engine: Runs the search.
            distance: A float64 for each cell, which is overwritten. At the goals, it is left
                holding the lengths in that unit.
            progress: Hears of the search.
            counted: A boolean for each cell. If given, only length over the marked cells counts.
        """
        cost = None if counted is None else counted.ravel().view(np.uint8)
        mesh = self._mesh(cost, progress, whole_lengths=True)
        flats = self._find_flats(mesh, distance, progress)
        routes = self._keep_best(Search(engine, mesh, distance, shortcuts=flats), progress, flats)
        check_exact(distance[np.concatenate(routes.goals)])
        return routes

    def keep_open_on(self, grid: Grid, progress: Progress) -> Routes:
        """Keep the steps that are open on another grid of the same land."""
        return replace(self, back=self.back & grid.step_masks(progress))

    def keep_within_length(self, longest: float, engine: Engine, progress: Progress) -> Routes:
        """Keep the cells that some route of at most this length, in map units, passes.

        On open land they make an ellipse. Longer routes may still wind about within it.
        """
        mesh = self._mesh(None, progress)
        from_sources = infinite_distances(len(self.back), progress)
        to_goals = infinite_distances(len(self.back), progress)
        search = self._with_steering(Search(engine, mesh, from_sources), self.goals)
        search.run(self.sources, [], progress.part(0, 0.6), farthest=longest)

        reverse_mesh = replace(mesh, onward=mesh.back, back=mesh.onward)
        fence = Fence(admit_within(longest, from_sources))
        search = Search(engine, reverse_mesh, to_goals, steering=fence)
        search.run(np.concatenate(self.goals), [], progress.part(0.6, 1), farthest=longest)
        is_kept = np.add(from_sources, to_goals, out=from_sources) <= longest
        del from_sources, to_goals, fence, search  # which frees two floats for each cell

        # Clear the masks of the other cells, and turn every step round. Doing that twice clears
        # both the steps from those cells and the steps to them.
        masks = self.back
        for _ in range(2):
            masks = reverse_steps(masks * is_kept, self.grid.offsets, progress.silent())
        sources = self.sources[is_kept.take(self.sources)]
        goals = [goal[is_kept.take(goal)] for goal in self.goals]
        cell_list = cell_list_if_sparse(is_kept, progress)
        return Routes(self.grid, sources, goals, masks, cell_list, self.is_directed)

    def as_centre_lines(self, progress: Progress) -> Routes:
        """The same routes, weighed as thin lines on the mean value within half the strip's width.

        That is close to what a strip sweeps, and several times as quick to search.
        """
        grid = self.grid
        if grid.brush is None:
            return self
        weigher = FootprintWeigher(grid.footprints, grid.columns)
        values = np.where(grid.passable, grid.values, 0).ravel()
        means = np.ones(len(values), np.result_type(values.dtype, np.float32))
        cells = self.cells(progress)
        disc_shares = sum(grid.footprints.disc.values())
        for chunk in progress.chunks(len(cells)):
            sums = weigher.weigh_discs(values, cells[chunk], worst_only=False)
            means[cells[chunk]] = sums / disc_shares
        thin_grid = grid.with_movement(width=None).with_values(means.reshape(grid.shape))
        return replace(self, grid=thin_grid)

    # Surfaces. Each is a float64 for every cell, and infinite where no route leads.

    def bottleneck_ranks(self, ranks: np.ndarray, engine: Engine, progress: Progress) -> np.ndarray:
        """For each cell, the lowest that the highest rank touched on the way to it can be.

        It is certain at the best cell of each goal or, with no goals, everywhere.
        """
        weigher = FootprintWeigher(self.grid.footprints, self.grid.columns)
        mesh = replace(self._mesh(None, progress), cost=ranks.ravel(), weigher=weigher)
        return self._search_bottlenecks(mesh, engine, progress)

    def bottleneck_grades(self, engine: Engine, progress: Progress) -> np.ndarray:
        """As `bottleneck_ranks`, but for the steepest grade on the way, as rise over run."""
        mesh = replace(self._mesh(None, progress), slope=self.grid.slope)
        return self._search_bottlenecks(mesh, engine, progress)

    def accumulated_costs(self, engine: Engine, progress: Progress) -> np.ndarray:
        """For each cell, the least sum of the grid's values times length on the way to it.

        It is certain only on routes that the guide admits, and infinite beyond its `farthest`.
        """
        sums = infinite_distances(len(self.back), progress)
        farthest = self.guide.farthest * TIE_FACTOR
        search = self._sum_search(self.grid.values, engine, sums, progress)
        search = self._with_steering(search, goals=[])
        search.run(self.sources, [], progress, farthest=farthest)
        if farthest < inf:
            sums[sums > farthest] = inf
        return sums

    def cost_allocation(
        self, labels: np.ndarray, sums: np.ndarray, engine: Engine, progress: Progress
    ) -> np.ndarray:
        """For each cell, the label of the source that is cheapest to come from: a cost allocation.

        Args:
            labels: A number for each source. Where sources tie, the lowest wins.
            sums: The result of `accumulated_costs`.
            engine: Runs the searches.
            progress: Hears of them.
        """
        search = self._sum_search(self.grid.values, engine, sums, progress)
        tight_back = np.zeros_like(self.back)
        tight_onward = np.zeros_like(self.back)
        # With every cell marked as seen, a trace finds the steps back from its own cells alone.
        seen = np.ones(len(sums), bool)
        for chunk in progress.part(0, 0.5).chunks(len(sums), CELLS_AT_ONCE):
            cells = np.flatnonzero(sums[chunk] < inf) + chunk.start
            search.trace(cells, tight_back, seen, progress)
            seen[cells] = True
            add_reversed_steps(tight_back, tight_onward, cells, self.grid.offsets)
        return self.carry_lowest_labels(
            tight_onward, self.sources, labels, engine, progress.part(0.5, 1)
        )

    def carry_lowest_labels(
        self,
        steps: np.ndarray,
        cells: np.ndarray,
        labels: np.ndarray,
        engine: Engine,
        progress: Progress,
    ) -> np.ndarray:
        """For each cell, the lowest label that can be carried to it along some steps.

        It is a search in which the labels are head starts, and every step is free.

        Args:
            steps: For each cell, the mask of steps that leave it.
            cells: The cells that have labels.
            labels: A number for each of those.
            engine: Runs the search.
            progress: Hears of it.
        """
        lowest = infinite_distances(len(steps), progress)
        no_lengths = np.zeros((1, len(STEPS)))
        mesh = Mesh(self.grid.columns, self.grid.neighbours, steps, steps, no_lengths, cost=None)
        Search(engine, mesh, lowest).run(cells, [], progress, head_starts=labels)
        return lowest

    # Reading the set.

    def step_weights_from(self, cells: np.ndarray, progress: Progress) -> np.ndarray:
        """What each step from these cells adds to a sum of the grid's values.

        Returns:
            An array of shape (cells, neighbours), which is infinite where a step is closed.
        """
        mesh = self._sum_mesh(self.grid.values, progress)
        kernels = NumpyKernels(mesh, distance=np.empty(0))
        weights = np.empty((len(cells), self.grid.neighbours))
        for chunk in progress.chunks(len(cells), _CELLS_WEIGHED_AT_ONCE):
            neighbours, weights_by_step = kernels.weigh_steps(cells[chunk], backwards=False)
            is_closed = neighbours == cells[chunk]
            weights[chunk] = np.where(is_closed, inf, weights_by_step).T
        return weights

    def step_weights_along(self, path: np.ndarray, progress: Progress) -> np.ndarray:
        """What each step of a path adds to that sum. The path need not be among these routes."""
        all_routes = Routes.all(self.grid, path, [], progress)
        weights = all_routes.step_weights_from(path[:-1], progress)
        is_taken = np.diff(path)[:, None] == self.grid.offsets
        return weights.min(axis=1, where=is_taken, initial=inf)

    def cells(self, progress: Progress) -> np.ndarray:
        """The cells on some route. Sources that no route uses may be among them."""
        if self.cell_list is not None:
            return self.cell_list
        is_on_route = self.back != 0
        is_on_route[self.sources] = True
        return flatnonzero_int32(is_on_route, progress)

    def has_choices(self) -> bool:
        """Whether there may be more than one route to some goal."""
        if not self.is_directed or any(len(goal) > 1 for goal in self.goals):
            return True
        masks = self.back if self.cell_list is None else self.back[self.cell_list]
        # Clearing the lowest bit of a mask leaves something only if it holds several steps.
        has_fork = (masks & (masks - 1)).any()
        # A route that passes through a source might also begin there.
        passes_a_source = self.back[self.sources].any()
        return bool(has_fork or passes_a_source)

    def one_path_each(self, progress: Progress) -> list[np.ndarray | None]:
        """The cells of the straightest path to each goal, or None for a goal out of reach."""
        return [
            self.straightest_path_to(goal, part) if len(goal) else None
            for goal, part in progress.each(self.goals)
        ]

    def straightest_path_to(self, goal: np.ndarray, progress: Progress) -> np.ndarray:
        """The cells of one path to a goal, start first. The routes may have no loop or dead end."""
        return straightest_path(self.grid, self.back, self.sources, goal, progress)

    # Setting up and running one search.

    def _keep_best(self, search: Search, progress: Progress, flats: Flats | None = None) -> Routes:
        """Run a search along these routes, and trace those that are best by it back from the goals.

        `flats` are the search's shortcuts, if it has any.
        """
        goals = [goal for goal in self.goals if len(goal)]
        self._reset_distances(search.distance, progress)
        if flats is None:
            seen = np.zeros(len(self.back), bool)
            search = self._with_steering(search, goals)
        else:
            # A cell at distance 0 is never lowered, and one that is seen is never traced.
            seen = flats.is_inner
            np.copyto(search.distance, 0, where=flats.is_inner)
        search.run(self.sources, goals, progress)
        return self._trace_best(search, seen, progress, flats)

    def _trace_best(
        self, search: Search, seen: np.ndarray, progress: Progress, flats: Flats | None = None
    ) -> Routes:
        """The routes that are best by a search that has run. `seen` is as in `Search.trace`."""
        best_ends = search.nearest_cells(self.goals)
        tight = np.zeros(self.back.shape, self.back.dtype)
        traced = search.trace(np.unique(np.concatenate(best_ends)), tight, seen, progress)
        if flats is None:
            is_sparse = len(traced) * _SPARSE_ENOUGH_TO_LIST < len(tight)
            return Routes(self.grid, self.sources, best_ends, tight, traced if is_sparse else None)

        # Inside a flat that a best route crosses, every step is free, and so on a best route too.
        is_on_route = flats.keep_traced_inner_cells()
        np.copyto(tight, self.back, where=is_on_route)
        is_on_route[traced] = True
        return Routes(
            self.grid, self.sources, best_ends, tight, cell_list_if_sparse(is_on_route, progress)
        )

    def _reset_distances(self, distance: np.ndarray, progress: Progress) -> None:
        """Make the distances infinite on the routes and goals, which is all that a search reads."""
        quiet = progress.silent()
        if self.cell_list is None:
            for chunk in quiet.chunks(len(self.back), CELLS_AT_ONCE):
                distance[chunk] = inf
        else:
            for chunk in quiet.chunks(len(self.cell_list), CELLS_AT_ONCE):
                distance[self.cell_list[chunk]] = inf
        distance[np.concatenate(self.goals)] = inf

    def _search_bottlenecks(self, mesh: Mesh, engine: Engine, progress: Progress) -> np.ndarray:
        """The distances over a mesh when a route weighs only as much as its worst step."""
        mesh = replace(mesh, lengths=np.ones_like(mesh.lengths), worst_only=True)
        search = Search(engine, mesh, infinite_distances(len(self.back), progress))
        search.run(self.sources, [goal for goal in self.goals if len(goal)], progress)
        return search.distance

    def _sum_search(
        self, cost: np.ndarray, engine: Engine, distance: np.ndarray, progress: Progress
    ) -> Search:
        """A search for the least sum of cost times length, not yet run."""
        return Search(engine, self._sum_mesh(cost, progress), distance, slack=TIE_FACTOR)

    def _with_steering(self, search: Search, goals: Sequence[np.ndarray]) -> Search:
        """The same search, fenced by the guide or heading for its goals, where that saves time."""
        if self.guide.admits is not None:
            return replace(search, steering=Fence(self.guide.admits))
        if self.cell_list is not None:  # there is no room to stray
            return search
        aim = self.guide.aim
        if aim is None:
            aim = np.concatenate([np.empty(0, np.int64), *goals])
        return replace(search, steering=steering_towards(aim, self.grid, search.mesh))

    def _find_flats(self, mesh: Mesh, distance: np.ndarray, progress: Progress) -> Flats | None:
        """The flats of a mesh, if its free steps are known and the routes are dense enough."""
        if mesh.may_weigh is None:
            return None
        cell_count = len(self.back)
        if self.cell_list is not None and len(self.cell_list) * _TOO_SPARSE_FOR_FLATS < cell_count:
            return None
        terminals = np.concatenate([self.sources, *self.goals])
        return Flats(mesh, mesh.may_weigh, terminals, distance, progress)

    def _sum_mesh(self, cost: np.ndarray, progress: Progress) -> Mesh:
        """The steps of these routes, weighed by cost, true length and any slope cost."""
        grid = self.grid
        cost = cost.ravel()
        if not grid.movement.is_two_celled and not grid.passable.all():
            # Footprints multiply the cells that they miss by 0, which would not clear a NaN.
            cost = np.where(grid.passable.ravel(), cost, cost.dtype.type(0))
        mesh = self._mesh(cost, progress)
        if grid.movement.slope_cost:
            return replace(mesh, slope=grid.slope)
        return mesh

    def _mesh(
        self, cost: np.ndarray | None, progress: Progress, whole_lengths: bool = False
    ) -> Mesh:
        """The steps of these routes, weighed by their lengths and any cost.

        With `whole_lengths`, lengths are whole numbers of a fine unit, and a cost is 1 on the cells
        that count and 0 on the others.
        """
        grid = self.grid
        lengths = grid.lengths
        weigher = None
        if cost is not None and not grid.movement.is_two_celled:
            lengths = grid.share_lengths
            counted = cost if whole_lengths else None
            weigher = FootprintWeigher(grid.footprints, grid.columns, counted)
        return Mesh(
            columns=grid.columns,
            neighbours=grid.neighbours,
            onward=self._steps_onward(progress),
            back=self.back,
            lengths=lengths.whole if whole_lengths else lengths.true,
            cost=cost,
            weigher=weigher,
        )

    def _steps_onward(self, progress: Progress) -> np.ndarray:
        """For each cell, the mask of steps by which routes leave it."""
        if not self.is_directed:
            return self.back
        if self.cell_list is None:
            return reverse_steps(self.back, self.grid.offsets, progress.silent())
        onward = np.zeros(self.back.shape, self.back.dtype)
        for chunk in progress.silent().chunks(len(self.cell_list)):
            add_reversed_steps(self.back, onward, self.cell_list[chunk], self.grid.offsets)
        return onward


def cell_list_if_sparse(marks: np.ndarray, progress: Progress) -> np.ndarray | None:
    """The marked cells as int32, if they are few enough for `Routes` to keep a list; else None."""
    if np.count_nonzero(marks) * _SPARSE_ENOUGH_TO_LIST < len(marks):
        return flatnonzero_int32(marks, progress)
    return None
