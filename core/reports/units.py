"""Lengths and areas in the units that a reader thinks in."""

from __future__ import annotations

import math

from .page import shown


class Length(float):
    """In the map's unit."""


class Area(float):
    """In the square of the map's unit."""


_SQUARED = "\N{SUPERSCRIPT TWO}"
# The symbol and size of a small and of a large unit.
_LENGTHS = {"meters": (("m", 1), ("km", 1000)), "feet": (("ft", 1), ("mi", 5280))}
_AREAS = {
    "meters": ((f"m{_SQUARED}", 1), ("ha", 10_000)),
    "feet": ((f"ft{_SQUARED}", 1), ("acres", 43_560)),
}


def written(value: object, unit: str) -> str:
    """A figure, rounded, and with its unit if it has one."""
    if isinstance(value, Area):
        small, large = _AREAS.get(unit, [(f"{unit}{_SQUARED}", 1)] * 2)
        symbol, size = large if value >= large[1] / 100 else small
    elif isinstance(value, Length):
        symbol, size = length_unit(value, unit)
    else:
        return shown(value)
    return f"{shown(value / size, 3)}\N{NO-BREAK SPACE}{symbol}"


def duration(seconds: float) -> str:
    hours, minutes = divmod(round(seconds / 60), 60)
    if seconds < 600:
        return f"{shown(seconds, 3)} s"
    return f"{hours:,} h {minutes} min" if hours else f"{minutes} min"


def length_unit(length: float, unit: str) -> tuple[str, int]:
    """The symbol and size of the unit that suits a length."""
    small, large = _LENGTHS.get(unit, [(unit, 1)] * 2)
    return large if length >= large[1] else small


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10 and so on that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


def round_numbers(low: float, high: float, most: int) -> list[float]:
    """Evenly spaced, from `low` or below to `high` or above, in about `most` steps or fewer."""
    step = round_step(high / most - low / most or 1)
    first = math.floor(low / step)
    last = max(math.ceil(high / step), first + 1)
    return [float(f"{number * step:.15g}") for number in range(first, last + 1)]
