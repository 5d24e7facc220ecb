"""One round of the fitter: all the lines that can be made through some candidate points."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...land.legs import Legs
from .candidates import Candidates
from .chains import Chains, LegLimit, Turns, legs_between, turns_between
from .judging import Judge, Verdicts


class Chain(NamedTuple):
    """One of those lines."""

    legs: np.ndarray  # their numbers in the round
    vertices: np.ndarray  # (row, column)
    weights: np.ndarray  # of each leg, with the turn at its tail
    faults: np.ndarray  # likewise


class Round:
    def __init__(self, judge: Judge, candidates: Candidates, penalty: float | None) -> None:
        """A fault weighs the penalty. Without one, legs and turns that have any are left out."""
        self._judge = judge
        keeps_faulty, penalty = penalty is not None, penalty or 0.0
        points, land = candidates.points, judge.grid.land
        tails, heads = legs_between(candidates.stations, candidates.span)
        has_length = (points[tails] != points[heads]).any(axis=1)
        tails, heads = tails[has_length], heads[has_length]
        verdicts = judge.legs(Legs(land, points[tails], points[heads]), keeps_faulty)
        kept = np.flatnonzero((verdicts.faults == 0) | keeps_faulty)
        tails, heads = tails[kept], heads[kept]
        self._legs = Legs(land, points[tails], points[heads])
        self._verdicts = Verdicts(verdicts.weights[kept], verdicts.faults[kept])
        self._leg_costs = self._verdicts.weights + penalty * self._verdicts.faults
        self._near_lengths = judge.near_lengths(self._legs)

        turns, self._turn_costs = None, None
        if judge.minds_turns:
            turns = turns_between(tails, heads)
            verdicts = judge.turns(self._legs, turns)
            kept = np.flatnonzero((verdicts.faults == 0) | keeps_faulty)
            turns = Turns(turns.before[kept], turns.after[kept])
            self._turn_costs = verdicts.weights[kept] + penalty * verdicts.faults[kept]
        limit = None
        if judge.rules.max_bends is not None:
            limit = LegLimit(judge.rules.max_bends + 1, candidates.legs_before, candidates.leeway)
        self._chains = Chains(candidates.stations, (tails, heads), turns, limit)

    def cheapest(self, leg_price: float, length_price: float, near_price: float) -> Chain | None:
        """The best line if each leg, each unit of length, and each one near others costs more."""
        charges = leg_price + length_price * self._legs.lengths + near_price * self._near_lengths
        legs = self._chains.cheapest(self._leg_costs + charges, self._turn_costs)
        if legs is None:
            return None
        vertices = np.concatenate([self._legs.tails[legs[:1]], self._legs.heads[legs]])
        weights, faults = self._verdicts.weights[legs], self._verdicts.faults[legs]
        if self._judge.minds_turns:
            made = self._judge.turns_along(vertices)
            weights[1:] += made.weights
            faults[1:] += made.faults
        return Chain(legs, vertices, weights, faults)

    def shun(self, legs: np.ndarray) -> None:
        """From now on these legs are taken only where there is no other way."""
        self._leg_costs[legs] += self._judge.highest_penalty
