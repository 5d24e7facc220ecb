"""Brings the part of a layer that lies near a grid onto the grid's map.

A transformation moves vertices, not the edges between them, and far from home it tears a shape
or fails. So shapes are clipped and densified in their own CRS first.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsGeometry,
    QgsPointXY,
    QgsRectangle,
)

from ...core import PathError, Progress
from ...core.progress import NO_PROGRESS
from ..common.georeference import Georeference, closed_up, full_turn
from ..common.text import tr

_LATTICE = 32  # steps across the grid, at which its place in the layer's CRS is sampled
# Edges are cut into pieces of this share of the grid, or of this many cells if that is more.
_PIECE_SHARE, _PIECE_CELLS = 1 / 256, 6


class MisplacedError(PathError):
    """A shape has no place on the grid's map. The message follows "X cannot be used:"."""

    def __init__(self, crs: QgsCoordinateReferenceSystem) -> None:
        super().__init__(
            tr(
                "it cannot be transformed from {} to the raster's CRS. Check that this is its true "
                "CRS."
            ).format(crs.userFriendlyIdentifier())
        )


class Reach:
    """A grid and a margin round it, in the grid's unit, as seen from a layer's CRS."""

    def __init__(
        self,
        grid: Georeference,
        crs: QgsCoordinateReferenceSystem,
        context: QgsCoordinateTransformContext,
        margin: float = 0.0,
    ) -> None:
        self._grid, self._crs = grid, crs if crs.isValid() else grid.crs
        self._turn = full_turn(self._crs)
        self._is_same = self._crs == grid.crs or not grid.crs.isValid()
        self._transform = QgsCoordinateTransform(self._crs, grid.crs, context)
        self._cell = math.sqrt(np.prod(np.ptp(grid.bounds, axis=0) / grid.shape))
        low, high = grid.bounds + np.array([[-1], [1]]) * (margin + self._cell)
        lattice = np.stack(np.meshgrid(*np.linspace(low, high, _LATTICE + 1).T), axis=-1)
        if not self._is_same:
            lattice = _transformed(lattice, QgsCoordinateTransform(grid.crs, self._crs, context))
        self._boxes, self._step = _boxes_round(lattice, self._turn)
        cells = (high - low).max() / self._cell
        self._own_cell = self._step * _LATTICE / cells
        self._piece = self._own_cell * max(_PIECE_CELLS, cells * _PIECE_SHARE)
        if self._turn:
            self._piece = min(self._piece, self._turn / 360)
        turns = dict.fromkeys([0, self._turn, -self._turn])
        # In the layer's CRS. Longitudes come counted in each of the ways that a layer may use.
        self.rectangles = [
            QgsRectangle(left + turn, bottom, right + turn, top)
            for turn in turns
            for left, bottom, right, top in self._boxes
        ]

    def filter_rectangle(self, extent: QgsRectangle) -> QgsRectangle:
        """One rectangle for a request to a layer of this extent. If null, it filters nothing."""
        if not self.rectangles:
            return QgsRectangle()
        (left, bottom), (right, top) = np.min(self._boxes, 0)[:2], np.max(self._boxes, 0)[2:]
        reaches = max(abs(x) for x in (left, right, extent.xMinimum(), extent.xMaximum()))
        # Near the antimeridian, a feature's bounding box does not say where it is.
        if self._turn and reaches > self._turn * 3 / 8:
            left, right = -2 * self._turn, 2 * self._turn
        return QgsRectangle(left, bottom, right, top)

    def pieces(self, geometry: QgsGeometry, progress: Progress = NO_PROGRESS) -> list[QgsGeometry]:
        """What lies within reach, in the grid's CRS and with its longitudes; none if nothing does.

        Pieces may overlap. Raises MisplacedError if the geometry is nowhere on the globe.
        """
        if geometry.isEmpty():
            return []
        box = geometry.boundingBox()
        is_off_globe = self._turn and max(box.yMaximum(), -box.yMinimum()) > self._turn * 0.26
        if is_off_globe or not (box.isFinite() and (self._is_same or self._transform.isValid())):
            raise MisplacedError(self._crs)
        geometry = QgsGeometry(geometry)
        geometry.convertToStraightSegment()
        wholes = [geometry]
        if self._turn and box.width() > self._turn / 2:
            wholes = list(self._closed_up(geometry))
        near = [piece for whole in wholes for piece in self._clipped(whole)]
        placed = [one for piece in near for one in self._placed(piece, progress)]
        return self._on_every_turn(placed) if self._grid.turn else placed

    def _closed_up(self, geometry: QgsGeometry) -> Iterator[QgsGeometry]:
        """Each part, with its steps over the antimeridian taken the short way."""
        middle = (self._boxes[0][0] + self._boxes[0][2]) / 2 if self._boxes else 0
        for part in _parts(geometry):
            rings = _rings(part)
            for ring in rings:
                ring[:, 0] = closed_up(ring[:, 0], self._turn, middle)
                apart = rings[0][:, 0].mean() - ring[:, 0].mean()  # a hole stays with its polygon
                ring[:, 0] += np.rint(apart / self._turn) * self._turn
            lines = [[QgsPointXY(x, y) for x, y in ring.tolist()] for ring in rings]
            if part.constGet().dimension() == 2:
                yield QgsGeometry.fromPolygonXY(lines)
            else:
                yield QgsGeometry.fromPolylineXY(lines[0]) if len(rings[0]) > 1 else part

    def _clipped(self, geometry: QgsGeometry) -> list[QgsGeometry]:
        box = geometry.boundingBox()
        for rectangle in self.rectangles:
            if rectangle.contains(box):
                return [geometry]
        return _cut(geometry, [one for one in self.rectangles if one.intersects(box)])

    def _placed(self, geometry: QgsGeometry, progress: Progress) -> Iterator[QgsGeometry]:
        """The geometry transformed, or else its quarters, down to slivers along the tear."""
        if self._is_same:
            yield geometry
            return
        box, dimension = geometry.boundingBox(), geometry.constGet().dimension()
        size = max(box.width(), box.height())
        is_long = dimension and size > self._piece
        dense = geometry.densifyByDistance(self._piece) if is_long else geometry
        if self._is_smooth or not self._tears(dense):
            dense.transform(self._transform)
            yield dense
            return
        progress.check()
        outline = _transformed(np.concatenate(_rings(dense)), self._transform)
        # Unlike a line, a polygon covers the cells along the tear even if it stops short of it.
        is_sliver = size < self._own_cell / 1000 or (
            dimension == 2
            and size < self._own_cell / 4
            and not np.quantile(_lengths(outline), 0.3) > self._cell / 4  # the longer edges jump
        )
        if not is_sliver and (size > self._step or np.isfinite(outline).any()):
            x, y, half = box.center().x(), box.center().y(), size / 2 * 1.002
            overlap = size / 1000  # or a line along the cut would be in no quarter
            quarters = [
                QgsRectangle(
                    x - east * overlap, y - north * overlap, x + east * half, y + north * half
                )
                for east in (-1, 1)
                for north in (-1, 1)
            ]
            for quarter in _cut(geometry, quarters):
                yield from self._placed(quarter, progress)

    @cached_property
    def _is_smooth(self) -> bool:
        """Whether nothing within reach can tear, which spares each feature the test."""
        for left, bottom, right, top in self._boxes:
            x, y = np.meshgrid(*np.linspace((left, bottom), (right, top), _LATTICE + 1).T)
            lattice = np.stack([x, y], axis=-1)
            if any(
                self._has_jump(_transformed(one, self._transform))
                for one in (lattice, lattice.swapaxes(0, 1))
            ):
                return False
        return True

    def _tears(self, geometry: QgsGeometry) -> bool:
        rings = _rings(geometry.densifyByCount(1))
        return any(self._has_jump(_transformed(ring, self._transform)) for ring in rings)

    def _has_jump(self, lines: np.ndarray) -> bool:
        """Whether a vertex was lost, or one half of an edge became far longer than the other."""
        lengths = _lengths(lines)
        first, second = lengths[..., ::2], lengths[..., 1::2]
        is_jump = np.maximum(first, second) > 2 * np.minimum(first, second) + self._cell / 4
        return bool(np.isnan(lines).any() or is_jump.any())

    def _on_every_turn(self, pieces: list[QgsGeometry]) -> list[QgsGeometry]:
        """Each piece wherever its longitudes meet the grid's, or else where they come nearest."""
        (west, east), turn, found = self._west_and_east, self._grid.turn, []
        for piece in pieces:
            box = piece.boundingBox()
            first = math.ceil((west - box.xMaximum()) / turn)
            last = math.floor((east - box.xMinimum()) / turn)
            for count in range(first, last + 1) or [
                round(((west + east) / 2 - box.center().x()) / turn)
            ]:
                found.append(QgsGeometry(piece))
                if count:
                    found[-1].translate(count * turn, 0)
        return found

    @cached_property
    def _west_and_east(self) -> list[float]:
        return self._grid.bounds[:, 0].tolist()


