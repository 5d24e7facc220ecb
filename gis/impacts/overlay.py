"""Intersects a line and its strip with shapes that are on the same `LineMap`."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsGeometry

from ...core import PathError
from ..common.text import tr
from ..read.geometries import LINE, POLYGON, ROUNDNESS, dimension_of, make_valid, parts_of
from .line_map import LineMap

# Some parts, dissolved into one geometry for each dimension that they have.
Dissolved = dict[int, QgsGeometry]


class GeometryError(PathError):
    """GEOS failed. QGIS only returns no geometry then, which would pass for nothing crossed."""


class PreparedGeometry:
    """A valid geometry that is converted for GEOS and indexed once, to meet many valid shapes.

    It may be null, and then meets nothing.
    """

    def __init__(self, geometry: QgsGeometry) -> None:
        self.geometry = geometry  # the engine points into it, but does not keep it alive
        self._engine = QgsGeometry.createGeometryEngine(geometry.constGet())
        self._engine.prepareGeometry()

    def intersects(self, shape: QgsGeometry) -> bool:
        return self._engine.intersects(shape.constGet())

    def intersection(self, shape: QgsGeometry) -> QgsGeometry:
        """What the two have in common, which may be empty.

        Raises:
            GeometryError: GEOS failed.
        """
        if not self.intersects(shape):  # this is far quicker than an empty intersection
            return QgsGeometry()
        common = self._engine.intersection(shape.constGet())
        if common is None:
            raise GeometryError(tr("an intersection failed"))
        return QgsGeometry(common)


def strip_of(line: QgsGeometry, line_map: LineMap) -> PreparedGeometry | None:
    """The strip of one of a map's lines, or None if they have no width."""
    if not line_map.width:
        return None
    return PreparedGeometry(_checked(line.buffer(line_map.width / 2, ROUNDNESS)))


def hits_on_line(line: PreparedGeometry, shapes: Dissolved, tolerance: float) -> list[QgsGeometry]:
    """The stretches and points of a line that lie on some shapes.

    A stretch in a polygon counts only if it is longer than the tolerance, since to touch a corner
    is not to cross. It is not counted again with the lines and points that lie there.
    """
    hits = []
    if POLYGON in shapes:
        stretches = parts_of(line.intersection(shapes[POLYGON]))
        hits += [stretch for stretch in stretches if stretch.length() > tolerance]
    lines_and_points = [shape for dimension, shape in shapes.items() if dimension != POLYGON]
    if hits and lines_and_points:
        line = PreparedGeometry(_checked(line.geometry.difference(shapes[POLYGON])))
    for shape in lines_and_points:
        hits += parts_of(line.intersection(shape))
    return hits


def total_length(hits: Sequence[QgsGeometry], line_map: LineMap) -> float:
    """The true length of the stretches among some `hits_on_line`."""
    return float(sum(line_map.length_of(hit) for hit in hits if dimension_of(hit) == LINE))


def valid_parts(shape: QgsGeometry) -> list[QgsGeometry]:
    """Valid points, lines and polygons that together cover a shape. They may overlap.

    Raises:
        GeometryError: Some part is beyond mending.
    """
    parts = []
    for valid in make_valid(shape):
        if valid.isEmpty():
            raise GeometryError(valid.lastError() or tr("a polygon cannot be made valid"))
        parts += parts_of(valid)
    return parts


def dissolve(parts: Sequence[QgsGeometry]) -> Dissolved:
    """Joins valid parts of the same dimension, so that where they overlap counts once."""
    parts_by_dimension: dict[int, list[QgsGeometry]] = {}
    for part in parts:
        parts_by_dimension.setdefault(dimension_of(part), []).append(part)
    return {
        dimension: alike[0] if len(alike) == 1 else _checked(QgsGeometry.unaryUnion(alike))
        for dimension, alike in parts_by_dimension.items()
    }


def _checked(result: QgsGeometry) -> QgsGeometry:
    if result.lastError():
        raise GeometryError(result.lastError())
    return result
