"""The errors that the core raises on purpose, and the checks on arguments that are numbers."""

from __future__ import annotations

import math
from numbers import Real
from typing import NamedTuple


class Obstacle(NamedTuple):
    """Why there is no path, or a feature cannot be used. As text, it is both of its parts.

    Attributes:
        cause: One sentence, to follow a colon. A report repeats it, so it names no parameter.
        remedy: Sentences for the user, who can change the parameters.
    """

    cause: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.cause} {self.remedy}"

    def with_advice(self, sentence: str) -> Obstacle:
        """The same, with one more sentence in its remedy."""
        return Obstacle(self.cause, f"{self.remedy} {sentence}")


_IMPASSABLE_CELLS = Obstacle(
    "impassable cells separate the start from the end.",
    "Move a terminal, or give values to the cells between them.",
)


class PathError(ValueError):
    """The input cannot be used. The message names the cause and the remedy."""


class UnreachableError(PathError):
    """Impassable cells, or else some other obstacle, separate the start from the end."""

    def __init__(self, obstacle: Obstacle | None = None) -> None:
        super().__init__(f"No path exists: {obstacle or _IMPASSABLE_CELLS}")


class NoLineError(PathError):
    """There is a path on the grid, but no line was found that keeps to the limits on its shape."""

    def __init__(self, obstacle: Obstacle) -> None:
        self.obstacle = obstacle
        super().__init__(f"No path was found: {obstacle}")


class NegativeCostError(PathError):
    """Some costs are negative, so a sum would reward a path for going round in circles.

    Args:
        value: The value of the first negative cell.
        count: The number of negative cells.
        first: The (row, column) of the first.
        place: Text to follow the row and column in the message, such as map coordinates.
    """

    def __init__(self, value: float, count: int, first: tuple[int, int], place: str = "") -> None:
        self.value = value
        self.count = count
        self.first = first
        row, column = first
        cells_hold = "cell holds one" if count == 1 else "cells hold them"
        super().__init__(
            f"Negative values cannot be added up as costs, and {count:,} {cells_hold}. "
            f"The first is {value:.10g}, at row {row}, column {column}{place}. "
            "It may be undeclared NoData: if so, declare it. "
            "Otherwise add a constant, or treat the values as ranks, as a minimax path does."
        )


class CancelledError(Exception):
    """The caller asked for the work to stop."""


def check_numbers(**arguments: object) -> None:
    """Raise a PathError that names the first argument that is neither a number nor None."""
    for name, given in arguments.items():
        if given is not None and not isinstance(given, Real):
            raise PathError(f"The argument {name} is {given!r}. Give a number.")


def check_amount(keyword: str, noun: str, amount: float) -> None:
    """Raise a PathError unless `amount` is a finite number, 0 or more.

    Args:
        keyword: The argument's name in Python, for the message that it is no number.
        noun: What a user calls it, for the message that it is out of range.
        amount: The value to check.
    """
    check_numbers(**{keyword: amount})
    if not 0 <= amount < math.inf:
        raise PathError(f"The {noun} is {amount}. Give a number that is 0 or more.")
