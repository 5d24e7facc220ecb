"""Blocks of a grid, and how far a distance reaches across its cells.

A place is (row, column) from a grid's upper left corner, so whole numbers are cell edges.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ....core.land.geometry import CellGeometry, PlanarCells

# The share by which the size of cells may change along an even stretch.
_EVEN, _MOST_STRETCHES = 0.002, 1000


class Block(NamedTuple):
    """Rows and columns of a grid, which may reach beyond it."""

    top: int
    left: int
    height: int
    width: int

    @classmethod
    def around(cls, places: np.ndarray) -> Block:
        """The cells that hold some places."""
        first, last = np.floor([places.min(axis=0), places.max(axis=0)]).tolist()
        return cls(*map(int, first), *(int(b - a) + 1 for a, b in zip(first, last)))

    @property
    def shape(self) -> tuple[int, int]:
        return self.height, self.width

    @property
    def size(self) -> int:
        return self.height * self.width

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(self.top, self.top + self.height), slice(self.left, self.left + self.width)

    def within(self, outer: Block) -> tuple[slice, slice]:
        return Block(self.top - outer.top, self.left - outer.left, *self.shape).slices

    def padded(self, rows: int, columns: int) -> Block:
        top, left, height, width = self
        return Block(top - rows, left - columns, height + 2 * rows, width + 2 * columns)

    def clipped(self, other: Block) -> Block:
        """The part that lies in another, which may have no cells."""
        top, left = max(self.top, other.top), max(self.left, other.left)
        bottom = min(self.top + self.height, other.top + other.height)
        right = min(self.left + self.width, other.left + other.width)
        return Block(top, left, max(bottom - top, 0), max(right - left, 0))

    def halves(self) -> list[Block]:
        top, left, height, width = self
        if height > width:
            half = height // 2
            return [Block(top, left, half, width), Block(top + half, left, height - half, width)]
        half = width // 2
        return [Block(top, left, height, half), Block(top, left + half, height, width - half)]


class Ruler:
    """The sides of a grid's cells, in its unit of length. On the globe, they vary by row."""

    def __init__(self, shape: tuple[int, int], cells: CellGeometry) -> None:
        self.shape = shape
        self.skew = cells.skew if isinstance(cells, PlanarCells) else 0.0
        if isinstance(cells, PlanarCells):
            self._rows, self._sides = np.zeros(1), np.array([[cells.height], [cells.width]])
            return
        # From pole to pole, since what is buffered may lie off the grid.
        latitudes = np.linspace(-89.999, 89.999, 3601)
        rows = np.sort(cells.row_at(latitudes))
        here = np.column_stack([rows, np.zeros(len(rows))])
        nudges = 1e-4 / abs(np.array([cells.latitude_step, cells.longitude_step]))
        spans = [cells.distance(here - step, here + step) for step in np.diag(nudges / 2)]
        self._rows, self._sides = rows + 0.5, np.array(spans) / nudges[:, None]

    def sides(self, row: ArrayLike) -> np.ndarray:
        """The heights, then the widths, of the cells at the rows of some places."""
        if len(self._rows) == 1:
            return self._sides[:, 0]
        return np.array([np.interp(np.asarray(row), self._rows, side) for side in self._sides])

    def even_stretches(self, top: float, bottom: float) -> list[float]:
        """Rows that cut a span of rows into stretches, along each of which cells hardly change."""
        ends = np.log(self.sides(np.linspace(top, bottom, 9)))
        change = np.abs(np.diff(ends, axis=-1)).max() * 8 if len(self._rows) > 1 else 0
        count = min(int(change / _EVEN) + 1, _MOST_STRETCHES)
        return np.linspace(top, bottom, count + 1).tolist()

    def areas(self, block: Block) -> np.ndarray:
        """Of the block's cells, in a shape that broadcasts to it."""
        return self.sides(np.arange(block.height)[:, None] + block.top + 0.5).prod(axis=0)

    def reach(self, distance: float, block: Block) -> tuple[float, float]:
        """The most rows and columns from which a distance can reach a block."""
        rows = distance / self._sides[0].min()
        widths = self.sides([block.top - rows / 2, block.top + block.height + rows / 2])[1]
        return float(rows), float(distance / widths.min())
