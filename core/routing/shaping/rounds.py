"""One round of the fitter: all the lines that can be made through some candidate points."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...land.legs import Legs
from .brief import Prices
from .candidates import Candidates
from .chains import Chains, LegLimit, Turns, legs_between, turns_between
from .judging import Judge, Verdicts


class Chain(NamedTuple):
    """One of the lines of a round."""

    legs: np.ndarray  # the numbers of its legs in the round, in order
    vertices: np.ndarray  # (legs + 1, 2): their rows and columns
    weights: np.ndarray  # of each leg, with the turn at its tail, and without any price
    faults: np.ndarray  # likewise


class Round:
    """Judges the legs and turns among some candidates once, to be searched at several prices."""

    def __init__(self, judge: Judge, candidates: Candidates, penalty: float | None) -> None:
        """A fault of 1 weighs the penalty. Without a penalty, what has any fault is left out."""
        self._judge = judge
        self._keeps_faulty = penalty is not None
        self._penalty = penalty or 0.0

        tails, heads, self._verdicts = self._judge_legs(candidates)
        self._legs = Legs(judge.grid.land, candidates.points[tails], candidates.points[heads])
        self._leg_costs = self._costs_of(self._verdicts)
        self._near_lengths = judge.near_lengths(self._legs)

        turns = None
        self._turn_costs = None
        if judge.minds_turns:
            turns, self._turn_costs = self._judge_turns(tails, heads)
        limit = None
        if judge.rules.max_bends is not None:
            limit = LegLimit(judge.rules.max_bends + 1, candidates.legs_before, candidates.leeway)
        self._chains = Chains(candidates.stations, (tails, heads), turns, limit)

    def cheapest(self, leg_price: float, prices: Prices) -> Chain | None:
        """The best line if each leg costs so much more, and length is charged at some prices."""
        charges = leg_price + prices.length * self._legs.lengths + prices.near * self._near_lengths
        legs = self._chains.cheapest(self._leg_costs + charges, self._turn_costs)
        if legs is None:
            return None
        vertices = np.concatenate([self._legs.tails[legs[:1]], self._legs.heads[legs]])
        weights = self._verdicts.weights[legs]
        faults = self._verdicts.faults[legs]
        if self._judge.minds_turns:
            at_bends = self._judge.assess_bends(vertices)
            weights[1:] += at_bends.weights
            faults[1:] += at_bends.faults
        return Chain(legs, vertices, weights, faults)

    def avoid_legs(self, legs: np.ndarray) -> None:
        """From now on, the legs with these numbers are taken only where there is no other way."""
        self._leg_costs[legs] += self._judge.highest_penalty

    def _judge_legs(self, candidates: Candidates) -> tuple[np.ndarray, np.ndarray, Verdicts]:
        """For each leg that is kept: the numbers of its two points, and its verdict."""
        points = candidates.points
        tails, heads = legs_between(candidates.stations, candidates.span)
        has_length = (points[tails] != points[heads]).any(axis=1)
        tails = tails[has_length]
        heads = heads[has_length]
        legs = Legs(self._judge.grid.land, points[tails], points[heads])
        verdicts = self._judge.assess_legs(legs, weighs_faulty=self._keeps_faulty)
        kept = self._numbers_to_keep(verdicts)
        return tails[kept], heads[kept], verdicts.take(kept)

    def _judge_turns(self, tails: np.ndarray, heads: np.ndarray) -> tuple[Turns, np.ndarray]:
        """The turns that are kept, and the cost of each."""
        turns = turns_between(tails, heads)
        verdicts = self._judge.assess_turns(self._legs, turns)
        kept = self._numbers_to_keep(verdicts)
        return Turns(turns.before[kept], turns.after[kept]), self._costs_of(verdicts.take(kept))

    def _numbers_to_keep(self, verdicts: Verdicts) -> np.ndarray:
        return np.flatnonzero((verdicts.faults == 0) | self._keeps_faulty)

    def _costs_of(self, verdicts: Verdicts) -> np.ndarray:
        return verdicts.weights + self._penalty * verdicts.faults
