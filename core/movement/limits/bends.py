"""No bend of the finished line is too sharp, or too near the next."""

from __future__ import annotations

import numpy as np

from ...errors import PathError
from ...land.legs import Legs
from ...rounding import ROUNDING
from .limit import Limit

_HALF_TURN = 180  # degrees


class MaxTurn(Limit):
    """The greatest change of direction at a bend, in degrees to either side."""

    KEYWORD = "max_turn"
    NOUN = "limit on turns"
    STRAIGHTENS = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.amount > _HALF_TURN:
            raise PathError(
                f"The {self.NOUN} (MAX_TURN) is {self.amount:g}. Give the greatest change of "
                "direction, from 0 to 180 degrees."
            )

    def turn_excess(self, degrees: np.ndarray) -> np.ndarray:
        return np.maximum(abs(degrees) - self.amount - ROUNDING, 0) / _HALF_TURN


class MinLeg(Limit):
    """The least distance between two bends, or between a bend and an end, in map units."""

    KEYWORD = "min_leg"
    NOUN = "least length of a leg"
    IS_MAXIMUM = False
    STRAIGHTENS = True

    def excess(self, legs: Legs) -> np.ndarray:
        return np.maximum(1 - legs.lengths * (1 + ROUNDING) / self.amount, 0)
