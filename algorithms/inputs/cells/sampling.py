"""Finds the cells of a raster that count for each cell of the grid. Nothing is interpolated.

For a finer raster they are all that the cell overlaps, and else the one under its centre.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ....core import Progress
from ....core.arrays import ranges
from ....core.land.legs import SLIVER
from ....core.tuning import TUNING
from ...common.georeference import Georeference
from ...common.text import InputError
from ..sources.bands import Band
from .blocks import Block

Read = Callable[[Block], tuple[np.ndarray, np.ndarray]]  # values, and which are data

_MOST_UNDER_ONE_CELL = 1 << 23


class Sample(NamedTuple):
    """The raster's cells under a block, in the order of the cells that they count for."""

    block: Block
    values: np.ndarray
    is_data: np.ndarray
    counts: list[np.ndarray]  # along each axis of `values`: how many belong together

    def highest(self, entries: np.ndarray) -> np.ndarray:
        """For each cell of the block, the highest of its entries in an array like `values`."""
        for axis, counts in enumerate(self.counts):
            if len(counts) < entries.shape[axis]:
                entries = np.maximum.reduceat(entries, np.cumsum(counts) - counts, axis)
        return entries.reshape(self.block.shape)

    def shared_out(self, amounts: np.ndarray) -> np.ndarray:
        """An amount for each cell of the block, divided evenly among its entries."""
        amounts = np.broadcast_to(amounts, self.block.shape).reshape(list(map(len, self.counts)))
        for axis, counts in enumerate(self.counts):
            amounts = (amounts.swapaxes(axis, -1) / counts).repeat(counts, -1).swapaxes(axis, -1)
        return amounts


class Sampler(ABC):
    def __init__(self, band: Band, frame: Georeference) -> None:
        self._band, self._source, self._frame = band, band.georeference, frame
        self._largest_block = TUNING.resampled_cells

    def samples(
        self, block: Block, progress: Progress, read: Read | None = None
    ) -> Iterator[Sample]:
        """`read` gives other values than the band's own for a window of it."""
        for part, window in self.windows(block, progress):
            found = read(window) if read else self._band.read(*window.slices, progress)
            # A rim of NoData stands for everything that lies off the raster.
            yield self._gather(part, window.padded(1, 1), *(np.pad(one, 1) for one in found))

    def windows(self, block: Block, progress: Progress) -> Iterator[tuple[Block, Block]]:
        """Parts of the block, and the window of the raster under each, small enough to hold."""
        progress.check()
        low, high = self._bounds(block)
        first = np.clip(np.floor(low), 0, self._source.shape).astype(np.int64)
        last = np.clip(np.ceil(high), first, self._source.shape).astype(np.int64)
        window = Block(*first.tolist(), *(last - first).tolist())
        is_large = window.size > TUNING.resampled_cells or block.size > self._largest_block
        if is_large and window.size and block.size > 1:
            for half in block.halves():
                yield from self.windows(half, progress)
        elif window.size > _MOST_UNDER_ONE_CELL:
            raise InputError(
                'One cell of the grid covers {:,} cells of "{}", and the limit is {:,}. Set a '
                "smaller cell size (CELL_SIZE).",
                window.size,
                self._band.name,
                _MOST_UNDER_ONE_CELL,
            )
        elif window.size:
            yield block, window

    @abstractmethod
    def _bounds(self, block: Block) -> np.ndarray:
        """The lowest and the highest place on the raster that the block may reach."""

    @abstractmethod
    def _gather(
        self, block: Block, window: Block, values: np.ndarray, is_data: np.ndarray
    ) -> Sample: ...


class ParallelSampler(Sampler):
    """For a raster whose rows and columns run along the grid's, so that each axis stands alone."""

    def __init__(self, band: Band, frame: Georeference) -> None:
        super().__init__(band, frame)
        corners = np.array([(0, 0), (frame.shape[0], 0), (0, frame.shape[1])]) - 0.5
        self._origin, *ends = self._source.to_positions(frame.to_map(corners)) + 0.5
        spans = np.array(ends) - self._origin
        self._steps = spans.diagonal() / frame.shape
        # The raster's columns in one turn of the globe, if it is in degrees.
        self._period = abs(self._source.turn / (self._source.geotransform[1] or np.inf))
        self.fits = max(abs(spans[0, 1]), abs(spans[1, 0])) < SLIVER

    def _spans(self, block: Block, axis: int) -> np.ndarray:
        """The first and one past the last of the raster's cells, for each row or each column."""
        cells, step = block.slices[axis], self._steps[axis]
        middles = self._origin[axis] + (np.arange(cells.start, cells.stop) + 0.5) * step
        if axis and self._period:
            middles += np.rint((self._source.shape[1] / 2 - middles) / self._period) * self._period
        if abs(step) > 1 + SLIVER:
            half = abs(step) / 2 - SLIVER
            return np.array([np.floor(middles - half), np.ceil(middles + half)])
        return np.floor(middles + SLIVER) + np.array([[0], [1]])

    def _bounds(self, block: Block) -> np.ndarray:
        spans = [self._spans(block, axis) for axis in (0, 1)]
        return np.array([(span.min(), span.max()) for span in spans]).T

    def _gather(
        self, block: Block, window: Block, values: np.ndarray, is_data: np.ndarray
    ) -> Sample:
        counts = []
        for axis, cells in enumerate(window.slices):
            first, last = self._spans(block, axis) - cells.start
            first, count = clipped(first, last, window.shape[axis])
            values, is_data = (one.take(ranges(first, count), axis) for one in (values, is_data))
            counts.append(count)
        return Sample(block, values, is_data, counts)


def clipped(first: np.ndarray, last: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """The start and length of each span within `range(size)`, keeping at least one cell."""
    first = np.clip(first, 0, size - 1).astype(np.int64)
    return first, np.clip(last, first + 1, size).astype(np.int64) - first
