"""Sets of equally good routes, and the choice of one path from them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf

import numpy as np

from ..movement.grid import Grid
from ..movement.lengths import check_exact
from ..movement.steps import STEPS, add_opposites, offsets_by_mask, steps_in_mask
from ..progress import Progress
from .engines import Engine
from .engines.network import Network
from .search import Search, unreached

# Sums of the same terms in another order differ by less than this factor.
ROUNDING = 1 + 1e-12


@dataclass(frozen=True)
class Routes:
    """Every route from `sources` to each of several goals that is still in the running."""

    grid: Grid
    sources: np.ndarray
    goals: Sequence[np.ndarray]  # the cells where routes end; none for a goal out of reach
    back: np.ndarray  # for each cell, the mask of steps to its predecessors
    cells: np.ndarray  # those on some route, once they are listed
    is_listed: bool = True  # False while any open step will do

    @classmethod
    def all(
        cls, grid: Grid, sources: np.ndarray, goals: Sequence[np.ndarray], progress: Progress
    ) -> Routes:
        return cls(grid, sources, goals, grid.step_masks(progress), sources, is_listed=False)

    def cheapest(
        self, cost: np.ndarray, engine: Engine, distance: np.ndarray, progress: Progress
    ) -> Routes:
        """Keep the routes of least sum-cost. Their distances are left in `distance`."""
        network = self._network(self.grid.lengths.true, cost.ravel(), progress)
        return self._narrowed(Search(engine, network, distance, ROUNDING), progress)

    def shortest(
        self,
        engine: Engine,
        distance: np.ndarray,
        progress: Progress,
        counted: np.ndarray | None = None,
    ) -> Routes:
        """Keep the shortest routes, or those with the least length over the `counted` cells.

        Their distances are left in `distance`.
        """
        cost = None if counted is None else counted.ravel().view(np.uint8)
        network = self._network(self.grid.lengths.whole, cost, progress)
        routes = self._narrowed(Search(engine, network, distance), progress)
        check_exact(distance[np.concatenate(routes.goals)])
        return routes

    def safest(self, distance: np.ndarray, progress: Progress) -> Routes:
        """Of shortest routes to one goal, keep those whose highest value is lowest."""
        values = self.grid.values.ravel()
        offsets = offsets_by_mask(self.grid.width, self.grid.neighbours)
        cells = self.cells[np.argsort(distance.take(self.cells))]
        # No step joins two cells of one band, so a band depends on earlier ones alone.
        bands = distance.take(cells) // self.grid.lengths.whole.min()
        worst = np.empty_like(values)
        worst[cells] = values.take(cells).max()
        for band in np.split(cells, np.flatnonzero(np.diff(bands)) + 1):
            progress.check()
            masks, own = self.back.take(band), values.take(band)
            before = worst.take(offsets.take(masks, axis=1) + band).min(axis=0)
            worst[band] = np.where(masks == 0, own, np.maximum(own, before))
        permitted = self.grid.up_to(worst.take(self.goals[0]).min()).step_masks(progress)
        return replace(self, back=self.back & permitted)

    def sums_everywhere(self, engine: Engine, progress: Progress) -> np.ndarray:
        """The least sum-cost to every cell; infinite where there is no route."""
        search = self._summing(engine, unreached(len(self.back), progress), progress)
        search.run(self.sources, [], progress)
        return search.distance

    def lowest_labels(
        self, labels: np.ndarray, sums: np.ndarray, engine: Engine, progress: Progress
    ) -> np.ndarray:
        """For every cell, the lowest label among the sources of its cheapest routes."""
        search = self._summing(engine, sums, progress)
        tight, seen = np.zeros_like(self.back), np.ones(len(sums), bool)
        onward = np.zeros_like(tight)
        for chunk in progress.part(0, 0.5).chunks(len(sums), 1 << 20):
            cells = np.flatnonzero(sums[chunk] < inf) + chunk.start
            # With every cell already seen, this marks the steps back from these cells alone.
            search.trace(cells, tight, seen, progress)
            seen[cells] = True
            add_opposites(tight, onward, cells, self.grid.offsets)
        free = replace(
            search.network, onward=onward, back=tight, lengths=np.zeros((1, len(STEPS))), cost=None
        )
        lowest = unreached(len(sums), progress)
        Search(engine, free, lowest).run(self.sources, [], progress.part(0.5, 1), labels)
        return lowest

    def has_choices(self) -> bool:
        """Whether there may be more than one route to some goal."""
        if not self.is_listed or any(len(goal) > 1 for goal in self.goals):
            return True
        masks = self.back[self.cells]
        return bool((masks & (masks - 1)).any() or self.back[self.sources].any())

    def one_path_each(self, progress: Progress) -> list[np.ndarray | None]:
        """The straightest path to each goal, or None."""
        return [
            self.straightest(goal, part) if len(goal) else None
            for goal, part in progress.each(self.goals)
        ]

    def straightest(self, goal: np.ndarray, progress: Progress) -> np.ndarray:
        """One path to a goal, start first. The routes must have no loops and no dead ends."""
        tied = self.grid.rows_and_columns(goal)
        end = int(goal[_nearest(tied, tied.mean(axis=0))])
        sources = self.grid.rows_and_columns(self.sources)
        aim = int(self.sources[_nearest(sources, self.grid.rows_and_columns(end))])
        path = self._walk_back(end, aim, progress)
        if path[-1] != aim:
            path = self._walk_back(end, path[-1], progress)
        return np.array(path[::-1], np.int64)

    def _summing(self, engine: Engine, distance: np.ndarray, progress: Progress) -> Search:
        network = self._network(self.grid.lengths.true, self.grid.values.ravel(), progress)
        return Search(engine, network, distance, ROUNDING)

    def _network(self, lengths: np.ndarray, cost: np.ndarray | None, progress: Progress) -> Network:
        onward = self.back
        if self.is_listed:
            onward = np.zeros(self.back.shape, self.back.dtype)
            for chunk in progress.silent().chunks(len(self.cells)):
                add_opposites(self.back, onward, self.cells[chunk], self.grid.offsets)
        return Network(self.grid.width, self.grid.neighbours, onward, self.back, lengths, cost)

    def _narrowed(self, search: Search, progress: Progress) -> Routes:
        for chunk in progress.silent().chunks(len(self.cells if self.is_listed else self.back)):
            search.distance[self.cells[chunk] if self.is_listed else chunk] = inf
        goals = [goal for goal in self.goals if len(goal)]
        for goal in goals:
            search.distance[goal] = inf
        search.run(self.sources, goals, progress)

        reached = [search.nearest_cells(goal) if len(goal) else goal for goal in self.goals]
        tight = np.zeros(self.back.shape, self.back.dtype)
        ends = np.unique(np.concatenate(reached))
        cells = search.trace(ends, tight, np.zeros(len(tight), bool), progress)
        return replace(self, goals=reached, back=tight, cells=cells, is_listed=True)

    def _walk_back(self, end: int, aim: int, progress: Progress) -> list[int]:
        """At every fork take the cell nearest to the straight line from `end` to `aim`."""
        width, back = self.grid.width, self.back.data
        offsets, steps_in = self.grid.offsets.tolist(), steps_in_mask(self.grid.neighbours)
        end_row, end_column = divmod(end, width)
        down, right = aim // width - end_row, aim % width - end_column
        sideways = [rows * right - columns * down for rows, columns in STEPS]

        cell, path, off_line = end, [end], 0
        while steps := steps_in[back[cell]]:
            best = steps[0]
            for step in steps[1:]:
                if abs(off_line + sideways[step]) < abs(off_line + sideways[best]):
                    best = step
            cell += offsets[best]
            off_line += sideways[best]
            path.append(cell)
            if not len(path) & 0xFFFF:
                progress.check()
        return path


def _nearest(positions: np.ndarray, point: np.ndarray) -> int:
    return int(((positions - point) ** 2).sum(axis=1).argmin())
