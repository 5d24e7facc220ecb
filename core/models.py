"""What makes one path better than another."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum, IntEnum, auto

from .errors import PathError, check_amount, check_numbers


class TieBreak(IntEnum):
    """How an ordinal model chooses among the paths with the best possible worst value."""

    CLASS_BY_CLASS = 0
    SHORTEST = 1
    LEAST_SUM = 2


class Criterion(Enum):
    """One thing that a model makes least."""

    WORST = auto()  # the worst value
    CLASSES = auto()  # the length over each class, from the worst down
    SUM = auto()  # of cost times length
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

    @classmethod
    def minisum(cls, suitability: bool = False) -> Model:
        return cls(ordinal=False, suitability=suitability)

    @classmethod
    def ranked(
        cls,
        suitability: bool = False,
        tie_break: int = TieBreak.CLASS_BY_CLASS,
        good_enough: float | None = None,
        max_detour: float | None = None,
    ) -> Model:
        """Minimax on cost, or maximin on suitability."""
        check_numbers(good_enough=good_enough)
        if good_enough is not None and not math.isfinite(good_enough):
            raise PathError(f"The value that is good enough is {good_enough}. Give a number.")
        if max_detour is not None:
            check_amount("max_detour", "percent of detour (MAX_DETOUR)", max_detour)
        return cls(True, suitability, TieBreak(tie_break), good_enough, max_detour)

    @property
    def name(self) -> str:
        if not self.ordinal:
            return "minisum"
        return "maximin" if self.suitability else "minimax"

    @property
    def criteria(self) -> tuple[Criterion, ...]:
        """The first of them on which two paths differ says which is better."""
        if not self.ordinal:
            return Criterion.SUM, Criterion.LENGTH
        return Criterion.WORST, *_AFTER_THE_WORST[self.tie_break]

    @property
    def adds_values(self) -> bool:
        return Criterion.SUM in self.criteria
