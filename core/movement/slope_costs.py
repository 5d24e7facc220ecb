"""What a climb or a descent adds to a step."""

from __future__ import annotations

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np


class SlopeCost(IntEnum):
    """What a step's mean value is multiplied by."""

    MAP_LENGTH = 0
    GROUND_LENGTH = 1
    TOBLER = 2
    R_WALK = 3

    @property
    def is_time(self) -> bool:
        """Whether it is in seconds, and so differs between uphill and downhill."""
        return self >= SlopeCost.TOBLER


class Slope(NamedTuple):
    """What a search needs to weigh the grade of its steps."""

    kind: int  # a SlopeCost
    heights: np.ndarray  # flat
    per_rise: np.ndarray  # by row and step: the grade that a rise of one metre gives
    metres_per_unit: float


def slope_factor(kind: int, grade: Any, metres_per_unit: float) -> Any:
    """The cost of one unit of map length at a grade, rise over run.

    The grade is a number or an array, and numba compiles this too.
    """
    if kind == 1:
        return np.sqrt(1 + grade * grade)
    if kind == 2:
        # 6 km/h is 0.6 seconds a metre. A sheer cliff is kept from overflowing.
        return np.exp(np.minimum(3.5 * abs(grade + 0.05), 200.0)) * (0.6 * metres_per_unit)
    # Going down saves time, until it is so steep that it costs as much.
    per_rise = 1.9998 + (6 - 1.9998) * (grade > 0) - 2 * 1.9998 * (grade < -0.2125)
    return (0.72 + per_rise * grade) * metres_per_unit
