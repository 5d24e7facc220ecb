"""The land that is nearest to each of some terminals, and what that says about routes to them.

Catchments are the Voronoi regions of the terminals under cost distance. One search from all the
terminals gives them. They tell which terminals are neighbours, and they give lower bounds on the
cost still ahead of a search, by which it can leave out most of the raster.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from ..arrays import minimum_at
from ..movement.grid import Grid
from ..progress import Progress
from ..search.engines import Engine
from ..search.steering import LOWER_BOUND_MARGIN, CellFilter
from .corridor_width import BEST_ROUTES_ONLY, CorridorWidth
from .surfaces import accumulated_cost, allocation
from .terminals import Terminal, all_cells


class Hub(NamedTuple):
    """A terminal from which one search serves several pairs."""

    terminal: Terminal
    pair_indices: list[int]  # which of the pairs it serves
    partners: list[Terminal]  # the other terminal of each of those


class Catchments:
    """Gives every cell to the terminal with the least sum-cost to it, or to the first of several.

    A cell's *home sum* is that least sum. Two catchments touch if a step leads from one into the
    other. Their *border cost* is the least total of the home sums at the two ends of such a step.
    Terminals and their catchments are known by their index in `terminals`.
    """

    def __init__(
        self, costs: Grid, terminals: Sequence[Terminal], engine: Engine, progress: Progress
    ) -> None:
        sums = accumulated_cost(costs, all_cells(terminals), engine, progress.part(0, 0.4))
        # Both are by flat cell. One that no route reaches has an infinite sum, and the owner 0.
        self._home_sums = sums.data.ravel()
        self._owners = allocation(
            costs, terminals, sums, engine, progress.part(0.4, 0.95)
        ).data.ravel()
        self._quiet = progress.silent()
        self._index_of = {terminal: index for index, terminal in enumerate(terminals)}
        self._owns_all_its_cells = [
            (self._owners.take(terminal.cells) == index).all()
            for index, terminal in enumerate(terminals)
        ]
        # For each catchment, the border cost to each of its neighbours.
        self._borders = self._measure_borders(costs, len(terminals), progress.part(0.95, 1))

    def touching_pairs(self) -> set[tuple[int, int]]:
        """The indices of each two terminals whose catchments touch, the lower one first."""
        pairs = set()
        for index, neighbours in enumerate(self._borders):
            for neighbour in neighbours:
                if index < neighbour:
                    pairs.add((index, neighbour))
        return pairs

    def choose_hubs(self, pairs: Sequence[tuple[Terminal, Terminal]]) -> list[Hub]:
        """Choose the end from which to search each pair, and group the pairs by that end.

        A search from the end that is nearer to wide, cheap land would flood all of that first.
        """
        hubs: dict[Terminal, Hub] = {}
        for index, _ in self._quiet.each(range(len(pairs))):
            source, goal = pairs[index]
            if self._search_effort(goal, source) < self._search_effort(source, goal):
                source, goal = goal, source
            hub = hubs.setdefault(source, Hub(source, [], []))
            hub.pair_indices.append(index)
            hub.partners.append(goal)
        return list(hubs.values())

    def fence(
        self, goals: Sequence[Terminal], width: CorridorWidth = BEST_ROUTES_ONLY
    ) -> CellFilter:
        """A filter that keeps one search to the cells from which some goal is still in reach.

        A step must cost the same in both directions. The rest of the way from a cell to a goal is
        then at least the cell's home sum, since no terminal is nearer. It is also at least the
        dearest border cost on the way, less that home sum. A cell is shut out if these bounds show
        that it cannot match a route which the search has met already.

        Args:
            goals: The terminals that the search heads for.
            width: Routes count as a match if they are this near to the cheapest. It has a limit.

        Returns:
            A function that takes flat cells and the search's sums to them, and marks those to
            keep. It learns from each call, and so must not serve a second search.
        """
        goal_indices = [self._index_of[goal] for goal in goals]
        borders_by_goal = {
            goal: self._bottleneck_borders(goal) * LOWER_BOUND_MARGIN for goal in goal_indices
        }
        # For each terminal, the highest sum that matches the cheapest route to it so far.
        sum_limits = np.full(len(self._borders), np.inf)

        def admits(cells: np.ndarray, sums: np.ndarray) -> np.ndarray:
            owners = self._owners.take(cells)
            home_sums = self._home_sums.take(cells)
            # To reach a cell is to find a route to its owner: the way on costs its home sum.
            minimum_at(sum_limits, owners, width.highest_sum(sums + home_sums))
            is_admitted = np.zeros(len(cells), bool)
            for goal, borders in borders_by_goal.items():
                least_ahead = np.maximum(borders.take(owners) - home_sums, home_sums)
                is_admitted |= sums + least_ahead <= sum_limits[goal]
            return is_admitted

        return admits

    def _measure_borders(
        self, costs: Grid, terminal_count: int, progress: Progress
    ) -> list[dict[int, float]]:
        borders: list[dict[int, float]] = [{} for _ in range(terminal_count)]
        owners = self._owners
        step_masks = costs.step_masks()
        # Of each two opposite steps, that which leads to a higher flat cell.
        forward_steps = [
            (step, offset) for step, offset in enumerate(costs.offsets.tolist()) if offset > 0
        ]
        for (step, offset), _ in progress.each(forward_steps):
            tails = np.flatnonzero(owners[:-offset] != owners[offset:])
            step_bit = step_masks.dtype.type(1 << step)
            tails = tails[(step_masks[tails] & step_bit) != 0]
            heads = tails + offset
            totals = self._home_sums[tails] + self._home_sums[heads]
            crossings = zip(owners[tails].tolist(), owners[heads].tolist(), totals.tolist())
            for tail_owner, head_owner, total in crossings:
                if total < borders[tail_owner].get(head_owner, np.inf):
                    borders[tail_owner][head_owner] = total
                    borders[head_owner][tail_owner] = total
        return borders

    def _bottleneck_borders(self, goal: int) -> np.ndarray:
        """For each catchment, a border cost that every route from there to the goal must meet.

        That is the dearest border on the minimum spanning tree between the two. In Prim's order,
        it is the dearest of the joins after the earlier of them, up to and including the later.
        """
        places, join_costs = self._prim_order
        goal_place = places[goal]
        by_place = np.zeros(len(places))
        if self._owns_all_its_cells[goal]:  # or else a route may end in another's catchment
            by_place[goal_place + 1 :] = np.maximum.accumulate(join_costs[goal_place + 1 :])
            by_place[:goal_place] = np.maximum.accumulate(join_costs[goal_place:0:-1])[::-1]
        return by_place[places]

    @cached_property
    def _prim_order(self) -> tuple[np.ndarray, np.ndarray]:
        """The order in which Prim's algorithm joins the catchments across their borders.

        Returns:
            The place of each terminal in that order; and for each place, the border cost at which
            it joins. That is infinite where a new tree begins.
        """
        heap = [(np.inf, index) for index in range(len(self._borders))]
        join_costs: dict[int, float] = {}  # by terminal, in order of joining
        while heap:
            join_cost, index = heappop(heap)
            if index not in join_costs:
                join_costs[index] = join_cost
                for neighbour, border_cost in self._borders[index].items():
                    heappush(heap, (border_cost, neighbour))
        return np.argsort(list(join_costs)), np.array(list(join_costs.values()))

    def _search_effort(self, source: Terminal, goal: Terminal) -> tuple[int, float]:
        """A key that is lower for a quicker search, from Dijkstra's algorithm over the borders.

        First comes the number of terminals that the search meets up to the goal. Of two equal
        searches, that to the goal with the dearer nearest border can stop sooner.
        """
        goal_index = self._index_of[goal]
        heap = [(0.0, self._index_of[source])]
        met: set[int] = set()
        while heap and goal_index not in met:
            total, index = heappop(heap)
            if index not in met:
                met.add(index)
                for neighbour, border_cost in self._borders[index].items():
                    heappush(heap, (total + border_cost, neighbour))
        return len(met), -min(self._borders[goal_index].values(), default=0)
