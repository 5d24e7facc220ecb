"""Opens what was written to see that it is complete, since a driver may drop data silently."""

from __future__ import annotations

import math

import numpy as np
from osgeo import gdal, ogr

from ...core.progress import NO_PROGRESS
from ..common import gdal_calls
from ..common.text import tr
from .destinations import Destination, FormatError

# The relative error that a raster's statistics may gain in a copy. Floats may be cut to 32 bits.
_FLOAT_TOLERANCE = 1e-6
_INTEGER_TOLERANCE = 1e-12
_MAX_SHIFT_IN_CELLS = 0.01
_CELLS_AT_ONCE = 1 << 22


def check_features(path: str, layer_name: str, expected: int) -> None:
    """Raise FormatError unless a file opens with at least the expected number of features.

    If `layer_name` is "", the first layer is counted.
    """
    # Several formats have no way to be empty, and an SQL dump cannot be opened.
    if not expected or path.lower().endswith(".sql"):
        return
    dataset = gdal_calls.open_dataset(path, gdal.OF_VECTOR)
    layer = None if dataset is None else dataset.GetLayer(layer_name or 0)
    if layer is None:
        raise FormatError(tr("the file does not open"))
    count = _feature_count([layer])
    if count < expected:
        raise FormatError(tr("only {} of {} features open", count, expected))


def count_features(destination: Destination) -> int:
    """The features in a destination's table, or in its whole file if that has no such table."""
    dataset = gdal_calls.open_dataset(destination.path, gdal.OF_VECTOR)
    if dataset is None:
        return 0
    layers = [dataset.GetLayer(index) for index in range(dataset.GetLayerCount())]
    named = [layer for layer in layers if layer.GetName().lower() == destination.table.lower()]
    return _feature_count(named or layers)


def check_raster_copy(path: str, geotiff: str) -> None:
    """Raise FormatError unless a raster has the grid and statistics of the GeoTIFF it copies."""
    original = gdal.Open(geotiff)
    # Without the option, an .asc would be read in 32 bits.
    copy = gdal_calls.open_dataset(path, gdal.OF_RASTER, "DATATYPE=Float64")
    size = (original.RasterXSize, original.RasterYSize)
    if copy is None or (copy.RasterXSize, copy.RasterYSize) != size:
        raise FormatError(tr("it does not open as the same grid"))
    shift = math.dist(_corners_in_cells(copy, original), _corners_in_cells(original, original))
    if shift > _MAX_SHIFT_IN_CELLS:
        raise FormatError(tr("its place on the map is lost"))
    is_float = gdal.GetDataTypeName(original.GetRasterBand(1).DataType).startswith("Float")
    tolerance = _FLOAT_TOLERANCE if is_float else _INTEGER_TOLERANCE
    expected = _statistics(original)
    if not np.allclose(_statistics(copy), expected, rtol=tolerance, atol=0):
        raise FormatError(tr("its values or its NoData change"))


def _feature_count(layers: list[ogr.Layer]) -> int:
    """The features in all the layers. Raises GdalError if GDAL raises, as for a file cut short."""
    # The counts come back in a list, since `call` would take a bare number for an error code.
    counts = gdal_calls.call(lambda: [layer.GetFeatureCount() for layer in layers])
    return sum(counts)


def _corners_in_cells(dataset: gdal.Dataset, grid: gdal.Dataset) -> list[float]:
    """The eight coordinates of a raster's corners, in the columns and rows of `grid`.

    They are sorted along each axis, since some formats turn a south-up raster over.
    """
    map_to_cells = gdal.InvGeoTransform(grid.GetGeoTransform())
    corners = []
    for column in (0, dataset.RasterXSize):
        for row in (0, dataset.RasterYSize):
            x, y = gdal.ApplyGeoTransform(dataset.GetGeoTransform(), column, row)
            corners.append(gdal.ApplyGeoTransform(map_to_cells, x, y))
    return np.sort(corners, axis=0).ravel().tolist()


def _statistics(dataset: gdal.Dataset) -> list[float]:
    """The count, the minimum, the maximum and the sum of magnitudes of the values in band 1.

    GDAL's own will not do: a copy inherits those of its source, and new ones go to a side file.
    """
    band = dataset.GetRasterBand(1)
    columns = slice(0, dataset.RasterXSize)
    count = 0
    minimum = math.inf
    maximum = -math.inf
    total = 0.0
    for rows in NO_PROGRESS.strips((dataset.RasterYSize, dataset.RasterXSize), _CELLS_AT_ONCE):
        is_data = gdal_calls.read_window(band.GetMaskBand(), rows, columns) > 0
        values = gdal_calls.read_window(band, rows, columns)[is_data].astype(float)
        count += len(values)
        minimum = values.min(initial=minimum)
        maximum = values.max(initial=maximum)
        total += abs(values).sum()
    return [count, minimum, maximum, total]
