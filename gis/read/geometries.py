"""Geometries as arrays of (x, y), and where a map tears them."""

from __future__ import annotations

from contextlib import suppress
from typing import Callable

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsGeometry, QgsPointXY, QgsRectangle

POINT, LINE, POLYGON = range(3)
# Segments in a quarter of a buffer's round end. With these, it is within 0.05% of its true area.
ROUNDNESS = 32


def parts_of(geometry: QgsGeometry) -> list[QgsGeometry]:
    """The single points, lines and polygons that are not empty."""
    if geometry.isEmpty():
        return []
    if not geometry.isMultipart():
        return [geometry]
    return [part for member in geometry.asGeometryCollection() for part in parts_of(member)]


def dimension_of(geometry: QgsGeometry) -> int:
    return geometry.constGet().dimension()


def rings_of(part: QgsGeometry) -> list[np.ndarray]:
    """The rings of a polygon, the outer one first; or a line or point as one ring."""
    rings = part.asPolygon() if dimension_of(part) == POLYGON else [list(part.vertices())]
    return [np.array([(point.x(), point.y()) for point in ring]) for ring in rings if ring]


def part_from(rings: list[np.ndarray], dimension: int) -> QgsGeometry:
    lines = [[QgsPointXY(x, y) for x, y in ring.tolist()] for ring in rings]
    if dimension == POLYGON:
        return QgsGeometry.fromPolygonXY(lines)
    if dimension == LINE:
        return QgsGeometry.fromPolylineXY(lines[0])
    return QgsGeometry.fromPointXY(lines[0][0])


def bounds_of(rectangle: QgsRectangle) -> np.ndarray:
    """The lowest and the highest (x, y)."""
    return np.array(
        [(rectangle.xMinimum(), rectangle.yMinimum()), (rectangle.xMaximum(), rectangle.yMaximum())]
    )


def mended(geometry: QgsGeometry) -> list[QgsGeometry]:
    """Valid geometries that cover the same. Mended as one, overlapping parts would leave a hole."""
    if dimension_of(geometry) != POLYGON or geometry.isGeosValid():
        return [geometry]
    return [part.makeValid() for part in parts_of(geometry)]


def cut(geometry: QgsGeometry, rectangles: list[QgsRectangle]) -> list[QgsGeometry]:
    """The parts that lie in each rectangle."""
    wholes = mended(geometry) if rectangles else []
    return [part for one in rectangles for whole in wholes for part in parts_of(whole.clipped(one))]


def transformed(points: np.ndarray, transform: QgsCoordinateTransform) -> np.ndarray:
    """NaN where a point has no place."""
    if transform.isShortCircuited() or not transform.isValid():
        return points.copy()
    found = np.full((points.size // 2, 2), np.nan)
    for number, (x, y) in enumerate(points.reshape(-1, 2).tolist()):
        with suppress(QgsCsException):
            point = transform.transform(x, y)
            found[number] = point.x(), point.y()
    return np.where(np.isfinite(found), found, np.nan).reshape(points.shape)


def lengths(lines: np.ndarray) -> np.ndarray:
    edges = np.diff(lines, axis=-2)
    return np.hypot(edges[..., 0], edges[..., 1])


def halved(line: np.ndarray) -> np.ndarray:
    """The line with a vertex added in the middle of each edge."""
    doubled = line.repeat(2, axis=0)
    return (doubled[:-1] + doubled[1:]) / 2


def jumps(moved: np.ndarray, tolerance: float) -> np.ndarray:
    """The edges of a `halved` line that lost a vertex, or whose halves grew far apart in length."""
    halves = lengths(moved)
    first, second = halves[..., ::2], halves[..., 1::2]
    return ~(np.maximum(first, second) <= 2 * np.minimum(first, second) + tolerance)


def split_where_torn(
    line: np.ndarray, move: Callable[[np.ndarray], np.ndarray], tolerance: float
) -> list[np.ndarray]:
    """The moved line in order of travel, broken off and resumed at each cut of the map."""
    moved = move(halved(line))
    stretches, resumed, first = [], moved[:0], 0
    for edge in np.flatnonzero(jumps(moved, tolerance)).tolist():
        ends = line[edge : edge + 2]
        for _ in range(40):
            three = halved(ends)
            ends = three[lengths(move(three)).argmax() :][:2]
        brinks = move(ends)
        if not lengths(brinks)[0] <= tolerance:
            stretches.append(np.concatenate([resumed, moved[::2][first : edge + 1], brinks[:1]]))
            resumed, first = brinks[1:], edge + 1
    return [*stretches, np.concatenate([resumed, moved[::2][first:]])]
