"""Fits straight legs to a path: one mechanism for every model and every limit on bends.

Each round offers candidate points round the best line so far, and takes the cheapest chain of legs
among them. A broken rule has a rising penalty, so the same rounds mend a bad first line and then
improve it. An allowance for the whole line, of length or of overlap, has a price instead, which
rises while the chain exceeds it. The result is good, but not proven best.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...land.legs import crossings, turning_points
from ...movement.limits import MinLeg
from ...progress import Progress
from .brief import Prices
from .candidates import Candidates, Scatter, along, in_a_row, scattered, without_repeats
from .judging import Judge, fault_of
from .rounds import Round

# How many of the path's vertices, and then of the line's, one leg may cut off.
_SPAN = 8
# On a straight stretch of the path, one vertex in so many is a candidate.
_STRIDE = 4
# With free bends, a line is near its best already. The more vertices it has, the nearer.
_FREE = Scatter(points=4, effort=0, extra_points=0, reach=0.2, least=1.2, span=3)
_FEWEST_FREE_ROUNDS, _FREE_EFFORT = 4, 300  # rounds, and rounds x vertices
# A line that breaks a rule is mended at a rising penalty, until so many rounds have not helped.
_MENDING = Scatter(points=3, effort=100, extra_points=3, reach=0.6, least=4, span=4)
_MOST_MENDING_ROUNDS, _MENDING_PATIENCE, _PENALTY_RISE = 60, 8, 1.5
_HELPED = 0.85  # the share of the faults that is left, at most
# It is then polished, until so many rounds together have gained less than a share of its weight.
_POLISHING = Scatter(points=3, effort=45, extra_points=2.5, reach=0.3, least=2, span=3)
_MOST_POLISHING_ROUNDS, _POLISHING_PATIENCE, _WORTHWHILE = 80, 12, 0.001
# Each try's first penalty for a fault, in mean legs. A mild one keeps a line light while it is
# mended, and a strict one is surer to mend it.
_STRICTNESS = (3, np.inf, 0.3)
# No further try is made once a line is within this factor of its path, or two tries of each other.
_LIGHT_ENOUGH = 1.04
# Tries are compared after so many rounds of polishing, and only the best goes on.
_TRIAL_ROUNDS = 20
# How often one round may raise its prices, or rule out legs that cross.
_SOLUTIONS_A_ROUND = 6
# A price is multiplied by the first while its allowance is exceeded, and else by the second.
_PRICE_RISE, _PRICE_FALL, _LOWEST_PRICE = 2.5, 0.7, 0.05
# Under a limit on bends, one must save this share of the line's weight; less, if many are allowed.
_BEND_SHARE, _ALL_BENDS_SHARE = 0.002, 0.03


class Fit(NamedTuple):
    """The (row, column) of the vertices of two lines. Either is None if it was not found."""

    line: np.ndarray | None
    with_free_bends: np.ndarray | None  # which keeps every rule but the limits on bends


def fitted_line(judge: Judge, path: np.ndarray, is_in_doubt: bool, progress: Progress) -> Fit:
    """A light line near a path, which is given by the (row, column) of its cells.

    Where it `is_in_doubt` that there is any, the strictest try comes first, to give up sooner.
    """
    # Unlike its newer generators, this one of numpy's gives the same numbers in every version.
    generator = np.random.RandomState(0)
    taut = _taut(judge.with_free_bends(), path)
    if judge.rules.restricts_bends:
        tries = sorted(_STRICTNESS, reverse=True) if is_in_doubt else _STRICTNESS
        line = _best_of_tries(judge, taut, tries, generator, progress.part(0.1, 1))
        return Fit(line, None if taut.faults else taut.line)
    _mend(taut, judge.highest_penalty, generator, progress.part(0.3, 0.5))
    if taut.faults:
        return Fit(None, None)
    rounds = max(_FEWEST_FREE_ROUNDS, _FREE_EFFORT // len(taut.line))
    _polish(taut, _FREE, min(rounds, _MOST_POLISHING_ROUNDS), generator, progress.part(0.5, 1))
    return Fit(taut.line, taut.line)


def taut_line(judge: Judge, path: np.ndarray) -> np.ndarray:
    """The vertices of a line with free bends, all of which lie on the path."""
    return _taut(judge, path).line


def _best_of_tries(
    judge: Judge,
    taut: _Fitter,
    tries: Sequence[float],
    generator: np.random.RandomState,
    progress: Progress,
) -> np.ndarray | None:
    """Under limits on bends, much depends on the first rounds, so it may take several tries."""
    lines = []
    for strictness, part in progress.part(0, 0.6).each(tries):
        own = judge.keeping_off_closed_cells() if strictness == np.inf else judge
        fitter = _within_limits(own, taut, strictness, generator, part)
        if not fitter.faults:
            lines.append(fitter)
            is_light = fitter.weight < _LIGHT_ENOUGH * max(taut.weight, judge.path_weight)
            weights = [line.weight for line in lines]
            if is_light or (len(lines) > 1 and max(weights) < _LIGHT_ENOUGH * min(weights)):
                break
        elif not lines and strictness == np.inf:
            return None
    best = min(lines, key=lambda fitter: fitter.weight)
    _polish(best, _POLISHING, _MOST_POLISHING_ROUNDS, generator, progress.part(0.6, 1))
    return best.line


class _Fitter:
    """Holds the best line so far, and the prices that keep it within its allowances."""

    def __init__(self, judge: Judge, line: np.ndarray, bend_price: float, prices: Prices) -> None:
        """The line is only a guide, until a round has replaced it."""
        self.judge, self.bend_price, self.prices = judge, bend_price, prices
        self.line, self.weight, self.faults = line, np.inf, 1.0
        self._leg_weights = self._leg_faults = np.ones(len(line) - 1)

    def scatter(
        self, how: Scatter, generator: np.random.RandomState, penalty: float | None = None
    ) -> None:
        """One round among new points round the line."""
        costs = self._leg_weights + (penalty or 0) * self._leg_faults
        self.improve(scattered(self.judge.grid, self.line, costs, how, generator), penalty)

    def improve(self, candidates: Candidates, penalty: float | None = None) -> None:
        """Takes the best chain among some candidates, if it beats the line.

        A fault weighs the penalty. Without one, nothing outweighs a fault.
        """
        choices = Round(self.judge, candidates, penalty)
        penalty = penalty or self.judge.highest_penalty
        for _ in range(_SOLUTIONS_A_ROUND):
            chain = choices.cheapest(self.bend_price, *self.prices)
            if chain is None:
                return
            crossing = crossings(chain.vertices)
            chain.faults[crossing] += 1
            excess = self.judge.brief.excess(self.judge.grid.land, chain.vertices)
            faults = round(chain.faults.sum() + fault_of(excess).sum(), 6)
            weight = float(np.float32(chain.weights.sum() + self.bend_price * len(chain.legs)))
            if weight - self.weight < penalty * (self.faults - faults):
                self.line, self.weight, self.faults = chain.vertices, weight, faults
                self._leg_weights, self._leg_faults = chain.weights, chain.faults
            self.prices = Prices(*map(self._next_price, self.prices, excess))
            if not (excess.any() or len(crossing)):
                return
            choices.shun(chain.legs[crossing[:, 1]])

    def _next_price(self, price: float, excess: float) -> float:
        if not excess:
            return _PRICE_FALL * price
        return min(max(_PRICE_RISE * price, _LOWEST_PRICE), self.judge.highest_price)


def _taut(judge: Judge, path: np.ndarray) -> _Fitter:
    """Takes short cuts between the path's vertices, and again between those that are left."""
    is_kept = np.arange(len(path)) % _STRIDE == 0
    is_kept[turning_points(path)] = True
    if judge.rules.relief_rule:  # the grade changes at every vertex
        is_kept[:] = True
    line = without_repeats(np.vstack([judge.ends[0], path[is_kept], judge.ends[1]]))
    # Just enough for a bend that gains nothing to go.
    lightest_step = judge.grid.values[tuple(path.T)].min() * judge.grid.lengths.true.min()
    prices = Prices(*(price / judge.usual_weight for price in judge.brief.prices))
    fitter = _Fitter(judge, line, 1e-3 * float(lightest_step), prices)
    fitter.improve(in_a_row(line, _SPAN))
    while len(fitter.line) < 0.8 * len(line):
        line = fitter.line
        fitter.improve(in_a_row(line, _SPAN))
    return fitter


