"""The rules for moving from cell to cell."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import reduce
from numbers import Integral
from typing import Any

import numpy as np

from ..errors import PathError, check_amount, check_numbers
from ..land.legs import Legs
from .limits import LIMITS, Limit
from .slope import SlopeCost

NEIGHBOURHOODS = (4, 8, 16, 32, 48)


@dataclass(frozen=True)
class Movement:
    neighbours: int = 8
    squeeze: bool = True  # whether a diagonal step may pass between two impassable cells
    limits: tuple[Limit, ...] = ()
    slope_cost: SlopeCost = SlopeCost.MAP_LENGTH
    straighten: bool = False
    max_bends: int | None = None
    # Each step is weighed as if it were taken the other way, so that a search can start at the end.
    in_reverse: bool = False

    def __post_init__(self) -> None:
        check_numbers(neighbours=self.neighbours)
        if self.neighbours not in NEIGHBOURHOODS:
            raise PathError(
                f"There cannot be {self.neighbours} neighbours. Choose 4, 8, 16, 32 or 48."
            )
        check_amount("max_bends", "bend limit", 0 if self.max_bends is None else self.max_bends)
        if self.max_bends is not None and not isinstance(self.max_bends, Integral):
            raise PathError(f"The bend limit is {self.max_bends}. Give a whole number.")
        if self.straightens and self.relief_rule:
            shaping = "STRAIGHTEN" if self.max_bends is None else "STRAIGHTEN, MAX_BENDS"
            raise PathError(
                f"Straightening ({shaping}) cannot be combined with {self.relief_rule}, since a "
                "long leg would ignore the ground between its ends. Leave one out; more "
                "neighbours (NEIGHBOURS) give a smoother line."
            )

    def changed(self, **changes: Any) -> Movement:
        """With other values of its fields, or other amounts by the keywords of `LIMITS`."""
        amounts = {limit.KEYWORD: limit.amount for limit in changes.pop("limits", self.limits)}
        limits = []
        for kind in LIMITS:
            if (amount := changes.pop(kind.KEYWORD, amounts.get(kind.KEYWORD))) is not None:
                limits.append(kind(amount))
        kept = (limit for limit in limits if limit.amount or limit.IS_MAXIMUM)
        return replace(self, limits=tuple(kept), **changes)

    def forbids(self, legs: Legs) -> np.ndarray:
        """Which steps or legs break a limit."""
        return reduce(np.logical_or, (one.forbids(legs) for one in self.limits), np.zeros((), bool))

    @property
    def width(self) -> float:
        return max((limit.width for limit in self.limits), default=0.0)

    @property
    def straightens(self) -> bool:
        return self.straighten or self.max_bends is not None

    @property
    def relief_rule(self) -> str:
        """The name of what depends on heights, if anything does."""
        names = [str(limit) for limit in self.limits if limit.NEEDS_RELIEF]
        return " and ".join(names + (["a slope cost (SLOPE_COST)"] if self.slope_cost else []))

    @property
    def is_two_celled(self) -> bool:
        """Whether every step lies half in each of two cells."""
        return self.neighbours <= 8 and not self.width

    @property
    def is_plain(self) -> bool:
        """Whether the passable cells alone say where a path of two-celled steps may go."""
        return self.is_two_celled and not self.limits
