"""Keeps a search from spreading where it can no longer beat a route to its goal.

Cells whose distance, with the least that is still ahead, exceeds a forecast of the best total are
put off. Those that the true total does not rule out are taken up again, so a poor forecast costs
time and changes no answer. Unlike A*, this keeps the front broad, which array code needs.
"""

from __future__ import annotations

from functools import reduce
from math import inf
from typing import Callable, NamedTuple

import numpy as np

from ..arrays import inverse_2x2
from ..movement.steps import STEPS
from ..tuning import TUNING
from .engines.mesh import Frontier

# Rounding must never lift the bound above a route that ties with the best.
CAUTION = 1 - 1e-9
# The rest of the way is expected to be this much dearer than the way so far.
_PESSIMISM = 1.04
# Each forecast that proves too low is followed by one that is this much higher.
_RAISE = 1.2


# Given cells and their distances, marks those that a route which matters may pass.
Admits = Callable[[np.ndarray, np.ndarray], np.ndarray]


class Guide(NamedTuple):
    """What is known before a search, and spares it land. Cells are flat."""

    aim: np.ndarray | None = None  # the cells to head for, if not all those of its goals
    admits: Admits | None = None
    farthest: float = inf  # at which a search with no goals stops


class Steering:
    """For one search, to the box round some flat cells, given the least weight of each step."""

    def __init__(self, shape: tuple[int, int], goal: np.ndarray, least: np.ndarray) -> None:
        steps = abs(np.array(STEPS[: len(least)], float))
        # Each two steps that lie side by side on the compass price the directions between them.
        moves = np.unique(steps, axis=0)
        moves = moves[np.arctan2(*moves.T).argsort()]
        prices = np.array([least[(steps == move).all(axis=1)].min() for move in moves])
        pairs = np.arange(len(moves) - 1)[:, None] + (0, 1)
        facets = (inverse_2x2(moves[pairs]) * prices[pairs][:, None]).sum(axis=2).clip(min=0)
        self._facets = facets * CAUTION / (facets @ steps.T / least).max(axis=1, keepdims=True)
        lines, places = (np.arange(n, dtype=float) for n in shape), np.divmod(goal, shape[1])
        self._away = [abs(line - line.clip(at.min(), at.max())) for line, at in zip(lines, places)]
        self._put_off: list[Frontier] = []
        self._at_first, self._floor, self._work = inf, 0.0, 0
        self._least_put_off = inf

    def ahead(self, cells: np.ndarray) -> np.ndarray:
        """The least that is still to pay."""
        rows = cells // len(self._away[1])
        down, right = (
            self._away[0].take(rows),
            self._away[1].take(cells - rows * len(self._away[1])),
        )
        return reduce(np.maximum, (down * one + right * other for one, other in self._facets))

    def kept(self, frontier: Frontier, expanded: int, bound: float, guesses: bool) -> Frontier:
        """What is left of the frontier after a band. No route matters beyond `bound`."""
        self._work += expanded
        if self._at_first == inf:
            self._at_first = float(self.ahead(frontier.cells).min(initial=inf))
        if not 0 < len(frontier.cells) <= self._work - TUNING.steering_pause:
            return frontier
        self._work, ahead = 0, self.ahead(frontier.cells)
        if (totals := frontier.keys + ahead).min() > self._least_put_off * _RAISE:
            # A forecast has proved far too low, and all that is searched next would be done twice.
            frontier = Frontier.joined([frontier, self._all_put_off()])
            ahead = self.ahead(frontier.cells)
            totals = frontier.keys + ahead
        lead = ahead.argmin()
        come = self._at_first - ahead[lead]
        if guesses and ahead[lead] and come > self._at_first / 20:
            forecast = frontier.keys[lead] * (1 + _PESSIMISM * ahead[lead] / come)
            bound = min(bound, max(forecast, totals[lead], self._floor))
        if not (is_far := totals > bound).any():
            return frontier
        self._put_off.append(frontier.at(is_far))
        self._least_put_off = min(self._least_put_off, float(totals[is_far].min()))
        return frontier.at(~is_far)

    def taken_up(self, bound: float) -> Frontier | None:
        """The cells that were put off and may matter after all, if there are any."""
        if not self._put_off:
            return None
        cells, keys = self._all_put_off()
        totals = keys + self.ahead(cells)
        if not (matters := totals <= bound).any():
            return None
        self._floor = bound if bound < inf else max(self._floor, float(totals.min())) * _RAISE
        return Frontier(cells[matters], keys[matters])

    def _all_put_off(self) -> Frontier:
        parts, self._put_off, self._least_put_off = self._put_off, [], inf
        return Frontier.joined(parts)


def within(farthest: float, ahead: np.ndarray) -> Admits:
    """The cells of routes up to a total, given what is still to pay from each."""
    return lambda cells, keys: keys + ahead.take(cells) * CAUTION <= farthest


class Fence:
    """Steering without guesses, for one search."""

    def __init__(self, admits: Admits) -> None:
        self._admits, self._work = admits, 0

    def kept(self, frontier: Frontier, expanded: int, bound: float, guesses: bool) -> Frontier:
        self._work += expanded
        if self._work < len(frontier.cells):  # sifting would take longer than searching
            return frontier
        self._work = 0
        return frontier.at(self._admits(*frontier))

    def taken_up(self, bound: float) -> None:
        return None
