"""The cheapest path where turns have a price: a search whose state is a cell and a heading."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import concatenated_ranges, minimum_at, sorted_unique
from ...land.land import Land
from ...land.legs import self_intersections
from ...progress import Progress

# Every move makes a total grow, however large that is, so that no way back runs in circles.
_GROWTH = 1 + 1e-15
# Of the nodes that wait, the nearest one in so many are expanded together, within two limits.
# A larger batch takes fewer rounds, but expands many nodes again.
_BATCH_DIVISOR = 16
_SMALLEST_BATCH = 64
_LARGEST_BATCH = 2048
# Paths that cross themselves are mended at most so many times.
_MOST_UNTANGLINGS = 24
# For so many of those, the cheapest path is taken next. After that, the most mended one is.
_THOROUGH_UNTANGLINGS = 8
# A path that is mended may stray so many moves from its loops.
_MOVES_FROM_LOOPS = 3


class _Solution(NamedTuple):
    """The cheapest path if some moves are closed. Moves are flat indices of the weights."""

    total: float
    cells: np.ndarray  # flat, start first
    taken_moves: np.ndarray  # one for each of its steps
    closed_moves: np.ndarray


class _GentleRuns(NamedTuple):
    """Some headings whose gentle turns are covered by two runs of headings of the same size."""

    headings: np.ndarray
    first_starts: np.ndarray  # for each of them, the heading at which one run begins
    second_starts: np.ndarray  # and the other. Beyond the last heading, the count goes on round.


@dataclass(eq=False)
class TurningSearch:
    """A search between two nodes. A *node* is an index of `cells`, and a *heading* one of `moves`.

    Attributes:
        land: The land that the cells lie on.
        cells: The flat cells to which paths keep, ascending.
        moves: (headings, 2): the rows and columns of each step, in order once round the compass.
        weights: (nodes, headings): the weight of that move, which is infinite where it is closed.
        is_gentle: (headings, headings): whether the turn between the two is no hairpin.
        hairpin_prices: (nodes,): what a hairpin there costs, on top of the price of any turn.
        start: The first node.
        end: The last node.
    """

    land: Land
    cells: np.ndarray
    moves: np.ndarray
    weights: np.ndarray
    is_gentle: np.ndarray
    hairpin_prices: np.ndarray
    start: int
    end: int

    def find_path(
        self, turn_price: float, move_prices: np.ndarray, progress: Progress
    ) -> np.ndarray | None:
        """Finds the cheapest path or, if that one crosses itself, a cheap one that does not.

        A loop of gentle turns dodges the price of a hairpin, so the cheapest path often has one. A
        path without that loop must lack one of the two moves that cross. So the search is repeated
        with each of them closed, as in branch and bound, but only for a limited number of times.

        Args:
            turn_price: What every change of heading costs.
            move_prices: (headings,): what each move costs besides its weight.
            progress: Covers the first search. Later ones keep near its path, and are quick.

        Returns:
            The flat cells of the path, start first, or None if none was found.
        """
        heading_count = len(self.moves)
        is_usable = np.ones(len(self.cells) + 1, bool)  # by node, and then for all other cells
        waiting: list[_Solution] = []

        def solve_without(closed_moves: np.ndarray, part: Progress) -> None:
            open_weights = self.weights.take(closed_moves)
            np.put(self.weights, closed_moves, np.inf)
            totals = self._least_totals(turn_price, move_prices, is_usable, part)
            np.put(self.weights, closed_moves, open_weights)
            if totals[self.end].min() < np.inf:
                waiting.append(self._trace_back(totals, turn_price, closed_moves))

        solve_without(np.empty(0, np.int64), progress)
        for attempt in range(_MOST_UNTANGLINGS):
            if not waiting:
                break
            is_thorough = attempt < _THOROUGH_UNTANGLINGS
            waiting.sort(key=lambda solution: solution.total)
            if not is_thorough:
                waiting.sort(key=lambda solution: -len(solution.closed_moves))
            tangled = waiting.pop(0)
            crossing_steps = self._crossing_steps(tangled)
            if not len(crossing_steps):
                return tangled.cells
            earlier_steps, later_steps = crossing_steps.T
            loop_steps = concatenated_ranges(earlier_steps, later_steps - earlier_steps + 1)

            # From now on, searches keep to the nodes of such paths, and to those near their loops.
            if attempt == 0:
                is_usable[:] = False
                is_usable[self.end] = True
            nodes = tangled.taken_moves // heading_count
            is_usable |= self._nodes_around(nodes[loop_steps])
            is_usable[nodes] = True

            # Late attempts close whole loops in one branch, to get away from them sooner.
            branches = (earlier_steps, later_steps) if is_thorough else (later_steps, loop_steps)
            for steps in branches:
                closed_moves = np.union1d(tangled.closed_moves, tangled.taken_moves[steps])
                solve_without(closed_moves, progress.silent())

        untangled = [solution for solution in waiting if not len(self._crossing_steps(solution))]
        if not untangled:
            return None
        return min(untangled, key=lambda solution: solution.total).cells

    def _crossing_steps(self, solution: _Solution) -> np.ndarray:
        """(crossings, 2): the numbers of the earlier and the later step of each."""
        return self_intersections(self.land.rows_and_columns(solution.cells))

    @cached_property
    def _node_of_cell(self) -> np.ndarray:
        """By flat cell. Cells that are not searched share a last node, from which nothing leads."""
        nodes = np.full(self.land.values.size, len(self.cells), np.int32)
        nodes[self.cells] = np.arange(len(self.cells), dtype=np.int32)
        return nodes

    @cached_property
    def _flat_offsets(self) -> np.ndarray:
        """What each move adds to a flat cell."""
        return self.moves @ (self.land.columns, 1)

    def _neighbours(self, nodes: np.ndarray) -> np.ndarray:
        """(nodes, headings): the node to which each move leads. It is arbitrary off the raster."""
        return self._node_of_cell.take(self.cells[nodes, None] + self._flat_offsets, mode="clip")

    def _nodes_around(self, nodes: np.ndarray) -> np.ndarray:
        """Marks the nodes within a few moves of some."""
        is_near = np.zeros(len(self.cells) + 1, bool)
        for _ in range(_MOVES_FROM_LOOPS):
            is_near[self._neighbours(nodes)] = True
            nodes = np.flatnonzero(is_near[:-1])
        return is_near

    def _least_totals(
        self, turn_price: float, move_prices: np.ndarray, is_usable: np.ndarray, progress: Progress
    ) -> np.ndarray:
        """The least total with which each node is reached on each heading: (nodes + 1, headings).

        It is Dijkstra's search, but on a batch of nodes at a time, so a node is expanded again if
        it is later reached more cheaply. Totals above the least at the end are left unfinished.
        """
        node_count, heading_count = self.weights.shape
        every_heading = np.arange(heading_count, dtype=np.int64)
        totals = np.full((node_count + 1, heading_count), np.inf)
        totals[~is_usable] = -np.inf  # so that no offer is taken
        totals[-1] = -np.inf
        totals[self.start] = 0
        # By node, the least total that it has been offered since it was last expanded.
        keys = np.full(node_count, np.inf)
        keys[self.start] = 0
        was_expanded = np.zeros(node_count, bool)
        waiting = np.array([self.start], np.int64)
        best_at_end = np.inf

        while len(waiting):
            batch_size = min(max(len(waiting) // _BATCH_DIVISOR, _SMALLEST_BATCH), _LARGEST_BATCH)
            batch_size = min(batch_size, len(waiting))
            waiting = waiting[keys[waiting].argpartition(batch_size - 1)]
            batch = waiting[:batch_size]
            waiting = waiting[batch_size:]
            keys[batch] = np.inf
            was_expanded[batch] = True

            offers = self._totals_on_leaving(totals[batch], batch, turn_price) + self.weights[batch]
            offers += move_prices
            offers *= _GROWTH
            # A state is a flat index of the totals. Only one move leads to each.
            states = self._neighbours(batch).astype(np.int64) * heading_count + every_heading
            better = (offers < totals.take(states)).ravel().nonzero()[0]
            states = states.take(better)
            offers = offers.take(better)
            np.put(totals, states, offers)

            # A node whose key was too high has stopped waiting, and must now be taken up again.
            nodes = states // heading_count
            waiting = np.concatenate([waiting, sorted_unique(nodes[keys[nodes] >= best_at_end])])
            minimum_at(keys, nodes, offers)
            if self.end in batch:
                best_at_end = totals[self.end].min()
            waiting = waiting[keys[waiting] < best_at_end]
            progress.report(np.count_nonzero(was_expanded) / node_count)
        return totals

    def _totals_on_leaving(
        self, totals: np.ndarray, nodes: np.ndarray, turn_price: float
    ) -> np.ndarray:
        """From some nodes' totals on arriving by each heading, the least on leaving by each.

        Both arrays are (nodes, headings). A path goes straight on, turns gently or makes a hairpin.
        """
        arriving = np.ascontiguousarray(totals.T)
        # The gentle turns to a heading come from a run of headings, whose minimum is read from a
        # sparse table: at each level, row n holds the minimum of 2^level headings from n onwards.
        run_minima = np.concatenate([arriving, arriving])  # twice, since runs wrap round
        leaving = np.empty_like(arriving)
        for level, (headings, first_starts, second_starts) in enumerate(self._gentle_runs):
            if level:
                half = 2 ** (level - 1)
                run_minima = np.minimum(run_minima[:-half], run_minima[half:])
            leaving[headings] = np.minimum(run_minima[first_starts], run_minima[second_starts])
        leaving += turn_price
        by_hairpin = arriving.min(axis=0) + self.hairpin_prices[nodes] + turn_price
        np.minimum(leaving, by_hairpin, out=leaving)
        np.minimum(leaving, arriving, out=leaving)
        return leaving.T

    @cached_property
    def _gentle_runs(self) -> list[_GentleRuns]:
        """By level: the headings whose gentle turns are covered by two runs of 2^level."""
        begins_the_run = self.is_gentle & ~np.roll(self.is_gentle, 1, axis=1)
        first_starts = begins_the_run.argmax(axis=1)
        run_lengths = self.is_gentle.sum(axis=1)
        levels = np.log2(run_lengths).astype(np.int64)
        second_starts = first_starts + run_lengths - 2**levels
        runs = []
        for level in range(levels.max() + 1):
            headings = np.flatnonzero(levels == level)
            runs.append(_GentleRuns(headings, first_starts[headings], second_starts[headings]))
        return runs

    def _trace_back(
        self, totals: np.ndarray, turn_price: float, closed_moves: np.ndarray
    ) -> _Solution:
        """Follows the totals back from the end, which must have been reached."""
        node = self.end
        heading = int(totals[node].argmin())
        total = float(totals[node, heading])
        nodes = [node]
        moves = []
        while node != self.start:
            node = int(self._node_of_cell[self.cells[node] - self._flat_offsets[heading]])
            nodes.append(node)
            moves.append(node * len(self.moves) + heading)
            # The heading on arrival is that from which it was cheapest to turn to this one.
            hairpin_price = self.hairpin_prices[node] + turn_price
            prices = np.where(self.is_gentle[heading], turn_price, hairpin_price)
            prices[heading] = 0
            heading = int((totals[node] + prices).argmin())
        taken_moves = np.array(moves[::-1], np.int64)
        return _Solution(total, self.cells[nodes[::-1]], taken_moves, closed_moves)
