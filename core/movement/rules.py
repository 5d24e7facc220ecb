"""The rules for moving from cell to cell."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Integral

from ..errors import PathError, check_numbers
from .slope import SlopeCost

NEIGHBOURHOODS = (4, 8, 16, 32, 48)


@dataclass(frozen=True)
class Movement:
    neighbours: int = 8
    squeeze: bool = True  # whether a diagonal step may pass between two impassable cells
    width: float = 0.0
    max_grade: float | None = None  # percent, up or down
    slope_cost: SlopeCost = SlopeCost.MAP_LENGTH
    straighten: bool = False
    max_bends: int | None = None
    # Each step is weighed as if it were taken the other way, so that a search can start at the end.
    in_reverse: bool = False

    def __post_init__(self) -> None:
        check_numbers(
            neighbours=self.neighbours,
            width=self.width,
            max_grade=self.max_grade,
            max_bends=self.max_bends,
        )
        if self.neighbours not in NEIGHBOURHOODS:
            raise PathError(
                f"There cannot be {self.neighbours} neighbours. Choose 4, 8, 16, 32 or 48."
            )
        amounts = {"width": self.width, "grade limit": self.max_grade, "bend limit": self.max_bends}
        for name, amount in amounts.items():
            if amount is not None and not 0 <= amount < math.inf:
                raise PathError(f"The {name} is {amount}. Give a number that is 0 or more.")
        if self.max_bends is not None and not isinstance(self.max_bends, Integral):
            raise PathError(f"The bend limit is {self.max_bends}. Give a whole number.")
        if self.straightens and self.needs_relief:
            shaping = "STRAIGHTEN" if self.max_bends is None else "STRAIGHTEN, MAX_BENDS"
            raise PathError(
                f"Straightening ({shaping}) cannot be combined with {self.relief_rule}, since a "
                "long leg would ignore the ground between its ends. Leave one out; more "
                "neighbours (NEIGHBOURS) give a smoother line."
            )

    @property
    def straightens(self) -> bool:
        return self.straighten or self.max_bends is not None

    @property
    def needs_relief(self) -> bool:
        return bool(self.relief_rule)

    @property
    def relief_rule(self) -> str:
        """The name of what depends on heights, if anything does."""
        names = ["a grade limit (MAX_GRADE)"] if self.max_grade is not None else []
        return " and ".join(names + (["a slope cost (SLOPE_COST)"] if self.slope_cost else []))

    @property
    def is_two_celled(self) -> bool:
        """Whether every step lies half in each of two cells."""
        return self.neighbours <= 8 and not self.width

    @property
    def is_plain(self) -> bool:
        """Whether the passable cells alone say where a path of two-celled steps may go."""
        return self.is_two_celled and self.max_grade is None
