"""Calls GDAL the same way whether or not the process has switched its exceptions on."""

from __future__ import annotations

from typing import Any, Callable

import numpy as np
from osgeo import gdal

# Band metadata of a surface that this plugin built: a JSON list of [value, label].
CLASSES_ITEM = "ORDINAL_PATHS_CLASSES"


class GdalError(Exception):
    """GDAL failed, for the reason given."""


def call(function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    """The function's result, or GdalError. GDAL prints nothing."""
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


def opened(path: str, kind: int = 0, *options: str) -> gdal.Dataset | None:
    """A dataset for reading; None if there is none. Reading it leaves no file behind."""
    # With an @, a driver that does not know an option keeps quiet.
    settings = [f"@{option}" for option in ("WRITE_GFS=NO", *options)]
    try:
        return call(gdal.OpenEx, path, kind, open_options=settings) if path else None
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
    return gdal.GetDataTypeByName("Byte" if dtype == np.uint8 else dtype.name)


def read(band: gdal.Band, rows: slice, columns: slice) -> np.ndarray:
    """A window of a band, which cannot be written to."""
    height, width = rows.stop - rows.start, columns.stop - columns.start
    data = call(band.ReadRaster, columns.start, rows.start, width, height)
    band.FlushCache()  # or GDAL keeps a second copy of the raster
    return np.frombuffer(data, numpy_type(band)).reshape(height, width)
