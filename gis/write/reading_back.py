"""Opens what was written, and counts it. What is missing is a FormatError."""

from __future__ import annotations

import math

import numpy as np
from osgeo import gdal

from ...core.progress import NO_PROGRESS
from ..common import gdal_calls
from ..common.text import tr
from .destinations import Destination, FormatError

_SINGLE_PRECISION = 1e-6
_CELLS_AT_ONCE = 1 << 22


def check_features(path: str, layer_name: str, expected: int) -> None:
    # Several formats have no way to be empty, and a dump is not for opening.
    if not expected or path.lower().endswith(".sql"):
        return
    dataset = gdal_calls.open_dataset(path, gdal.OF_VECTOR)
    if dataset is None or (layer := dataset.GetLayer(layer_name or 0)) is None:
        raise FormatError(tr("the file does not open"))
    if (count := _feature_count([layer])) < expected:
        raise FormatError(tr("only {} of {} features open", count, expected))


def count_features(destination: Destination) -> int:
    dataset = gdal_calls.open_dataset(destination.path, gdal.OF_VECTOR)
    if dataset is None:
        return 0
    layers = [dataset.GetLayer(index) for index in range(dataset.GetLayerCount())]
    named = [layer for layer in layers if layer.GetName().lower() == destination.table.lower()]
    return _feature_count(named or layers)


def _feature_count(layers: list) -> int:
    """Counting raises on a file that was cut short, if GDAL's exceptions are on."""
    return sum(gdal_calls.call(lambda: [layer.GetFeatureCount() for layer in layers]))


def check_copy(path: str, geotiff: str) -> None:
    """Refuses a raster in another format unless it has the grid and statistics of its GeoTIFF."""
    original = gdal.Open(geotiff)
    copy = gdal_calls.open_dataset(
        path, gdal.OF_RASTER, "DATATYPE=Float64"
    )  # the digits of an .asc
    size = original.RasterXSize, original.RasterYSize
    if copy is None or (copy.RasterXSize, copy.RasterYSize) != size:
        raise FormatError(tr("it does not open as the same grid"))
    if math.dist(*(_corners_on(one, original) for one in (copy, original))) > 0.01:
        raise FormatError(tr("its place on the map is lost"))
    meant, found = _statistics(original), _statistics(copy)
    is_float = gdal.GetDataTypeName(original.GetRasterBand(1).DataType).startswith("Float")
    if not np.allclose(found, meant, _SINGLE_PRECISION if is_float else 1e-12, 0):
        raise FormatError(tr("its values or its NoData change"))


def _corners_on(dataset: gdal.Dataset, grid: gdal.Dataset) -> list[float]:
    """In cells of a grid, and in one order, since some formats turn a south-up raster over."""
    to_cells = gdal.InvGeoTransform(grid.GetGeoTransform())
    corners = [
        gdal.ApplyGeoTransform(to_cells, *gdal.ApplyGeoTransform(dataset.GetGeoTransform(), x, y))
        for x in (0, dataset.RasterXSize)
        for y in (0, dataset.RasterYSize)
    ]
    return np.sort(corners, axis=0).ravel().tolist()


def _statistics(dataset: gdal.Dataset) -> list[float]:
    """The count, least, greatest and sum of the values. GDAL would save its own in a side file."""
    band, columns = dataset.GetRasterBand(1), slice(0, dataset.RasterXSize)
    count, least, greatest, total = 0, math.inf, -math.inf, 0.0
    for rows in NO_PROGRESS.strips((dataset.RasterYSize, dataset.RasterXSize), _CELLS_AT_ONCE):
        is_data = gdal_calls.read(band.GetMaskBand(), rows, columns) > 0
        values = gdal_calls.read(band, rows, columns)[is_data].astype(float)
        count += len(values)
        least, greatest = values.min(initial=least), values.max(initial=greatest)
        total += abs(values).sum()
    return [count, least, greatest, total]
