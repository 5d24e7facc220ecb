"""Writes masked cells as compressed rasters, a strip of rows at a time."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

import numpy as np
from osgeo import gdal
from qgis.core import QgsRasterFileWriter

from ...core import CancelledError, Progress
from ..common import gdal_calls
from ..common.gdal_calls import CLASSES_ITEM, GdalError
from ..common.georeference import Georeference
from ..common.text import InputError, tr
from .destinations import FormatError
from .placement import Staged
from .reading_back import check_copy
from .staging import Stage
from .styles import Style, save_beside

Strips = Callable[[Progress], Iterator[np.ma.MaskedArray]]

# A driver may skip ahead in its file, and so fail to write well before that has filled the room.
_SPARE = 1 << 20
_TILE = 256
_GEOTIFF = ["TILED=YES", "COMPRESS=DEFLATE", "ZLEVEL=1", "BIGTIFF=IF_SAFER"]
_USUAL_NODATA = -9999
_MOST_CATEGORIES = 1024


@dataclass(frozen=True)
class Surface:
    """The cells of one output. `strips` yields all rows of `georeference`, in its order."""

    strips: Strips
    dtype: np.dtype
    georeference: Georeference
    nodata: float
    classes: Mapping[float, str] | None = None
    look: Style | None = None  # with which the file opens in any project

    @classmethod
    def of(
        cls, cells: np.ma.MaskedArray, as_stored: Georeference, preferred_nodata: float | None
    ) -> Surface:
        """Cells that are in north-up order, on the grid of `as_stored`."""
        stored = np.ma.asarray(as_stored.flip(cells))
        dtype, nodata = _type_and_nodata(stored.data, np.ma.getmaskarray(stored), preferred_nodata)

        def strips(progress: Progress) -> Iterator[np.ma.MaskedArray]:
            return (stored[rows] for rows in progress.chunks(len(stored), _TILE))

        return cls(strips, dtype, as_stored, nodata)


def _driver_for(path: Path, chosen: str) -> str:
    name = QgsRasterFileWriter.driverForExtension(path.suffix)
    # A VRT holds no cells of its own.
    if not name or name == "VRT":
        raise InputError(
            "A raster cannot be saved as {}. Choose a name that ends in .tif.", path.name
        )
    if name in ("GTiff", "COG"):  # which share their extension
        return "COG" if chosen == "COG" else "GTiff"
    return name


def write_raster(
    path: Path, chosen: str, surface: Surface, stage: Stage, progress: Progress
) -> Staged:
    """Other formats are copied from a GeoTIFF, since few can be written a strip at a time."""
    driver = _driver_for(path, chosen)
    is_geotiff = driver == "GTiff"
    geotiff, share = (path, 1.0) if is_geotiff else (stage.scratch / "cells.tif", 0.5)
    try:
        _write_geotiff(str(geotiff), surface, progress.part(0, share))
        if gdal_calls.open_dataset(str(geotiff)) is None:
            raise GdalError(tr("the file does not open"))
        if not is_geotiff:
            _copy(geotiff, path, driver, stage, progress.part(share, 1))
    except (GdalError, FormatError):
        stage.check_room(spare=_SPARE)  # for the true cause
        raise
    if surface.look is not None:
        save_beside(path, surface.look)
    stage.check_room(spare=_SPARE)  # GDAL may not have noticed that the disk filled
    return Staged(path)


def _write_geotiff(path: str, surface: Surface, progress: Progress) -> None:
    dtype, (height, width) = _writable(surface.dtype), surface.georeference.shape
    create = gdal.GetDriverByName("GTiff").Create
    dataset = gdal_calls.call(create, path, width, height, 1, gdal_calls.gdal_type(dtype), _GEOTIFF)
    band, top = dataset.GetRasterBand(1), 0
    try:
        dataset.SetGeoTransform(surface.georeference.geotransform)
        dataset.SetProjection(surface.georeference.wkt)
        band.SetNoDataValue(surface.nodata)
        for strip in surface.strips(progress):
            cells = np.ma.filled(strip.astype(dtype), surface.nodata).tobytes()
            gdal_calls.call(band.WriteRaster, 0, top, width, len(strip), cells)
            top += len(strip)
            # A compressed tile that is flushed half full is stored twice.
            if top % _TILE == 0:
                gdal_calls.call(band.FlushCache)
        if surface.classes is not None:
            _label(band, surface.classes)
        gdal_calls.call(dataset.FlushCache)
    finally:
        del band, dataset  # closes the file


def _copy(geotiff: Path, path: Path, kind: str, stage: Stage, progress: Progress) -> None:
    """A format that has no 64-bit numbers gets fractions in 32."""
    driver = gdal.GetDriverByName(kind)
    # Overviews must not blend classes.
    options = ["COMPRESS=DEFLATE", "RESAMPLING=NEAREST", "BIGTIFF=IF_SAFER"] * (kind == "COG")

    def goes_on(done: float, *_: object) -> bool:
        try:
            progress.report(done)
        except CancelledError:
            return False
        return True

    def copy_from(source: gdal.Dataset) -> None:
        try:
            gdal_calls.call(driver.CreateCopy, str(path), source, 1, options, callback=goes_on)
            check_copy(str(path), str(geotiff))
        except GdalError as error:
            progress.check()
            raise FormatError(str(error).replace(f"{stage.new}{os.sep}", "")) from None

    try:
        copy_from(gdal.Open(str(geotiff)))
        return
    except FormatError:
        stage.check_room(spare=_SPARE)
        if "Float32" not in (driver.GetMetadataItem("DMD_CREATIONDATATYPES") or "").split():
            raise
    stage.clear()
    copy_from(gdal.Translate("", str(geotiff), options="-of VRT -ot Float32"))


def _label(band: gdal.Band, classes: Mapping[float, str]) -> None:
    pairs = [[float(value), label] for value, label in sorted(classes.items())]
    band.SetMetadataItem(CLASSES_ITEM, json.dumps(pairs))
    # Other programs know only category names, which are a list that starts at the value 0.
    if classes and all(value in range(_MOST_CATEGORIES) for value in classes):
        band.SetCategoryNames([classes.get(value, "") for value in range(int(max(classes)) + 1)])


def _writable(dtype: np.dtype) -> np.dtype:
    """The nearest type that this GDAL can write."""
    if dtype == np.int8:
        return np.dtype(np.int16)
    is_known = gdal_calls.gdal_type(dtype) != gdal.GDT_Unknown  # 64-bit integers came in GDAL 3.5
    return dtype if is_known else np.dtype(float)


def _type_and_nodata(
    values: np.ndarray, masked: np.ndarray, preferred: float | None
) -> tuple[np.dtype, float]:
    """A type for the values, and a NoData value that no cell holds."""
    dtype = _writable(values.dtype)
    if dtype.kind == "f":
        candidates = [preferred, _USUAL_NODATA, float(np.finfo(dtype).min), np.nan]
    else:
        limits = np.iinfo(dtype)
        candidates = [
            int(one)
            for one in (preferred, _USUAL_NODATA, limits.max, limits.min)
            if one is not None and limits.min <= one <= limits.max and one == int(one)
        ]
    for nodata in candidates:
        if nodata is not None and not (~masked & (values == dtype.type(nodata))).any():
            return dtype, nodata
    # Whole numbers that reach both ends of their type need a wider one.
    return (np.dtype(np.int32), -(2**31)) if dtype.itemsize < 4 else (np.dtype(float), np.nan)
