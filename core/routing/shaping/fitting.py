"""Fits straight legs to a path: one mechanism for every model and every limit on bends.

Each round offers candidate points round the best line so far, and takes the cheapest chain of legs
among them. A line goes through three stages:

1. It is pulled *taut*, by short cuts between the vertices of the path.
2. If it breaks a rule, it is *mended*, by rounds in which a fault has a rising penalty.
3. It is *polished*, by rounds that admit no fault.

An allowance for the whole line, of length or of overlap, has a price, which rises while the chain
exceeds it. The result is good, but not proven best.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...land.legs import self_intersections, turning_points
from ...movement.limits import MinLeg
from ...progress import Progress
from .brief import Prices
from .candidates import (
    Candidates,
    Scatter,
    candidates_along,
    candidates_around,
    candidates_at_vertices,
    drop_repeated_vertices,
)
from .judging import Judge, fault_of
from .rounds import Round

# Pulling taut.
# On a straight stretch of the path, one vertex in so many is a candidate.
_STRAIGHT_STRIDE = 4
# One leg may advance by so many candidates.
_SHORT_CUT_SPAN = 8
# Short cuts are taken again for as long as they leave less than this share of the vertices.
_STILL_SHRINKING = 0.8
# Each leg costs this share of the lightest step: just enough for a bend that gains nothing to go.
_TIE_BREAK = 1e-3

# Mending.
_MENDING = Scatter(points=3, effort=100, extra_points=3, reach=0.6, least_radius=4, span=4)
_MOST_MENDING_ROUNDS = 60
# It gives up after so many rounds in a row have not cut the faults to this share of the fewest.
_MENDING_PATIENCE = 8
_HELPFUL_SHARE = 0.85
# The penalty rises by this factor in each round, and once more for each of those rounds in vain.
_PENALTY_RISE = 1.5

# Polishing.
_POLISHING = Scatter(points=3, effort=45, extra_points=2.5, reach=0.3, least_radius=2, span=3)
_MOST_POLISHING_ROUNDS = 80
# It stops once so many rounds together have gained less than this share of the line's weight.
_POLISHING_PATIENCE = 12
_WORTHWHILE_GAIN = 0.001
# With free bends, a taut line is near its best already. The more vertices it has, the nearer, so
# its rounds times its vertices come to a fixed effort.
_FREE_POLISHING = Scatter(points=4, effort=0, extra_points=0, reach=0.2, least_radius=1.2, span=3)
_FREE_EFFORT = 300
_FEWEST_FREE_ROUNDS = 4

# Tries under limits on bends.
# Each try's first penalty for a fault, in mean legs. A mild one keeps a line light while it is
# mended, and a strict one is surer to mend it.
_STRICTEST = np.inf
_STRICTNESS_OF_TRIES = (3, _STRICTEST, 0.3)
# Tries are compared after so many rounds of polishing, and only the best goes on.
_TRIAL_ROUNDS = 20
# No further try is made once a line is within this factor of its path, or the tries of each other.
_LIGHT_ENOUGH = 1.04
# Under a limit on their number, a bend must save the first share of the path's weight. If many are
# allowed, the second is shared among them instead.
_SAVING_OF_A_BEND = 0.002
_SAVING_OF_ALL_BENDS = 0.03

# Prices of the allowances.
# How often one round may be solved, with higher prices or without legs that crossed.
_SOLUTIONS_A_ROUND = 6
# While its allowance is exceeded, a price rises by a factor, and to at least the lowest price.
_PRICE_RISE = 2.5
_LOWEST_PRICE = 0.05
_PRICE_FALL = 0.7


class Fit(NamedTuple):
    """The (row, column) of the vertices of two lines. Either is None if it was not found."""

    line: np.ndarray | None  # it keeps every rule
    with_free_bends: np.ndarray | None  # it keeps every rule but the limits on bends


def fit_line(judge: Judge, path: np.ndarray, progress: Progress, expects_failure: bool) -> Fit:
    """Finds a light line near a path. The same input always gives the same line.

    Args:
        judge: Holds the weights, the rules and the line's two ends.
        path: (n, 2): the rows and columns of the path's cells on the judge's grid.
        progress: Covers all the rounds.
        expects_failure: Whether to make the strictest try first, so as to give up sooner.
    """
    # Unlike its newer generators, this one of numpy's gives the same numbers in every version.
    generator = np.random.RandomState(0)
    taut = _pull_taut(judge.with_free_bends(), path)
    if judge.rules.restricts_bends:
        tries = list(_STRICTNESS_OF_TRIES)
        if expects_failure:
            tries.sort(reverse=True)
        line = _best_of_tries(judge, taut, tries, generator, progress.part(0.1, 1))
        return Fit(line, with_free_bends=None if taut.faults else taut.line)

    taut.mend(judge.highest_penalty, generator, progress.part(0.3, 0.5))
    if taut.faults:
        return Fit(None, None)
    rounds = max(_FEWEST_FREE_ROUNDS, _FREE_EFFORT // len(taut.line))
    rounds = min(rounds, _MOST_POLISHING_ROUNDS)
    taut.polish(_FREE_POLISHING, rounds, generator, progress.part(0.5, 1))
    return Fit(taut.line, with_free_bends=taut.line)


def taut_line(judge: Judge, path: np.ndarray) -> np.ndarray:
    """A line between the judge's ends that takes short cuts between the vertices of a path."""
    return _pull_taut(judge, path).line


