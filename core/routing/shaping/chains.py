"""The cheapest chain of legs from a first point to a last, by dynamic programming.

The points stand at *stations*, which are numbered along the route, and every leg leads to a later
station. So the legs can be gone through once, in order.

The search runs on a graph of *nodes* and *arcs*. If turns are free, those are the points and the
legs. If turns matter, the nodes are the legs, and the arcs are the turns from one to the next.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import concatenated_ranges


class LegLimit(NamedTuple):
    """A limit on the number of legs in a chain, with a hint that keeps its search small."""

    most: int
    expected: np.ndarray  # by station, ascending: about how many legs lead there
    leeway: int  # by how many a chain may differ from that


class Turns(NamedTuple):
    """Pairs of legs of which the second begins where the first ends, in order of the second."""

    before: np.ndarray  # the number of each first leg
    after: np.ndarray  # and of each second


class _Pass(NamedTuple):
    """A run of arcs that are relaxed together. They are grouped by the node that they lead to."""

    arcs: slice
    nodes: np.ndarray  # the node of each group
    group_starts: np.ndarray  # where in the run each group begins


def legs_between(stations: np.ndarray, span: int) -> tuple[np.ndarray, np.ndarray]:
    """Lists a leg to each point from every point that is from 1 to `span` stations before it.

    Args:
        stations: The station of each point, ascending.
        span: The most stations that a leg may advance.

    Returns:
        The number of the point at each leg's tail, and at its head, in order of the heads.
    """
    first_tails = stations.searchsorted(stations - span)
    counts = stations.searchsorted(stations) - first_tails
    heads = np.arange(len(stations), dtype=np.int64).repeat(counts)
    return concatenated_ranges(first_tails, counts), heads


def turns_between(tails: np.ndarray, heads: np.ndarray) -> Turns:
    """Lists all the turns among some legs, which are given as `legs_between` gives them."""
    first_before = heads.searchsorted(tails)
    counts = heads.searchsorted(tails, "right") - first_before
    after = np.arange(len(tails), dtype=np.int64).repeat(counts)
    return Turns(concatenated_ranges(first_before, counts), after)


class Chains:
    """The chains that some legs can make. They can be searched again and again, at new costs."""

    def __init__(
        self,
        stations: np.ndarray,
        legs: tuple[np.ndarray, np.ndarray],
        turns: Turns | None,
        limit: LegLimit | None,
    ) -> None:
        """Plans the passes over the arcs.

        Args:
            stations: The station of each point, ascending.
            legs: The points at their tails and at their heads, in order of the heads.
            turns: The turns that are allowed, or None if any turn is free.
            limit: The limit on the number of legs, if there is one.
        """
        self._tails, self._heads = legs
        self._last_point = len(stations) - 1
        self._nodes_are_legs = turns is not None
        if turns is None:
            self._node_count = len(stations)
            self._arc_sources, self._arc_targets = legs
            arc_stations = stations[self._heads]
        else:
            self._node_count = len(self._heads)
            self._arc_sources, self._arc_targets = turns
            arc_stations = stations[self._heads[turns.after]]

        lowest, highest = self._stations_of_passes(int(stations[-1]), limit)
        first_arcs = arc_stations.searchsorted(lowest)
        stop_arcs = arc_stations.searchsorted(highest, "right")
        has_arcs = first_arcs < stop_arcs
        self._passes = self._plan_passes(first_arcs[has_arcs], stop_arcs[has_arcs])

    def cheapest(self, leg_costs: np.ndarray, turn_costs: np.ndarray | None) -> np.ndarray | None:
        """The numbers of the legs of the cheapest chain, in order, or None if there is no chain.

        There is a cost for each leg, and for each turn unless turns are free.
        """
        totals = np.full(self._node_count, np.inf)
        if self._nodes_are_legs:
            is_first = self._tails == 0
            totals[is_first] = leg_costs[is_first]
            arc_costs = leg_costs[self._arc_targets] + turn_costs
            last_nodes = np.flatnonzero(self._heads == self._last_point)
        else:
            totals[0] = 0
            arc_costs = leg_costs
            last_nodes = np.array([self._last_point], np.int64)

        history = self._relax(totals, arc_costs)
        if totals[last_nodes].min(initial=np.inf) == np.inf:
            return None
        last_node = int(last_nodes[totals[last_nodes].argmin()])
        arcs = self._trace_back(last_node, totals, arc_costs, history)
        if self._nodes_are_legs:
            return np.append(self._arc_sources[arcs], last_node)
        return arcs

    def _stations_of_passes(
        self, last_station: int, limit: LegLimit | None
    ) -> tuple[np.ndarray, np.ndarray]:
        """For each pass, the lowest and the highest station to which its arcs lead.

        With no limit, a pass settles one station. With one, the method is Bellman and Ford's: each
        pass adds at most one leg to any chain, so the number of passes enforces the limit.
        """
        if limit is None:
            every_station = np.arange(1, last_station + 1, dtype=np.int64)
            return every_station, every_station
        # Where the legs are the nodes, a chain has its first leg before any pass.
        fewest_legs = 2 if self._nodes_are_legs else 1
        leg_counts = np.arange(fewest_legs, min(limit.most, last_station) + 1, dtype=np.int64)
        lowest = limit.expected.searchsorted(leg_counts - limit.leeway)
        highest = limit.expected.searchsorted(leg_counts + limit.leeway, "right") - 1
        return lowest, highest

    def _plan_passes(self, first_arcs: np.ndarray, stop_arcs: np.ndarray) -> list[_Pass]:
        """Groups the arcs of each pass, given its first arc and the one after its last."""
        group_starts = np.flatnonzero(np.diff(self._arc_targets, prepend=-1))
        nodes = self._arc_targets[group_starts]
        first_groups = group_starts.searchsorted(first_arcs)
        stop_groups = group_starts.searchsorted(stop_arcs)
        bounds = zip(first_arcs.tolist(), stop_arcs.tolist(), first_groups, stop_groups)
        passes = []
        for first_arc, stop_arc, first_group, stop_group in bounds:
            groups = slice(first_group, stop_group)
            arcs = slice(first_arc, stop_arc)
            passes.append(_Pass(arcs, nodes[groups], group_starts[groups] - first_arc))
        return passes

    def _relax(self, totals: np.ndarray, arc_costs: np.ndarray) -> list[np.ndarray]:
        """Lowers the totals of the nodes, in place. Returns those that each pass overwrote."""
        history = []
        for arcs, nodes, group_starts in self._passes:
            offers = totals.take(self._arc_sources[arcs]) + arc_costs[arcs]
            before = totals.take(nodes)
            totals[nodes] = np.minimum(before, np.minimum.reduceat(offers, group_starts))
            history.append(before)
        return history

    def _trace_back(
        self, node: int, totals: np.ndarray, arc_costs: np.ndarray, history: list[np.ndarray]
    ) -> np.ndarray:
        """The arcs of the cheapest way to a node, in order.

        The passes are undone, the last first. One that lowered the node's total did so by the arc
        that makes the best offer from the totals before it.
        """
        taken = []
        for undone, before in zip(reversed(self._passes), reversed(history)):
            total = totals[node]
            totals[undone.nodes] = before
            if total < totals[node]:
                first, stop = self._arc_targets.searchsorted((node, node + 1)).tolist()
                offers = totals.take(self._arc_sources[first:stop]) + arc_costs[first:stop]
                arc = first + int(offers.argmin())
                taken.append(arc)
                node = self._arc_sources[arc]
        return np.array(taken[::-1], np.int64)
