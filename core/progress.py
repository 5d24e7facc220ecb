"""Progress reports and cancellation for long computations."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Callable, TypeVar

from .errors import CancelledError

Item = TypeVar("Item")

# The array elements to work on at once: few enough for temporaries to stay in the cache, and enough
# to hide the overhead of a call to numpy.
CHUNK = 1 << 16


@dataclass(frozen=True)
class Progress:
    """A stretch of one progress bar, which runs from 0 to 1.

    Every report is also a chance to cancel, so long loops need only call `report`. A function
    reports from 0 to 1 on the stretch that it is given, and hands a `part` to each of its steps.

    >>> Progress(print).part(0.5, 1).report(0.5)
    0.75

    Attributes:
        on_progress: Is called with the share of the whole bar that is done.
        is_cancelled: Is asked often. Once it returns True, the work raises `CancelledError`.
        low: Where this stretch begins on the whole bar.
        high: Where it ends.
    """

    on_progress: Callable[[float], object] | None = None
    is_cancelled: Callable[[], bool] | None = None
    low: float = 0.0
    high: float = 1.0

    def check(self) -> None:
        """Raise CancelledError if the caller wants to stop."""
        if self.is_cancelled is not None and self.is_cancelled():
            raise CancelledError

    def report(self, fraction: float) -> None:
        """Say how much of this stretch is done."""
        self.check()
        if self.on_progress is not None:
            self.on_progress(self._on_whole_bar(fraction))

    def part(self, low: float, high: float) -> Progress:
        """The stretch between two fractions of this one."""
        return Progress(
            self.on_progress, self.is_cancelled, self._on_whole_bar(low), self._on_whole_bar(high)
        )

    def silent(self) -> Progress:
        """A progress that can be cancelled but leaves the bar where it is."""
        if self.on_progress is None:
            return self
        return Progress(None, self.is_cancelled)

    def each(self, items: Sequence[Item]) -> Iterator[tuple[Item, Progress]]:
        """Yield each item with an equal part of this stretch, reporting before each."""
        for done, item in enumerate(items):
            self.report(done / len(items))
            yield item, self.part(done / len(items), (done + 1) / len(items))

    def chunks(self, count: int, size: int = CHUNK) -> Iterator[slice]:
        """Cut `range(count)` into slices of at most `size`, reporting before each."""
        for first in range(0, count, size):
            self.report(first / count)
            yield slice(first, min(first + size, count))

    def strips(self, shape: tuple[int, ...], cells: int = CHUNK) -> Iterator[slice]:
        """Cut the rows of a raster into slices of about that many cells, reporting before each."""
        rows_in_strip = max(1, cells // shape[1])
        return self.chunks(shape[0], rows_in_strip)

    def _on_whole_bar(self, fraction: float) -> float:
        return self.low + min(fraction, 1.0) * (self.high - self.low)


# Reports to nobody, and is never cancelled.
NO_PROGRESS = Progress()
