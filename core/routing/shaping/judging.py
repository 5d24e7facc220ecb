"""What legs and turns weigh, and by how much they break the rules.

A *fault* is 0 where every rule is kept. Otherwise it is the greater the more is broken,
so that a line that breaks a rule can be mended step by step.
"""

from __future__ import annotations

from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...land.geometry import turns
from ...land.legs import Legs, crossings, is_hairpin, turning_points
from ...movement.grid import Grid
from ...movement.limits import MaxTurn, MinLeg
from ...progress import Progress
from ..line_weights import usual_weight
from .brief import Brief
from .chains import Turns
from .leg_weights import ThinLegs
from .strip_weights import WideLegs

# Weights are in units of a usual one. Beyond these bounds, sums would lose their small terms.
_LIGHTEST, _HEAVIEST = 1e-6, 1e10
# Under a strip, one cell weighs at most so many times the whole path.
_PROHIBITIVE = 100
# The points on a leg at which it is seen whether it is near earlier lines.
_NEAR_SAMPLES = (np.arange(12) + 0.5) / 12
# The fault for each closed cell that a leg touches: as a rule, and where that is shunned above all.
_CLOSED_CELL_FAULT, _VAST_FAULT = 2, 1000


class Verdicts(NamedTuple):
    """One of each for every leg, or for every turn."""

    weights: np.ndarray
    faults: np.ndarray


