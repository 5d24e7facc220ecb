"""Binary searches for the lowest whole number that passes a slow test, such as a path search."""

from __future__ import annotations

from collections.abc import Callable

from .progress import Progress

# This many failures in a row suggest that the last hint was the answer.
_FAILURES_BEFORE_CHECKING_HINT = 2


def bisect_lowest(works: Callable[[int, Progress], object], count: int, progress: Progress) -> int:
    """The lowest number in `range(count)` that works, or `count` if none does.

    Args:
        works: Tests a number, given a part of the progress. If one works, all above it must.
        count: How many numbers there are.
        progress: Is shared equally among the tests.
    """
    low = 0
    high = count
    most_tests = count.bit_length()
    for _, part in progress.each(range(most_tests)):
        if low < high:
            middle = (low + high) // 2
            if works(middle, part):
                high = middle
            else:
                low = middle + 1
    return high


def bisect_with_hints(
    probe: Callable[[int, Progress], int | None], low: int, high: int, progress: Progress
) -> int:
    """The lowest number from `low` to `high` that works, by a test that can prove more than asked.

    A search under one ceiling may return a path that keeps under a lower one, for example. Numbers
    that such a hint has settled are never probed.

    Args:
        probe: Returns None if its number does not work, or else the lowest that it proves to work.
        low: The lowest number to consider.
        high: A number that is known to work.
        progress: Is shared among the probes.
    """
    lowest_possible = low
    lowest_proven = high
    failures_in_a_row = 0

    def probe_unless_settled(number: int, part: Progress) -> None:
        nonlocal lowest_possible, lowest_proven, failures_in_a_row
        if not lowest_possible <= number < lowest_proven:
            return
        hint = probe(number, part)
        if hint is None:
            lowest_possible = number + 1
            failures_in_a_row += 1
        else:
            lowest_proven = max(hint, lowest_possible)
            failures_in_a_row = 0

    def works(offset: int, part: Progress) -> bool:
        if failures_in_a_row == _FAILURES_BEFORE_CHECKING_HINT:
            # If the number just below the hint fails too, every other number is settled.
            probe_unless_settled(lowest_proven - 1, part)
        probe_unless_settled(low + offset, part)
        return low + offset >= lowest_proven

    return low + bisect_lowest(works, high - low, progress)
