"""Intersects a line and its strip with shapes that are on the same `LineMap`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from qgis.core import QgsGeometry, QgsGeometryEngine

from ...core import PathError, Progress
from ..common.text import tr
from ..read.geometries import LINE, POLYGON, ROUNDNESS, dimension_of, make_valid, parts_of
from .line_map import LineMap

# Shapes are first sifted with a rough buffer, which is made wider to allow for its chords.
_ROUGH_SEGMENTS = 8
_ROUGH_WIDENING = 1.01

# Some parts, dissolved into one geometry for each dimension that they have.
Dissolved = dict[int, QgsGeometry]


class GeometryError(PathError):
    """GEOS failed. QGIS only returns no geometry then, which would pass for nothing crossed."""


class LineOverlay:
    """One line of a `LineMap`, made ready to be intersected with many shapes."""

    def __init__(self, line: QgsGeometry, line_map: LineMap) -> None:
        self._line = line
        self._map = line_map
        self._line_engine = _prepared_engine(line)

    def surroundings(self, buffer: float = 0.0) -> Surroundings:
        """A little more than the land within a buffer of the strip."""
        distance = (buffer + self._map.width / 2) * _ROUGH_WIDENING + self._map.tolerance
        return Surroundings(self._line.buffer(distance, _ROUGH_SEGMENTS), self._map.tolerance)

    def line_within(self, shapes: Dissolved) -> list[QgsGeometry]:
        """The stretches and points of the centre line that lie on the shapes.

        To touch a polygon at a point is not to cross it. What lies on a polygon is counted with
        that, and not again with the lines and points there.
        """
        hits = []
        engine = self._line_engine
        if POLYGON in shapes:
            stretches = parts_of(_intersection(engine, shapes[POLYGON]))
            hits += [stretch for stretch in stretches if stretch.length() > self._map.tolerance]
        lines_and_points = [shape for dimension, shape in shapes.items() if dimension != POLYGON]
        if hits and lines_and_points:
            engine = _prepared_engine(_checked(self._line.difference(shapes[POLYGON])))
        for shape in lines_and_points:
            hits += parts_of(_intersection(engine, shape))
        return hits

    def strip_within(self, shape: QgsGeometry) -> QgsGeometry:
        """What a valid shape has in common with the strip, which must have a width."""
        return _intersection(self._strip_engine, shape)

    def length_of(self, hits: Sequence[QgsGeometry]) -> float:
        """The true length of what `line_within` found."""
        return float(sum(self._map.length_of(hit) for hit in hits if dimension_of(hit) == LINE))

    @cached_property
    def _strip_engine(self) -> QgsGeometryEngine:
        return _prepared_engine(_checked(self._line.buffer(self._map.width / 2, ROUNDNESS)))


class Surroundings:
    """A polygon round a line, which sifts out the shapes that are too far away to matter."""

    def __init__(self, polygon: QgsGeometry, tolerance: float) -> None:
        (self._bounds,) = bounding_boxes([polygon])
        self._engine = _prepared_engine(polygon)
        self._tolerance = tolerance

    def candidates(
        self, shapes: Sequence[QgsGeometry], boxes: np.ndarray, progress: Progress
    ) -> list[int]:
        """The indices of the shapes whose `bounding_boxes` meet the polygon.

        The shapes themselves are not tested, since GEOS may answer no for an invalid one.
        """
        is_in_bounds = (boxes[:, :2] <= self._bounds[2:]) & (boxes[:, 2:] >= self._bounds[:2])
        indices = []
        for index in np.flatnonzero(is_in_bounds.all(axis=1)).tolist():
            progress.check()
            # The tolerance gives an area to the box of a point.
            box = QgsGeometry.fromRect(shapes[index].boundingBox().buffered(self._tolerance))
            if self._engine.intersects(box.constGet()):
                indices.append(index)
        return indices

    def valid_parts_of(self, shape: QgsGeometry) -> list[QgsGeometry]:
        """Those parts of a shape that meet the polygon, mended where they are invalid.

        Raises:
            GeometryError: Some part is beyond mending.
        """
        return [part for part in valid_parts(shape) if self._engine.intersects(part.constGet())]


def bounding_boxes(shapes: Sequence[QgsGeometry]) -> np.ndarray:
    """An array with a row for each shape: its lowest x and y, and then its highest x and y."""
    boxes = (shape.boundingBox() for shape in shapes)
    rows = [(box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()) for box in boxes]
    return np.array(rows).reshape(-1, 4)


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


def _prepared_engine(geometry: QgsGeometry) -> QgsGeometryEngine:
    """The geometry as GEOS holds it, converted and indexed once for many operations."""
    engine = QgsGeometry.createGeometryEngine(geometry.constGet())
    engine.prepareGeometry()
    engine.source = geometry  # the engine points into it, but would not keep it alive
    return engine


def _intersection(engine: QgsGeometryEngine, shape: QgsGeometry) -> QgsGeometry:
    if not engine.intersects(shape.constGet()):  # this is far quicker than an empty intersection
        return QgsGeometry()
    common = engine.intersection(shape.constGet())
    if common is None:
        raise GeometryError(tr("an intersection failed"))
    return QgsGeometry(common)


def _checked(result: QgsGeometry) -> QgsGeometry:
    if result.lastError():
        raise GeometryError(result.lastError())
    return result
