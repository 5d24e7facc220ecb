"""What GDAL needs to warp from one grid to another as QGIS would transform it."""

from __future__ import annotations

import numpy as np
from osgeo import gdal, osr
from qgis.core import QgsCoordinateTransformContext

from . import gdal_calls
from .georeference import Georeference

# In cells of the source, where a transformation is interpolated.
TOLERANCE = 0.01


def transformer_options(
    source: Georeference, target: Georeference, context: QgsCoordinateTransformContext
) -> list[str]:
    """Empty where one has no CRS, or the two share one and count their longitudes alike."""
    if not (source.crs.isValid() and target.crs.isValid()):
        return []
    if source.crs == target.crs:
        middles = [frame.bounds[:, 0].mean() for frame in (source, target)]
        reach = abs(middles[0] - middles[1]) + np.ptp(target.bounds[:, 0]) / 2
        if not source.turn or reach <= source.turn / 2 * (1 + 1e-9):
            return []
    operation = context.calculateCoordinateOperation(source.crs, target.crs)
    if not operation:
        return [f"SRC_SRS={_horizontal(source)}", f"DST_SRS={_horizontal(target)}"]
    if context.mustReverseCoordinateOperation(source.crs, target.crs):
        operation = _reversed(operation)
    # QGIS's operations take longitude first, as PROJ strings do and EPSG's own CRSs do not.
    crss = [f"SRC_SRS={source.crs.toProj()}", f"DST_SRS={target.crs.toProj()}"]
    return [*crss, f"COORDINATE_OPERATION={operation}"]


def warp(target: gdal.Dataset, source: gdal.Dataset, transformer: list[str], *more: str) -> None:
    """Moves cells and changes no value. Left to itself, GDAL would shift them as heights."""
    options = [word for option in transformer for word in ("-to", option)]
    options += ["-et", str(TOLERANCE), "-novshiftgrid", *more]
    gdal_calls.call(gdal.Warp, target, source, options=options)


def empty_dataset(driver: str, frame: Georeference, kind: int = gdal.GDT_Float32) -> gdal.Dataset:
    dataset = gdal.GetDriverByName(driver).Create("", *frame.shape[::-1], 1, kind)
    dataset.SetGeoTransform(frame.geotransform)
    return dataset


def _horizontal(frame: Georeference) -> str:
    """A vertical datum would have a say in which transformation PROJ chooses."""
    reference = osr.SpatialReference(frame.wkt)
    if not reference.IsCompound():
        return frame.wkt
    reference.DemoteTo2D()
    return reference.ExportToWkt(["FORMAT=WKT2"])


def _reversed(pipeline: str) -> str:
    steps = pipeline.split("+step")[1:] or [pipeline]
    turned = (
        step.replace("+inv", "") if "+inv" in step else f"+inv {step}" for step in steps[::-1]
    )
    return " +step ".join(["+proj=pipeline", *turned])
