"""Writes masked arrays as compressed rasters."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from osgeo import gdal
from qgis.core import QgsRasterFileWriter

from ...core import PathError, Progress
from ..common import gdal_calls
from ..common.gdal_calls import GdalError
from ..common.georeference import Georeference
from ..common.text import tr

_TILE = 256
_GEOTIFF = ["TILED=YES", "COMPRESS=DEFLATE", "ZLEVEL=1", "BIGTIFF=IF_SAFER"]
_USUAL_NODATA = -9999


def driver_for(path: Path) -> str:
    name = QgsRasterFileWriter.driverForExtension(path.suffix)
    # A VRT holds no cells of its own.
    if not name or name == "VRT":
        raise PathError(
            tr("A raster cannot be saved as {}. Choose a name that ends in .tif.").format(path.name)
        )
    return "GTiff" if name == "COG" else name


def write_raster(
    path: Path,
    cells: np.ma.MaskedArray,
    georeference: Georeference,
    preferred_nodata: float | None,
    progress: Progress,
) -> None:
    """Write cells that are in north-up order onto the grid of `georeference`."""
    values, masked = georeference.flip(cells.data), georeference.flip(np.ma.getmaskarray(cells))
    dtype, nodata = _type_and_nodata(values, masked, preferred_nodata)
    driver = driver_for(path)
    geotiff = path if driver == "GTiff" else path.with_name("cells.tif")
    height, width = values.shape
    dataset = band = None
    try:
        create = gdal.GetDriverByName("GTiff").Create
        dataset = gdal_calls.call(
            create, str(geotiff), width, height, 1, gdal_calls.gdal_type(dtype), _GEOTIFF
        )
        dataset.SetGeoTransform(georeference.geotransform)
        dataset.SetProjection(georeference.wkt)
        band = dataset.GetRasterBand(1)
        band.SetNoDataValue(nodata)
        for rows in progress.chunks(height, _TILE):
            strip = values[rows].astype(dtype)
            strip[masked[rows]] = nodata
            gdal_calls.call(band.WriteRaster, 0, rows.start, width, len(strip), strip.tobytes())
            gdal_calls.call(band.FlushCache)
        gdal_calls.call(dataset.FlushCache)
        if geotiff != path:
            gdal_calls.call(gdal.GetDriverByName(driver).CreateCopy, str(path), dataset, strict=1)
    except GdalError as error:
        raise OSError(tr("{}; GeoTIFF holds any result").format(error)) from None
    finally:
        del band, dataset  # closes the file
    if geotiff != path:
        geotiff.unlink()


def _type_and_nodata(
    values: np.ndarray, masked: np.ndarray, preferred: float | None
) -> tuple[np.dtype, float]:
    """A type that every GDAL can write, and a NoData value that no cell holds."""
    dtype = values.dtype
    if dtype == np.int8:
        dtype = np.dtype(np.int16)
    elif gdal_calls.gdal_type(dtype) == gdal.GDT_Unknown:  # 64-bit integers before GDAL 3.5
        dtype = np.dtype(float)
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
