"""No step is steeper than some percent, up or down."""

from __future__ import annotations

import math

import numpy as np

from ...land.legs import Legs
from ...rounding import ROUNDING
from ..steps import STEPS
from .limit import Inquiry, Limit


class MaxGrade(Limit):
    KEYWORD, NOUN = "max_grade", "grade limit"
    NEEDS_RELIEF = True

    def forbids(self, legs: Legs) -> np.ndarray:
        return abs(legs.grades) > self.amount / 100 * (1 + ROUNDING)

    def excess(self, legs: Legs) -> np.ndarray:
        steepest = self.amount / 100 * (1 + ROUNDING)
        grades = np.nan_to_num(abs(legs.grades))
        return np.maximum(grades - steepest, 0) / np.maximum(grades, 1e-12)

    def why_blocked(self, inquiry: Inquiry) -> str:
        if (least := inquiry.least_grade()) == math.inf:
            return ""
        more = "More neighbours (NEIGHBOURS) allow a gentler one, since they can zigzag."
        if (neighbours := inquiry.step_lengths.shape[1]) == len(STEPS):
            more = "More neighbours allow a gentler one, but these are the most."
        return (
            f"no route keeps to a grade of {self.amount:g}%. With {neighbours} neighbours, the "
            f"least grade that connects is {least:.2f}%: raise the limit (MAX_GRADE) to "
            f"{math.ceil(least * 100 - 1e-8) / 100:g} or more. {more}"
            + self._false_grades(inquiry, least)
        )

    def _false_grades(self, inquiry: Inquiry, least: float) -> str:
        """A sentence, if rounding the heights to whole numbers can explain the least grade."""
        relief = inquiry.land.known_relief
        step = 100 * relief.z_factor / (inquiry.step_lengths.min() * relief.metres_per_unit)
        if step <= self.amount or least > step + self.amount:
            return ""
        for rows in inquiry.progress.strips(inquiry.land.shape):
            given = relief.heights[rows] / relief.z_factor
            if (abs(given - np.rint(given)) > 1e-6).any():
                return ""
        return (
            " The heights are whole numbers, and on cells this small a step of 1 makes a false "
            f"grade of {step:.3g}%: smooth the elevation, or use larger cells."
        )
