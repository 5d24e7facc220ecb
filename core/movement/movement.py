"""The rules for moving from cell to cell."""

from __future__ import annotations

from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np

from ..errors import PathError, check_amount, check_numbers
from ..land.legs import Legs
from .limits import LIMITS, Limit, MaxGrade
from .slope_costs import SlopeCost

NEIGHBOURHOODS = (4, 8, 16, 32, 48)


@dataclass(frozen=True)
class Movement:
    neighbours: int = 8
    squeeze: bool = False  # whether a diagonal step may pass between two impassable cells
    limits: tuple[Limit, ...] = ()
    slope_cost: SlopeCost = SlopeCost.MAP_LENGTH
    straighten: bool = False
    max_bends: int | None = None
    hairpin: float | None = None  # the length that a turn of more than 90 degrees counts as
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
        check_amount("hairpin", "price of a hairpin", 0 if self.hairpin is None else self.hairpin)

    def asked(self, **given: Any) -> Movement:
        """`changed` as a user asks for it, with the options that need or exclude each other."""
        rules = self.changed(**given)
        if rules.amount_of(MaxGrade) is None:
            if rules.hairpin is not None:
                raise PathError(
                    "A price for hairpins (HAIRPIN) needs a grade limit. Set MAX_GRADE, or limit "
                    "the turns with MAX_TURN."
                )
            rules = rules.changed(max_cut_fill=None)
        if rules.straightens and rules.slope_cost:
            names = ["STRAIGHTEN"]
            if rules.max_bends is not None:
                names.append("MAX_BENDS")
            names += (limit.KEYWORD.upper() for limit in rules.limits if limit.STRAIGHTENS)
            raise PathError(
                f"Straightening ({', '.join(names)}) cannot be combined with a slope cost "
                "(SLOPE_COST), since a long leg would ignore the ground between its ends. Leave "
                "one out; more neighbours (NEIGHBOURS) give a smoother line."
            )
        return rules

    def changed(self, **changes: Any) -> Movement:
        """With other values of its fields, or other amounts by the keywords of `LIMITS`."""
        amounts = {limit.KEYWORD: limit.amount for limit in changes.pop("limits", self.limits)}
        limits = []
        for kind in LIMITS:
            if (amount := changes.pop(kind.KEYWORD, amounts.get(kind.KEYWORD))) is not None:
                limits.append(kind(amount))
        kept = (limit for limit in limits if limit.amount or limit.IS_MAXIMUM)
        return replace(self, limits=tuple(kept), **changes)

    def amount_of(self, kind: type[Limit]) -> float | None:
        return next((limit.amount for limit in self.limits if isinstance(limit, kind)), None)

    def forbids(self, legs: Legs) -> np.ndarray:
        """Which steps break a limit."""
        return sum((one.forbids(legs) for one in self.limits), np.zeros((), bool))

    def turn_excess(self, degrees: np.ndarray) -> np.ndarray:
        """By what share of a half turn each change of direction breaks a limit."""
        return sum((one.turn_excess(degrees) for one in self.limits), np.zeros(degrees.shape))

    @property
    def of_steps(self) -> Movement:
        """The rules that a path on the grid obeys."""
        return replace(self, limits=tuple(one for one in self.limits if not one.STRAIGHTENS))

    @property
    def unshaped(self) -> Movement:
        """The rules under which the finished line is the best path on the grid."""
        return replace(self.of_steps, straighten=False, max_bends=None, hairpin=None)

    @property
    def width(self) -> float:
        return max((limit.width for limit in self.limits), default=0.0)

    @property
    def straightens(self) -> bool:
        return self.straighten or self.restricts_bends

    @property
    def shapes(self) -> bool:
        """Whether the finished line may differ from the best path on the grid."""
        return self.straightens or self.hairpin is not None

    @property
    def restricts_bends(self) -> bool:
        """Whether there is a limit on their number, their angle or the legs between them."""
        return self.max_bends is not None or any(limit.STRAIGHTENS for limit in self.limits)

    @property
    def relief_rule(self) -> str:
        """The name of what depends on heights, if anything does."""
        names = [str(limit) for limit in self.limits if limit.NEEDS_RELIEF]
        # A limit on cut and fill comes with the grade limit, unasked.
        return " and ".join(names[:1] + (["a slope cost (SLOPE_COST)"] if self.slope_cost else []))

    @property
    def is_two_celled(self) -> bool:
        """Whether every step lies half in each of two cells."""
        return self.neighbours <= 8 and not self.width

    @property
    def is_plain(self) -> bool:
        """Whether the passable cells alone say where a path of two-celled steps may go."""
        return self.is_two_celled and not self.of_steps.limits
