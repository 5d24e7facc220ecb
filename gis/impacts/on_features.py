"""What lines cross of a vector layer, by its true geometry. Only what lies near them is read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsDistanceArea,
    QgsGeometry,
    QgsRectangle,
)

from ...core import Progress
from ...core.land.legs import turning_points
from ...core.measures.lines import LineScore
from ...core.reports.contents import Impact
from ..common.georeference import Georeference
from ..common.text import InputError
from ..ranking.rules import Rule
from ..ranking.selector import Selector
from ..read import geometries
from ..read.cells.blocks import Block
from ..read.cells.burning import Burner
from ..read.geometries import LINE, POINT, POLYGON, ROUNDNESS, dimension_of, parts_of
from ..read.reprojection import Reprojector

# The square round the lines is read in so many tiles a side, and has so many cells in each.
_TILES, _CELLS_A_TILE = 32, 64
# Stretches that are nearer to each other than this share of that square are one.
_HAIR = 1e-7


class Plane:
    """The lines on a map with true distances: the grid's, if that is true to scale."""

    def __init__(
        self,
        lines: Sequence[LineScore],
        frame: Georeference,
        context: QgsCoordinateTransformContext,
    ) -> None:
        crs, self._tape, self._width = frame.crs, QgsDistanceArea(), lines[0].width
        self._lines = [_geometry(line, frame) for line in lines]
        self._tape_units = 1.0  # in one of the grid's
        if frame.is_measured_on_ground:
            crs = _local_crs(self._lines, frame, context)
            piece = (
                frame.longitude_period / 36_000 or 1000 / frame.metres_per_unit
            )  # about a kilometre
            self._lines = [one.densifyByDistance(piece) for one in self._lines]
            for line in self._lines:
                line.transform(QgsCoordinateTransform(frame.crs, crs, context))
            self._tape.setSourceCrs(crs, context)
            self._tape.setEllipsoid("EPSG:7030")
            self._tape_units = frame.metres_per_unit
        box = QgsGeometry.collectGeometry(self._lines).boundingBox()
        self._side = 1.01 * max(box.width(), box.height(), 1)
        self._corner = crs, box.center().x() - self._side / 2, box.center().y() + self._side / 2

    def impacts(self, selector: Selector, progress: Progress) -> Iterator[tuple[Rule, Impact]]:
        """For each rule, one for each line in turn."""
        near = self._read(selector, progress.part(0, 0.5))
        for rule, part in progress.part(0.5, 1).each(selector.rules):
            shapes = near[rule]
            boxes = np.array([_bounds(shape) for shape in shapes]).reshape(-1, 2, 2)
            for line, _ in part.each(self._lines):
                zone = line.buffer((rule.buffer + self._width / 2) * 1.01 + self._side * _HAIR, 8)
                low, high = _bounds(zone)
                engine = QgsGeometry.createGeometryEngine(zone.constGet())
                engine.prepareGeometry()
                may_meet = np.flatnonzero(
                    ((boxes[:, 0] <= high) & (boxes[:, 1] >= low)).all(axis=1)
                )
                met = [shapes[at] for at in may_meet if engine.intersects(shapes[at].constGet())]
                yield rule, self._impact(line, rule, met, part.silent())

    def _read(self, selector: Selector, progress: Progress) -> dict[Rule, list[QgsGeometry]]:
        layer, cells = selector.layer, self._square(_TILES * _CELLS_A_TILE)
        margin = max(rule.buffer for rule in selector.rules) + self._width / 2

        def rectangle(frame: Georeference) -> QgsRectangle:
            return Reprojector(frame, layer.crs, selector.context, margin).filter_rectangle(
                layer.extent
            )

        # Without an index, each rectangle would be another pass through the whole layer.
        frames = [cells.crop(*one) for one in self._stretches()] if layer.is_indexed else [cells]
        reach = Reprojector(cells, layer.crs, selector.context, margin)
        near: dict[Rule, list[QgsGeometry]] = {rule: [] for rule in selector.rules}
        with selector.placing():
            for rule, _, shapes in selector.selected(list(map(rectangle, frames)), progress):
                near[rule] += [
                    piece for one in shapes for piece in reach.pieces_near_grid(one, progress)
                ]
        return near

    def _stretches(self) -> Iterator[tuple[slice, slice]]:
        """The cells of each run of tiles in a row that some line passes."""
        tiles = self._square(_TILES)
        burner = Burner(tiles)
        for line in self._lines:
            burner.add(line)
        marks = burner.covered_cells(Block(0, 0, *tiles.shape))
        edges = np.argwhere(np.diff(marks, prepend=False, append=False)) * _CELLS_A_TILE
        for top, left, _, right in edges.reshape(-1, 4).tolist():
            yield slice(top, top + _CELLS_A_TILE), slice(left, right)

    def _square(self, cells: int) -> Georeference:
        (crs, west, north), size = self._corner, self._side / cells
        return Georeference(crs, (west, size, 0, north, 0, -size), (cells, cells))

    def _impact(
        self, line: QgsGeometry, rule: Rule, met: list[QgsGeometry], progress: Progress
    ) -> Impact:
        parts = [
            part for shape in met for one in geometries.make_valid(shape) for part in parts_of(one)
        ]
        if rule.buffer:
            parts = [part.buffer(rule.buffer, ROUNDNESS) for part, _ in progress.each(parts)]
        area, rest, hits = 0.0, line, list[QgsGeometry]()
        for dimension, _ in progress.each((POLYGON, LINE, POINT)):
            if not (alike := [part for part in parts if dimension_of(part) == dimension]):
                continue
            union = _checked(QgsGeometry.unaryUnion(alike), rule)
            found = parts_of(_checked(rest.intersection(union), rule))
            if dimension == POLYGON:
                # To touch a corner is not to cross, and what lies on a polygon is counted with it.
                found = [hit for hit in found if hit.length() > self._side * _HAIR]
                rest = _checked(line.difference(union), rule) if len(alike) < len(parts) else rest
                if self._width:
                    strip = line.buffer(self._width / 2, ROUNDNESS)
                    area = _checked(strip.intersection(union), rule).area()
            hits += found
        length = sum(self._tape.measureLength(hit) for hit in hits if dimension_of(hit) == LINE)
        length /= self._tape_units
        joined = QgsGeometry.unaryUnion([hit.buffer(self._side * _HAIR, 1) for hit in hits])
        return Impact(float(length), len(parts_of(joined)), area if self._width else None)


