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
from ..common.gdal_calls import CLASSES_METADATA_KEY, GdalError
from ..common.georeference import Georeference
from ..common.text import InputError, tr
from .band_statistics import BandStatistics
from .destinations import Destination, FormatError
from .placement import StagedOutput
from .reading_back import check_raster_copy
from .staging import StagingFolder
from .styles import Style, save_style_beside

# Yields all rows of a raster in order, as arrays of shape (any number of rows, all columns).
Strips = Callable[[Progress], Iterator[np.ma.MaskedArray]]

_TILE_ROWS = 256  # of a tiled GeoTIFF, by GDAL's default
_GEOTIFF_OPTIONS = ["TILED=YES", "COMPRESS=DEFLATE", "ZLEVEL=1", "BIGTIFF=IF_SAFER"]
# The overviews take the nearest value, since they must not blend classes.
_COG_OPTIONS = ["COMPRESS=DEFLATE", "RESAMPLING=NEAREST", "BIGTIFF=IF_SAFER"]
# A driver may skip ahead in its file, and so fail to write while the file is this far from a limit.
_SPARE_BYTES = 1 << 20
_USUAL_NODATA = -9999
_MAX_CATEGORIES = 1024


@dataclass(frozen=True)
class Surface:
    """A raster of one band that is yet to be written.

    Attributes:
        strips: Yields its rows in the order of `georeference`. It is called once.
        dtype: The type in which to store the cells, or the nearest that GDAL has.
        georeference: The grid of the file.
        nodata: The value for masked cells, which no other cell may hold.
        classes: The label of each value, if it is a class.
        saved_style: A style to save beside the file, with which it then opens in any project.
    """

    strips: Strips
    dtype: np.dtype
    georeference: Georeference
    nodata: float
    classes: Mapping[float, str] | None = None
    saved_style: Style | None = None

    @classmethod
    def from_array(
        cls, cells: np.ma.MaskedArray, as_stored: Georeference, preferred_nodata: float | None
    ) -> Surface:
        """The surface of an array that is held whole.

        Args:
            cells: The values, shape (rows, columns), in north-up order.
            as_stored: The grid of the file. If it is not north-up, the cells are flipped to fit.
            preferred_nodata: The NoData value to use, if it suits the type and no cell holds it.
        """
        stored = np.ma.asarray(as_stored.flip_north_up(cells))
        is_masked = np.ma.getmaskarray(stored)
        dtype, nodata = _choose_type_and_nodata(stored.data, is_masked, preferred_nodata)

        def strips(progress: Progress) -> Iterator[np.ma.MaskedArray]:
            for rows in progress.chunks(len(stored), _TILE_ROWS):
                yield stored[rows]

        return cls(strips, dtype, as_stored, nodata)


def write_raster(
    surface: Surface, destination: Destination, stage: StagingFolder, progress: Progress
) -> StagedOutput:
    """Write a surface to a staging folder, and check that it arrived.

    Any format but GeoTIFF is copied from a GeoTIFF, since few can be written a strip at a time.

    Raises:
        FormatError: If the format cannot hold the surface.
        OSError: If the disk is full.
        GdalError: If GDAL fails for another reason.
    """
    path = stage.output_folder / destination.file_name
    driver_name = _driver_name(path, destination.driver)
    try:
        if driver_name == "GTiff":
            _write_geotiff(path, surface, progress)
        else:
            geotiff = stage.scratch_folder / "cells.tif"
            _write_geotiff(geotiff, surface, progress.part(0, 0.5))
            _convert_geotiff(geotiff, path, driver_name, stage, progress.part(0.5, 1))
    except (GdalError, FormatError):
        stage.check_room(spare_bytes=_SPARE_BYTES)  # a full disk may be the true cause
        raise
    if surface.saved_style is not None:
        save_style_beside(path, surface.saved_style)
    stage.check_room(spare_bytes=_SPARE_BYTES)  # GDAL may not have noticed that the disk filled
    return StagedOutput(path)


def _driver_name(path: Path, chosen_driver: str) -> str:
    """The short name of the GDAL driver that is to write a file.

    The extension decides. `chosen_driver` counts only if it is "COG", for a cloud-optimised .tif.
    """
    name = QgsRasterFileWriter.driverForExtension(path.suffix)
    if not name or name == "VRT":  # a VRT holds no cells of its own
        raise InputError(
            "A raster cannot be saved as {}. Choose a name that ends in .tif.", path.name
        )
    if name in ("GTiff", "COG"):  # which share their extension
        return "COG" if chosen_driver == "COG" else "GTiff"
    return name


