"""The land that is nearest to each of some terminals, and what that says about routes to them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from heapq import heappop, heappush
from typing import TypeVar

import numpy as np

from ..arrays import lower_at
from ..movement.grid import Grid
from ..progress import Progress
from ..search.engines import Engine
from ..search.steering import CAUTION, Admits
from .surfaces import accumulated_cost, allocation
from .terminals import Terminal, all_cells

Pair = TypeVar("Pair", bound=tuple)  # which begins with two terminals


class Catchments:
    """Every cell belongs to the terminal with the least sum to it, or the first of several."""

    def __init__(
        self, costs: Grid, terminals: Sequence[Terminal], engine: Engine, progress: Progress
    ) -> None:
        sums = accumulated_cost(costs, all_cells(terminals), engine, progress.part(0, 0.4))
        owners = allocation(costs, terminals, sums, engine, progress.part(0.4, 0.95)).data.ravel()
        self._sums, self._owners, self._quiet = sums.data.ravel(), owners, progress.silent()
        self._numbers = {terminal: number for number, terminal in enumerate(terminals)}
        self._is_whole = [(owners.take(one.cells) == n).all() for n, one in enumerate(terminals)]
        # For each terminal and neighbour, the least sum across their border, less one step.
        self._apart: list[dict[int, float]] = [{} for _ in terminals]
        masks = costs.step_masks()
        onward = [(step, at) for step, at in enumerate(costs.offsets.tolist()) if at > 0]
        for (step, offset), _ in progress.part(0.95, 1).each(onward):
            cells = np.flatnonzero(owners[:-offset] != owners[offset:])
            sides = cells[masks[cells] & masks.dtype.type(1 << step) != 0] + [[0], [offset]]
            totals = self._sums[sides].sum(axis=0).tolist()
            for one, other, total in zip(*owners[sides].tolist(), totals):
                if total < self._apart[one].get(other, np.inf):
                    self._apart[one][other] = self._apart[other][one] = total

    @property
    def touching(self) -> set[tuple[int, int]]:
        """The numbers of each two terminals between whose catchments there is a step."""
        return {(one, other) for one, own in enumerate(self._apart) for other in own if one < other}

    def hubs(self, links: Sequence[Pair]) -> list[tuple[Terminal, list[Pair], list[Terminal]]]:
        """Terminals to search from, each with its links and their other ends.

        A search from the end that is nearer to wide, cheap land would flood all of that first.
        """
        found: dict[Terminal, tuple[list[Pair], list[Terminal]]] = defaultdict(lambda: ([], []))
        for link, _ in self._quiet.each(links):
            hub, other = min(link[:2], link[1::-1], key=self._passed)
            found[hub][0].append(link)
            found[hub][1].append(other)
        return [(hub, *own) for hub, own in found.items()]

    def fence(self, goals: Sequence[Terminal], slack: float = 1.0) -> Admits:
        """For one search: the cells of routes within a factor of the cheapest to some goal.

        A step must cost the same both ways. The rest of the way from a cell is then at least its
        own sum, and at least the dearest border that must be crossed, less that sum.
        """
        numbers = [self._numbers[goal] for goal in goals]
        borders = {number: self._dearest_borders(number) * CAUTION for number in numbers}
        dearest = np.full(len(self._apart), np.inf)

        def admits(cells: np.ndarray, sums: np.ndarray) -> np.ndarray:
            owners, own = self._owners.take(cells), self._sums.take(cells)
            lower_at(dearest, owners, (sums + own) * (slack / CAUTION))
            is_admitted = np.zeros(len(cells), bool)
            for goal, border in borders.items():
                is_admitted |= sums + np.maximum(border.take(owners) - own, own) <= dearest[goal]
            return is_admitted

        return admits

    def _dearest_borders(self, goal: int) -> np.ndarray:
        """From each catchment, every route to a goal crosses some border this dear, or dearer."""
        places, joins = self._spanning_order
        at, found = places[goal], np.zeros(len(places))
        if self._is_whole[goal]:  # or else a route may end in another's catchment
            found[at + 1 :] = np.maximum.accumulate(joins[at + 1 :])
            found[:at] = np.maximum.accumulate(joins[at:0:-1])[::-1]
        return found[places]

    @cached_property
    def _spanning_order(self) -> tuple[np.ndarray, np.ndarray]:
        """Each terminal's place in Prim's order, and for each place the border that it joins by.

        The dearest join between two places is the dearest border that a route must cross.
        """
        waiting, joined = [(np.inf, n) for n in range(len(self._apart))], dict[int, float]()
        while waiting:
            join, here = heappop(waiting)
            if here not in joined:
                joined[here] = join
                for other, apart in self._apart[here].items():
                    heappush(waiting, (apart, other))
        return np.argsort([*joined]), np.array([*joined.values()])

    def _passed(self, ends: tuple[Terminal, ...]) -> tuple[int, float]:
        """How many terminals a search from one end meets first; then how soon it can stop."""
        start, goal = map(self._numbers.__getitem__, ends)
        waiting, met = [(0.0, start)], set[int]()
        while waiting and goal not in met:
            total, here = heappop(waiting)
            if here not in met:
                met.add(here)
                for other, apart in self._apart[here].items():
                    heappush(waiting, (total + apart, other))
        return len(met), -min(self._apart[goal].values(), default=0)
