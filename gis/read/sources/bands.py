"""Reads one band of a raster layer: with GDAL where it can, since QGIS resamples and rounds."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cached_property

import numpy as np
from osgeo import gdal, osr
from qgis.core import (
    Qgis,
    QgsDataSourceUri,
    QgsRasterBlockFeedback,
    QgsRasterLayer,
    QgsRasterRange,
    QgsRectangle,
)

from ....core import PathError, Progress
from ....core.land.fill_values import (
    HUGE_FILL,
    NEAR_SHARE,
    NEGATIVE_FILLS,
    POSITIVE_FILLS,
    has_values_near,
)
from ....core.land.values import between
from ....core.progress import NO_PROGRESS
from ...common import gdal_calls, servers
from ...common.gdal_calls import CLASSES_ITEM, GdalError
from ...common.georeference import Georeference
from ...common.servers import ServerError
from ...common.text import InputError, tr
from ...common.unit_names import metres_in
from .failures import heard_complaints, unreadable

_CELLS_AT_ONCE = 1 << 21
_SAMPLED_ROWS = 64
_MOST_DECIMALS = 12  # of a scale or offset that is taken to be a decimal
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
    _scale, _offset = 1.0, 0.0  # which turn a stored number into a value
    metres_per_unit: float | None  # of its values, if it declares a unit of length

    def __init__(self, layer: QgsRasterLayer, number: int) -> None:
        provider = layer.dataProvider()
        self.name, self.crs, self._number = layer.name(), layer.crs(), number
        self._uses_nodata = provider.useSourceNoDataValue(number)
        self.nodata = provider.sourceNoDataValue(number) if self._uses_nodata else None
        self._user_nodata = provider.userNoDataValues(number)
        self.metres_per_unit = _vertical_unit(self.crs.toWkt())
        has_own_nodata = provider.sourceHasNoDataValue(number)
        self.declares_nodata = has_own_nodata or bool(self._user_nodata)
        # The fill values that were met and taken for NoData, though nothing declares them.
        self.undeclared_nodata: set[float] = set()
        # Those that are known to be real. To switch a NoData value off is to say so.
        self._real_values: set[float] = set()
        if has_own_nodata and not self._uses_nodata:
            self._real_values.add(provider.sourceNoDataValue(number))

    def read(
        self, rows: slice, columns: slice, progress: Progress, fills: Sequence[int] = NEGATIVE_FILLS
    ) -> tuple[np.ndarray, np.ndarray]:
        """The values of a window, and which cells have data.

        The largest floats have none, declared or not. Nor do the stored numbers in `fills`, where
        they are far from all other values.
        """
        shape = (rows.stop - rows.start, columns.stop - columns.start)
        values, has_data = np.empty(shape, self.dtype), np.empty(shape, bool)
        try:
            for strip, part, is_data in self._strips(rows, columns, progress):
                if part.dtype.kind == "f":
                    is_data &= np.isfinite(part)
                for span in self._user_nodata:
                    is_data &= ~_within(part, span)
                if part.itemsize > 1 and fills:
                    self._mask_fill_values(part, is_data, fills)
                values[strip], has_data[strip] = part, is_data
        except (GdalError, ServerError) as error:
            raise unreadable(self.name, error) from None
        return values, has_data

    def heights(self, rows: slice, columns: slice, progress: Progress) -> np.ndarray:
        """The values of a window as floats, with NaN where there are none."""
        # No lone peak is 32,767 high.
        values, is_data = self.read(rows, columns, progress, NEGATIVE_FILLS + POSITIVE_FILLS)
        heights = values.astype(float, copy=False)
        heights[~is_data] = np.nan
        return heights

    @cached_property
    def sampled_rows(self) -> tuple[np.ndarray, np.ndarray]:
        """`read` for some evenly spread rows, from the first to the last. Fill counts as data."""
        height, width = self.shape
        rows = np.linspace(0, height - 1, min(height, _SAMPLED_ROWS)).astype(np.int64).tolist()
        found = [self.read(slice(row, row + 1), slice(0, width), NO_PROGRESS, ()) for row in rows]
        values, has_data = zip(*found)
        return np.concatenate(values), np.concatenate(has_data)

    def _mask_fill_values(
        self, values: np.ndarray, is_data: np.ndarray, fills: Sequence[int]
    ) -> None:
        """Clears `is_data` where there is undeclared NoData. A value is judged when first met."""
        lowest = float(np.fmin.reduce(values, axis=None))
        highest = float(np.fmax.reduce(values, axis=None))
        if max(-lowest, highest) >= HUGE_FILL:
            is_huge = is_data & (abs(values) >= HUGE_FILL)
            for fill in set(np.unique(values[is_huge]).tolist()) - self._real_values:
                self.undeclared_nodata.add(fill)
                is_data &= values != fill
        for stored in fills:
            fill = self._scaled(np.array([stored], np.int64)).item()
            if fill in self._real_values or not lowest <= fill <= highest:
                continue
            is_fill = is_data & _equal(values, fill)
            if not is_fill.any():
                continue
            near = abs(stored * self._scale) * NEAR_SHARE
            if fill in self.undeclared_nodata or self._is_isolated(fill, values[is_data], near):
                self.undeclared_nodata.add(fill)
                is_data &= ~is_fill
            else:
                self._real_values.add(fill)

    def _is_isolated(self, fill: float, values_beside: np.ndarray, near: float) -> bool:
        sampled, has_data = self.sampled_rows
        others = np.concatenate([values_beside, sampled[has_data]])
        return not has_values_near(fill, others, near)

    def _scaled(self, stored: np.ndarray) -> np.ndarray:
        """103 x 0.1 - 10 is 0.3, though floats make it 0.3000000000000007."""
        exponents = (Decimal(repr(one)).as_tuple().exponent for one in (self._scale, self._offset))
        decimals = -min(map(int, exponents))
        with np.errstate(over="ignore", invalid="ignore"):
            values = stored.astype(float) * self._scale + self._offset
            if not 0 < decimals <= _MOST_DECIMALS:
                return values
            is_exact = abs(values) < 10.0 ** (15 - decimals)
            if stored.dtype.kind == "f":
                is_exact &= stored == np.rint(stored)
            return np.where(is_exact, values.round(decimals), values)

    @property
    def georeference(self) -> Georeference:
        return Georeference(self.crs, self.geotransform, self.shape)

    @abstractmethod
    def _strips(self, rows: slice, columns: slice, progress: Progress) -> Iterator[Strip]: ...


def band_of(layer: QgsRasterLayer, number: int) -> Band:
    if not 1 <= number <= layer.bandCount():
        raise InputError(
            'The raster "{}" has no band {}. Choose a band from 1 to {}.',
            layer.name(),
            number,
            layer.bandCount(),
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
    kind = _PostgisBand if layer.providerType() == "postgresraster" else _ProviderBand
    return kind(layer, number)


def _check(dataset: gdal.Dataset, name: str, number: int) -> None:
    if number > dataset.RasterCount:
        raise InputError(
            'Band {} of "{}" is a mask that QGIS adds, and holds no values. Choose a band from '
            "1 to {}: the mask is applied anyway.",
            number,
            name,
            dataset.RasterCount,
        )
    if dataset.GetMetadata("RPC") and not dataset.GetGeoTransform(True):
        raise InputError(
            'The raster "{}" is placed by a sensor model (RPCs), so its cells form no grid on '
            'the map. Run "Warp (reproject)" on it with a NoData value, and choose the result.',
            name,
        )


class _GdalBand(Band):
    def __init__(self, layer: QgsRasterLayer, number: int, dataset: gdal.Dataset) -> None:
        super().__init__(layer, number)
        self._dataset, band = dataset, dataset.GetRasterBand(number)
        self.is_built = band.GetMetadataItem(CLASSES_ITEM) is not None
        self.is_paletted = band.GetColorTable() is not None
        self.metres_per_unit = (
            metres_in(band.GetUnitType() or "")
            or self.metres_per_unit
            or _vertical_unit(dataset.GetProjection())  # which QGIS 3.22 drops
        )
        self.shape = dataset.RasterYSize, dataset.RasterXSize
        # Without a geotransform, QGIS draws the raster downwards from the origin.
        self.geotransform = dataset.GetGeoTransform(can_return_null=True) or (0, 1, 0, 0, 0, -1)
        self._scale, self._offset = (
            _as_typed(band.GetScale() or 1),
            _as_typed(band.GetOffset() or 0),
        )
        self._is_scaled = (self._scale, self._offset) != (1, 0)
        stored = gdal_calls.numpy_type(band)
        if stored is None:
            raise _not_numbers(self.name)
        self.dtype = np.dtype(float) if self._is_scaled or stored == np.float16 else stored
        # QGIS ignores a NoData value that it finds no room for, such as a negative one in bytes.
        self._uses_nodata |= not layer.dataProvider().sourceHasNoDataValue(number)
        self.nodata = band.GetNoDataValue() if self._uses_nodata else None
        self.declares_nodata |= self.nodata is not None or bool(self._masks(band))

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
            yield strip, self._scaled(values) if self._is_scaled else values, is_data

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
        # As a longer number, a cell that shows 0.3 would not be the 0.3 that a person types.
        is_single = self._provider.dataType(number) == Qgis.DataType.Float32
        self.dtype = np.dtype(np.float32 if is_single else float)
        self.shape = layer.height(), layer.width()
        if not all(self.shape):
            raise InputError(
                'The raster "{}" has no fixed cells. Export it as a GeoTIFF.', self.name
            )
        width, height = extent.width() / self.shape[1], extent.height() / self.shape[0]
        self.geotransform = (extent.xMinimum(), width, 0, extent.yMaximum(), 0, -height)

    def _strips(self, rows: slice, columns: slice, progress: Progress) -> Iterator[Strip]:
        shape = (rows.stop - rows.start, columns.stop - columns.start)
        for strip in progress.strips(shape, _CELLS_AT_ONCE // 8):
            in_layer = slice(rows.start + strip.start, rows.start + strip.stop)
            yield strip, *self._block(in_layer, columns)

    def _block(self, rows: slice, columns: slice) -> tuple[np.ndarray, np.ndarray]:
        left, width, _, top, _, height = self.geotransform
        extent = QgsRectangle(
            left + columns.start * width,
            top + rows.stop * height,
            left + columns.stop * width,
            top + rows.start * height,
        )
        shape = (rows.stop - rows.start, columns.stop - columns.start)
        feedback, complaints = QgsRasterBlockFeedback(), list[str]()
        with heard_complaints(complaints, only_critical=True):
            block = self._provider.block(self._number, extent, *shape[::-1], feedback)
        complaints += feedback.errors()
        if complaints or not (block.isValid() and block.convert(Qgis.DataType.Float64)):
            raise GdalError(" ".join(complaints) or tr("no data came back"))
        values = np.frombuffer(bytes(block.data()), float).reshape(shape)
        is_data = np.ones(shape, bool)
        if block.hasNoDataValue():
            is_data = values != block.noDataValue()
        elif block.hasNoData():
            is_data.flat[:] = [not block.isNoData(cell) for cell in range(values.size)]
        if self._provider.name() == "virtualraster":
            is_data &= values != _CALCULATOR_NODATA
        return values.astype(self.dtype, copy=False), is_data


class _PostgisBand(_ProviderBand):
    """Where a table has no tile, QGIS gives zeros or fails, so the tiles' places are asked for."""

    def __init__(self, layer: QgsRasterLayer, number: int) -> None:
        super().__init__(layer, number)
        self._uri = QgsDataSourceUri(layer.source())
        self._uri.setSql(layer.dataProvider().subsetString() or self._uri.sql())

    def _block(self, rows: slice, columns: slice) -> tuple[np.ndarray, np.ndarray]:
        corner, shape = (
            (rows.start, columns.start),
            (rows.stop - rows.start, columns.stop - columns.start),
        )
        is_tiled, tiles = np.zeros(shape, bool), np.clip(self._tiles - corner, 0, shape)
        for (top, left), (bottom, right) in tiles[np.diff(tiles, axis=1).all(axis=(1, 2))].tolist():
            is_tiled[top:bottom, left:right] = True
        if not is_tiled.any():
            return np.zeros(shape, self.dtype), is_tiled
        values, is_data = super()._block(rows, columns)
        return values, is_data & is_tiled

    @cached_property
    def _tiles(self) -> np.ndarray:
        """The first (row, column) of each tile, and one past its last."""
        found = np.array(servers.tile_bounds(self._uri), float).reshape(-1, 2, 2)
        left, width, _, top, _, height = self.geotransform
        corners = (found[..., ::-1] - (top, left)) / (height, width)
        return np.sort(np.rint(corners).astype(np.int64), axis=1)


def _open(source: str) -> gdal.Dataset:
    path, *options = source.split("|option:")
    return gdal_calls.call(gdal.OpenEx, path, gdal.OF_RASTER, open_options=options)


def _vertical_unit(wkt: str) -> float | None:
    is_compound = wkt.startswith(("COMPD_CS", "COMPOUNDCRS"))
    return osr.SpatialReference(wkt).GetTargetLinearUnits("VERT_CS") if is_compound else None


def _as_typed(number: float) -> float:
    """0.1 for the 0.10000000149 that a file gives if it kept that number in 32 bits."""
    short = float(f"{number:.6g}")
    is_single = abs(number) < 1e38 and math.isclose(np.float32(short), number, rel_tol=1e-9)
    return short if is_single else float(number)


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
    kinds = QgsRasterRange.BoundsType
    both = span.bounds() == kinds.IncludeMinAndMax
    has_ends = both or span.bounds() == kinds.IncludeMin, both or span.bounds() == kinds.IncludeMax
    return between(values, span.min(), span.max(), has_ends)


def _not_numbers(name: str) -> PathError:
    return InputError(
        'The cells of "{}" hold colours or complex numbers. Choose a raster of ordinary values.',
        name,
    )
