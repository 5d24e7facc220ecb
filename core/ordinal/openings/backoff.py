"""Tries a cheap way of doing some work, and tries it less often while it keeps failing."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

Result = TypeVar("Result")


class TooLargeError(Exception):
    """A cheap way gives up, and leaves the work in a state from which another way can do it."""


class Backoff:
    """One class is much like the last, so failures in a row skip 0, 1, 3, 7... further attempts."""

    def __init__(self) -> None:
        self._failures_in_a_row = 0
        self._attempts_to_skip = 0

    def attempt(self, cheap_way: Callable[[], Result]) -> Result | None:
        """The result of the call, or None if it was skipped or raised `TooLargeError`."""
        if self._attempts_to_skip:
            self._attempts_to_skip -= 1
            return None
        try:
            result = cheap_way()
        except TooLargeError:
            self._attempts_to_skip = 2**self._failures_in_a_row - 1
            self._failures_in_a_row += 1
            return None
        self._failures_in_a_row = 0
        return result
