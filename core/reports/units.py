"""Lengths, areas and times in the units that a reader thinks in, and round numbers for scales.

`unit` is always the name of the map's unit. "meters" and "feet" are known, and get larger units for
large amounts. Any other name is written as it is.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from .page import format_value


class Length(float):
    """A number in the map's unit, which a report writes with a unit of length."""


class Area(float):
    """A number in the square of the map's unit, which a report writes with a unit of area."""


class DisplayUnit(NamedTuple):
    """A unit in which an amount is written."""

    symbol: str
    size: int  # in the map's unit, or in its square


_SQUARED = "\N{SUPERSCRIPT TWO}"
# A small and a large unit for each unit of the map.
_LENGTH_UNITS = {
    "meters": (DisplayUnit("m", 1), DisplayUnit("km", 1000)),
    "feet": (DisplayUnit("ft", 1), DisplayUnit("mi", 5280)),
}
_AREA_UNITS = {
    "meters": (DisplayUnit(f"m{_SQUARED}", 1), DisplayUnit("ha", 10_000)),
    "feet": (DisplayUnit(f"ft{_SQUARED}", 1), DisplayUnit("acres", 43_560)),
}
_SIGNIFICANT_DIGITS = 3
# A shorter time than this is written in seconds.
_TEN_MINUTES = 600


def format_with_unit(value: object, unit: str) -> str:
    """Any value as text for a reader. A `Length` or an `Area` gets its unit, as in "27.2 km"."""
    if isinstance(value, Area):
        symbol, size = _area_unit(value, unit)
    elif isinstance(value, Length):
        symbol, size = length_unit(value, unit)
    else:
        return format_value(value)
    return f"{format_value(value / size, _SIGNIFICANT_DIGITS)}\N{NO-BREAK SPACE}{symbol}"


def format_duration(seconds: float) -> str:
    """A time as text, such as "95 s", "40 min" or "2 h 5 min"."""
    if seconds < _TEN_MINUTES:
        return f"{format_value(seconds, _SIGNIFICANT_DIGITS)} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours:,} h {minutes} min" if hours else f"{minutes} min"


def length_unit(length: float, unit: str) -> DisplayUnit:
    """The unit that suits a length: the large one, if the length is at least one of those."""
    if unit not in _LENGTH_UNITS:
        return DisplayUnit(unit, 1)
    small, large = _LENGTH_UNITS[unit]
    return large if length >= large.size else small


def _area_unit(area: float, unit: str) -> DisplayUnit:
    """The unit that suits an area: the large one, if the area is at least a hundredth of that."""
    if unit not in _AREA_UNITS:
        return DisplayUnit(f"{unit}{_SQUARED}", 1)
    small, large = _AREA_UNITS[unit]
    return large if area >= large.size / 100 else small


def round_step(least: float) -> float:
    """The smallest number that is 1, 2 or 5 times a power of ten, and at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


def round_ticks(low: float, high: float, max_steps: int) -> list[float]:
    """Evenly spaced round numbers from `low` or below to `high` or above.

    There are at least two. Rounding both ends outwards may add a step to `max_steps`.
    """
    # Dividing first keeps the widest range of floats from overflowing.
    least_step = high / max_steps - low / max_steps
    step = round_step(least_step or 1)
    first = math.floor(low / step)
    last = max(math.ceil(high / step), first + 1)
    # The detour through text turns 0.30000000000000004 into 0.3.
    return [float(f"{multiple * step:.15g}") for multiple in range(first, last + 1)]
