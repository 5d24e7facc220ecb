"""Longitudes, which repeat round the globe and jump at the antimeridian."""

from __future__ import annotations

import math

import numpy as np
from osgeo import osr
from qgis.core import QgsCoordinateReferenceSystem

from .crs import gdal_wkt

# Longitudes that differ by less than this share of 360° are taken to be equal.
LONGITUDE_ROUNDING = 1e-9


def longitude_period(crs: QgsCoordinateReferenceSystem) -> float:
    """The period of longitude in a geographic CRS: 360 in degrees, or 400 in grads. Else 0."""
    if not crs.isGeographic():
        return 0
    radians_per_unit = osr.SpatialReference(gdal_wkt(crs)).GetAngularUnits()
    return round(math.tau / radians_per_unit, 6)


def longitude_shifts(period: float) -> tuple[float, ...]:
    """What can be added to an x coordinate without moving it on the globe: 0, and any ±360°."""
    return (0, period, -period) if period else (0,)


def unwrap_longitudes(longitudes: np.ndarray, period: float, grid_middle: float) -> np.ndarray:
    """Unwrap the longitudes of a line or ring, so that it is continuous over the antimeridian.

    A jump such as 170 to -170 usually means a short step, to 190. But it may be meant the long way,
    as in a box round most of the globe. The jumps are taken the short way in either of two cases:
    each is over 270° and the shape is no such box, or their long ways centre on the far side of the
    globe from the grid. A jump of a whole 360°, as along the edge of a world map, always stays.

    Args:
        longitudes: Those of the vertices in order, shape (n,).
        period: 360° in their unit.
        grid_middle: The longitude of the middle of the grid on which the shape is to lie.

    Returns:
        The unwrapped longitudes, which begin at the same value, or else the given ones.
    """
    steps = np.diff(longitudes)
    is_jump = (abs(steps) > period / 2) & (abs(steps) < period * (1 - LONGITUDE_ROUNDING))
    net_jumps = np.append(0, np.cumsum(np.sign(steps) * is_jump))  # up to each vertex
    unwrapped = longitudes - period * net_jumps

    is_ring = len(longitudes) > 3 and longitudes[0] == longitudes[-1]
    circles_pole = is_ring and abs(unwrapped[-1] - unwrapped[0]) > period / 2
    if circles_pole:
        return longitudes
    is_box = is_ring and not steps[~is_jump].any()  # its other sides all run along meridians
    if not is_box and (abs(steps[is_jump]) > period * 3 / 4).all():
        return unwrapped
    long_way_middles = (longitudes[:-1] + steps / 2)[is_jump]
    radians_from_grid = (long_way_middles - grid_middle) / period * math.tau
    if (np.cos(radians_from_grid) < 0).all():
        return unwrapped
    return longitudes