class Judge:
    """Judges the parts of lines between two ends, on a grid whose values are weights."""

    def __init__(
        self,
        grid: Grid,
        is_closed: np.ndarray,
        path: np.ndarray,
        ends: np.ndarray,
        brief: Brief,
        progress: Progress,
    ) -> None:
        """`path` holds the flat cells of a good route, which sets the scale of the weights."""
        self.usual_weight = usual_weight(grid, path)
        weights = np.ones(grid.shape, np.float32)
        for rows in progress.strips(grid.shape):
            scaled = np.clip(grid.values[rows] / self.usual_weight, _LIGHTEST, _HEAVIEST)
            np.copyto(weights[rows], scaled, "same_kind", where=~is_closed[rows])
        self.grid, self.ends, self.brief = grid.with_values(weights), ends, brief
        self._closed_cell_fault = _CLOSED_CELL_FAULT
        self.rules, self.path_length = grid.movement, grid.length_of(path)
        self.path_weight = float(weights.take(path).mean(dtype=float)) * self.path_length
        # No price of length need be higher, and no line at that price outweighs one fault.
        self.highest_price = 100 * float(weights.max())
        self.highest_penalty = (
            10 * self.highest_price * (self.path_length + (self.rules.hairpin or 0))
        )
        self._weigher: ThinLegs | WideLegs
        if grid.brush:
            prohibitive = _PROHIBITIVE * self.path_weight / grid.lengths.true.min()
            heaviest = float(min(weights.max(), prohibitive))
            self._weigher = WideLegs(self.grid, grid.brush, is_closed, heaviest, progress)
        else:
            self._weigher = ThinLegs(self.grid, is_closed, progress)

    def between(self, ends: np.ndarray) -> Judge:
        """The same for a stretch of the line, which has no allowances of its own."""
        stretch = copy(self)
        stretch.ends, stretch.brief = ends.astype(float), Brief(prices=self.brief.prices)
        return stretch

    def with_free_bends(self) -> Judge:
        """The same, with no limit on the number or the angle of bends, or the legs between them."""
        free = copy(self)
        free.rules = replace(self.rules.of_steps, max_bends=None)
        return free

    def keeping_off_closed_cells(self) -> Judge:
        """The same, but any other rule is broken before a closed cell is touched.

        Nothing leads a line that cuts through a thin wall back round it, so it had better not.
        """
        strict = copy(self)
        strict._closed_cell_fault = _VAST_FAULT
        return strict

    @property
    def minds_turns(self) -> bool:
        return self.rules.amount_of(MaxTurn) is not None or bool(self.rules.hairpin)

    def legs(self, legs: Legs, weighs_faulty: bool) -> Verdicts:
        """Unless it `weighs_faulty`, a leg is judged no further once it has a fault."""
        weights, faults = np.zeros(len(legs.tails)), self._faults_at_waypoints(legs)

        def still_judged(with_faulty: bool) -> tuple[np.ndarray, Legs]:
            numbers = np.flatnonzero((faults == 0) | with_faulty)
            return numbers, Legs(legs.land, legs.tails[numbers], legs.heads[numbers])

        # What is slow to measure comes last, and only for legs that have no fault so far.
        for limit in sorted(self.rules.limits, key=lambda limit: limit.IS_SLOW_TO_MEASURE):
            numbers, judged = still_judged(weighs_faulty and not limit.IS_SLOW_TO_MEASURE)
            excess = limit.excess(judged) if len(numbers) else 0
            if isinstance(limit, MinLeg):  # ends that are nearer than that get one leg
                excess = np.where(self._begins(judged) & self._finishes(judged), 0, excess)
            faults[numbers] += fault_of(excess)
        numbers, judged = still_judged(weighs_faulty)
        weights[numbers], closed = self._weigher.weigh(judged, weighs_faulty)
        faults[numbers] += self._closed_cell_fault * closed
        # Fewer digits, so that no version of numpy rounds its way to another line.
        return Verdicts(weights.astype(np.float32).astype(float), faults)

    def turns(self, legs: Legs, pairs: Turns) -> Verdicts:
        """A turn weighs nothing unless it is a hairpin."""
        geometry = legs.land.geometry
        arriving = np.degrees(np.arctan2(*geometry.flat(legs.heads, legs.moves).T))
        leaving = np.degrees(np.arctan2(*geometry.flat(legs.tails, legs.moves).T))
        degrees = abs(leaving.take(pairs.after) - arriving.take(pairs.before))
        degrees = np.minimum(degrees, 360 - degrees)
        weights = np.zeros(len(degrees))
        if self.rules.hairpin:
            at_bends = self.grid.values[tuple(self._cells_at(legs.tails).T)]
            weights = at_bends.take(pairs.after) * is_hairpin(degrees) * float(self.rules.hairpin)
        return Verdicts(weights, self._turn_faults(degrees))

    def turns_along(self, line: np.ndarray) -> Verdicts:
        """For each vertex of a line between its two ends."""
        numbers = np.arange(len(line) - 1)
        return self.turns(Legs.of_lines(self.grid.land, line), Turns(numbers[:-1], numbers[1:]))

    def allows(self, line: np.ndarray) -> bool:
        """Whether a whole line keeps every rule."""
        legs = Legs.of_lines(self.grid.land, line)
        if (
            self.rules.max_bends is not None
            and len(turning_points(line)) - 2 > self.rules.max_bends
        ):
            return False
        return not (
            self.legs(legs, weighs_faulty=False).faults.any()
            or self.turns_along(line).faults.any()
            or len(crossings(line))
            or self.brief.excess(self.grid.land, line).any()
        )

    def near_lengths(self, legs: Legs) -> np.ndarray:
        """Roughly how far each leg runs near earlier lines."""
        if self.brief.earlier is None:
            return np.zeros(len(legs.tails))
        cells = self._cells_at(legs.tails + _NEAR_SAMPLES[:, None, None] * legs.moves)
        return self.brief.earlier.is_near[cells[..., 0], cells[..., 1]].mean(axis=0) * legs.lengths

    def _faults_at_waypoints(self, legs: Legs) -> np.ndarray:
        faults = np.zeros(len(legs.tails))
        at_ends = zip(self.brief.headings, self.ends, (self._begins, self._finishes))
        for heading, end, is_there in at_ends:
            if heading is not None:
                there = is_there(legs)
                degrees = turns(legs.land.geometry, end, heading, legs.moves[there])
                faults[there] += self._turn_faults(2 * degrees)
        return faults

    def _turn_faults(self, degrees: np.ndarray) -> np.ndarray:
        return fault_of(self.rules.turn_excess(degrees))

    def _begins(self, legs: Legs) -> np.ndarray:
        return (legs.tails == self.ends[0]).all(axis=1)

    def _finishes(self, legs: Legs) -> np.ndarray:
        return (legs.heads == self.ends[1]).all(axis=1)

    def _cells_at(self, positions: np.ndarray) -> np.ndarray:
        return np.minimum((positions + 0.5).astype(np.int64), np.subtract(self.grid.shape, 1))


def fault_of(excess: np.ndarray | float) -> np.ndarray:
    """From the share by which a limit is exceeded.

    It grows ever faster, so that one sharp turn is eased into several gentler ones.
    """
    share = np.asarray(excess, float)
    return np.where(share > 0, np.round(0.01 + 2 * share + 40 * share * share, 3), 0)
