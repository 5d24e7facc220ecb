"""Reads features and typed points as plain coordinates in the raster's CRS."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Callable

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsGeometry, QgsProcessingContext

from ...core import Progress
from ...core.land.land import Land
from ...core.land.legs import OUTSIDE, cells_at
from ..common.georeference import Georeference
from ..common.text import InputError, coordinates, tr
from .cells.blocks import Block
from .cells.burning import Burner
from .crs_checks import check_lands_on_grid, check_not_degrees
from .geometries import LINE, POINT, POLYGON, dimension_of, part_from, parts_of, rings_of
from .reprojection import MisplacedError, Reach
from .request import Request
from .sources.features import features_of

Parts = Iterable[tuple[int, list[np.ndarray]]]  # the dimension and the rings of each
Placing = Callable[[Reach, QgsGeometry, Progress], Parts]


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

    def add(self, other: Shape) -> None:
        """Takes on the parts of another."""
        self.points += other.points
        self.lines += other.lines
        self.polygons += other.polygons

    @property
    def outlines(self) -> list[np.ndarray]:
        return [*self.points, *self.lines, *(ring for rings in self.polygons for ring in rings)]


def covered_cells(shapes: Iterable[Shape], frame: Georeference, progress: Progress) -> np.ndarray:
    """The flat cells that they cover, however little. Touching an edge does not cover a cell."""
    burner = Burner(frame)
    points = [np.empty((0, 2))]
    for shape in shapes:
        progress.check()
        points += shape.points
        for line in shape.lines:
            burner.add(part_from([line], LINE))
        for rings in shape.polygons:
            burner.add(part_from(rings, POLYGON))
    found = [_cells_at_points(np.concatenate(points), frame)]
    block = burner.block.clipped(Block(0, 0, *frame.shape))
    for rows in progress.silent().strips(block.shape, 1 << 22) if block.size else ():
        strip = block._replace(top=block.top + rows.start, height=rows.stop - rows.start)
        found.append((np.argwhere(burner.marks(strip)) + strip[:2]) @ (frame.shape[1], 1))
    return np.unique(np.concatenate(found))


def _cells_at_points(points: np.ndarray, frame: Georeference) -> np.ndarray:
    """As a path is measured: exactly, and with the grid's outer edge inside it."""
    anywhere = np.broadcast_to(True, frame.shape)
    cells = cells_at(Land(anywhere, anywhere), frame.to_positions(points))
    return cells[cells != OUTSIDE]


def whole(reach: Reach, geometry: QgsGeometry, _: Progress) -> Parts:
    """Every vertex in order, as a line that is to be measured needs."""
    return reach.whole(geometry)


def near(reach: Reach, geometry: QgsGeometry, progress: Progress) -> Parts:
    """What can cover cells."""
    parts = [part for piece in reach.pieces(geometry, progress) for part in parts_of(piece)]
    return [(dimension_of(part), rings_of(part)) for part in parts]


def near_or_vertices(reach: Reach, geometry: QgsGeometry, progress: Progress) -> Parts:
    """Of a shape that is all far away, just the vertices, which tell how far."""
    if (point := reach.point(geometry)) is not None:
        return [(POINT, [point])]
    return near(reach, geometry, progress) or [
        (POINT, rings[:1]) for _, rings in reach.whole(geometry)
    ]


def read_shapes(
    request: Request, name: str, frame: Georeference, placing: Placing
) -> Iterator[Shape]:
    """The features of a source parameter."""
    source = request.layers.sources[name]
    reach = Reach(frame, source.sourceCrs(), request.context.transformContext())
    for feature in features_of(source, request.reading):
        request.reading.check()
        yield _shape(feature, reach, placing, request.reading)


def check_source_crs(request: Request, name: str) -> None:
    """Refuses a source parameter that misses the run's raster for want of its true CRS."""
    source = request.layers.sources[name]
    if source.featureCount():
        frame = request.layers.band.georeference
        extent = source.sourceExtent()
        check_lands_on_grid(request, source.sourceName(), source.sourceCrs(), extent, frame)


def read_features(
    request: Request, name: str, crs: QgsCoordinateReferenceSystem, placing: Placing = whole
) -> list[Shape]:
    """The features of a source parameter that must have some."""
    shapes = list(read_shapes(request, name, _frame(request, crs), placing))
    if not shapes:
        raise InputError(
            'The layer "{}" in {} is empty: it has no features, or none that are selected or '
            "pass its filter. Choose features to use.",
            request.layers.sources[name].sourceName(),
            request.named(name),
        )
    return shapes


def read_point(request: Request, name: str, crs: QgsCoordinateReferenceSystem) -> Shape:
    """A point parameter, as feature 1. With no CRS of its own, it is in the raster's."""
    given = request.given(name)
    # Given the run's context, QGIS would answer with the project's CRS for a point that has none.
    own_crs = request.algorithm.parameterAsPointCrs({name: given}, name, QgsProcessingContext())
    if isinstance(given, str) and given.partition("[")[2].strip("] ") and not own_crs.isValid():
        raise InputError(
            'The CRS of "{}" in {} is unknown. Write it like [EPSG:4326].',
            given,
            request.named(name),
        )
    check_not_degrees(request.layers.band.name, _frame(request, crs), [own_crs])
    feature = QgsFeature(1)
    point = request.algorithm.parameterAsPoint({name: given}, name, request.context)
    feature.setGeometry(QgsGeometry.fromPointXY(point))
    reach = Reach(_frame(request, crs), own_crs, request.context.transformContext())
    return _shape(feature, reach, near_or_vertices, request.reading)


def _frame(request: Request, crs: QgsCoordinateReferenceSystem) -> Georeference:
    return Georeference(crs, request.layers.band.geotransform, request.layers.band.shape)


def _shape(feature: QgsFeature, reach: Reach, placing: Placing, progress: Progress) -> Shape:
    geometry = feature.geometry()
    if geometry.isEmpty():
        return Shape(feature, problem=tr("its geometry is empty. Draw it again, or delete it."))
    first = geometry.vertexAt(0)
    shape = Shape(feature, coordinates(first.x(), first.y()))
    try:
        for dimension, rings in placing(reach, geometry, progress):
            if dimension == POLYGON:
                shape.polygons.append(rings)
            else:
                (shape.lines if dimension == LINE else shape.points).extend(rings)
    except MisplacedError as error:
        return Shape(feature, shape.where, problem=str(error))
    return shape
