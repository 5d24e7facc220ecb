"""What legs and turns weigh, and by how much they break the rules.

A *fault* is 0 where every rule is kept. Otherwise it is the greater the more is broken, so that a
line that breaks a rule can be mended step by step.
"""

from __future__ import annotations

from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...land.geometry import turn_angles
from ...land.legs import Legs, is_hairpin, self_intersections, turning_points
from ...movement.grid import Grid
from ...movement.limits import MaxTurn, MinLeg
from ...progress import Progress
from ..line_weights import usual_weight
from .brief import Brief
from .chains import Turns
from .leg_weights import ThinLegs
from .strip_weights import WideLegs

# Weights are in units of a usual one. Beyond these bounds, sums would lose their small terms.
_LIGHTEST = 1e-6
_HEAVIEST = 1e10
# Under a strip, one cell weighs at most so many times the whole path.
_PROHIBITIVE = 100
# No price of length need be more than so many times the heaviest weight.
_HIGHEST_PRICE = 100
# The highest penalty for a fault is so many times what the whole path costs at that price.
_HIGHEST_PENALTY = 10
# The shares of the way along a leg at which it is seen whether it is near earlier lines.
_NEAR_SAMPLES = (np.arange(12) + 0.5) / 12
# The fault for each closed cell that a leg touches: as a rule, and where that is shunned above all.
_CLOSED_CELL_FAULT = 2
_VAST_FAULT = 1000
# The three terms of the fault, which is a quadratic in the share by which a limit is exceeded.
_LEAST_FAULT = 0.01
_LINEAR_FAULT = 2
_SQUARE_FAULT = 40


class Verdicts(NamedTuple):
    """A weight and a fault for each of some legs, or of some turns."""

    weights: np.ndarray
    faults: np.ndarray

    def take(self, numbers: np.ndarray) -> Verdicts:
        return Verdicts(self.weights[numbers], self.faults[numbers])


