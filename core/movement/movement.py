"""The rules for moving from cell to cell, and for the shape of the finished line."""

from __future__ import annotations

from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np

from ..errors import PathError, check_amount, check_numbers
from ..land.legs import Legs
from .limits import LIMITS, Limit, MaxGrade
from .slope_costs import SlopeCost
from .thin_barriers import ThinBarriers

NEIGHBOURHOODS = (4, 8, 16, 32, 48)


@dataclass(frozen=True)
class Movement:
    """How a route may move, on any land.

    A route is found in two stages. A search gives the best path of *steps* between nearby cell
    centres. That path may then be *shaped* into the finished line: straightened into long legs, or
    rid of hairpins. Some rules hold for the steps, and others for the finished line alone.

    Attributes:
        neighbours: How many of `STEPS` may be taken from a cell. One of `NEIGHBOURHOODS`.
        squeeze: Whether a diagonal step may pass between two impassable cells.
        limits: The limits that are set, such as a grade or a width. `with_changes` sets them by
            keyword.
        slope_cost: What the grade of a step does to its cost. The default, 0, does nothing.
        straighten: Whether to straighten the path even if no limit on bends calls for it.
        max_bends: The most bends that the finished line may have.
        hairpin: The length, in the land's unit, that a turn of more than 90 degrees counts as.
        in_reverse: Whether each step is weighed as if it were taken the other way, so that a search
            can start at the end.
        thin_barriers: Whether a line of poor land that is one cell thick must be paid for, even
            where a diagonal step could slip through it. `thin_barriers.py` has the rule.
    """

    neighbours: int = 8
    squeeze: bool = False
    limits: tuple[Limit, ...] = ()
    slope_cost: SlopeCost = SlopeCost.MAP_LENGTH
    straighten: bool = False
    max_bends: int | None = None
    hairpin: float | None = None
    in_reverse: bool = False
    thin_barriers: ThinBarriers = ThinBarriers.IGNORED

    def __post_init__(self) -> None:
        check_numbers(neighbours=self.neighbours)
        if not isinstance(self.neighbours, Integral) or self.neighbours not in NEIGHBOURHOODS:
            raise PathError(
                f"There cannot be {self.neighbours} neighbours. Choose 4, 8, 16, 32 or 48."
            )
        if self.max_bends is not None:
            check_amount("max_bends", "bend limit", self.max_bends)
            if not isinstance(self.max_bends, Integral):
                raise PathError(f"The bend limit is {self.max_bends}. Give a whole number.")
        if self.hairpin is not None:
            check_amount("hairpin", "price of a hairpin", self.hairpin)
        if self.pays_for_thin_barriers and (self.neighbours > 8 or self.needs_shaping):
            raise PathError(
                "Long steps and straight legs can slip through a thin barrier. Give the route a "
                "width instead, or keep to eight neighbours and do not shape it."
            )

    def with_changes(self, **changes: Any) -> Movement:
        """A copy with other values of some fields, or other amounts of some limits.

        A limit is named by its `KEYWORD`, as in `with_changes(neighbours=16, max_grade=10)`. None
        lifts it, and so does 0 if it is a minimum, such as a width.
        """
        present_limits = changes.pop("limits", self.limits)
        present_amounts = {limit.KEYWORD: limit.amount for limit in present_limits}
        limits = []
        for kind in LIMITS:
            amount = changes.pop(kind.KEYWORD, present_amounts.get(kind.KEYWORD))
            if amount is None:
                continue
            limit = kind(amount)  # which checks the amount
            if limit.amount or limit.IS_MAXIMUM:
                limits.append(limit)
        return replace(self, limits=tuple(limits), **changes)

    def with_user_options(self, **options: Any) -> Movement:
        """Applies a user's options as `with_changes` does, and checks that they go together.

        The limit on cut and fill has a default, and so is dropped unless there is a grade limit.

        Raises:
            PathError: If an option lacks another that it needs, or excludes one that is given.
        """
        rules = self.with_changes(**options)
        if rules.amount_of(MaxGrade) is None:
            if rules.hairpin is not None:
                raise PathError(
                    "A price for hairpins (HAIRPIN) needs a grade limit. Set MAX_GRADE, or limit "
                    "the turns with MAX_TURN."
                )
            rules = rules.with_changes(max_cut_fill=None)
        if rules.straightens and rules.slope_cost:
            names = ["STRAIGHTEN"]
            if rules.max_bends is not None:
                names.append("MAX_BENDS")
            names += [limit.KEYWORD.upper() for limit in rules.limits if limit.STRAIGHTENS]
            raise PathError(
                f"Straightening ({', '.join(names)}) cannot be combined with a slope cost "
                "(SLOPE_COST), since a long leg would ignore the ground between its ends. Leave "
                "one out; more neighbours (NEIGHBOURS) give a smoother line."
            )
        return rules

    def amount_of(self, kind: type[Limit]) -> float | None:
        """The amount at which one kind of limit is set, or None if it is not."""
        for limit in self.limits:
            if isinstance(limit, kind):
                return limit.amount
        return None

    def forbids(self, legs: Legs) -> np.ndarray:
        """Which legs break a limit on steps. It is a single False if no limit looks at them."""
        is_forbidden = np.zeros((), bool)
        for limit in self.limits:
            is_forbidden = is_forbidden | limit.forbids(legs)
        return is_forbidden

    def turn_excess(self, degrees: np.ndarray) -> np.ndarray:
        """By what share of 180 degrees each change of direction breaks the limits."""
        excess = np.zeros(degrees.shape)
        for limit in self.limits:
            excess = excess + limit.turn_excess(degrees)
        return excess

    @property
    def step_rules(self) -> Movement:
        """The same rules, with only the limits that hold for the steps of a path on the grid."""
        return replace(self, limits=tuple(limit for limit in self.limits if not limit.STRAIGHTENS))

    @property
    def without_shaping(self) -> Movement:
        """The same rules without shaping, so that the finished line is the path on the grid."""
        return replace(self.step_rules, straighten=False, max_bends=None, hairpin=None)

    @property
    def width(self) -> float:
        """The width of the route's strip, in the land's unit. It is 0 for a mere line."""
        return max((limit.width for limit in self.limits), default=0.0)

    @property
    def straightens(self) -> bool:
        """Whether the path is straightened, on request or to keep to a limit on bends."""
        return self.straighten or self.restricts_bends

    @property
    def needs_shaping(self) -> bool:
        """Whether the finished line may differ from the best path on the grid."""
        return self.straightens or self.hairpin is not None

    @property
    def restricts_bends(self) -> bool:
        """Whether there is a limit on the number of bends, their angle or the legs between them."""
        return self.max_bends is not None or any(limit.STRAIGHTENS for limit in self.limits)

    @property
    def rules_needing_heights(self) -> str:
        """The rules that need heights, in words for a message. It is empty if there are none."""
        limit_names = [str(limit) for limit in self.limits if limit.NEEDS_RELIEF]
        # Only the first is named, since the limit on cut and fill comes unasked with a grade limit.
        names = limit_names[:1]
        if self.slope_cost:
            names.append("a slope cost (SLOPE_COST)")
        return " and ".join(names)

    @property
    def pays_for_thin_barriers(self) -> bool:
        return self.thin_barriers is not ThinBarriers.IGNORED

    @property
    def is_two_celled(self) -> bool:
        """Whether every step lies half in each of two cells: none is long, and none is wide."""
        return self.neighbours <= 8 and not self.width

    @property
    def is_plain(self) -> bool:
        """Whether steps are two-celled, and no rule closes any between passable cells."""
        return self.is_two_celled and not self.step_rules.limits and not self.pays_for_thin_barriers