def _write_geotiff(path: Path, surface: Surface, progress: Progress) -> None:
    """Write a tiled, compressed GeoTIFF with its statistics, and see that it opens."""
    dtype = _writable_type(surface.dtype)
    height, width = surface.georeference.shape
    driver = gdal.GetDriverByName("GTiff")
    dataset = gdal_calls.call(
        driver.Create, str(path), width, height, 1, gdal_calls.gdal_type(dtype), _GEOTIFF_OPTIONS
    )
    band = dataset.GetRasterBand(1)
    try:
        dataset.SetGeoTransform(surface.georeference.geotransform)
        dataset.SetProjection(surface.georeference.wkt)
        band.SetNoDataValue(surface.nodata)
        statistics = BandStatistics()
        next_row = 0
        for strip in surface.strips(progress):
            data = np.ma.filled(strip.astype(dtype), surface.nodata).tobytes()
            gdal_calls.call(band.WriteRaster, 0, next_row, width, len(strip), data)
            statistics.add(strip)
            next_row += len(strip)
            # A compressed tile that is flushed half full is stored twice.
            if next_row % _TILE_ROWS == 0:
                gdal_calls.call(band.FlushCache)
        statistics.store_in(band)
        if surface.classes is not None:
            _write_class_labels(band, surface.classes)
        gdal_calls.call(dataset.FlushCache)
    finally:
        del band, dataset  # closes the file
    if gdal_calls.open_dataset(str(path)) is None:
        raise GdalError(tr("the file does not open"))


def _write_class_labels(band: gdal.Band, classes: Mapping[float, str]) -> None:
    """Store the labels as this plugin's metadata and, if the values allow, as category names."""
    pairs = [[float(value), label] for value, label in sorted(classes.items())]
    band.SetMetadataItem(CLASSES_METADATA_KEY, json.dumps(pairs))
    # Other programs know only category names, which are a list that starts at the value 0.
    if classes and all(value in range(_MAX_CATEGORIES) for value in classes):
        category_count = int(max(classes)) + 1
        band.SetCategoryNames([classes.get(value, "") for value in range(category_count)])


def _convert_geotiff(
    geotiff: Path, path: Path, driver_name: str, stage: StagingFolder, progress: Progress
) -> None:
    """Copy a GeoTIFF to another format, and check the copy.

    If that fails, it is tried again with Float32 cells, since some formats have no 64-bit numbers.
    """
    driver = gdal.GetDriverByName(driver_name)
    options = _COG_OPTIONS if driver_name == "COG" else []

    def report_progress(fraction: float, *_: object) -> bool:
        """GDAL's callback, which cancels the copy by returning False."""
        try:
            progress.report(fraction)
        except CancelledError:
            return False
        return True

    def copy_from(source: gdal.Dataset) -> None:
        try:
            gdal_calls.call(
                driver.CreateCopy,
                str(path),
                source,
                strict=1,
                options=options,
                callback=report_progress,
            )
            check_raster_copy(str(path), str(geotiff))
        except GdalError as error:
            progress.check()  # GDAL reports a cancelled copy as a failure
            raise FormatError(str(error).replace(f"{stage.output_folder}{os.sep}", "")) from None

    try:
        copy_from(gdal.Open(str(geotiff)))
        return
    except FormatError:
        stage.check_room(spare_bytes=_SPARE_BYTES)
        type_names = (driver.GetMetadataItem("DMD_CREATIONDATATYPES") or "").split()
        if "Float32" not in type_names:
            raise
    # This is outside the handler, whose error would keep the files of the first try open.
    stage.clear()
    copy_from(gdal.Translate("", str(geotiff), options="-of VRT -ot Float32"))


def _writable_type(dtype: np.dtype) -> np.dtype:
    """The nearest type of cells that this version of GDAL can write."""
    if dtype == np.int8:
        return np.dtype(np.int16)
    is_known = gdal_calls.gdal_type(dtype) != gdal.GDT_Unknown  # 64-bit integers came in GDAL 3.5
    return dtype if is_known else np.dtype(np.float64)


def _choose_type_and_nodata(
    values: np.ndarray, is_masked: np.ndarray, preferred: float | None
) -> tuple[np.dtype, float]:
    """A type in which to store the values, and a NoData value that no unmasked cell holds."""
    dtype = _writable_type(values.dtype)
    for nodata in _nodata_candidates(dtype, preferred):
        is_taken = (~is_masked & (values == dtype.type(nodata))).any()
        if not is_taken:
            return dtype, nodata
    # These are integers that reach both ends of their type, so they need a wider one.
    if dtype.itemsize < np.dtype(np.int32).itemsize:
        return np.dtype(np.int32), np.iinfo(np.int32).min
    return np.dtype(np.float64), np.nan


def _nodata_candidates(dtype: np.dtype, preferred: float | None) -> list[float]:
    """The NoData values that a type can hold, best first."""
    wanted: list[float] = [_USUAL_NODATA] if preferred is None else [preferred, _USUAL_NODATA]
    if dtype.kind == "f":
        return [*wanted, float(np.finfo(dtype).min), np.nan]
    limits = np.iinfo(dtype)
    candidates: list[float] = []
    for value in wanted:
        if limits.min <= value <= limits.max and value == int(value):
            candidates.append(int(value))
    return [*candidates, limits.max, limits.min]
