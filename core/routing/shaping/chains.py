"""The cheapest chain of legs from a first point to a last, by dynamic programming.

The points stand at *stations*, which are numbered along the route, and every leg leads to a later
station. So the legs can be gone through once, in order. Where turns matter, the same is done on a
graph whose nodes are the legs, and whose arcs are the turns from one to the next.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import ranges


class LegLimit(NamedTuple):
    """A limit on the legs of a chain, with a hint that keeps its search small."""

    most: int
    expected: np.ndarray  # by station, ascending: about how many legs lead there
    leeway: int  # by how many a chain may differ from that


class Turns(NamedTuple):
    """Pairs of legs of which the second begins where the first ends, in order of the second."""

    before: np.ndarray
    after: np.ndarray


def legs_between(stations: np.ndarray, span: int) -> tuple[np.ndarray, np.ndarray]:
    """The tail and head of a leg to each point from all those up to `span` stations before it.

    `stations` holds that of each point, ascending. The legs are in order of their heads.
    """
    firsts = stations.searchsorted(stations - span)
    counts = stations.searchsorted(stations) - firsts
    return ranges(firsts, counts), np.arange(len(stations), dtype=np.int64).repeat(counts)


def turns_between(tails: np.ndarray, heads: np.ndarray) -> Turns:
    """All the turns among legs that are in order of their heads."""
    firsts = heads.searchsorted(tails)
    counts = heads.searchsorted(tails, "right") - firsts
    return Turns(ranges(firsts, counts), np.arange(len(tails), dtype=np.int64).repeat(counts))


class Chains:
    """The chains that some legs can make. They can be searched again and again, at new costs."""

    def __init__(
        self,
        stations: np.ndarray,
        legs: tuple[np.ndarray, np.ndarray],
        turns: Turns | None,
        limit: LegLimit | None,
    ) -> None:
        """`legs` are the numbers of their tails and heads. Without `turns`, any turn is free."""
        self._tails, self._heads = legs
        self._last, self._turns = len(stations) - 1, turns
        self._node_count = len(self._heads) if turns else len(stations)
        self._sources, self._targets = turns or legs
        arc_stations = stations[self._heads[turns.after] if turns else self._heads]
        if limit is None:
            lowest = highest = np.arange(1, stations[-1] + 1)
        else:
            # Each pass adds one leg. Where the legs are the nodes, the first is there already.
            counts = np.arange(2 if turns else 1, min(limit.most, stations[-1]) + 1)
            lowest = limit.expected.searchsorted(counts - limit.leeway)
            highest = limit.expected.searchsorted(counts + limit.leeway, "right") - 1
        firsts = arc_stations.searchsorted(lowest)
        stops = arc_stations.searchsorted(highest, "right")
        self._passes = self._passes_over(firsts[firsts < stops], stops[firsts < stops])

    def cheapest(self, leg_costs: np.ndarray, turn_costs: np.ndarray | None) -> np.ndarray | None:
        """The numbers of the legs of the cheapest chain, in order; None if there is no chain."""
        totals = np.full(self._node_count, np.inf)
        if self._turns:
            is_first = self._tails == 0
            totals[is_first] = leg_costs[is_first]
            arc_costs = leg_costs[self._turns.after] + turn_costs
            ends = np.flatnonzero(self._heads == self._last)
        else:
            totals[0] = 0
            arc_costs, ends = leg_costs, np.array([self._last])
        history = self._relax(totals, arc_costs)
        if totals[ends].min(initial=np.inf) == np.inf:
            return None
        end = int(ends[totals[ends].argmin()])
        arcs = self._trace(end, totals, arc_costs, history)
        return np.append(self._sources[arcs], end) if self._turns else arcs

    def _passes_over(
        self, firsts: np.ndarray, stops: np.ndarray
    ) -> list[tuple[slice, np.ndarray, np.ndarray]]:
        """For each run of arcs: its slice, the nodes that it leads to, and where each's begin."""
        group_starts = np.flatnonzero(np.diff(self._targets, prepend=-1))
        nodes = self._targets[group_starts]
        groups = zip(group_starts.searchsorted(firsts), group_starts.searchsorted(stops))
        return [
            (slice(first, stop), nodes[low:high], group_starts[low:high] - first)
            for first, stop, (low, high) in zip(firsts.tolist(), stops.tolist(), groups)
        ]

    def _relax(self, totals: np.ndarray, arc_costs: np.ndarray) -> list[np.ndarray]:
        """Lowers the totals of the nodes. Returns what each pass overwrote."""
        history = []
        for arcs, nodes, group_starts in self._passes:
            offers = totals.take(self._sources[arcs]) + arc_costs[arcs]
            history.append(totals.take(nodes))
            totals[nodes] = np.minimum(history[-1], np.minimum.reduceat(offers, group_starts))
        return history

    def _trace(
        self, node: int, totals: np.ndarray, arc_costs: np.ndarray, history: list[np.ndarray]
    ) -> np.ndarray:
        """The arcs that lead to a node. Each pass is undone, to see whether it lowered that."""
        taken = []
        for (_, nodes, _), earlier in zip(self._passes[::-1], history[::-1]):
            total = totals[node]
            totals[nodes] = earlier
            if total < totals[node]:
                first, stop = self._targets.searchsorted((node, node + 1)).tolist()
                offers = totals.take(self._sources[first:stop]) + arc_costs[first:stop]
                taken.append(first + int(offers.argmin()))
                node = self._sources[taken[-1]]
        return np.array(taken[::-1], np.int64)
