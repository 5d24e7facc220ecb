"""The raster as searches see it: values, where one may go, and how long a step is."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import value_bands
from ..errors import PathError
from ..land.geometry import CellGeometry, PlanarCells, StepLengths
from ..progress import NO_PROGRESS, Progress
from .steps import flat_offsets, open_steps

# Long lists of cells are kept as 32-bit indices.
MAX_CELLS = 2**31 - 1


@dataclass(frozen=True, eq=False)
class Grid:
    """A raster and the rules for moving on it. Its arrays are never written to."""

    values: np.ndarray
    passable: np.ndarray
    geometry: CellGeometry = field(default_factory=PlanarCells)
    neighbours: int = 8
    squeeze: bool = True
    # Impassable cells that no diagonal step squeezes past.
    barrier: np.ndarray | None = None
    # Keeps paths to some of the passable cells without making the others an obstacle to squeezing.
    permitted: np.ndarray | None = None
    # A window takes its step lengths from the raster it was cut from.
    inherited_lengths: StepLengths | None = None
    inherited_range: tuple[float, float] | None = None
    _masks: list[np.ndarray] = field(default_factory=list, init=False, repr=False)

    @classmethod
    def from_array(
        cls,
        values: ArrayLike,
        geometry: CellGeometry | None = None,
        neighbours: int = 8,
        squeeze: bool = True,
    ) -> Grid:
        """A grid on which NaN, infinite and masked cells are impassable."""
        data = np.asarray(np.ma.getdata(values))
        if data.ndim != 2 or data.size == 0 or data.dtype.kind not in "biuf":
            raise PathError(
                f"The values have shape {data.shape} and type {data.dtype}. "
                "Give a 2-D array of real numbers, with NaN for impassable cells."
            )
        if neighbours not in (4, 8, 16):
            raise PathError(f"There cannot be {neighbours} neighbours. Choose 4, 8 or 16.")
        check_cell_count(data.size)
        data = np.ascontiguousarray(data, _searchable_type(data.dtype))
        passable = np.isfinite(data)
        if isinstance(values, np.ma.MaskedArray):
            passable &= ~np.ma.getmaskarray(values)
        return cls(data, passable, geometry or PlanarCells(), neighbours, squeeze)

    @property
    def shape(self) -> tuple[int, int]:
        return self.values.shape[0], self.values.shape[1]

    @property
    def width(self) -> int:
        return self.values.shape[1]

    @cached_property
    def offsets(self) -> np.ndarray:
        """What each step adds to a flat cell index."""
        return flat_offsets(self.width, self.neighbours)

    @cached_property
    def lengths(self) -> StepLengths:
        return self.inherited_lengths or self.geometry.step_lengths(self.shape[0])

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
        return self.inherited_range or self.value_range

    def classes(self, progress: Progress = NO_PROGRESS) -> np.ndarray:
        """The distinct passable values, in ascending order."""
        strips = progress.strips(self.shape, 1 << 20)
        found = [np.unique(self.values[rows][self.passable[rows]]) for rows in strips]
        return np.concatenate([np.unique(band) for band in value_bands(found, progress)])

    def step_masks(self, progress: Progress = NO_PROGRESS) -> np.ndarray:
        """For each cell, flat, the mask of steps that may be taken from it."""
        if not self._masks:
            masks = open_steps(self.passable, self.neighbours, self.squeeze, self.barrier, progress)
            if self.permitted is not None:
                masks &= open_steps(self.permitted, self.neighbours, progress=progress.silent())
            self._masks.append(masks)
        return self._masks[0]

    def rows_and_columns(self, cells: ArrayLike) -> np.ndarray:
        """Flat indices as (row, column) along a new last axis."""
        return np.stack(np.divmod(np.asarray(cells, np.int64), self.width), axis=-1)

    def with_values(self, values: np.ndarray) -> Grid:
        """The same rules on other values."""
        return replace(self, values=values, inherited_lengths=self.lengths, inherited_range=None)

    def up_to(self, ceiling: float) -> Grid:
        """The same grid with paths kept to cells no higher than `ceiling`."""
        permitted = self.values <= self.values.dtype.type(ceiling)
        return replace(self, permitted=permitted, inherited_lengths=self.lengths)

    def without(self, cells: np.ndarray) -> Grid:
        """The same grid with more cells impassable."""
        return replace(self, passable=self.passable & ~cells, inherited_range=self.full_range)

    def with_barrier(self, barrier: np.ndarray) -> Grid:
        """The same grid with cells that no path enters or squeezes past."""
        return replace(self.without(barrier), barrier=barrier)

    def cropped(self, rows: slice, columns: slice) -> Grid:
        """A copy of a window, fit for searching. Measure its paths on the whole grid."""
        return replace(
            self,
            values=self.values[rows, columns].copy(),
            passable=self.passable[rows, columns].copy(),
            barrier=None if self.barrier is None else self.barrier[rows, columns].copy(),
            permitted=None if self.permitted is None else self.permitted[rows, columns].copy(),
            inherited_lengths=self.lengths.of_rows(rows),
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
