"""Takes QGIS geometries apart into arrays of (x, y), and puts them together again.

A *part* is a single point, line or polygon. A *ring* is an array of shape (n, 2): the outline of a
polygon or of a hole in it, or else all the vertices of a line or point.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsGeometry, QgsPointXY, QgsRectangle

# The dimensions of geometries.
POINT = 0
LINE = 1
POLYGON = 2
# Segments in a quarter of a buffer's round end. With these, it is within 0.05% of its true area.
ROUNDNESS = 32


def parts_of(geometry: QgsGeometry) -> list[QgsGeometry]:
    """The single points, lines and polygons that are not empty, even in nested collections."""
    if geometry.isEmpty():
        return []
    if not geometry.isMultipart():
        return [geometry]
    return [part for member in geometry.asGeometryCollection() for part in parts_of(member)]


def dimension_of(geometry: QgsGeometry) -> int:
    """POINT, LINE or POLYGON. A mixed collection has the highest of its parts'."""
    return geometry.constGet().dimension()


def rings_of(part: QgsGeometry) -> list[np.ndarray]:
    """The rings of a polygon, the outer one first; or a line or point as one ring."""
    rings = part.asPolygon() if dimension_of(part) == POLYGON else [list(part.vertices())]
    return [np.array([(point.x(), point.y()) for point in ring]) for ring in rings if ring]


def part_from(rings: list[np.ndarray], dimension: int) -> QgsGeometry:
    """The point, line or polygon that has these rings. It undoes `rings_of`."""
    vertices = [[QgsPointXY(x, y) for x, y in ring.tolist()] for ring in rings]
    if dimension == POLYGON:
        return QgsGeometry.fromPolygonXY(vertices)
    if dimension == LINE:
        return QgsGeometry.fromPolylineXY(vertices[0])
    return QgsGeometry.fromPointXY(vertices[0][0])


def bounds_of(rectangle: QgsRectangle) -> np.ndarray:
    """The lowest and the highest (x, y)."""
    lowest = (rectangle.xMinimum(), rectangle.yMinimum())
    highest = (rectangle.xMaximum(), rectangle.yMaximum())
    return np.array([lowest, highest])


def make_valid(geometry: QgsGeometry) -> list[QgsGeometry]:
    """Valid geometries that together cover what this one does.

    Parts are repaired one by one. Repaired as one, they would leave a hole where they overlap.
    """
    if dimension_of(geometry) != POLYGON or geometry.isGeosValid():
        return [geometry]
    return [part.makeValid() for part in parts_of(geometry)]


def clip_to_rectangles(geometry: QgsGeometry, rectangles: list[QgsRectangle]) -> list[QgsGeometry]:
    """The parts of a geometry that lie in each of the rectangles. It need not be valid."""
    if not rectangles:
        return []
    valid_geometries = make_valid(geometry)
    parts = []
    for rectangle in rectangles:
        for valid in valid_geometries:
            parts += parts_of(valid.clipped(rectangle))
    return parts


def transform_points(points: np.ndarray, transform: QgsCoordinateTransform) -> np.ndarray:
    """A new array of the points in another CRS, with NaN for those that have no place there.

    The last axis holds (x, y). A transform that is not valid, as with no CRS, moves nothing.
    """
    if transform.isShortCircuited() or not transform.isValid():
        return points.copy()
    moved = np.full((points.size // 2, 2), np.nan)
    for number, (x, y) in enumerate(points.reshape(-1, 2).tolist()):
        with suppress(QgsCsException):
            point = transform.transform(x, y)
            moved[number] = point.x(), point.y()
    return np.where(np.isfinite(moved), moved, np.nan).reshape(points.shape)
