"""What every limit on movement has: what it forbids, its name, and why it may block the way."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from ...errors import check_amount
from ...land.land import Land
from ...land.legs import Legs
from ...progress import Progress


class Inquiry(Protocol):
    """Searches between two terminals that a limit may keep apart."""

    land: Land
    progress: Progress
    step_lengths: np.ndarray  # by row and step

    def nearest_amount(self) -> tuple[float, str] | None:
        """The nearest amount of three digits that connects, and where the next one does not."""

    def least_grade(self) -> float:
        """The least percent that connects without the limit; infinite if none does."""


@dataclass(frozen=True)
class Limit:
    """A subclass is a kind of limit, and an instance is one that is set."""

    amount: float

    KEYWORD: ClassVar[str]  # in Python; in capitals it is the parameter
    NOUN: ClassVar[str]
    NEEDS_RELIEF: ClassVar[bool] = False
    IS_MAXIMUM: ClassVar[bool] = True  # or else it is a minimum, which forbids nothing at 0
    STRAIGHTENS: ClassVar[bool] = False  # whether it holds for the finished line, and not for steps
    IS_SLOW_TO_MEASURE: ClassVar[bool] = False

    def __post_init__(self) -> None:
        check_amount(self.KEYWORD, self.NOUN, self.amount)

    def __str__(self) -> str:
        return f"a {self.NOUN} ({self.KEYWORD.upper()})"

    @property
    def width(self) -> float:
        """Of the strip that it makes of a route. All the land under that counts."""
        return 0.0

    def forbids(self, legs: Legs) -> np.ndarray:
        """Which steps break it. It must be the same in both directions."""
        return np.zeros((), bool)

    def excess(self, legs: Legs) -> np.ndarray:
        """By what share each leg breaks it, from 0 to 1. A finer figure helps to mend a line."""
        return self.forbids(legs).astype(float)

    def turn_excess(self, degrees: np.ndarray) -> np.ndarray:
        """The same for changes of direction."""
        return np.zeros(())

    def why_blocked(self, inquiry: Inquiry) -> str:
        """The cause and the remedy, or "" if there is no path without this limit either."""
        if (found := inquiry.nearest_amount()) is None:
            return ""
        return (
            f"no route keeps to {self} of {self.amount:g}. One of {found[0]:g} connects, and the "
            f"pinch is at {found[1]}. Set it to that, or move a terminal."
        )
