"""No bend of the finished line is too sharp, or too near the next."""

from __future__ import annotations

import numpy as np

from ...errors import PathError
from ...land.legs import Legs
from .limit import ROUNDING, Limit


class MaxTurn(Limit):
    KEYWORD, NOUN = "max_turn", "limit on turns"
    STRAIGHTENS = True

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.amount > 180:
            raise PathError(
                f"The {self.NOUN} (MAX_TURN) is {self.amount:g}. Give the greatest change of "
                "direction, from 0 to 180 degrees."
            )

    def forbids_turns(self, degrees: np.ndarray) -> np.ndarray:
        return np.maximum(abs(degrees) - self.amount * ROUNDING, 0) / 180

    def looser(self) -> list[float]:
        return [one for one in (10, 20, 30, 45, 60, 90, 120, 150, 180) if one > self.amount]


class MinLeg(Limit):
    KEYWORD, NOUN = "min_leg", "least length of a leg"
    IS_MAXIMUM = False
    STRAIGHTENS = True

    def forbids(self, legs: Legs) -> np.ndarray:
        return np.maximum(1 - legs.lengths * ROUNDING / self.amount, 0)

    def looser(self) -> list[float]:
        return [float(f"{self.amount * share:.2g}") for share in (0.7, 0.5, 0.3, 0.2, 0.1, 0.03, 0)]
