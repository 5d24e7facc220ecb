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


def first_with_hints(
    probe: Callable[[int, Progress], int | None], low: int, high: int, progress: Progress
) -> int:
    """`first_that` from `low` to `high`, which works, for a search that is dear.

    A probe answers None if its number does not work, or else the lowest that it proves to work.
    """
    floor, known, misses = low, high, 0

    def works(number: int, part: Progress) -> bool:
        nonlocal known, misses, floor
        # Twice wrong suggests that the last hint was the answer, which one probe can confirm.
        for tried in [known - 1] * (misses == 2) + [low + number]:
            if floor <= tried < known:
                if (hint := probe(tried, part)) is None:
                    floor, misses = tried + 1, misses + 1
                else:
                    known, misses = max(hint, floor), 0
        return low + number >= known

    return low + first_that(works, high - low, progress)
