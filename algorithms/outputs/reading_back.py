"""Reads a file back. What is missing is a FormatError; what is not exact is returned in words."""

from __future__ import annotations

import json
import math
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsFeature, QgsWkbTypes

from ...core import Progress
from ..common import gdal_calls
from ..common.encodings import from_gdal
from ..common.gdal_calls import GdalError
from ..common.text import tr
from .destinations import Destination, FormatError
from .tables import Table

_SPREADSHEETS = (".csv", ".ods", ".xlsx")
_CELLS_AT_ONCE = 1 << 21
_SINGLE_PRECISION = 1e-6


def compare_features(
    path: str, layer_name: str, table: Table, encoding: str, progress: Progress
) -> list[str]:
    """`encoding` is the one that was asked for, as Qt names it."""
    columns, features = table.columns, table.features
    # Several formats have no way to be empty, and a dump is not for opening.
    if not features or path.lower().endswith(".sql"):
        return []
    dataset = gdal_calls.opened(path, gdal.OF_VECTOR)
    if dataset is None or (layer := dataset.GetLayer(layer_name or 0)) is None:
        raise FormatError(tr("the file does not open"))
    rows: list[list[Any]] = []
    shapes = []
    for _ in progress.chunks(len(features), 1):
        if (feature := gdal_calls.call(layer.GetNextFeature)) is None:
            raise FormatError(tr("only {} of {} features open", len(rows), len(features)))
        cells = map(feature.GetField, range(feature.GetFieldCount()))
        rows.append(
            [from_gdal(one, encoding) if isinstance(one, (str, bytes)) else one for one in cells]
        )
        if (shape := feature.GetGeometryRef()) is not None and not shape.IsEmpty():
            shapes.append(shape.GetGeometryType())

    inexact = [] if path.lower().endswith(_SPREADSHEETS) else _compare_shapes(features, shapes)
    found = dict(
        zip((from_gdal(one.GetName(), encoding).lower() for one in layer.schema), zip(*rows))
    )
    for column, meant in zip(columns, zip(*(feature.attributes() for feature in features))):
        progress.check()
        name = column.name().lower()
        if name in found and not _are_same(meant, found[name]):
            inexact.append(tr('some values of "{}"', column.name()))
    return inexact


def count_features(destination: Destination) -> int:
    dataset = gdal_calls.opened(destination.path, gdal.OF_VECTOR)
    if dataset is None:
        return 0
    layers = [dataset.GetLayer(index) for index in range(dataset.GetLayerCount())]
    named = [layer for layer in layers if layer.GetName().lower() == destination.table.lower()]
    # Counting raises on a file that was cut short, if GDAL's exceptions are on.
    return sum(gdal_calls.call(lambda: [layer.GetFeatureCount() for layer in named or layers]))


def _compare_shapes(features: Sequence[QgsFeature], found: Sequence[int]) -> list[str]:
    meant = [one.geometry().wkbType() for one in features if not one.geometry().isEmpty()]
    if len(found) < len(meant):
        raise FormatError(tr("only {} of {} geometries open", len(found), len(meant)))
    dimensions = [
        (tr("Z values"), QgsWkbTypes.hasZ, ogr.GT_HasZ),
        (tr("M values"), QgsWkbTypes.hasM, ogr.GT_HasM),
    ]
    return [
        name for name, had, has in dimensions if any(map(had, meant)) and not any(map(has, found))
    ]


def _are_same(meant: Sequence[Any], found: Sequence[Any]) -> bool:
    """In any order, since a spatial index may sort the features. A CSV gives numbers as text."""
    texts = {_text(value) for value in meant if isinstance(value, str) and value.strip()}
    if texts:
        stored = set(map(_text, found))
        return all(text in stored or _number(text) is not None for text in texts)
    numbers = [value for value in meant if type(value) in (int, float)]
    first, second = (
        sorted(one for one in map(_number, values) if one is not None)
        for values in (numbers, found)
    )
    return not first or (
        len(first) == len(second) and np.allclose(first, second, _SINGLE_PRECISION, 0)
    )


def _text(value: Any) -> str:
    """GeoJSON takes a text of JSON for an object or a list, and spaces it in its own way."""
    text = json.dumps(value) if isinstance(value, list) else str(value).strip()
    with suppress(ValueError, RecursionError):
        return json.dumps(json.loads(text)) if text.startswith(("{", "[")) else text
    return text


def _number(value: Any) -> float | None:
    try:
        return float(value) if math.isfinite(float(value)) else None
    except (TypeError, ValueError):
        return None


def check_geotiff(path: str, checksum: int, progress: Progress) -> None:
    """`checksum` is the CRC-32 of the cells that were written."""
    dataset, found = gdal_calls.opened(path), 0
    if dataset is not None:
        for rows, columns in _windows(dataset, progress):
            found = zlib.crc32(gdal_calls.read(dataset.GetRasterBand(1), rows, columns).data, found)
    if found != checksum:
        raise GdalError(tr("it does not read back as it was written"))


def compare_rasters(path: str, geotiff: str, progress: Progress) -> list[str]:
    original = gdal.Open(geotiff)
    copy = gdal_calls.opened(path, gdal.OF_RASTER, "DATATYPE=Float64")  # the digits of an .asc
    width, height = original.RasterXSize, original.RasterYSize
    if copy is None or (copy.RasterXSize, copy.RasterYSize) != (width, height):
        raise FormatError(tr("it does not open as the same grid"))
    # Some formats turn a south-up raster over.
    is_turned = copy.GetGeoTransform()[5] * original.GetGeoTransform()[5] < 0
    to_cells = gdal.InvGeoTransform(original.GetGeoTransform())
    for column, row in ((0, 0), (width, 0), (0, height)):
        x, y = gdal.ApplyGeoTransform(copy.GetGeoTransform(), column, row)
        meant = column, height - row if is_turned else row
        if math.dist(gdal.ApplyGeoTransform(to_cells, x, y), meant) > 0.01:
            raise FormatError(tr("its place on the map is lost"))

    is_rounded = False
    for rows, columns in _windows(original, progress):
        there = slice(height - rows.stop, height - rows.start) if is_turned else rows
        cells = _masked(original, rows, columns)
        found = _masked(copy, there, columns)[:: -1 if is_turned else 1]
        if (cells.mask != found.mask).any():
            raise FormatError(tr("NoData is lost"))
        first, second = found.compressed().astype(float), cells.compressed().astype(float)
        if not np.allclose(first, second, _SINGLE_PRECISION if cells.dtype.kind == "f" else 0, 0):
            raise FormatError(tr("the values change"))
        is_rounded |= not np.allclose(first, second, 1e-12, 0)
    inexact = [tr("values beyond their seventh digit")] if is_rounded else []
    return inexact + (
        [tr("the CRS")] if original.GetProjection() and not copy.GetProjection() else []
    )


def _masked(dataset: gdal.Dataset, rows: slice, columns: slice) -> np.ma.MaskedArray:
    band = dataset.GetRasterBand(1)
    is_data = gdal_calls.read(band.GetMaskBand(), rows, columns)
    return np.ma.masked_array(gdal_calls.read(band, rows, columns), is_data == 0, shrink=False)


def _windows(dataset: gdal.Dataset, progress: Progress) -> Iterator[tuple[slice, slice]]:
    """Whole rows of blocks, so that none is unpacked twice."""
    width, block = dataset.RasterXSize, dataset.GetRasterBand(1).GetBlockSize()[1]
    height = block * max(1, _CELLS_AT_ONCE // (block * width))
    return ((rows, slice(0, width)) for rows in progress.chunks(dataset.RasterYSize, height))
