"""Reads one band of a raster layer: with GDAL where it can, since QGIS resamples and rounds."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np
from osgeo import gdal
from qgis.core import (
    Qgis,
    QgsRasterBlockFeedback,
    QgsRasterLayer,
    QgsRasterRange,
    QgsRectangle,
)

from ....core import PathError, Progress
from ....core.land.values import worse_than
from ...common import gdal_calls
from ...common.gdal_calls import CLASSES_ITEM, GdalError
from ...common.text import tr

_CELLS_AT_ONCE = 1 << 21
# The raster calculator's on-the-fly layers use this for NoData without saying so.
_CALCULATOR_NODATA = np.finfo(np.float32).min

Strip = tuple[slice, np.ndarray, np.ndarray]  # rows of the window, values, and which are data


class Band(ABC):
    """A band that a worker thread may read. It touches its layer only while it is being made."""

    shape: tuple[int, int]
    geotransform: tuple[float, ...]
    dtype: np.dtype
    is_paletted = False
    is_built = False  # by this plugin, from rules

    def __init__(self, layer: QgsRasterLayer, number: int) -> None:
        provider = layer.dataProvider()
        self.name, self.crs, self._number = layer.name(), layer.crs(), number
        self._uses_nodata = provider.useSourceNoDataValue(number)
        self.nodata = provider.sourceNoDataValue(number) if self._uses_nodata else None
        self._user_nodata = provider.userNoDataValues(number)

    def read(
        self, rows: slice, columns: slice, progress: Progress
    ) -> tuple[np.ndarray, np.ndarray]:
        """The values of a window, and which cells are passable."""
        shape = (rows.stop - rows.start, columns.stop - columns.start)
        values, passable = np.empty(shape, self.dtype), np.empty(shape, bool)
        try:
            for strip, part, is_data in self._strips(rows, columns, progress):
                if part.dtype.kind == "f":
                    is_data &= np.isfinite(part)
                for span in self._user_nodata:
                    is_data &= ~_within(part, span)
                values[strip], passable[strip] = part, is_data
        except GdalError as error:
            raise PathError(
                tr(
                    'The raster "{}" cannot be read to its end, so the file may be truncated or '
                    "damaged. Copy or export it again. The reason given: {}"
                ).format(self.name, error)
            ) from None
        return values, passable

    @abstractmethod
    def _strips(self, rows: slice, columns: slice, progress: Progress) -> Iterator[Strip]: ...


def band_of(layer: QgsRasterLayer, number: int) -> Band:
    if not 1 <= number <= layer.bandCount():
        raise PathError(
            tr('The raster "{}" has no band {}. Choose a band from 1 to {}.').format(
                layer.name(), number, layer.bandCount()
            )
        )
    if layer.providerType() == "gdal":
        try:
            dataset = _open(layer.source())
        except GdalError:  # for instance, it needs credentials that only QGIS holds
            dataset = None
        if dataset:
            _check(dataset, layer.name(), number)
        # QGIS warps a raster that is placed by control points, and so must be the one to read it.
        if dataset and not (dataset.GetGCPCount() and not dataset.GetGeoTransform(True)):
            return _GdalBand(layer, number, dataset)
    return _ProviderBand(layer, number)


def _check(dataset: gdal.Dataset, name: str, number: int) -> None:
    if number > dataset.RasterCount:
        raise PathError(
            tr(
                'Band {} of "{}" is a mask that QGIS adds, and holds no values. Choose a band from '
                "1 to {}: the mask is applied anyway."
            ).format(number, name, dataset.RasterCount)
        )
    if dataset.GetMetadata("RPC") and not dataset.GetGeoTransform(True):
        raise PathError(
            tr(
                'The raster "{}" is placed by a sensor model (RPCs), so its cells form no grid on '
                'the map. Run "Warp (reproject)" on it with a NoData value, and choose the result.'
            ).format(name)
        )


class _GdalBand(Band):
    def __init__(self, layer: QgsRasterLayer, number: int, dataset: gdal.Dataset) -> None:
        super().__init__(layer, number)
        self._dataset, band = dataset, dataset.GetRasterBand(number)
        self.is_built = band.GetMetadataItem(CLASSES_ITEM) is not None
        self.is_paletted = band.GetColorTable() is not None
        self.shape = dataset.RasterYSize, dataset.RasterXSize
        # Without a geotransform, QGIS draws the raster downwards from the origin.
        self.geotransform = dataset.GetGeoTransform(can_return_null=True) or (0, 1, 0, 0, 0, -1)
        self._scale, self._offset = band.GetScale() or 1.0, band.GetOffset() or 0.0
        self._is_scaled = (self._scale, self._offset) != (1, 0)
        stored = gdal_calls.numpy_type(band)
        if stored is None:
            raise _not_numbers(self.name)
        self.dtype = np.dtype(float) if self._is_scaled or stored == np.float16 else stored
        # QGIS ignores a NoData value that it finds no room for, such as a negative one in bytes.
        self._uses_nodata |= not layer.dataProvider().sourceHasNoDataValue(number)
        self.nodata = band.GetNoDataValue() if self._uses_nodata else None

    def _strips(self, rows: slice, columns: slice, progress: Progress) -> Iterator[Strip]:
        band = self._dataset.GetRasterBand(self._number)
        block_height = min(band.GetBlockSize()[1], 1024)
        blocks = max(1, _CELLS_AT_ONCE // (columns.stop - columns.start) // block_height)
        masks = self._masks(band)
        for strip in progress.chunks(rows.stop - rows.start, blocks * block_height):
            in_file = slice(rows.start + strip.start, rows.start + strip.stop)
            values = gdal_calls.read(band, in_file, columns)
            is_data = np.ones(values.shape, bool)
            if self.nodata is not None:
                is_data = ~_equal(values, self.nodata)
            for mask in masks:
                is_data &= gdal_calls.read(mask, in_file, columns) != 0
            if self._is_scaled:
                with np.errstate(over="ignore", invalid="ignore"):
                    values = values.astype(float) * self._scale + self._offset
            yield strip, values, is_data

    def _masks(self, band: gdal.Band) -> list[gdal.Band]:
        """The bands in which 0 means no data."""
        others = [n for n in range(1, self._dataset.RasterCount + 1) if n != self._number]
        masks = [
            other
            for other in map(self._dataset.GetRasterBand, others)
            if other.GetColorInterpretation() == gdal.GCI_AlphaBand
        ]
        flags = band.GetMaskFlags()
        # GDAL also knows the ways in which the largest floats get rounded when they are NoData.
        is_huge = self.nodata is not None and abs(self.nodata) > 1e30
        if (flags == gdal.GMF_NODATA and is_huge) or flags in (0, gdal.GMF_PER_DATASET):
            masks.append(band.GetMaskBand())
        return masks


class _ProviderBand(Band):
    def __init__(self, layer: QgsRasterLayer, number: int) -> None:
        super().__init__(layer, number)
        # A clone of the provider alone would never close the files behind a virtual raster.
        self._layer = layer.clone()
        self._provider, extent = self._layer.dataProvider(), layer.extent()
        if self._provider.dataType(number) in (
            Qgis.DataType.ARGB32,
            Qgis.DataType.ARGB32_Premultiplied,
        ):
            raise _not_numbers(self.name)
        self.shape, self.dtype = (layer.height(), layer.width()), np.dtype(float)
        if not all(self.shape):
            raise PathError(
                tr('The raster "{}" has no fixed cells. Export it as a GeoTIFF.').format(self.name)
            )
        width, height = extent.width() / self.shape[1], extent.height() / self.shape[0]
        self.geotransform = (extent.xMinimum(), width, 0, extent.yMaximum(), 0, -height)

    def _strips(self, rows: slice, columns: slice, progress: Progress) -> Iterator[Strip]:
        left, width, _, top, _, height = self.geotransform
        shape = (rows.stop - rows.start, columns.stop - columns.start)
        for strip in progress.strips(shape, _CELLS_AT_ONCE // 8):
            extent = QgsRectangle(
                left + columns.start * width,
                top + (rows.start + strip.stop) * height,
                left + columns.stop * width,
                top + (rows.start + strip.start) * height,
            )
            count, feedback = strip.stop - strip.start, QgsRasterBlockFeedback()
            block = self._provider.block(self._number, extent, shape[1], count, feedback)
            if feedback.errors() or not (block.isValid() and block.convert(Qgis.DataType.Float64)):
                raise GdalError(" ".join(feedback.errors()) or tr("no data came back"))
            values = np.frombuffer(bytes(block.data()), float).reshape(count, shape[1])
            is_data = np.ones(values.shape, bool)
            if block.hasNoDataValue():
                is_data = values != block.noDataValue()
            elif block.hasNoData():
                is_data.flat[:] = [not block.isNoData(cell) for cell in range(values.size)]
            if self._provider.name() == "virtualraster":
                is_data &= values != _CALCULATOR_NODATA
            yield strip, values, is_data


def _open(source: str) -> gdal.Dataset:
    path, *options = source.split("|option:")
    return gdal_calls.call(gdal.OpenEx, path, gdal.OF_RASTER, open_options=options)


def _equal(values: np.ndarray, nodata: float) -> np.ndarray:
    if values.dtype.kind == "f":
        with np.errstate(over="ignore"):
            return values == values.dtype.type(nodata)
    limits = np.iinfo(values.dtype)
    if limits.min <= nodata <= limits.max and nodata == int(nodata):
        return values == values.dtype.type(nodata)
    return np.zeros(values.shape, bool)


def _within(values: np.ndarray, span: QgsRasterRange) -> np.ndarray:
    """Which values lie in a NoData range of the layer's properties. A bound of NaN is open."""
    bounds, inside = QgsRasterRange.BoundsType, np.ones(values.shape, bool)
    for limit, is_lower, alone in (
        (span.min(), True, bounds.IncludeMin),
        (span.max(), False, bounds.IncludeMax),
    ):
        if math.isfinite(limit) and span.bounds() in (bounds.IncludeMinAndMax, alone):
            inside &= ~worse_than(values, limit, suitability=is_lower)
        elif math.isfinite(limit):
            inside &= worse_than(values, limit, suitability=not is_lower)
    return inside


def _not_numbers(name: str) -> PathError:
    return PathError(
        tr(
            'The cells of "{}" hold colours or complex numbers. Choose a raster of ordinary values.'
        ).format(name)
    )
