"""What every band does with the cells that it reads: it tells data from NoData."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from .....core import Progress
from .....core.land import (
    HUGE_FILL,
    NEAR_SHARE,
    NEGATIVE_FILLS,
    POSITIVE_FILLS,
    has_values_near,
)
from .....core.progress import NO_PROGRESS
from ....common.gdal_calls import GdalError
from ....common.georeference import Georeference
from ....common.servers import ServerError
from ..failures import unreadable_layer_error
from .nodata import DeclaredNoData, cells_equal_to
from .scaling import NO_SCALING, Scaling

_SAMPLED_ROWS = 64
_CELLS_PER_WINDOW = 1 << 20
_TALLEST_BLOCK = 1024  # in rows. A file may be one single block

# Some whole rows of a window: which rows, counted from the window's top; their values; and a
# boolean array of the same shape that is true where a cell has data.
Strip = tuple[slice, np.ndarray, np.ndarray]


class Band(ABC):
    """One band of a raster, which a worker thread may read.

    A subclass gives the description to `__init__`, and the cells through `_read_strips`.

    Attributes:
        name: What messages call the raster.
        crs: Its CRS, which is invalid if it has none.
        geotransform: GDAL's six numbers, which lead from (column, row) to (x, y).
        shape: The numbers of rows and columns.
        dtype: The type of the values that `read` returns, after any scale and offset.
        metres_per_unit: The length of one unit of its values, if it declares a unit of length.
        is_paletted: Whether it has a colour table.
        is_ranked_surface: Whether this plugin built it from rules.
        block_shape: The rows and columns of the pieces in which it is best read. They are those in
            which its source stores it, unless those are very tall.
        nodata: The stored number that means NoData, if there is one and it is in use.
        declares_nodata: Whether it declares NoData in any way, even one that is switched off.
        undeclared_nodata: The fill values that `read` has met so far and taken for NoData, though
            nothing declares them.
    """

    def __init__(
        self,
        *,
        name: str,
        crs: QgsCoordinateReferenceSystem,
        geotransform: tuple[float, ...],
        shape: tuple[int, int],
        dtype: np.dtype,
        nodata: DeclaredNoData,
        scaling: Scaling = NO_SCALING,
        metres_per_unit: float | None = None,
        is_paletted: bool = False,
        is_ranked_surface: bool = False,
        block_shape: tuple[int, int] = (1024, 1024),
    ) -> None:
        self.name = name
        self.crs = crs
        self.geotransform = geotransform
        self.shape = shape
        self.dtype = dtype
        self.metres_per_unit = metres_per_unit
        self.is_paletted = is_paletted
        self.is_ranked_surface = is_ranked_surface
        self.block_shape = (min(block_shape[0], _TALLEST_BLOCK), block_shape[1])
        self.nodata = nodata.value
        self.declares_nodata = nodata.is_declared
        self.undeclared_nodata: set[float] = set()
        self._user_nodata = nodata.user_spans
        self._scaling = scaling
        # Values that look like fill, but are known to be real.
        self._real_values: set[float] = set()
        if nodata.switched_off is not None:
            self._real_values.add(nodata.switched_off)

    @abstractmethod
    def _read_strips(self, rows: slice, columns: slice, progress: Progress) -> Iterator[Strip]:
        """Yields a window from top to bottom, in strips small enough to cost little memory.

        The values are scaled already. Only the source's own NoData value and masks have been
        applied: `read` applies the rest, by changing the boolean array in place.
        """

    @property
    def georeference(self) -> Georeference:
        return Georeference(self.crs, self.geotransform, self.shape)

    def read(
        self, rows: slice, columns: slice, progress: Progress, fills: Sequence[int] = NEGATIVE_FILLS
    ) -> tuple[np.ndarray, np.ndarray]:
        """Reads a window of the band.

        Args:
            rows: The window's rows, with a start and a stop that lie within the band.
            columns: Its columns, likewise.
            progress: Hears how far the reading is, and may cancel it.
            fills: Stored numbers that count as NoData, declared or not, if they are far from all
                other values. Unless this is empty, the largest floats count as NoData too.

        Returns:
            The values, of type `dtype`, and a boolean array that is true where a cell has data.
            Both have the shape of the window. NaN and the infinities are never data.

        Raises:
            PathError: The file or the server failed.
        """
        shape = window_shape(rows, columns)
        values = np.empty(shape, self.dtype)
        has_data = np.empty(shape, bool)
        try:
            for strip_rows, strip_values, is_data in self._read_strips(rows, columns, progress):
                if strip_values.dtype.kind == "f":
                    is_data &= np.isfinite(strip_values)
                for span in self._user_nodata:
                    is_data &= ~span.contains(strip_values)
                if fills and strip_values.itemsize > 1:  # no fill value fits in a byte
                    self._mask_fill_values(strip_values, is_data, fills)
                values[strip_rows] = strip_values
                has_data[strip_rows] = is_data
        except (GdalError, ServerError) as error:
            raise unreadable_layer_error(self.name, error) from None
        return values, has_data

    def windows(self) -> list[tuple[slice, slice]]:
        """The rows and columns of windows that cover the band, for reading it in little memory.

        Each is made of whole blocks, so that none of those is decoded twice.
        """
        height, width = self.shape
        block_height, block_width = self.block_shape
        blocks_across = max(1, _CELLS_PER_WINDOW // (block_height * block_width))
        window_width = min(width, block_width * blocks_across)
        window_height = block_height * max(1, _CELLS_PER_WINDOW // (block_height * window_width))
        return [
            (
                slice(top, min(top + window_height, height)),
                slice(left, min(left + window_width, width)),
            )
            for top in range(0, height, window_height)
            for left in range(0, width, window_width)
        ]

    def read_heights(self, rows: slice, columns: slice, progress: Progress) -> np.ndarray:
        """Reads a window of an elevation raster as float64, with NaN where there is no data."""
        # A cost of 32,767 may be meant, but no lone peak is that high.
        values, has_data = self.read(rows, columns, progress, NEGATIVE_FILLS + POSITIVE_FILLS)
        heights = values.astype(float, copy=False)
        heights[~has_data] = np.nan
        return heights

    @cached_property
    def sampled_rows(self) -> tuple[np.ndarray, np.ndarray]:
        """What `read` returns for a few rows, spread evenly from the first to the last.

        Undeclared fill values count as data here, since they are judged against this sample.
        """
        height, width = self.shape
        rows = np.linspace(0, height - 1, min(height, _SAMPLED_ROWS)).astype(np.int64)
        samples = [
            self.read(slice(row, row + 1), slice(0, width), NO_PROGRESS, fills=())
            for row in rows.tolist()
        ]
        values, has_data = zip(*samples)
        return np.concatenate(values), np.concatenate(has_data)

    def _mask_fill_values(
        self, values: np.ndarray, is_data: np.ndarray, fills: Sequence[int]
    ) -> None:
        """Clears `is_data` in place where a strip holds undeclared NoData.

        A fill value is judged in the first strip that holds it. The verdict is kept, so that the
        value means the same in every window.
        """
        lowest = float(np.fmin.reduce(values, axis=None))
        highest = float(np.fmax.reduce(values, axis=None))
        if max(-lowest, highest) >= HUGE_FILL:
            self._mask_largest_floats(values, is_data)
        for stored_fill in fills:
            fill = self._scaling.apply(np.array([stored_fill], np.int64)).item()
            if fill in self._real_values or not lowest <= fill <= highest:
                continue
            is_fill = is_data & cells_equal_to(values, fill)
            if not is_fill.any():
                continue
            distance = abs(stored_fill * self._scaling.scale) * NEAR_SHARE
            if fill in self.undeclared_nodata or self._is_isolated(fill, values[is_data], distance):
                self.undeclared_nodata.add(fill)
                is_data &= ~is_fill
            else:
                self._real_values.add(fill)

    def _mask_largest_floats(self, values: np.ndarray, is_data: np.ndarray) -> None:
        """Clears `is_data` in place at about ±3.4e38, unless that NoData value is switched off."""
        is_huge = is_data & (abs(values) >= HUGE_FILL)
        huge_values = set(np.unique(values[is_huge]).tolist())
        for fill in huge_values - self._real_values:
            self.undeclared_nodata.add(fill)
            is_data &= values != fill

    def _is_isolated(self, fill: float, strip_values: np.ndarray, distance: float) -> bool:
        """Whether no other value of the strip, or of the sampled rows, is that close to `fill`."""
        sampled_values, has_data = self.sampled_rows
        known_values = np.concatenate([strip_values, sampled_values[has_data]])
        return not has_values_near(fill, known_values, distance)


def window_shape(rows: slice, columns: slice) -> tuple[int, int]:
    return rows.stop - rows.start, columns.stop - columns.start
