"""Finds the least of something that is enough."""

from __future__ import annotations

from collections.abc import Callable

from .progress import Progress


def first_that(works: Callable[[int, Progress], object], count: int, progress: Progress) -> int:
    """The lowest number below `count` that works, or else `count`. All above it must work too."""
    low, high = 0, count
    for _, part in progress.each(range(count.bit_length())):
        if low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if works(middle, part) else (middle + 1, high)
    return high