def _local_crs(
    lines: Sequence[QgsGeometry], frame: Georeference, context: QgsCoordinateTransformContext
) -> QgsCoordinateReferenceSystem:
    """An equidistant map that is centred on the lines, in the grid's unit of length."""
    middle = QgsGeometry.collectGeometry(lines).boundingBox().center()
    globe = QgsCoordinateReferenceSystem("EPSG:4326")
    middle = QgsCoordinateTransform(frame.crs, globe, context).transform(middle)
    return QgsCoordinateReferenceSystem.fromProj(
        f"+proj=aeqd +lat_0={middle.y()} +lon_0={middle.x()} +datum=WGS84 "
        f"+to_meter={frame.metres_per_unit}"
    )


def _geometry(line: LineScore, frame: Georeference) -> QgsGeometry:
    parts = (part[turning_points(part)] if len(part) > 1 else part[[0, 0]] for part in line.parts)
    return QgsGeometry.collectGeometry(
        [geometries.part_from([frame.to_map(part)], LINE) for part in parts]
    )


def _bounds(geometry: QgsGeometry) -> np.ndarray:
    return geometries.bounds_of(geometry.boundingBox())


def _checked(result: QgsGeometry, rule: Rule) -> QgsGeometry:
    """QGIS answers a failure with no geometry, which would count as no impact."""
    if result.lastError():
        raise InputError(
            '{}: The features of "{}" cannot be measured ({}). Run "Fix geometries" on it.',
            *(rule.where, rule.layer.name, result.lastError()),
        )
    return result
