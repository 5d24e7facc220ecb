"""Trying a cheap way first, without paying for it on a raster where it keeps failing."""

from __future__ import annotations


class TooLargeError(Exception):
    """The work is better done another way. Nothing has been changed."""


class Attempts:
    """One class is much like the last, so each failure in a row doubles the pause that follows."""

    def __init__(self) -> None:
        self._failures = self._pause = 0

    def is_due(self) -> bool:
        """Whether to try now. Asking uses up one turn of the pause."""
        self._pause -= 1
        return self._pause < 0

    def succeeded(self) -> None:
        self._failures = 0

    def failed(self) -> None:
        self._pause = (1 << self._failures) - 1
        self._failures += 1