class _Fitter:
    """The best line so far, and the rounds that improve it.

    Attributes:
        line: The (row, column) of its vertices. The first line is only a guide, which the first
            round replaces with any chain that it finds.
        weight: Its weight by the judge, with the price of its legs.
        faults: The sum of its faults, which is 0 if it keeps every rule.
        leg_price: What each leg costs besides its weight, so that a bend must be worth making.
        prices: The prices that keep it within its allowances.
    """

    def __init__(self, judge: Judge, guide: np.ndarray, leg_price: float, prices: Prices) -> None:
        self.line = guide
        self.leg_price = leg_price
        self.prices = prices
        self._judge = judge
        # The guide is not judged. It counts as faulty and endlessly heavy, and its legs as alike.
        self.weight = np.inf
        self.faults = 1.0
        self._leg_weights = np.ones(len(guide) - 1)
        self._leg_faults = np.ones(len(guide) - 1)

    def mend(self, penalty: float, generator: np.random.RandomState, progress: Progress) -> None:
        """Runs rounds until the line keeps every rule, or has stopped coming nearer to that."""
        rounds_in_vain = 0
        fewest_faults = np.inf
        for _ in progress.each(range(_MOST_MENDING_ROUNDS)):
            if not self.faults or rounds_in_vain == _MENDING_PATIENCE:
                return
            penalty *= _PENALTY_RISE ** (1 + rounds_in_vain)
            penalty = min(penalty, self._judge.highest_penalty)
            self._run_scattered_round(_MENDING, generator, penalty)
            if self.faults < _HELPFUL_SHARE * fewest_faults:
                rounds_in_vain = 0
                fewest_faults = self.faults
            else:
                rounds_in_vain += 1

    def polish(
        self,
        scatter: Scatter,
        most_rounds: int,
        generator: np.random.RandomState,
        progress: Progress,
    ) -> None:
        """Runs rounds for as long as the line gets lighter."""
        past_weights = [np.inf] * _POLISHING_PATIENCE
        for _ in progress.each(range(most_rounds)):
            self._run_scattered_round(scatter, generator)
            if self.weight > past_weights[-_POLISHING_PATIENCE] * (1 - _WORTHWHILE_GAIN):
                return
            past_weights.append(self.weight)

    def run_round(self, candidates: Candidates, penalty: float | None = None) -> None:
        """Takes the best chain among some candidates, if it beats the line.

        A fault of 1 weighs the penalty. Without a penalty, nothing outweighs a fault.

        The search for a chain cannot see that it crosses itself, or exceeds an allowance. If it
        does, the search is repeated without the legs that crossed, and at higher prices.
        """
        judge = self._judge
        choices = Round(judge, candidates, penalty)
        penalty = penalty or judge.highest_penalty
        for _ in range(_SOLUTIONS_A_ROUND):
            chain = choices.cheapest(self.leg_price, self.prices)
            if chain is None:
                return
            crossing_legs = self_intersections(chain.vertices)
            chain.faults[crossing_legs] += 1
            excess = judge.brief.excess(judge.grid.land, chain.vertices)
            # Both in fewer digits, so that no version of numpy rounds its way to another line.
            faults = round(chain.faults.sum() + fault_of(excess).sum(), 6)
            weight = float(np.float32(chain.weights.sum() + self.leg_price * len(chain.legs)))
            # Each has its weight plus the penalty for its faults, but a vast penalty would drown
            # the weights in those sums.
            if weight - self.weight < penalty * (self.faults - faults):
                self.line = chain.vertices
                self.weight = weight
                self.faults = faults
                self._leg_weights = chain.weights
                self._leg_faults = chain.faults

            too_long, too_near = excess
            self.prices = Prices(
                length=self._next_price(self.prices.length, too_long),
                near=self._next_price(self.prices.near, too_near),
            )
            if not excess.any() and not len(crossing_legs):
                return
            _earlier_legs, later_legs = crossing_legs.T
            choices.avoid_legs(chain.legs[later_legs])

    def _run_scattered_round(
        self, scatter: Scatter, generator: np.random.RandomState, penalty: float | None = None
    ) -> None:
        leg_costs = self._leg_weights + (penalty or 0) * self._leg_faults
        candidates = candidates_around(self._judge.grid, self.line, leg_costs, scatter, generator)
        self.run_round(candidates, penalty)

    def _next_price(self, price: float, excess: float) -> float:
        if not excess:
            return _PRICE_FALL * price
        raised = max(_PRICE_RISE * price, _LOWEST_PRICE)
        return min(raised, self._judge.highest_price)


