"""The cheapest line where turns have a price: a search whose state is a cell and a heading."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import distinct, lower_at, ranges
from ...land.land import Land
from ...land.legs import crossings
from ...progress import Progress

# Every move makes a total grow, however large that is, so that no way back runs in circles.
_GROWTH = 1 + 1e-15
# Of the nodes that wait, the nearest one in so many are expanded together, within these limits.
# A larger share takes fewer rounds, but expands many nodes again.
_SHARE, _FEWEST, _MOST = 16, 64, 2048
# Lines that cross themselves are mended so often, at first always the cheapest of them.
_UNTANGLINGS, _THOROUGH = 24, 8


class _Found(NamedTuple):
    total: float
    line: np.ndarray
    taken: np.ndarray  # its moves, as flat indices of the weights
    closed: np.ndarray  # the moves that it had to do without


@dataclass(eq=False)
class TurningSearch:
    """Its nodes are some of the cells. A heading is the number of a move."""

    land: Land
    cells: np.ndarray  # flat, ascending
    moves: np.ndarray  # (rows, columns), once round the compass
    weights: np.ndarray  # by node and heading; infinite where that move is closed
    is_gentle: np.ndarray  # by heading and heading
    sharp: np.ndarray  # by node: the price of a turn that is not gentle
    start: int  # a node
    last_nodes: np.ndarray  # those from which the end is reached
    last_weights: np.ndarray  # what that adds, by last node and the heading that came to it
    end: np.ndarray  # (row, column)

    def line(self, bend: float, per_move: np.ndarray, progress: Progress) -> np.ndarray | None:
        """The vertices of a line that does not cross itself, if one is found.

        A gentle turn costs `bend`, and each heading costs `per_move` besides its weight. The line
        is the cheapest unless that one crosses itself.
        """
        is_used = np.ones(len(self.cells) + 1, bool)

        def without(closed: np.ndarray, part: Progress) -> list[_Found]:
            usual = self.weights.take(closed)
            np.put(self.weights, closed, np.inf)
            totals = self._totals(bend, per_move, is_used, part)
            np.put(self.weights, closed, usual)
            return self._traced(totals, bend, closed)

        # A loop dodges the price of a turn. A line with none lacks one of the two moves that cross.
        waiting = without(np.empty(0, np.int64), progress)
        for attempt in range(_UNTANGLINGS):
            if not waiting:
                break
            waiting.sort(key=lambda one: one.total)
            if attempt >= _THOROUGH:
                waiting.sort(key=lambda one: -len(one.closed))
            _, line, taken, closed = waiting.pop(0)
            if not len(pairs := np.minimum(crossings(line), len(taken) - 1)):
                return line
            if not attempt:
                is_used[:], is_used[self.last_nodes] = False, True
            loops = ranges(pairs[:, 0], pairs[:, 1] - pairs[:, 0] + 1)
            # Away from its loops, the line stays on its nodes.
            is_used |= self._around(taken[loops] // len(self.moves))
            is_used[taken // len(self.moves)] = True
            for moves in pairs.T if attempt < _THOROUGH else (pairs[:, 1], loops):
                waiting += without(np.union1d(closed, taken[moves]), progress.silent())
        simple = [one for one in waiting if not len(crossings(one.line))]
        return min(simple, key=lambda one: one.total).line if simple else None

    @cached_property
    def _numbers(self) -> np.ndarray:
        """The node of every cell. Other cells share a last one, from which nothing leads."""
        numbers = np.full(self.land.values.size, len(self.cells), np.int32)
        numbers[self.cells] = np.arange(len(self.cells))
        return numbers

    @cached_property
    def _offsets(self) -> np.ndarray:
        return self.moves @ (self.land.columns, 1)

    def _neighbours(self, nodes: np.ndarray) -> np.ndarray:
        return self._numbers.take(self.cells[nodes, None] + self._offsets, mode="clip")

    def _around(self, nodes: np.ndarray) -> np.ndarray:
        is_near = np.zeros(len(self.cells) + 1, bool)
        for _ in range(3):
            is_near[self._neighbours(nodes)] = True
            nodes = np.flatnonzero(is_near[:-1])
        return is_near

    def _totals(
        self, bend: float, per_move: np.ndarray, is_used: np.ndarray, progress: Progress
    ) -> np.ndarray:
        """The least total by node and the heading that came to it, as far as the end needs it."""
        count, headings = self.weights.shape
        totals = np.full((count + 1, headings), np.inf)
        totals[~is_used] = totals[-1] = -np.inf  # so that no offer is taken
        totals[self.start] = 0
        # The least total that each node has got since it was last expanded.
        keys, waiting = np.full(count, np.inf), np.array([self.start], np.int64)
        keys[self.start], bound, is_done = 0, np.inf, np.zeros(count, bool)
        is_last = np.isin(np.arange(count), self.last_nodes)
        while len(waiting := waiting[keys[waiting] < bound]):
            share = min(max(len(waiting) // _SHARE, _FEWEST), _MOST, len(waiting))
            waiting = waiting[keys[waiting].argpartition(share - 1)]
            near, waiting = waiting[:share], waiting[share:]
            keys[near], is_done[near] = np.inf, True
            offers = self._leaving(totals[near], near, bend) + self.weights[near]
            offers += per_move
            offers *= _GROWTH
            states = self._neighbours(near).astype(np.int64) * headings + np.arange(headings)
            better = (offers < totals.take(states)).ravel().nonzero()[0]
            states, offers = states.take(better), offers.take(better)
            np.put(totals, states, offers)
            nodes = states // headings
            # A node that was beyond the bound has stopped waiting, and may now come within it.
            waiting = np.concatenate([waiting, distinct(nodes[keys[nodes] >= bound])])
            lower_at(keys, nodes, offers)
            if is_last[near].any():
                bound = self._finishing(totals).min()
            progress.report(np.count_nonzero(is_done) / count)
        return totals

    def _leaving(self, totals: np.ndarray, nodes: np.ndarray, bend: float) -> np.ndarray:
        """By node and heading, the least total with which it can be left that way."""
        came = np.ascontiguousarray(totals.T)
        # The gentle turns to a heading are a run of headings, which two runs of 2^n cover.
        runs, gentle = np.concatenate([came, came]), np.empty_like(came)
        for level, (headings, firsts, seconds) in enumerate(self._runs):
            if level:
                runs = np.minimum(runs[: -(1 << level - 1)], runs[1 << level - 1 :])
            gentle[headings] = np.minimum(runs[firsts], runs[seconds])
        gentle += bend
        np.minimum(gentle, came.min(axis=0) + self.sharp[nodes] + bend, out=gentle)
        return np.minimum(gentle, came, out=gentle).T

    @cached_property
    def _runs(self) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """For each n: the headings that two runs of 2^n serve, and where those two begin."""
        firsts = (self.is_gentle & ~np.roll(self.is_gentle, 1, axis=1)).argmax(axis=1)
        counts = self.is_gentle.sum(axis=1)
        levels = np.log2(counts).astype(np.int64)
        seconds = firsts + counts - (1 << levels)
        served = (np.flatnonzero(levels == level) for level in range(levels.max() + 1))
        return [(headings, firsts[headings], seconds[headings]) for headings in served]

    def _finishing(self, totals: np.ndarray) -> np.ndarray:
        return abs(totals[self.last_nodes]) + self.last_weights

    def _traced(self, totals: np.ndarray, bend: float, closed: np.ndarray) -> list[_Found]:
        """The best line, if there is one."""
        if (finishing := self._finishing(totals)).min(initial=np.inf) == np.inf:
            return []
        last, heading = divmod(int(finishing.argmin()), len(self.moves))
        nodes, headings = [self.last_nodes[last]], []
        while nodes[-1] != self.start:
            node = self._numbers[self.cells[nodes[-1]] - self._offsets[heading]]
            nodes.append(node)
            headings.append(heading)
            prices = np.where(self.is_gentle[heading], bend, self.sharp[node] + bend)
            prices[heading] = 0
            heading = int((totals[node] + prices).argmin())
        line = self.land.rows_and_columns(self.cells[nodes[::-1]])
        if (line[-1] != self.end).any():
            line = np.concatenate([line, [self.end]])
        taken = np.array([nodes[:0:-1], headings[::-1]], np.int64).T @ (len(self.moves), 1)
        return [_Found(float(finishing.min()), line, taken, closed)]
