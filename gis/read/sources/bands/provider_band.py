"""Reads a band through its QGIS provider, for rasters that GDAL cannot read as QGIS shows them."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from qgis.core import Qgis, QgsDataSourceUri, QgsRasterBlockFeedback, QgsRasterLayer, QgsRectangle

from .....core import Progress
from ....common import servers
from ....common.gdal_calls import GdalError
from ....common.text import InputError, tr
from ..failures import collect_logged_problems
from .base import Band, Strip, window_shape
from .layer_properties import layer_nodata, metres_per_vertical_unit, not_real_numbers_error

_CELLS_PER_STRIP = 1 << 18
_COLOUR_TYPES = (Qgis.DataType.ARGB32, Qgis.DataType.ARGB32_Premultiplied)
# The raster calculator's on-the-fly layers use this for NoData without saying so.
_CALCULATOR_NODATA = np.finfo(np.float32).min


class ProviderBand(Band):
    """A band of a private clone of the layer. The original is touched only in `__init__`."""

    def __init__(self, layer: QgsRasterLayer, band_number: int) -> None:
        # A clone of the provider alone would never close the files behind a virtual raster.
        self._layer = layer.clone()
        self._provider = self._layer.dataProvider()
        self._band_number = band_number

        data_type = self._provider.dataType(band_number)
        if data_type in _COLOUR_TYPES:
            raise not_real_numbers_error(layer)
        if not (layer.height() and layer.width()):
            raise InputError(
                'The raster "{}" has no fixed cells. Export it as a GeoTIFF.', layer.name()
            )
        extent = layer.extent()
        cell_width = extent.width() / layer.width()
        cell_height = extent.height() / layer.height()
        super().__init__(
            name=layer.name(),
            crs=layer.crs(),
            geotransform=(extent.xMinimum(), cell_width, 0, extent.yMaximum(), 0, -cell_height),
            shape=(layer.height(), layer.width()),
            # Widened to 64 bits, a cell that shows 0.3 would not be the 0.3 that a person types.
            dtype=np.dtype(np.float32 if data_type == Qgis.DataType.Float32 else float),
            nodata=layer_nodata(layer, band_number),
            metres_per_unit=metres_per_vertical_unit(layer.crs().toWkt()),
        )

    def _read_strips(self, rows: slice, columns: slice, progress: Progress) -> Iterator[Strip]:
        for strip_rows in progress.strips(window_shape(rows, columns), _CELLS_PER_STRIP):
            layer_rows = slice(rows.start + strip_rows.start, rows.start + strip_rows.stop)
            values, is_data = self._read_block(layer_rows, columns)
            yield strip_rows, values, is_data

    def _read_block(self, rows: slice, columns: slice) -> tuple[np.ndarray, np.ndarray]:
        """The values of a window and which of them are data, from one request to the provider."""
        height, width = window_shape(rows, columns)
        extent = self._extent_of(rows, columns)
        feedback = QgsRasterBlockFeedback()
        problems: list[str] = []
        with collect_logged_problems(problems, only_critical=True):
            block = self._provider.block(self._band_number, extent, width, height, feedback)
        problems += feedback.errors()
        if problems or not (block.isValid() and block.convert(Qgis.DataType.Float64)):
            raise GdalError(" ".join(problems) or tr("no data came back"))

        values = np.frombuffer(bytes(block.data()), float).reshape(height, width)
        is_data = np.ones(values.shape, bool)
        if block.hasNoDataValue():
            is_data = values != block.noDataValue()
        elif block.hasNoData():  # in a bitmap, which Python can only read cell by cell
            is_data.flat[:] = [not block.isNoData(cell) for cell in range(values.size)]
        if self._provider.name() == "virtualraster":
            is_data &= values != _CALCULATOR_NODATA
        return values.astype(self.dtype, copy=False), is_data

    def _extent_of(self, rows: slice, columns: slice) -> QgsRectangle:
        left, x_step, _, top, _, y_step = self.geotransform
        return QgsRectangle(
            left + columns.start * x_step,
            top + rows.stop * y_step,
            left + columns.stop * x_step,
            top + rows.start * y_step,
        )


class PostgisBand(ProviderBand):
    """A band of a PostGIS raster, which has no data where its table has no tile.

    QGIS gives zeros there, or fails, so the server is asked where the tiles lie.
    """

    def __init__(self, layer: QgsRasterLayer, band_number: int) -> None:
        super().__init__(layer, band_number)
        self._uri = QgsDataSourceUri(layer.source())
        self._uri.setSql(layer.dataProvider().subsetString() or self._uri.sql())

    def _read_block(self, rows: slice, columns: slice) -> tuple[np.ndarray, np.ndarray]:
        is_tiled = self._tiled_cells(rows, columns)
        if not is_tiled.any():
            return np.zeros(is_tiled.shape, self.dtype), is_tiled
        values, is_data = super()._read_block(rows, columns)
        return values, is_data & is_tiled

    def _tiled_cells(self, rows: slice, columns: slice) -> np.ndarray:
        """A boolean array over a window, which is true where some tile covers the cell."""
        shape = window_shape(rows, columns)
        tiles = np.clip(self._tile_corners - (rows.start, columns.start), 0, shape)
        meets_window = (tiles[:, 0] < tiles[:, 1]).all(axis=1)
        is_tiled = np.zeros(shape, bool)
        for (top, left), (bottom, right) in tiles[meets_window].tolist():
            is_tiled[top:bottom, left:right] = True
        return is_tiled

    @cached_property
    def _tile_corners(self) -> np.ndarray:
        """The first (row, column) of each tile, and one past its last: int64, (tiles, 2, 2)."""
        corners_xy = np.array(servers.tile_bounds(self._uri), float).reshape(-1, 2, 2)
        corners_yx = corners_xy[..., ::-1]
        left, x_step, _, top, _, y_step = self.geotransform
        corners = (corners_yx - (top, left)) / (y_step, x_step)
        return np.sort(np.rint(corners).astype(np.int64), axis=1)
