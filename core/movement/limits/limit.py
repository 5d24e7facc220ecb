"""What every limit on movement has: what it forbids, its name, and why it may block the way."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from ...errors import Obstacle, check_amount
from ...land.land import Land
from ...land.legs import Legs
from ...progress import Progress


class TrialWithoutLimit(Protocol):
    """A search between two terminals with one limit lifted, to see if that limit parts them.

    Each method is a whole search, so a limit calls only one of them. Searches lie in a higher
    layer than limits, so the implementation is in `routing/obstacles.py`.
    """

    land: Land
    progress: Progress
    step_lengths: np.ndarray  # (rows, neighbours): the length of each step, in map units

    def connects(self) -> bool:
        """Whether there is any path."""

    def least_grade(self) -> float:
        """The least grade limit, in percent, that leaves a path. Infinite if there is no path."""


@dataclass(frozen=True)
class Limit:
    """A subclass is a kind of limit, and an instance is one that the user has set.

    Attributes:
        amount: The figure that the user gave, in the limit's own unit.
        KEYWORD: Its argument in Python. In capitals, it is the Processing parameter.
        NOUN: What messages call it.
        NEEDS_RELIEF: Whether it can be measured only on land with heights.
        IS_MAXIMUM: Whether a higher amount allows more. Otherwise it is a minimum, which forbids
            nothing at 0.
        STRAIGHTENS: Whether it holds for the finished line, and not for steps on the grid. Setting
            such a limit turns straightening on.
        IS_SLOW_TO_MEASURE: Whether the fitter should try it last, and only on legs that keep the
            other limits.
    """

    amount: float

    KEYWORD: ClassVar[str]
    NOUN: ClassVar[str]
    NEEDS_RELIEF: ClassVar[bool] = False
    IS_MAXIMUM: ClassVar[bool] = True
    STRAIGHTENS: ClassVar[bool] = False
    IS_SLOW_TO_MEASURE: ClassVar[bool] = False

    def __post_init__(self) -> None:
        check_amount(self.KEYWORD, self.NOUN, self.amount)

    def __str__(self) -> str:
        return f"a {self.NOUN} ({self.KEYWORD.upper()})"

    @property
    def width(self) -> float:
        """The width in map units of the strip that it makes of a route, or 0 for a thin line."""
        return 0.0

    def forbids(self, legs: Legs) -> np.ndarray:
        """Marks the legs that break the limit. A leg and its reverse must get the same answer.

        The result need only broadcast to one boolean for each leg.
        """
        return np.zeros((), bool)

    def excess(self, legs: Legs) -> np.ndarray:
        """The share by which each leg breaks the limit, from 0 (it does not) to 1.

        By default it is 0 or 1. A finer figure shows the fitter which way to mend a line.
        """
        return self.forbids(legs).astype(float)

    def turn_excess(self, degrees: np.ndarray) -> np.ndarray:
        """The share of 180 degrees by which each change of direction breaks the limit, or 0."""
        return np.zeros(())

    def why_blocked(self, trial: TrialWithoutLimit) -> Obstacle | None:
        """How this limit is in the way, or None if there is no path without it either."""
        if not trial.connects():
            return None
        loosen = "Raise" if self.IS_MAXIMUM else "Lower"
        return Obstacle(
            f"no route keeps to a {self.NOUN} of {self.amount:g}.",
            f"{loosen} {self.KEYWORD.upper()}, or move a terminal.",
        )
