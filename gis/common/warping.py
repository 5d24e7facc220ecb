"""What GDAL needs to warp from one grid to another as QGIS would transform it."""

from __future__ import annotations

import numpy as np
from osgeo import gdal, osr
from qgis.core import QgsCoordinateTransformContext

from . import gdal_calls
from .georeference import Georeference
from .longitudes import LONGITUDE_ROUNDING

# The error that GDAL may make where it interpolates a transformation, in cells of the source.
_ERROR_THRESHOLD = 0.01


def transformer_options(
    source: Georeference, target: Georeference, context: QgsCoordinateTransformContext
) -> list[str]:
    """The options for a GDAL transformer between two grids, as "NAME=VALUE".

    Args:
        source: The grid that is read.
        target: The grid that is filled.
        context: The project's choice of datum transformations, which GDAL is made to follow.

    Returns:
        No options if coordinates need no transforming: where a grid has no CRS, or the two share
        one and count their longitudes alike.
    """
    if not (source.crs.isValid() and target.crs.isValid()):
        return []
    if source.crs == target.crs and not _needs_longitude_wrap(source, target):
        return []
    operation = context.calculateCoordinateOperation(source.crs, target.crs)
    if not operation:
        return [f"SRC_SRS={_horizontal_wkt(source)}", f"DST_SRS={_horizontal_wkt(target)}"]
    if context.mustReverseCoordinateOperation(source.crs, target.crs):
        operation = _inverse_pipeline(operation)
    # QGIS's operations take longitude first, as PROJ strings do and EPSG's own CRSs do not.
    return [
        f"SRC_SRS={source.crs.toProj()}",
        f"DST_SRS={target.crs.toProj()}",
        f"COORDINATE_OPERATION={operation}",
    ]


def warp(
    target: gdal.Dataset, source: gdal.Dataset, transformer: list[str], *arguments: str
) -> None:
    """Warp one dataset into another. Left to itself, GDAL might shift the values as heights.

    Args:
        target: The dataset to fill.
        source: The dataset to read.
        transformer: Options such as `transformer_options` gives.
        arguments: Further arguments of gdalwarp, such as "-r", "max".
    """
    options = []
    for option in transformer:
        options += ["-to", option]
    options += ["-et", str(_ERROR_THRESHOLD), "-novshiftgrid", *arguments]
    gdal_calls.call(gdal.Warp, target, source, options=options)


def empty_dataset(driver: str, frame: Georeference, gdal_type: int = gdal.GDT_Byte) -> gdal.Dataset:
    """A "MEM" or "VRT" dataset of one band, with the size and geotransform of a grid but no CRS."""
    rows, columns = frame.shape
    dataset = gdal.GetDriverByName(driver).Create("", columns, rows, 1, gdal_type)
    dataset.SetGeoTransform(frame.geotransform)
    return dataset


def _needs_longitude_wrap(source: Georeference, target: Georeference) -> bool:
    """Whether, in one geographic CRS, the target reaches over 180° from the source's middle.

    That happens where one grid counts from 0 to 360, and the other from -180 to 180.
    """
    if not source.longitude_period:
        return False
    target_x = target.bounds[:, 0]
    between_middles = abs(source.bounds[:, 0].mean() - target_x.mean())
    to_far_edge = between_middles + np.ptp(target_x) / 2
    return bool(to_far_edge > source.longitude_period / 2 * (1 + LONGITUDE_ROUNDING))


def _horizontal_wkt(frame: Georeference) -> str:
    """A grid's CRS without any vertical part, which would sway PROJ's choice of transformation."""
    reference = osr.SpatialReference(frame.wkt)
    if not reference.IsCompound():
        return frame.wkt
    reference.DemoteTo2D()
    return reference.ExportToWkt(["FORMAT=WKT2"])


def _inverse_pipeline(pipeline: str) -> str:
    """The PROJ pipeline that undoes another: its steps, each inverted, from last to first."""
    steps = pipeline.split("+step")[1:]
    if not steps:  # it is a single operation
        steps = [pipeline]
    inverse = ["+proj=pipeline"]
    for step in reversed(steps):
        if "+inv" in step:
            inverse.append(step.replace("+inv", ""))
        else:
            inverse.append(f"+inv {step}")
    return " +step ".join(inverse)
