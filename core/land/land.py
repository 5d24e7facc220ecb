"""A raster's values, the shape of its cells, and where one cannot go."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import value_bands
from ..errors import PathError
from ..progress import NO_PROGRESS, Progress
from .geometry import CellGeometry, PlanarCells
from .relief import Relief

# Long lists of flat cells are kept as 32-bit integers.
MAX_CELLS = 2**31 - 1

# A pass over a whole raster takes about so many cells at a time. That bounds its temporary arrays,
# and lets Cancel be heard.
CELLS_AT_ONCE = 1 << 20
# So many cells stay in the processor's cache, for a pass that reads them several times.
CELLS_IN_CACHE = 1 << 18


@dataclass(frozen=True, eq=False)
class Land:
    """A raster that paths cross, with no rules of movement and no place on the map.

    A cell is named by its *position*, (row, column), or as a *flat cell*, `row * columns + column`.
    Positions may have fractions: whole numbers are cell centres, and halves are cell edges.

    All its arrays have the shape (rows, columns). They are never written to, so lands share them.

    Attributes:
        values: The cost or suitability of each cell, C-contiguous and of any real type. Those of
            impassable cells may be anything.
        passable: True where a path may go.
        geometry: The size and shape of the cells. It sets the unit of every length.
        barrier: True on those impassable cells that no diagonal step may squeeze past.
        relief: The heights of the ground, if they were given.
        unrestricted: The same land before a limit, a barrier or a gap in the heights ruled any
            cells out. None if nothing has been applied.
        lacks_height: True on the cells that are impassable only for want of a height. None if
            there were no such cells.
    """

    values: np.ndarray
    passable: np.ndarray
    geometry: CellGeometry = field(default_factory=PlanarCells)
    barrier: np.ndarray | None = None
    relief: Relief | None = None
    unrestricted: Land | None = None
    lacks_height: np.ndarray | None = None

    @classmethod
    def from_array(cls, values: ArrayLike, geometry: CellGeometry | None = None) -> Land:
        """Land on which NaN, infinite and masked cells are impassable.

        Args:
            values: A 2-D array of real numbers. It is not copied if searches can read it as it is.
            geometry: By default, cells are squares with a side of 1.

        Raises:
            PathError: If the values are no such array, or too many.
        """
        try:
            data = np.asarray(np.ma.getdata(values))
        except ValueError:
            raise PathError("The values have rows of unequal length. Give a 2-D array.") from None
        if data.ndim != 2 or data.size == 0 or data.dtype.kind not in "biuf":
            raise PathError(
                f"The values have shape {data.shape} and type {data.dtype}. "
                "Give a 2-D array of real numbers, with NaN for impassable cells."
            )
        check_cell_count(data.size)
        data = np.ascontiguousarray(data, _searchable_type(data.dtype))
        passable = np.isfinite(data)
        if isinstance(values, np.ma.MaskedArray):
            passable &= ~np.ma.getmaskarray(values)
        return cls(data, passable, geometry or PlanarCells())

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and of columns."""
        return self.values.shape[0], self.values.shape[1]

    @property
    def columns(self) -> int:
        """The number of columns, which is what one row down adds to a flat cell."""
        return self.values.shape[1]

    @property
    def has_data(self) -> np.ndarray:
        """True on the cells that hold a value, even if they have been ruled out."""
        return (self.unrestricted or self).passable

    @property
    def known_relief(self) -> Relief:
        """The relief, for callers that run only on land with heights. Nothing is checked."""
        return cast(Relief, self.relief)

    @cached_property
    def value_range(self) -> tuple[float, float]:
        """The lowest and highest passable value. Integers stay integers.

        Raises:
            PathError: If no cell is passable.
        """
        extremes = []
        for rows in NO_PROGRESS.strips(self.shape, CELLS_IN_CACHE):
            values = self.values[rows]
            passable = self.passable[rows]
            if not passable.all():
                values = values[passable]
            if values.size:
                extremes += [values.min().item(), values.max().item()]
        if not extremes:
            raise PathError(
                "Every cell is NoData, so there is nowhere to go. "
                "Check the band, its NoData value and the extent."
            )
        return min(extremes), max(extremes)

    @property
    def full_range(self) -> tuple[float, float]:
        """The lowest and highest value before any cells were ruled out."""
        return (self.unrestricted or self).value_range

    def classes(self, progress: Progress = NO_PROGRESS) -> np.ndarray:
        """The distinct passable values, in ascending order."""
        classes_by_strip = [
            np.unique(self.values[rows][self.passable[rows]])
            for rows in progress.strips(self.shape, CELLS_AT_ONCE)
        ]
        return np.concatenate([np.unique(band) for band in value_bands(classes_by_strip, progress)])

    def ranks(self, classes: np.ndarray, progress: Progress, spare: int = 0) -> np.ndarray:
        """A raster of how many of some classes lie below each cell's value.

        Args:
            classes: Values in ascending order.
            progress: Only asked whether to cancel.
            spare: How much the caller may add to a rank. The result has the smallest unsigned
                type that leaves room for it.
        """
        ranks = np.empty(self.shape, np.min_scalar_type(len(classes) + spare))
        for rows in progress.silent().strips(self.shape):
            ranks[rows] = classes.searchsorted(self.values[rows])
        return ranks

    def rows_and_columns(self, cells: ArrayLike) -> np.ndarray:
        """Flat cells as positions: 64-bit integers, with (row, column) along a new last axis."""
        flat_cells = np.asarray(cells, np.int64)
        positions = np.empty((*flat_cells.shape, 2), np.int64)
        np.divmod(flat_cells, self.columns, out=(positions[..., 0], positions[..., 1]))
        return positions

    def with_values(self, values: np.ndarray) -> Land:
        """The same land with other values, such as ranks. Only passable cells then have data."""
        return replace(self, values=values, unrestricted=None)

    def with_impassable(self, ruled_out: np.ndarray) -> Land:
        """The same land, but impassable wherever a boolean raster is True."""
        return replace(
            self,
            passable=self.passable & ~ruled_out,
            unrestricted=self.unrestricted or self,
            lacks_height=None if self.lacks_height is None else self.lacks_height & ~ruled_out,
        )

    def with_barrier(self, barrier: np.ndarray) -> Land:
        """The same land with a boolean raster of cells that no path enters or squeezes past."""
        return replace(self.with_impassable(barrier), barrier=barrier)

    def with_relief(self, relief: Relief) -> Land:
        """The same land with heights. A cell that has none is impassable."""
        lacks_height = np.isnan(relief.heights) & self.passable
        return replace(
            self.with_impassable(lacks_height),
            relief=relief,
            lacks_height=lacks_height if lacks_height.any() else None,
        )

    def crop(self, rows: slice, columns: slice) -> Land:
        """A window with its own positions and flat cells, and no `unrestricted` or `lacks_height`.

        The slices need a start. The values are copied unless the window spans every column.
        """
        return Land(
            values=np.ascontiguousarray(self.values[rows, columns]),
            passable=np.ascontiguousarray(self.passable[rows, columns]),
            geometry=self.geometry.from_row(rows.start),
            barrier=None if self.barrier is None else self.barrier[rows, columns].copy(),
            relief=None if self.relief is None else self.relief.crop(rows, columns),
        )


def check_cell_count(cell_count: int) -> None:
    """Refuses a raster whose cells cannot all be indexed."""
    if cell_count > MAX_CELLS:
        raise PathError(
            f"The raster has {cell_count:,} cells, and at most {MAX_CELLS:,} can be searched. "
            "Use a smaller extent or larger cells."
        )


def _searchable_type(dtype: np.dtype) -> np.dtype:
    """The nearest type that both engines, numpy and numba, can read."""
    if dtype.kind == "b":
        return np.dtype(np.uint8)
    if dtype.kind == "f":
        return np.dtype(np.float32 if dtype.itemsize <= 4 else np.float64)
    return dtype.newbyteorder("=")
