"""The `Model`, which says what makes one path better than another."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum, IntEnum, auto

from .errors import PathError, check_amount, check_numbers

MAX_CLASS_RATIO = 20


class TieBreak(IntEnum):
    """How an ordinal model chooses among the paths with the best possible worst value."""

    CLASS_BY_CLASS = 0  # the least length over the worst class, then over the next, and so on
    SHORTEST = 1  # the least length in all
    LEAST_SUM = 2  # the least sum of cost times length


class Criterion(Enum):
    """One quantity of a path that a model minimises."""

    WORST = auto()  # the worst value that it touches
    CLASSES = auto()  # the length over each class, from the worst down
    SUM = auto()  # the sum of length times cost, or times the weight of the class
    LENGTH = auto()  # the whole length


_CRITERIA_AFTER_THE_WORST = {
    TieBreak.CLASS_BY_CLASS: (Criterion.CLASSES,),
    TieBreak.SHORTEST: (Criterion.LENGTH,),
    TieBreak.LEAST_SUM: (Criterion.SUM, Criterion.LENGTH),
}


@dataclass(frozen=True)
class Model:
    """How paths are compared. Make one with `minisum` or `ranked`.

    Attributes:
        ordinal: True for minimax and maximin, which rank the values. False for minisum.
        suitability: Whether high values are good. Otherwise they are costs.
        tie_break: What an ordinal model minimises after the worst value.
        good_enough: Land at least this good counts as one class, so that length decides there.
        max_detour: The percent by which a path may be longer than the shortest.
        class_ratio: How many units of length on the next better class are as bad as one unit on
            any class. With a ratio, one weighted sum takes the place of the class-by-class rule.
    """

    ordinal: bool
    suitability: bool = False
    tie_break: TieBreak = TieBreak.CLASS_BY_CLASS
    good_enough: float | None = None
    max_detour: float | None = None
    class_ratio: float | None = None

    def __post_init__(self) -> None:
        if self.max_detour is not None:
            check_amount("max_detour", "percent of detour (MAX_DETOUR)", self.max_detour)
        check_numbers(class_ratio=self.class_ratio)
        if self.class_ratio is None:
            return
        if not 1 < self.class_ratio <= MAX_CLASS_RATIO:
            raise PathError(
                f"The ratio between classes (CLASS_RATIO) is {self.class_ratio:g}. Give a number "
                f"above 1 and at most {MAX_CLASS_RATIO}, or leave it empty."
            )
        if self.tie_break != TieBreak.CLASS_BY_CLASS:
            raise PathError(
                "A ratio between classes (CLASS_RATIO) weighs every class, so it leaves no ties "
                "for TIE_BREAK to decide. Set the tie-break to class by class, or clear the ratio."
            )

    @classmethod
    def minisum(cls, suitability: bool = False, max_detour: float | None = None) -> Model:
        """The model of the least sum of cost times length."""
        return cls(ordinal=False, suitability=suitability, max_detour=max_detour)

    @classmethod
    def ranked(
        cls,
        suitability: bool = False,
        tie_break: int = TieBreak.CLASS_BY_CLASS,
        good_enough: float | None = None,
        max_detour: float | None = None,
        class_ratio: float | None = None,
    ) -> Model:
        """An ordinal model: minimax on cost, or maximin on suitability."""
        check_numbers(good_enough=good_enough)
        if good_enough is not None and not math.isfinite(good_enough):
            raise PathError(f"The value that is good enough is {good_enough}. Give a number.")
        return cls(
            ordinal=True,
            suitability=suitability,
            tie_break=TieBreak(tie_break),
            good_enough=good_enough,
            max_detour=max_detour,
            class_ratio=class_ratio,
        )

    @property
    def name(self) -> str:
        if not self.ordinal:
            return "minisum"
        return "maximin" if self.suitability else "minimax"

    @property
    def criteria(self) -> tuple[Criterion, ...]:
        """What is minimised, in order. The first on which two paths differ says which is better."""
        if self.minimises_sum:
            return Criterion.SUM, Criterion.LENGTH
        return Criterion.WORST, *_CRITERIA_AFTER_THE_WORST[self.tie_break]

    @property
    def minimises_sum(self) -> bool:
        """Whether one sum decides: of the values, or of the weights of their classes."""
        return not self.ordinal or self.class_ratio is not None

    @property
    def adds_values(self) -> bool:
        """Whether the values themselves are added up, so that a renumbering can move a path."""
        return not self.ordinal or self.tie_break == TieBreak.LEAST_SUM