def _parts(geometry: QgsGeometry) -> list[QgsGeometry]:
    if geometry.isEmpty() or not geometry.isMultipart():
        return [] if geometry.isEmpty() else [geometry]
    return [part for member in geometry.asGeometryCollection() for part in _parts(member)]


def _rings(geometry: QgsGeometry) -> list[np.ndarray]:
    """The (x, y) of each ring, line or point."""
    rings = [
        ring
        for part in _parts(geometry)
        for ring in (
            part.asPolygon() if part.constGet().dimension() == 2 else [list(part.vertices())]
        )
    ]
    return [np.array([(point.x(), point.y()) for point in ring]) for ring in rings if ring]


def _lengths(lines: np.ndarray) -> np.ndarray:
    return np.linalg.norm(np.diff(lines, axis=-2), axis=-1)


def _transformed(points: np.ndarray, transform: QgsCoordinateTransform) -> np.ndarray:
    """NaN where a point has no place."""
    found = np.full((points.size // 2, 2), np.nan)
    for number, (x, y) in enumerate(points.reshape(-1, 2).tolist()):
        with suppress(QgsCsException):
            point = transform.transform(x, y)
            found[number] = point.x(), point.y()
    return np.where(np.isfinite(found), found, np.nan).reshape(points.shape)


def _boxes_round(lattice: np.ndarray, turn: float) -> tuple[list[list[float]], float]:
    """A box round the points, or one on each side of a map's cut; and the lattice's usual step."""
    points = lattice[np.isfinite(lattice).all(axis=-1)]
    steps = abs(np.concatenate([np.diff(lattice, axis=axis).reshape(-1, 2) for axis in (0, 1)]))
    steps = steps[np.isfinite(steps).all(axis=1)]
    if not len(steps):
        return [], math.inf
    points = points[points[:, 0].argsort()]
    width = points[-1, 0] - points[0, 0]
    if turn:
        steps[:, 0] = np.minimum(steps[:, 0], abs(turn - steps[:, 0]))
    # Between its samples the grid reaches no farther than the longest step that is not a jump.
    padding = steps[steps[:, 0] <= (turn or width) / 2].max(axis=0, initial=0)
    groups = np.split(points, np.flatnonzero(np.diff(points[:, 0]) > width / 2) + 1)
    boxes = np.array(
        [[*(one.min(axis=0) - padding), *(one.max(axis=0) + padding)] for one in groups]
    )
    if turn:
        boxes[:, 1::2] = boxes[:, 1::2].clip(-turn / 4, turn / 4)
    return boxes.tolist(), float(np.median(np.hypot(*steps.T)))


def _cut(geometry: QgsGeometry, rectangles: list[QgsRectangle]) -> list[QgsGeometry]:
    """What lies in each rectangle, as parts of one kind."""
    if rectangles and geometry.constGet().dimension() == 2 and not geometry.isGeosValid():
        geometry = geometry.makeValid()
    pieces = [geometry.clipped(rectangle) for rectangle in rectangles]
    return [part for piece in pieces for part in _parts(piece)]