class Judge:
    """Judges the legs and turns of lines between two ends, thousands at a time.

    Its weights are quick estimates of what `LineWeights.weigh` gives exactly for one whole line.
    They are scaled and capped, and a strip's are a shade high at each bend. So they only guide the
    fitter, and its result is measured again.

    Attributes:
        grid: Its values are float32 weights, in units of `usual_weight`. Closed cells weigh 1.
        usual_weight: The median weight on the path, in the units of the grid that was given.
        ends: (2, 2): the (row, column) at which every line begins, and that at which it ends.
        brief: The line's allowances, and its headings at waypoints.
        rules: The rules of movement that it enforces.
        path_length: In map units.
        path_weight: Roughly what the path weighs, which sets the scale of penalties.
        highest_price: The price of length beyond which weights no longer matter.
        highest_penalty: A penalty for a fault that no line outweighs, even at that price.
    """

    def __init__(
        self,
        grid: Grid,
        is_closed: np.ndarray,
        path: np.ndarray,
        ends: np.ndarray,
        brief: Brief,
        progress: Progress,
    ) -> None:
        """Scales the weights, and prepares the tables by which legs are weighed.

        Args:
            grid: A grid whose values are weights.
            is_closed: By row and column, the cells that a line may not touch.
            path: The flat cells of a good path between the ends.
            ends: The (row, column) of the two ends.
            brief: What is asked of the line, in the rows and columns of this grid.
            progress: Is asked whether to cancel, now and whenever legs are weighed.
        """
        self.usual_weight = usual_weight(grid, path)
        weights = np.ones(grid.shape, np.float32)
        for rows in progress.strips(grid.shape):
            scaled = np.clip(grid.values[rows] / self.usual_weight, _LIGHTEST, _HEAVIEST)
            np.copyto(weights[rows], scaled, "same_kind", where=~is_closed[rows])
        self.grid = grid.with_values(weights)
        self.ends = ends
        self.brief = brief
        self.rules = grid.movement
        self._closed_cell_fault = _CLOSED_CELL_FAULT

        self.path_length = grid.length_of(path)
        self.path_weight = float(weights.take(path).mean(dtype=float)) * self.path_length
        self.highest_price = _HIGHEST_PRICE * float(weights.max())
        length_with_a_hairpin = self.path_length + (self.rules.hairpin or 0)
        self.highest_penalty = _HIGHEST_PENALTY * self.highest_price * length_with_a_hairpin

        self._weigher: ThinLegs | WideLegs
        if grid.brush:
            prohibitive = _PROHIBITIVE * self.path_weight / grid.lengths.true.min()
            heaviest = float(min(weights.max(), prohibitive))
            self._weigher = WideLegs(self.grid, grid.brush, is_closed, heaviest, progress)
        else:
            self._weigher = ThinLegs(self.grid, is_closed, progress)

    def for_stretch(self, ends: np.ndarray) -> Judge:
        """The same judge for a stretch of the line, which has no allowances of its own."""
        judge = copy(self)
        judge.ends = ends.astype(float)
        judge.brief = Brief(prices=self.brief.prices)
        return judge

    def with_free_bends(self) -> Judge:
        """The same, with no limit on the number or the angle of bends, or the legs between them."""
        judge = copy(self)
        judge.rules = replace(self.rules.step_rules, max_bends=None)
        return judge

    def shunning_closed_cells(self) -> Judge:
        """The same, but any other rule is broken before a closed cell is touched.

        Nothing leads a line that cuts through a thin wall back round it, so it had better not.
        """
        judge = copy(self)
        judge._closed_cell_fault = _VAST_FAULT
        return judge

    @property
    def minds_turns(self) -> bool:
        """Whether a turn can have a weight or a fault."""
        return self.rules.amount_of(MaxTurn) is not None or bool(self.rules.hairpin)

    def assess_legs(self, legs: Legs, weighs_faulty: bool) -> Verdicts:
        """Weighs some legs, and finds their faults. Each must have some length.

        Unless it `weighs_faulty`, a leg is judged no further once it has a fault. Then only the
        fact of the fault can be relied on, and not its size or the leg's weight.
        """
        faults = self._faults_at_waypoints(legs)

        def legs_to_judge(includes_faulty: bool) -> tuple[np.ndarray, Legs]:
            numbers = np.flatnonzero((faults == 0) | includes_faulty)
            return numbers, Legs(legs.land, legs.tails[numbers], legs.heads[numbers])

        # What is slow to measure comes last, and only for legs that have no fault so far.
        for limit in sorted(self.rules.limits, key=lambda limit: limit.IS_SLOW_TO_MEASURE):
            numbers, judged = legs_to_judge(weighs_faulty and not limit.IS_SLOW_TO_MEASURE)
            if not len(numbers):
                continue
            excess = limit.excess(judged)
            if isinstance(limit, MinLeg):  # ends that are nearer than that get a single leg
                is_whole_line = self._is_first(judged) & self._is_last(judged)
                excess = np.where(is_whole_line, 0, excess)
            faults[numbers] += fault_of(excess)

        numbers, judged = legs_to_judge(weighs_faulty)
        weighed = self._weigher.weigh(judged, weighs_faulty)
        faults[numbers] += self._closed_cell_fault * weighed.closed_counts
        weights = np.zeros(len(legs.tails))
        # Fewer digits, so that no version of numpy rounds its way to another line.
        weights[numbers] = weighed.weights.astype(np.float32)
        return Verdicts(weights, faults)

    def assess_turns(self, legs: Legs, pairs: Turns) -> Verdicts:
        """Judges the turn within each pair of some legs. Only a hairpin has a weight."""
        # There are far more turns than legs, so this is quicker than `turn_angles`.
        at_heads = _directions_at(legs.heads, legs)
        at_tails = _directions_at(legs.tails, legs)
        degrees = abs(at_tails.take(pairs.after) - at_heads.take(pairs.before))
        degrees = np.minimum(degrees, 360 - degrees)
        weights = np.zeros(len(degrees))
        if self.rules.hairpin:
            tail_weights = self.grid.values[tuple(self._nearest_cells(legs.tails).T)]
            hairpin_weights = tail_weights.take(pairs.after) * is_hairpin(degrees)
            weights = hairpin_weights * float(self.rules.hairpin)
        return Verdicts(weights, self._turn_faults(degrees))

    def assess_bends(self, line: np.ndarray) -> Verdicts:
        """Judges the turn at each vertex of a line between its two ends."""
        numbers = np.arange(len(line) - 1, dtype=np.int64)
        pairs = Turns(before=numbers[:-1], after=numbers[1:])
        return self.assess_turns(Legs.of_lines(self.grid.land, line), pairs)

    def allows(self, line: np.ndarray) -> bool:
        """Whether a whole line keeps every rule and its brief, and does not cross itself."""
        max_bends = self.rules.max_bends
        if max_bends is not None and len(turning_points(line)[1:-1]) > max_bends:
            return False
        legs = Legs.of_lines(self.grid.land, line)
        if self.assess_legs(legs, weighs_faulty=False).faults.any():
            return False
        if self.assess_bends(line).faults.any() or len(self_intersections(line)):
            return False
        return not self.brief.excess(self.grid.land, line).any()

    def near_lengths(self, legs: Legs) -> np.ndarray:
        """Roughly how far each leg runs near earlier lines, in map units."""
        if self.brief.earlier is None:
            return np.zeros(len(legs.tails))
        samples = self._nearest_cells(legs.tails + _NEAR_SAMPLES[:, None, None] * legs.moves)
        is_near = self.brief.earlier.is_near[samples[..., 0], samples[..., 1]]  # (samples, legs)
        return is_near.mean(axis=0) * legs.lengths

    def _faults_at_waypoints(self, legs: Legs) -> np.ndarray:
        """The faults of first and last legs that turn too far from the brief's headings."""
        faults = np.zeros(len(legs.tails))
        at_each_end = zip(self.brief.headings, self.ends, (self._is_first, self._is_last))
        for heading, end, mark_legs in at_each_end:
            if heading is not None:
                is_there = mark_legs(legs)
                degrees = turn_angles(legs.land.geometry, end, heading, legs.moves[is_there])
                # The line on the other side of the waypoint may turn as far again.
                faults[is_there] += self._turn_faults(2 * degrees)
        return faults

    def _turn_faults(self, degrees: np.ndarray) -> np.ndarray:
        return fault_of(self.rules.turn_excess(degrees))

    def _is_first(self, legs: Legs) -> np.ndarray:
        return (legs.tails == self.ends[0]).all(axis=1)

    def _is_last(self, legs: Legs) -> np.ndarray:
        return (legs.heads == self.ends[1]).all(axis=1)

    def _nearest_cells(self, positions: np.ndarray) -> np.ndarray:
        """The whole (row, column) of the cell that holds each position."""
        return np.minimum((positions + 0.5).astype(np.int64), np.subtract(self.grid.shape, 1))


def _directions_at(positions: np.ndarray, legs: Legs) -> np.ndarray:
    """Each leg's direction on the ground at a position of its own, from -180 to 180 degrees."""
    down, right = legs.land.geometry.ground_vectors(positions, legs.moves).T
    return np.degrees(np.arctan2(down, right))


def fault_of(excess: np.ndarray) -> np.ndarray:
    """The fault for each share by which a limit is exceeded.

    It grows ever faster, so that one sharp turn is eased into several gentler ones.
    """
    share = np.asarray(excess, float)
    faults = _LEAST_FAULT + _LINEAR_FAULT * share + _SQUARE_FAULT * share * share
    return np.where(share > 0, np.round(faults, 3), 0)
