"""Calls GDAL the same way whether or not the process has switched its exceptions on."""

from __future__ import annotations

from typing import Any, Callable

import numpy as np
from osgeo import gdal

# Band metadata of a surface that this plugin built: a JSON list of [value, label].
CLASSES_METADATA_KEY = "ORDINAL_PATHS_CLASSES"


class GdalError(Exception):
    """GDAL failed, for the reason given."""


def call(function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """Call a function of GDAL's and return its result, without letting GDAL print anything.

    Raises:
        GdalError: If it failed in any of GDAL's three ways: by raising, by returning nothing and
            leaving an error behind, or by returning an error code. Any integer from CE_Failure up
            is taken for such a code, so a function that returns a count needs wrapping.
    """
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        gdal.ErrorReset()
        result = function(*arguments, **options)
        if not result and gdal.GetLastErrorType() >= gdal.CE_Failure:
            raise GdalError(gdal.GetLastErrorMsg())
        if isinstance(result, int) and result >= gdal.CE_Failure:
            raise GdalError(gdal.GetLastErrorMsg())
    except RuntimeError as error:
        raise GdalError(str(error)) from None
    finally:
        gdal.PopErrorHandler()
    return result


def open_dataset(path: str, flags: int = 0, *open_options: str) -> gdal.Dataset | None:
    """Open a dataset for reading, in a way that leaves no .gfs file behind.

    Args:
        path: Any name that GDAL can open.
        flags: gdal.OF_VECTOR or gdal.OF_RASTER, or 0 for either.
        open_options: Each as "NAME=VALUE". A driver ignores those that it does not know.

    Returns:
        The dataset, or None if it does not open.
    """
    if not path:
        return None
    # With an @, a driver that does not know an option keeps quiet.
    quiet_options = [f"@{option}" for option in ("WRITE_GFS=NO", *open_options)]
    try:
        return call(gdal.OpenEx, path, flags, open_options=quiet_options)
    except GdalError:
        return None


def numpy_type(band: gdal.Band) -> np.dtype | None:
    """The type of a band's cells; None if they are complex."""
    name = gdal.GetDataTypeName(band.DataType)
    if name == "Byte":
        # Before GDAL 3.7, a signed byte is a byte with a note.
        is_signed = band.GetMetadata("IMAGE_STRUCTURE").get("PIXELTYPE") == "SIGNEDBYTE"
        name = "int8" if is_signed else "uint8"
    return None if name.startswith("C") else np.dtype(name.lower())


def gdal_type(dtype: np.dtype) -> int:
    """GDAL's code for a type of cells; GDT_Unknown if this version has none."""
    return gdal.GetDataTypeByName("Byte" if dtype == np.uint8 else dtype.name)


def read_window(band: gdal.Band, rows: slice, columns: slice) -> np.ndarray:
    """A window of a band as a read-only array of the band's type, with no scale or offset."""
    height = rows.stop - rows.start
    width = columns.stop - columns.start
    data = call(band.ReadRaster, columns.start, rows.start, width, height)
    band.FlushCache()  # or GDAL keeps a second copy of the raster
    return np.frombuffer(data, numpy_type(band)).reshape(height, width)
