"""Everything the core raises on purpose."""

import math
from numbers import Real


class PathError(ValueError):
    """The input cannot be used. The message names the cause and the remedy."""


class UnreachableError(PathError):
    """Impassable cells, or else the rule that `reason` names, separate the start from the end."""

    def __init__(self, reason: str = "") -> None:
        super().__init__(
            "No path exists: "
            + (
                reason
                or "impassable cells separate the start from the end. "
                "Move a terminal, or give values to the cells between them."
            )
        )


class NoLineError(PathError):
    """There is a path on the grid, but no line was found that keeps to the limits on its shape."""

    def __init__(self, reason: str) -> None:
        self.reason = reason
        super().__init__(f"No path was found: {reason}")


class NegativeCostError(PathError):
    """A sum would reward a path for going round in circles."""

    def __init__(self, value: float, count: int, first: tuple[int, int], place: str = "") -> None:
        self.value, self.count, self.first = value, count, first
        super().__init__(
            f"Negative values cannot be added up as costs, and {count:,} "
            f"{'cell holds one' if count == 1 else 'cells hold them'}. The first is {value:.10g}, "
            f"at row {first[0]}, column {first[1]}{place}. It may be undeclared NoData: if so, "
            "declare it. Otherwise add a constant, or use a minimax or maximin path."
        )


class CancelledError(Exception):
    """The caller asked for the work to stop."""


def check_numbers(**arguments: object) -> None:
    """Refuses, by its name, an argument that is given and is no number."""
    for name, given in arguments.items():
        if given is not None and not isinstance(given, Real):
            raise PathError(f"The argument {name} is {given!r}. Give a number.")


def check_amount(keyword: str, noun: str, amount: float) -> None:
    """Refuses an argument that is not a number from 0 upwards."""
    check_numbers(**{keyword: amount})
    if not 0 <= amount < math.inf:
        raise PathError(f"The {noun} is {amount}. Give a number that is 0 or more.")
