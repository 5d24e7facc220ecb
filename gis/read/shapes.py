"""Reads features as plain coordinates in the raster's CRS."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Callable

import numpy as np
from qgis.core import QgsFeature, QgsGeometry

from ...core import Progress
from ...core.errors import Obstacle
from ...core.land import OUTSIDE, cells_at
from ..common.georeference import Georeference
from ..common.text import InputError, format_coordinates, tr
from .cells.blocks import Block
from .cells.burning import Burner
from .geometries import LINE, POINT, POLYGON, dimension_of, part_from, parts_of, rings_of
from .layers import VectorLayer
from .reprojection import MisplacedError, Reprojector

_CELLS_AT_ONCE = 1 << 22

Parts = Iterable[tuple[int, list[np.ndarray]]]  # the dimension and the rings of each
# Chooses the parts of a geometry that a run needs, and puts them in the grid's CRS.
PartFinder = Callable[[Reprojector, QgsGeometry, Progress], Parts]


@dataclass
class Shape:
    """A feature's parts as arrays of (x, y), or the reason why it has none."""

    feature: QgsFeature
    where: str = ""  # its first point, as the user knows it
    points: list[np.ndarray] = field(default_factory=list)
    lines: list[np.ndarray] = field(default_factory=list)
    polygons: list[list[np.ndarray]] = field(default_factory=list)  # the outer ring first
    problem: Obstacle | None = None  # follows "X cannot be used:"
    is_misplaced: bool = False  # whether it has a geometry that has no place on the raster's map

    def add(self, other: Shape) -> None:
        """Takes on the parts of another."""
        self.points += other.points
        self.lines += other.lines
        self.polygons += other.polygons

    @property
    def is_one_point(self) -> bool:
        return (
            len(self.points) == 1 and len(self.points[0]) == 1 and not (self.lines or self.polygons)
        )

    @property
    def outlines(self) -> list[np.ndarray]:
        """The vertices of every point, line and ring."""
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
    cells = [_cells_at_points(np.concatenate(points), frame)]
    block = burner.bounding_block.intersection(Block(0, 0, *frame.shape))
    if block.size:
        for rows in progress.silent().strips(block.shape, _CELLS_AT_ONCE):
            strip = block._replace(top=block.top + rows.start, height=rows.stop - rows.start)
            marked_rows, marked_columns = np.nonzero(burner.covered_cells(strip))
            cells.append((marked_rows + strip.top) * frame.shape[1] + marked_columns + strip.left)
    return np.unique(np.concatenate(cells))


def _cells_at_points(points: np.ndarray, frame: Georeference) -> np.ndarray:
    """The flat cells of points, as a path is measured: the grid's outer edge is inside it."""
    cells = cells_at(frame.shape, frame.to_positions(points))
    return cells[cells != OUTSIDE]


def all_parts(reprojector: Reprojector, geometry: QgsGeometry, _: Progress) -> Parts:
    """Every vertex in order, as a line that is to be measured needs."""
    return reprojector.whole_parts(geometry)


def parts_near_grid(reprojector: Reprojector, geometry: QgsGeometry, progress: Progress) -> Parts:
    """Just what can cover cells, as a barrier needs."""
    pieces = reprojector.pieces_near_grid(geometry, progress)
    parts = [part for piece in pieces for part in parts_of(piece)]
    return [(dimension_of(part), rings_of(part)) for part in parts]


def parts_of_site(reprojector: Reprojector, geometry: QgsGeometry, progress: Progress) -> Parts:
    """What can cover cells; or of a site that is all far away, its vertices, which tell how far."""
    point = reprojector.point_on_grid(geometry)
    if point is not None:
        return [(POINT, [point])]
    near = parts_near_grid(reprojector, geometry, progress)
    if near:
        return near
    return [(POINT, [rings[0]]) for _, rings in reprojector.whole_parts(geometry)]


def read_shapes(
    layer: VectorLayer, frame: Georeference, find_parts: PartFinder, progress: Progress
) -> list[Shape]:
    """A shape in the frame's CRS for each feature. A layer with no CRS is taken to be in that."""
    reprojector = Reprojector(frame, layer.crs, layer.transform_context)
    shapes = []
    for feature in layer.features(progress):
        progress.check()
        shapes.append(_shape(feature, reprojector, find_parts, progress))
    return shapes


def empty_layer_error(layer: VectorLayer, label: str) -> InputError:
    """For a layer that must have features. `label` is that of its parameter."""
    return InputError(
        'The layer "{}" in {} is empty: it has no features, or none that are selected or pass '
        "its filter. Choose features to use.",
        layer.name,
        label,
    )


def _shape(
    feature: QgsFeature, reprojector: Reprojector, find_parts: PartFinder, progress: Progress
) -> Shape:
    geometry = feature.geometry()
    if geometry.isEmpty():
        problem = Obstacle(tr("its geometry is empty."), tr("Draw it again, or delete it."))
        return Shape(feature, problem=problem)
    first = geometry.vertexAt(0)
    shape = Shape(feature, format_coordinates(first.x(), first.y()))
    try:
        for dimension, rings in find_parts(reprojector, geometry, progress):
            if dimension == POLYGON:
                shape.polygons.append(rings)
            elif dimension == LINE:
                shape.lines += rings
            else:
                shape.points += rings
    except MisplacedError as error:
        return Shape(feature, shape.where, problem=error.obstacle, is_misplaced=True)
    return shape
