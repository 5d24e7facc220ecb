"""What GDAL tells of a CRS: its unit, its ellipsoid, and where its points lie on the globe."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property

import numpy as np
from osgeo import osr
from qgis.core import QgsCoordinateReferenceSystem

from . import gdal_calls
from .gdal_calls import GdalError


def gdal_wkt(crs: QgsCoordinateReferenceSystem) -> str:
    """The CRS in the form that GDAL prefers."""
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED_GDAL)


def metres_per_unit(crs: QgsCoordinateReferenceSystem) -> float:
    """The metres in a unit of a projected CRS; 1 for any other."""
    if not crs.isValid() or crs.isGeographic():
        return 1.0
    return osr.SpatialReference(gdal_wkt(crs)).GetLinearUnits()


class Geodesy:
    """How a valid CRS lies on its own ellipsoid. No datum is ever shifted."""

    def __init__(self, wkt: str) -> None:
        self._reference = osr.SpatialReference(wkt)

    @property
    def is_projected(self) -> bool:
        return bool(self._reference.IsProjected())

    @property
    def ellipsoid(self) -> tuple[float, float]:
        """The semi-major axis in metres, and the flattening."""
        semi_major_axis = self._reference.GetSemiMajor()
        semi_minor_axis = self._reference.GetSemiMinor()
        return semi_major_axis, 1 - semi_minor_axis / semi_major_axis

    def lat_lon(self, points: np.ndarray) -> np.ndarray:
        """The (latitude, longitude) in degrees of points, shape (n, 2); NaN off the globe."""
        angles = np.full(points.shape, np.nan)
        transform, radians_per_unit = self._transform_to_geographic
        if transform is None:
            return angles
        for index, (x, y) in enumerate(points.tolist()):
            with suppress(GdalError):
                longitude, latitude, _ = gdal_calls.call(transform.TransformPoint, x, y)
                angles[index] = (latitude, longitude)
        angles[~np.isfinite(angles)] = np.nan
        return np.degrees(angles * radians_per_unit)

    @cached_property
    def _transform_to_geographic(self) -> tuple[osr.CoordinateTransformation | None, float]:
        """The transform to the CRS's own geographic CRS, if any, and the radians in its unit."""
        source = self._reference.Clone()
        geographic = self._reference.CloneGeogCS()
        for reference in (source, geographic):
            reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
        transform = None
        with suppress(GdalError):
            transform = gdal_calls.call(osr.CreateCoordinateTransformation, source, geographic)
        return transform, geographic.GetAngularUnits()
