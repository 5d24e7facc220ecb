"""How long a path may be under a limit on detours, and how much of it is then proven best."""

from __future__ import annotations

from typing import NamedTuple

from ..rounding import ROUNDING


class Proof(NamedTuple):
    """How much of a path is proven best among the routes within its budget.

    Attributes:
        down_to: If only some classes are proven, the value of the best of them. The path's lengths
            over that class and all worse ones are the least, class by class.
        is_whole: Whether the path is proven best in every respect.
        has_best_worst: Whether its worst value is proven the best possible. It is False for a model
            that makes a sum least, of which all is proven or nothing.
    """

    down_to: float | None = None
    is_whole: bool = False
    has_best_worst: bool = True


PROVEN = Proof(is_whole=True)


class Budget(NamedTuple):
    """The length that a path between two terminals may have."""

    shortest: float  # the length of the shortest route on the grid
    percent: float  # by which a path may be longer than that
    proof: Proof | None = None  # given only for the best path

    @property
    def longest(self) -> float:
        """The greatest length that fits, with an allowance for rounding."""
        return self.shortest * (1 + self.percent / 100) * (1 + ROUNDING)

    def detour(self, length: float) -> float:
        """The percent by which a length exceeds that of the shortest route."""
        if not self.shortest:
            return 0.0
        return 100 * (length / self.shortest - 1)
