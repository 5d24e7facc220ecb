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

# Long lists of cells are kept as 32-bit indices.
MAX_CELLS = 2**31 - 1


@dataclass(frozen=True, eq=False)
class Land:
    """Its arrays are never written to. Cells are named by flat index, or by (row, column)."""

    values: np.ndarray
    passable: np.ndarray
    geometry: CellGeometry = field(default_factory=PlanarCells)
    # Impassable cells that no diagonal step squeezes past.
    barrier: np.ndarray | None = None
    relief: Relief | None = None
    # The same land before a limit or barrier ruled any cells out.
    unrestricted: Land | None = None
    # The cells that are impassable only for want of a height, if there are any.
    unmeasured: np.ndarray | None = None

    @classmethod
    def from_array(cls, values: ArrayLike, geometry: CellGeometry | None = None) -> Land:
        """Land on which NaN, infinite and masked cells are impassable."""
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
        return self.values.shape[0], self.values.shape[1]

    @property
    def columns(self) -> int:
        return self.values.shape[1]

    @property
    def has_data(self) -> np.ndarray:
        """The cells that hold a value, passable or not."""
        return (self.unrestricted or self).passable

    @property
    def known_relief(self) -> Relief:
        """For what is asked only of land with heights."""
        return cast(Relief, self.relief)

    @cached_property
    def value_range(self) -> tuple[float, float]:
        """The lowest and highest passable value; whole numbers stay whole."""
        extremes = []
        for rows in NO_PROGRESS.strips(self.shape, 1 << 18):
            values, passable = self.values[rows], self.passable[rows]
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
        """The range of values before a limit or barrier ruled any cells out."""
        return (self.unrestricted or self).value_range

    def classes(self, progress: Progress = NO_PROGRESS) -> np.ndarray:
        """The distinct passable values, in ascending order."""
        strips = progress.strips(self.shape, 1 << 20)
        found = [np.unique(self.values[rows][self.passable[rows]]) for rows in strips]
        return np.concatenate([np.unique(band) for band in value_bands(found, progress)])

    def ranks(self, classes: np.ndarray, progress: Progress, spare: int = 0) -> np.ndarray:
        """How many of these ascending values lie below each cell's, with room to add `spare`."""
        ranks = np.empty(self.shape, np.min_scalar_type(len(classes) + spare))
        for rows in progress.silent().strips(self.shape):
            ranks[rows] = classes.searchsorted(self.values[rows])
        return ranks

    def rows_and_columns(self, cells: ArrayLike) -> np.ndarray:
        """Flat indices as (row, column) along a new last axis."""
        flat = np.asarray(cells, np.int64)
        found = np.empty((*flat.shape, 2), np.int64)
        np.divmod(flat, self.columns, found[..., 0], found[..., 1])
        return found

    def with_values(self, values: np.ndarray) -> Land:
        return replace(self, values=values, unrestricted=None)

    def without(self, cells: np.ndarray) -> Land:
        """The same land with more cells impassable."""
        whole = self.unrestricted or self
        unmeasured = None if self.unmeasured is None else self.unmeasured & ~cells
        return replace(
            self, passable=self.passable & ~cells, unrestricted=whole, unmeasured=unmeasured
        )

    def with_barrier(self, barrier: np.ndarray) -> Land:
        """The same land with cells that no path enters or squeezes past."""
        return replace(self.without(barrier), barrier=barrier)

    def with_relief(self, relief: Relief) -> Land:
        """The same land with heights. A cell that has none is impassable."""
        gaps = np.isnan(relief.heights) & self.passable
        return replace(self.without(gaps), relief=relief, unmeasured=gaps if gaps.any() else None)

    def cropped(self, rows: slice, columns: slice) -> Land:
        """A window, which is a copy unless it spans every column."""
        return Land(
            np.ascontiguousarray(self.values[rows, columns]),
            np.ascontiguousarray(self.passable[rows, columns]),
            self.geometry.from_row(rows.start),
            None if self.barrier is None else self.barrier[rows, columns].copy(),
            self.relief and self.relief.cropped(rows, columns),
        )


def check_cell_count(cells: int) -> None:
    """Refuse a raster whose cells cannot all be indexed."""
    if cells > MAX_CELLS:
        raise PathError(
            f"The raster has {cells:,} cells, and at most {MAX_CELLS:,} can be searched. "
            "Use a smaller extent or larger cells."
        )


def _searchable_type(dtype: np.dtype) -> np.dtype:
    """The nearest type that both engines can read."""
    if dtype.kind == "b":
        return np.dtype(np.uint8)
    if dtype.kind == "f":
        return np.dtype(np.float32 if dtype.itemsize <= 4 else np.float64)
    return dtype.newbyteorder("=")
