"""How long a path may be."""

from __future__ import annotations

from typing import NamedTuple

from ..rounding import ROUNDING


class Proof(NamedTuple):
    """How much of a path is proven best within its budget."""

    down_to: float | None = None  # the best class whose length is proven least, if not all are
    is_whole: bool = False
    has_best_worst: bool = True  # False for a sum, of which all is proven or nothing


PROVEN = Proof(is_whole=True)


class Budget(NamedTuple):
    shortest: float  # the length of the shortest route on the grid
    percent: float
    proof: Proof | None = None  # only for the best path

    @property
    def longest(self) -> float:
        return self.shortest * (1 + self.percent / 100) * (1 + ROUNDING)

    def detour(self, length: float) -> float:
        """In percent."""
        return 100 * (length / self.shortest - 1) if self.shortest else 0.0
