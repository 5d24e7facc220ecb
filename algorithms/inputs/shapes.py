"""Reads features and typed points as plain coordinates in the raster's CRS."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from qgis.core import (
    QgsAbstractGeometry,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
)

from ...core import PathError
from ..common.georeference import Georeference
from ..common.text import coordinates, tr
from .reach import MisplacedError, Reach
from .request import Request


@dataclass
class Shape:
    """A feature's parts as arrays of (x, y), or the reason why it has none."""

    feature: QgsFeature
    where: str = ""  # its first point, as the user knows it
    points: list[np.ndarray] = field(default_factory=list)
    lines: list[np.ndarray] = field(default_factory=list)
    polygons: list[list[np.ndarray]] = field(default_factory=list)  # the outer ring first
    problem: str = ""

    @property
    def is_misplaced(self) -> bool:
        """Whether it has a geometry that could not be put on the raster's map."""
        return bool(self.problem and self.where)

    @property
    def outlines(self) -> list[np.ndarray]:
        return [*self.points, *self.lines, *(ring for rings in self.polygons for ring in rings)]


def read_shapes(request: Request, name: str, crs: QgsCoordinateReferenceSystem) -> Iterator[Shape]:
    """The features of a source parameter."""
    source = request.layers.sources[name]
    if not source.sourceCrs().isValid():
        request.warn(
            tr('The layer "{}" has no CRS, so its coordinates are taken as they are.').format(
                source.sourceName()
            )
        )
    transform = QgsCoordinateTransform(source.sourceCrs(), crs, request.context.transformContext())
    # Cells can be found under any geometry, so one that crosses itself need not stop the run.
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    for feature in source.getFeatures(QgsFeatureRequest(), unchecked):
        request.reading.check()
        yield _shape(feature, transform)


def read_features(request: Request, name: str, crs: QgsCoordinateReferenceSystem) -> list[Shape]:
    """The features of a source parameter that must have some."""
    shapes = list(read_shapes(request, name, crs))
    if not shapes:
        raise PathError(
            tr(
                'The layer "{}" ({}) is empty: it has no features, or none that are selected or '
                "pass its filter. Choose features to use."
            ).format(request.layers.sources[name].sourceName(), name)
        )
    return shapes


def read_point(request: Request, name: str, crs: QgsCoordinateReferenceSystem) -> Shape:
    """A point parameter, as feature 1. With no CRS of its own, it is in the raster's."""
    given = request.given(name)
    # Given the run's context, QGIS would answer with the project's CRS for a point that has none.
    own_crs = request.algorithm.parameterAsPointCrs({name: given}, name, QgsProcessingContext())
    if isinstance(given, str) and given.partition("[")[2].strip("] ") and not own_crs.isValid():
        raise PathError(
            tr("The CRS in {} ({}) is unknown. Write it like [EPSG:4326].").format(name, given)
        )
    feature = QgsFeature(1)
    point = request.algorithm.parameterAsPoint({name: given}, name, request.context)
    feature.setGeometry(QgsGeometry.fromPointXY(point))
    return _shape(feature, QgsCoordinateTransform(own_crs, crs, request.context.transformContext()))


def shapes_within(request: Request, name: str, grid: Georeference) -> Iterator[Shape]:
    """The features of a source parameter, with only what lies near the grid."""
    crs = request.layers.sources[name].sourceCrs()
    reach = Reach(grid, crs, request.context.transformContext())
    for feature in _features(request, name):
        shape = _unplaced(feature)
        try:
            for piece in reach.pieces(feature.geometry(), request.reading):
                _add_parts(shape, piece.constGet())
        except MisplacedError as error:
            shape.problem = str(error)
        yield shape


def _features(request: Request, name: str) -> Iterator[QgsFeature]:
    source = request.layers.sources[name]
    if not source.sourceCrs().isValid():
        request.warn(
            tr('The layer "{}" has no CRS, so its coordinates are taken as they are.').format(
                source.sourceName()
            )
        )
    # Cells can be found under any geometry, so one that crosses itself need not stop the run.
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    for feature in source.getFeatures(QgsFeatureRequest(), unchecked):
        request.reading.check()
        yield feature


def _unplaced(feature: QgsFeature) -> Shape:
    if feature.geometry().isEmpty():
        return Shape(feature, problem=tr("its geometry is empty. Draw it again, or delete it."))
    first = feature.geometry().vertexAt(0)
    return Shape(feature, coordinates(first.x(), first.y()))


def _shape(feature: QgsFeature, transform: QgsCoordinateTransform) -> Shape:
    geometry = QgsGeometry(feature.geometry())
    if geometry.isEmpty():
        return Shape(feature, problem=tr("its geometry is empty. Draw it again, or delete it."))
    first = geometry.vertexAt(0)
    shape = Shape(feature, coordinates(first.x(), first.y()))
    geometry.convertToStraightSegment()
    try:
        if transform.isValid():
            geometry.transform(transform)
        _add_parts(shape, geometry.constGet())
        is_placed = all(np.isfinite(outline).all() for outline in shape.outlines)
    except QgsCsException:
        is_placed = False
    source, destination = transform.sourceCrs(), transform.destinationCrs()
    if is_placed and (transform.isValid() or not (source.isValid() and destination.isValid())):
        return shape
    problem = tr(
        "it cannot be transformed from {} to the raster's CRS. Check that this is its true CRS."
    ).format(source.userFriendlyIdentifier())
    return Shape(feature, shape.where, problem=problem)


def _add_parts(shape: Shape, geometry: QgsAbstractGeometry) -> None:
    def vertices(part: QgsAbstractGeometry) -> np.ndarray:
        return np.array([(vertex.x(), vertex.y()) for vertex in part.vertices()])

    if geometry.isEmpty():
        return
    if hasattr(geometry, "numGeometries"):
        for number in range(geometry.numGeometries()):
            _add_parts(shape, geometry.geometryN(number))
    elif geometry.dimension() == 2:
        holes = map(geometry.interiorRing, range(geometry.numInteriorRings()))
        shape.polygons.append([vertices(ring) for ring in (geometry.exteriorRing(), *holes)])
    else:
        (shape.lines if geometry.dimension() else shape.points).append(vertices(geometry))
