"""Rectangular blocks of a grid, and the size of its cells on the ground.

In this package, a *place* is a (row, column) from the grid's upper left corner, so whole numbers
are cell edges. A `Georeference` works in *positions*, whose whole numbers are cell centres: a place
is a position plus 0.5.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ....core.land import CellGeometry, GeographicCells, PlanarCells
from ...common.georeference import Georeference

# On the globe, cells are measured at so many latitudes, which is one in every 0.05 degrees.
_MEASURED_LATITUDES = 3601
_HIGHEST_LATITUDE = 89.999  # at a pole itself, cells have no width
_MEASURED_DEGREES = 1e-4  # the step whose length is measured, which is about 10 m

# A zone is a run of rows in which the size of cells changes by no more than about this share.
_CHANGE_IN_A_ZONE = 0.002
_MOST_ZONES = 1000
_ZONE_PROBES = 8  # the steps in which a span of rows is searched for its fastest change


class Block(NamedTuple):
    """A rectangle of a grid's cells. It may reach beyond the grid, and may have no cells."""

    top: int  # the first row
    left: int  # the first column
    height: int  # in rows
    width: int  # in columns

    @classmethod
    def around(cls, places: np.ndarray) -> Block:
        """The smallest block that holds the places, which are an array of shape (n, 2)."""
        top, left = map(math.floor, places.min(axis=0))
        last_row, last_column = map(math.floor, places.max(axis=0))
        return cls(top, left, last_row - top + 1, last_column - left + 1)

    @property
    def shape(self) -> tuple[int, int]:
        return self.height, self.width

    @property
    def size(self) -> int:
        return self.height * self.width

    @property
    def slices(self) -> tuple[slice, slice]:
        """Its rows and columns in an array of the whole grid."""
        return slice(self.top, self.top + self.height), slice(self.left, self.left + self.width)

    def slices_in(self, outer: Block) -> tuple[slice, slice]:
        """Its rows and columns in an array of a block that contains it."""
        return Block(self.top - outer.top, self.left - outer.left, *self.shape).slices

    def with_margin(self, rows: int, columns: int) -> Block:
        """The block with so many more rows above and below, and columns on either side."""
        top, left, height, width = self
        return Block(top - rows, left - columns, height + 2 * rows, width + 2 * columns)

    def intersection(self, bounds: Block) -> Block:
        """The part that lies in another block, which may have no cells."""
        top = max(self.top, bounds.top)
        left = max(self.left, bounds.left)
        bottom = min(self.top + self.height, bounds.top + bounds.height)
        right = min(self.left + self.width, bounds.left + bounds.width)
        return Block(top, left, max(bottom - top, 0), max(right - left, 0))

    def contains(self, inner: Block) -> bool:
        return inner.intersection(self) == inner

    def halves(self) -> list[Block]:
        """The two blocks that come of cutting its longer side in the middle."""
        top, left, height, width = self
        if height > width:
            half = height // 2
            return [Block(top, left, half, width), Block(top + half, left, height - half, width)]
        half = width // 2
        return [Block(top, left, height, half), Block(top, left + half, height, width - half)]


class Ruler:
    """The size of a grid's cells on the ground, in the grid's unit of length.

    In degrees and in Web Mercator, the size varies from row to row. It is then known from pole to
    pole, since a feature off the grid can reach onto it with its buffer.

    Attributes:
        shape: The rows and columns of the grid.
        skew: The cosine of the angle between the grid's axes, which is 0 unless it is sheared.
        equal_sides: The height and width of every cell, or None if they vary by row.
    """

    def __init__(self, shape: tuple[int, int], cells: CellGeometry) -> None:
        self.shape = shape
        self.equal_sides: tuple[float, float] | None = None
        if isinstance(cells, PlanarCells):
            self.skew = cells.skew
            self.equal_sides = (cells.height, cells.width)
            self._rows = np.zeros(1)
            self._sides = np.array([[cells.height], [cells.width]])
        else:
            self.skew = 0.0
            self._rows, self._sides = _measure_from_pole_to_pole(cells)

    @classmethod
    def for_grid(cls, frame: Georeference) -> Ruler:
        """The ruler of a grid, with the cells by which that grid measures lengths."""
        return cls(frame.shape, frame.cell_geometry())

    def sides(self, rows: ArrayLike) -> np.ndarray:
        """The heights, and then the widths, of the cells at some rows.

        The rows are those of places, so the middle of the first row is 0.5. Each of the two results
        has the shape of `rows`, or is a single number if all cells are equal.
        """
        if self.equal_sides:
            return self._sides[:, 0]
        return np.array([np.interp(np.asarray(rows), self._rows, side) for side in self._sides])

    def areas(self, block: Block) -> np.ndarray:
        """The area of each cell of a block, in a shape that broadcasts to the block's."""
        rows = np.arange(block.height)[:, None] + block.top + 0.5
        return self.sides(rows).prod(axis=0)

    def zone_edges(self, top: float, bottom: float) -> list[float]:
        """Rows from `top` to `bottom`, evenly spaced, between which cells hardly change in size."""
        if self.equal_sides:
            return [top, bottom]
        log_sides = np.log(self.sides(np.linspace(top, bottom, _ZONE_PROBES + 1)))
        # The change over the whole span, were it everywhere as fast as at its fastest.
        change = np.abs(np.diff(log_sides, axis=-1)).max() * _ZONE_PROBES
        zones = min(int(change / _CHANGE_IN_A_ZONE) + 1, _MOST_ZONES)
        return np.linspace(top, bottom, zones + 1).tolist()

    def cells_spanned(self, distance: float, block: Block) -> tuple[float, float]:
        """The most rows, and the most columns, from which a distance can reach a block."""
        rows = distance / self._sides[0].min()
        # A distance is measured by the cells halfway along it. Those are narrowest nearest a pole.
        _, widths = self.sides([block.top - rows / 2, block.top + block.height + rows / 2])
        return float(rows), float(distance / widths.min())


def _measure_from_pole_to_pole(cells: GeographicCells) -> tuple[np.ndarray, np.ndarray]:
    """Ascending rows of places, and an array of shape (2, rows) of the heights and widths there."""
    latitudes = np.linspace(-_HIGHEST_LATITUDE, _HIGHEST_LATITUDE, _MEASURED_LATITUDES)
    rows = np.sort(cells.row_at(latitudes))
    positions = np.column_stack([rows, np.zeros(len(rows))])

    down = _MEASURED_DEGREES / abs(cells.latitude_step)
    right = _MEASURED_DEGREES / abs(cells.longitude_step)
    half_down = np.array([down / 2, 0])
    half_right = np.array([0, right / 2])
    heights = cells.distance(positions - half_down, positions + half_down) / down
    widths = cells.distance(positions - half_right, positions + half_right) / right
    return rows + 0.5, np.array([heights, widths])
