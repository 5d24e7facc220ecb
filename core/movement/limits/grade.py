"""No step is steeper than some percent, up or down."""

from __future__ import annotations

import math

import numpy as np

from ...errors import Obstacle
from ...land.legs import Legs
from ...rounding import ROUNDING
from ..steps import STEPS
from .limit import Limit, TrialWithoutLimit

# A level leg counts as this steep where its grade is a divisor.
_NEARLY_LEVEL = 1e-12
# A height this near a whole number was whole before it was converted to metres.
_WHOLE_TOLERANCE = 1e-6
# In hundredths of a percent: noise that must not make a suggested limit round upwards.
_SUGGESTION_TOLERANCE = 1e-8


class MaxGrade(Limit):
    """The steepest grade between the two ends of a step or leg, in percent."""

    KEYWORD = "max_grade"
    NOUN = "grade limit"
    NEEDS_RELIEF = True

    @property
    def _steepest(self) -> float:
        """The limit as rise over run, with room for rounding."""
        return self.amount / 100 * (1 + ROUNDING)

    def forbids(self, legs: Legs) -> np.ndarray:
        return abs(legs.grades) > self._steepest

    def excess(self, legs: Legs) -> np.ndarray:
        grades = np.nan_to_num(abs(legs.grades))
        return np.maximum(grades - self._steepest, 0) / np.maximum(grades, _NEARLY_LEVEL)

    def why_blocked(self, trial: TrialWithoutLimit) -> Obstacle | None:
        """It also gives a limit that works, since one search finds the cause and the amount."""
        least_grade = trial.least_grade()
        if least_grade == math.inf:
            return None
        suggested = math.ceil(least_grade * 100 - _SUGGESTION_TOLERANCE) / 100
        neighbours = trial.step_lengths.shape[1]
        if neighbours == len(STEPS):
            on_neighbours = "Smaller cells may allow a gentler one."
        else:
            on_neighbours = (
                "More neighbours (NEIGHBOURS) allow a gentler one, since they can zigzag."
            )
        obstacle = Obstacle(
            f"no route keeps to a grade of {self.amount:g}%.",
            f"With {neighbours} neighbours, the least grade that connects is {least_grade:.2f}%: "
            f"raise the limit (MAX_GRADE) to {suggested:g} or more. {on_neighbours}",
        )
        note = self._note_on_whole_heights(trial, least_grade)
        return obstacle.with_advice(note) if note else obstacle

    def _note_on_whole_heights(self, trial: TrialWithoutLimit, least_grade: float) -> str:
        """A sentence, empty unless heights rounded to whole numbers explain the least grade."""
        relief = trial.land.known_relief
        shortest_run = trial.step_lengths.min() * relief.metres_per_unit
        # The percent by which the shortest step climbs if the elevation's value rises by 1.
        false_grade = 100 * relief.z_factor / shortest_run
        if false_grade <= self.amount or least_grade > false_grade + self.amount:
            return ""
        for rows in trial.progress.strips(trial.land.shape):
            heights_as_given = relief.heights[rows] / relief.z_factor
            if (abs(heights_as_given - np.rint(heights_as_given)) > _WHOLE_TOLERANCE).any():
                return ""
        return (
            "The heights are whole numbers, and on cells this small a step of 1 makes a false "
            f"grade of {false_grade:.3g}%: smooth the elevation, or use larger cells."
        )
