"""What makes one path better than another."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum


class TieBreak(IntEnum):
    """How an ordinal model chooses among the paths with the best possible worst value."""

    CLASS_BY_CLASS = 0
    SHORTEST = 1
    LEAST_SUM = 2


@dataclass(frozen=True)
class Model:
    """Whether values are only ranked or also added up, and whether high values are good."""

    ordinal: bool
    suitability: bool = False
    tie_break: TieBreak = TieBreak.CLASS_BY_CLASS

    @classmethod
    def minisum(cls, suitability: bool = False) -> Model:
        return cls(ordinal=False, suitability=suitability)

    @classmethod
    def ranked(cls, suitability: bool = False, tie_break: int = TieBreak.CLASS_BY_CLASS) -> Model:
        """Minimax on cost, or maximin on suitability."""
        return cls(ordinal=True, suitability=suitability, tie_break=TieBreak(tie_break))

    @property
    def name(self) -> str:
        if not self.ordinal:
            return "minisum"
        return "maximin" if self.suitability else "minimax"

    @property
    def adds_values(self) -> bool:
        return not self.ordinal or self.tie_break == TieBreak.LEAST_SUM