def _within_limits(
    judge: Judge,
    taut: _Fitter,
    strictness: float,
    generator: np.random.RandomState,
    progress: Progress,
) -> _Fitter:
    """One try: the best chain along the taut line, mended and then polished."""
    most_legs, bend_price = len(taut.line) - 1, taut.bend_price
    if (max_bends := judge.rules.max_bends) is not None:
        most_legs = min(most_legs, max_bends + 1)
        share = min(_BEND_SHARE, _ALL_BENDS_SHARE / (max_bends + 1))
        bend_price += share * judge.path_weight
    if shortest := judge.rules.amount_of(MinLeg):
        most_legs = min(most_legs, int(judge.path_length / shortest) + 1)
    fitter = _Fitter(judge, taut.line, bend_price, taut.prices)
    penalty = min(strictness * judge.path_weight / most_legs, judge.highest_penalty)
    fitter.improve(along(judge.grid, taut.line, most_legs), penalty)
    _mend(fitter, penalty, generator, progress.part(0.1, 0.4))
    if not fitter.faults:
        _polish(fitter, _POLISHING, _TRIAL_ROUNDS, generator, progress.part(0.4, 1))
    return fitter


def _mend(
    fitter: _Fitter, penalty: float, generator: np.random.RandomState, progress: Progress
) -> None:
    """Goes on until the line keeps every rule, or has stopped coming nearer to that."""
    rounds_in_vain, fewest = 0, np.inf
    for _ in progress.each(range(_MOST_MENDING_ROUNDS)):
        if not fitter.faults or rounds_in_vain == _MENDING_PATIENCE:
            return
        penalty = min(penalty * _PENALTY_RISE ** (1 + rounds_in_vain), fitter.judge.highest_penalty)
        fitter.scatter(_MENDING, generator, penalty)
        rounds_in_vain += 1
        if fitter.faults < _HELPED * fewest:
            rounds_in_vain, fewest = 0, fitter.faults


def _polish(
    fitter: _Fitter,
    how: Scatter,
    most_rounds: int,
    generator: np.random.RandomState,
    progress: Progress,
) -> None:
    """Goes on for as long as the line gets lighter."""
    weights = [np.inf] * _POLISHING_PATIENCE
    for _ in progress.each(range(most_rounds)):
        fitter.scatter(how, generator)
        if fitter.weight > weights[-_POLISHING_PATIENCE] * (1 - _WORTHWHILE):
            return
        weights.append(fitter.weight)