def _pull_taut(judge: Judge, path: np.ndarray) -> _Fitter:
    """Takes short cuts between the path's vertices, and again between those that are left."""
    is_candidate = np.zeros(len(path), bool)
    is_candidate[::_STRAIGHT_STRIDE] = True
    is_candidate[turning_points(path)] = True
    if judge.rules.rules_needing_heights:  # the grade changes at every vertex
        is_candidate[:] = True
    line = drop_repeated_vertices(np.vstack([judge.ends[0], path[is_candidate], judge.ends[1]]))

    lightest_step = judge.grid.values[tuple(path.T)].min() * judge.grid.lengths.true.min()
    prices = Prices(
        length=judge.brief.prices.length / judge.usual_weight,
        near=judge.brief.prices.near / judge.usual_weight,
    )
    fitter = _Fitter(judge, line, _TIE_BREAK * float(lightest_step), prices)
    fitter.run_round(candidates_at_vertices(line, _SHORT_CUT_SPAN))
    while len(fitter.line) < _STILL_SHRINKING * len(line):
        line = fitter.line
        fitter.run_round(candidates_at_vertices(line, _SHORT_CUT_SPAN))
    return fitter


def _best_of_tries(
    judge: Judge,
    taut: _Fitter,
    tries: Sequence[float],
    generator: np.random.RandomState,
    progress: Progress,
) -> np.ndarray | None:
    """The best line under limits on bends, from a try at each of some degrees of strictness.

    Much depends on the first rounds, so one try is not always enough.
    """
    light_weight = _LIGHT_ENOUGH * max(taut.weight, judge.path_weight)
    successes: list[_Fitter] = []
    for strictness, part in progress.part(0, 0.6).each(tries):
        fitter = _try_within_limits(judge, taut, strictness, generator, part)
        if fitter.faults:
            if strictness == _STRICTEST and not successes:
                return None  # a milder try is even less likely to succeed
            continue
        successes.append(fitter)
        weights = [success.weight for success in successes]
        tries_agree = len(weights) > 1 and max(weights) < _LIGHT_ENOUGH * min(weights)
        if fitter.weight < light_weight or tries_agree:
            break
    best = min(successes, key=lambda success: success.weight)
    best.polish(_POLISHING, _MOST_POLISHING_ROUNDS, generator, progress.part(0.6, 1))
    return best.line


def _try_within_limits(
    judge: Judge,
    taut: _Fitter,
    strictness: float,
    generator: np.random.RandomState,
    progress: Progress,
) -> _Fitter:
    """One try: the best chain along the taut line, mended and then polished for a while."""
    if strictness == _STRICTEST:
        judge = judge.shunning_closed_cells()
    most_legs = len(taut.line) - 1
    leg_price = taut.leg_price
    max_bends = judge.rules.max_bends
    if max_bends is not None:
        most_legs = min(most_legs, max_bends + 1)
        least_saving = min(_SAVING_OF_A_BEND, _SAVING_OF_ALL_BENDS / (max_bends + 1))
        leg_price += least_saving * judge.path_weight
    min_leg = judge.rules.amount_of(MinLeg)
    if min_leg:
        most_legs = min(most_legs, int(judge.path_length / min_leg) + 1)

    fitter = _Fitter(judge, taut.line, leg_price, taut.prices)
    penalty = min(strictness * judge.path_weight / most_legs, judge.highest_penalty)
    fitter.run_round(candidates_along(judge.grid, taut.line, most_legs), penalty)
    fitter.mend(penalty, generator, progress.part(0.1, 0.4))
    if not fitter.faults:
        fitter.polish(_POLISHING, _TRIAL_ROUNDS, generator, progress.part(0.4, 1))
    return fitter
