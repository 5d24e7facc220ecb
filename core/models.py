"""What makes one path better than another."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum, IntEnum, auto

from .errors import PathError, check_amount, check_numbers

MOST_CLASS_RATIO = 20


class TieBreak(IntEnum):
    """How an ordinal model chooses among the paths with the best possible worst value."""

    CLASS_BY_CLASS = 0
    SHORTEST = 1
    LEAST_SUM = 2


class Criterion(Enum):
    """One thing that a model makes least."""

    WORST = auto()  # the worst value
    CLASSES = auto()  # the length over each class, from the worst down
    SUM = auto()  # of cost, or the weight of its class, times length
    LENGTH = auto()


_AFTER_THE_WORST = {
    TieBreak.CLASS_BY_CLASS: (Criterion.CLASSES,),
    TieBreak.SHORTEST: (Criterion.LENGTH,),
    TieBreak.LEAST_SUM: (Criterion.SUM, Criterion.LENGTH),
}


@dataclass(frozen=True)
class Model:
    """Whether values are only ranked or also added up, and whether high values are good."""

    ordinal: bool
    suitability: bool = False
    tie_break: TieBreak = TieBreak.CLASS_BY_CLASS
    # Land at least this good counts as one class, so that length decides there.
    good_enough: float | None = None
    # Percent by which a path may be longer than the shortest.
    max_detour: float | None = None
    # How many units of length on the next better class are as bad as one on any class.
    class_ratio: float | None = None

    def __post_init__(self) -> None:
        if self.max_detour is not None:
            check_amount("max_detour", "percent of detour (MAX_DETOUR)", self.max_detour)
        check_numbers(class_ratio=self.class_ratio)
        if self.class_ratio is None:
            return
        if not 1 < self.class_ratio <= MOST_CLASS_RATIO:
            raise PathError(
                f"The ratio between classes (CLASS_RATIO) is {self.class_ratio:g}. Give a number "
                f"above 1 and at most {MOST_CLASS_RATIO}, or leave it empty for class by class."
            )
        if self.tie_break != TieBreak.CLASS_BY_CLASS:
            raise PathError(
                "A ratio between classes (CLASS_RATIO) weighs every class, so it leaves no ties "
                "for TIE_BREAK to decide. Set the tie-break to class by class, or clear the ratio."
            )

    @classmethod
    def minisum(cls, suitability: bool = False, max_detour: float | None = None) -> Model:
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
        """Minimax on cost, or maximin on suitability."""
        check_numbers(good_enough=good_enough)
        if good_enough is not None and not math.isfinite(good_enough):
            raise PathError(f"The value that is good enough is {good_enough}. Give a number.")
        return cls(True, suitability, TieBreak(tie_break), good_enough, max_detour, class_ratio)

    @property
    def name(self) -> str:
        if not self.ordinal:
            return "minisum"
        return "maximin" if self.suitability else "minimax"

    @property
    def criteria(self) -> tuple[Criterion, ...]:
        """The first of them on which two paths differ says which is better."""
        if self.minimises_sum:
            return Criterion.SUM, Criterion.LENGTH
        return Criterion.WORST, *_AFTER_THE_WORST[self.tie_break]

    @property
    def minimises_sum(self) -> bool:
        """Whether one sum decides: of the values, or of the weights of their classes."""
        return not self.ordinal or self.class_ratio is not None

    @property
    def adds_values(self) -> bool:
        """Whether the values themselves are added up, so that a renumbering can move a path."""
        return not self.ordinal or self.tie_break == TieBreak.LEAST_SUM
