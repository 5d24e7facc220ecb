"""What a climb or a descent does to the cost of a step."""

from __future__ import annotations

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np


class SlopeCost(IntEnum):
    """What a step's mean value is multiplied by."""

    MAP_LENGTH = 0  # its horizontal length, whatever the slope
    GROUND_LENGTH = 1  # its length along the slope
    TOBLER = 2  # the seconds to walk it, by Tobler's hiking function
    R_WALK = 3  # the seconds to walk it, as GRASS's r.walk has them by default

    @property
    def is_time(self) -> bool:
        """Whether it is in seconds, and so differs between uphill and downhill."""
        return self >= SlopeCost.TOBLER


class Slope(NamedTuple):
    """What a search needs to weigh the grade of its steps, in types that numba can take."""

    kind: int  # the value of a SlopeCost
    heights: np.ndarray  # of each flat cell, in metres
    # The grade that a rise of one metre gives, by row and step as in `StepLengths`. It is negative
    # for a search in reverse.
    grade_per_rise: np.ndarray
    metres_per_unit: float  # of the land's lengths


_GROUND_LENGTH = int(SlopeCost.GROUND_LENGTH)
_TOBLER = int(SlopeCost.TOBLER)

# Tobler's walker is fastest, at 6 km/h, on a slight descent, and slows exponentially from there.
_TOBLER_BEST_PACE = 0.6  # seconds a metre
_TOBLER_BEST_GRADE = -0.05
_TOBLER_SLOWING = 3.5
_LARGEST_EXPONENT = 200.0  # which keeps a sheer cliff from overflowing

# r.walk's seconds for a metre on the level, for a metre of climb, and for a metre of descent. A
# gentle descent saves that time, and a steep one costs it.
_R_WALK_LEVEL = 0.72
_R_WALK_CLIMB = 6.0
_R_WALK_DESCENT = 1.9998
_R_WALK_STEEP_GRADE = -0.2125


def slope_factor(kind: int, grade: Any, metres_per_unit: float) -> Any:
    """The cost of one unit of horizontal length at some grade. numba compiles this too.

    Args:
        kind: The value of any `SlopeCost` but `MAP_LENGTH`, which needs no factor.
        grade: Rise over run, positive uphill. It is a number or an array, as the result then is.
        metres_per_unit: The metres in that unit of length.
    """
    if kind == _GROUND_LENGTH:
        return np.sqrt(1 + grade * grade)
    if kind == _TOBLER:
        exponent = np.minimum(_TOBLER_SLOWING * abs(grade - _TOBLER_BEST_GRADE), _LARGEST_EXPONENT)
        return np.exp(exponent) * (_TOBLER_BEST_PACE * metres_per_unit)
    # Multiplying by a comparison picks the case for numbers and arrays alike, which `if` cannot.
    seconds_per_rise = (
        _R_WALK_DESCENT
        + (_R_WALK_CLIMB - _R_WALK_DESCENT) * (grade > 0)
        - 2 * _R_WALK_DESCENT * (grade < _R_WALK_STEEP_GRADE)
    )
    return (_R_WALK_LEVEL + seconds_per_rise * grade) * metres_per_unit
