"""Brings the part of a layer that lies near a grid onto the grid's map.

A transformation moves vertices, not the edges between them, and far from home it tears a shape
or fails. So shapes are clipped and densified in their own CRS first.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsGeometry,
    QgsPoint,
    QgsRectangle,
)

from ...core import PathError, Progress
from ...core.progress import NO_PROGRESS
from ..common.georeference import Georeference, closed_up, full_turn
from ..common.text import tr
from . import geometries
from .geometries import LINE, POLYGON, dimension_of, part_from, parts_of, rings_of, transformed

_LATTICE = 32  # steps across the grid, at which its place in the layer's CRS is sampled
# Edges are cut into pieces of this share of the grid, or of this many cells if that is more.
_PIECE_SHARE, _PIECE_CELLS = 1 / 256, 6
# Where a torn shape is divided. No real line runs exactly there, to be lost in both halves.
_OFF_CENTRE = 0.48713


class MisplacedError(PathError):
    """A shape has no place on the grid's map. The message follows "X cannot be used:"."""

    def __init__(self, crs: QgsCoordinateReferenceSystem) -> None:
        super().__init__(
            tr(
                "it cannot be transformed from {} to the raster's CRS. Check that this is its true "
                "CRS.",
                crs.userFriendlyIdentifier(),
            )
        )


class Reach:
    """A grid and a margin round it, in the grid's unit, as seen from a layer's CRS."""

    def __init__(
        self,
        frame: Georeference,
        crs: QgsCoordinateReferenceSystem,
        context: QgsCoordinateTransformContext,
        margin: float = 0.0,
    ) -> None:
        self._frame, self._crs = frame, crs if crs.isValid() and frame.crs.isValid() else frame.crs
        self._west, self._south, self._east, self._north = frame.bounds.ravel().tolist()
        self._middle = (self._west + self._east) / 2
        self._turn = full_turn(self._crs)
        self._is_same = not self._crs.isValid() or self._crs == frame.crs
        self._transform = QgsCoordinateTransform(self._crs, frame.crs, context)
        self._cell = math.sqrt(np.prod(np.ptp(frame.bounds, axis=0) / frame.shape))
        low, high = frame.bounds + np.array([[-1], [1]]) * (margin + self._cell)
        lattice = transformed(
            _lattice(low, high), QgsCoordinateTransform(frame.crs, self._crs, context)
        )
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
        near = [piece for whole in self._prepared(geometry) for piece in self._clipped(whole)]
        placed = [one for piece in near for one in self._placed(piece, progress)]
        return list(self._on_every_turn(placed)) if self._frame.turn else placed

    def whole(self, geometry: QgsGeometry) -> Iterator[tuple[int, list[np.ndarray]]]:
        """The dimension and the transformed rings of each part, however far away it is."""
        for part in (part for whole in self._prepared(geometry) for part in parts_of(whole)):
            dimension, rings = dimension_of(part), rings_of(part)
            if dimension == LINE:
                lines = geometries.split_where_torn(rings[0], self._moved, self._cell / 4)
                found = [[line] for line in lines]
            else:
                found = [list(map(self._moved, rings))]
            if not all(np.isfinite(ring).all() for rings in found for ring in rings):
                raise MisplacedError(self._crs)
            yield from ((dimension, rings) for rings in found)

    def point(self, geometry: QgsGeometry) -> np.ndarray | None:
        """A quick way for tables of very many sites. None unless it is one point, in plain view."""
        point = geometry.constGet()
        if not isinstance(point, QgsPoint):
            return None
        if not self._is_same:
            try:
                point = self._transform.transform(point.x(), point.y())
            except QgsCsException:
                return None
        x, y = point.x(), point.y()
        is_placed = self._is_same or self._transform.isValid()
        is_in_view = self._west < x < self._east and self._south < y < self._north
        return np.array([(x, y)]) if is_placed and is_in_view else None

    def _prepared(self, geometry: QgsGeometry) -> list[QgsGeometry]:
        """With straight edges, and its steps over the antimeridian taken the short way."""
        if geometry.isEmpty():
            return []
        box = geometry.boundingBox()
        is_off_globe = self._turn and max(box.yMaximum(), -box.yMinimum()) > self._turn * 0.26
        has_place = self._is_same or (self._transform.isValid() and not is_off_globe)
        if not (has_place and box.isFinite()):
            raise MisplacedError(self._crs)
        geometry = QgsGeometry(geometry)
        geometry.convertToStraightSegment()
        if not self._turn or box.width() <= self._turn / 2:
            return [geometry]
        middle = (self._boxes[0][0] + self._boxes[0][2]) / 2 if self._boxes else 0
        return [
            part_from(_closed_up(rings_of(part), self._turn, middle), dimension_of(part))
            for part in parts_of(geometry)
        ]

    def _clipped(self, geometry: QgsGeometry) -> list[QgsGeometry]:
        box = geometry.boundingBox()
        for rectangle in self.rectangles:
            if rectangle.contains(box):
                return [geometry]
        return geometries.cut(geometry, [one for one in self.rectangles if one.intersects(box)])

    def _placed(self, geometry: QgsGeometry, progress: Progress) -> list[QgsGeometry]:
        if self._is_same:
            return [geometry]
        if not self._is_smooth:
            return [one for part in parts_of(geometry) for one in self._untorn(part, progress)]
        dense = self._densified(geometry)
        dense.transform(self._transform)
        return [dense]

    def _untorn(self, part: QgsGeometry, progress: Progress) -> Iterator[QgsGeometry]:
        """The part transformed, or else its quarters, down to slivers along the tear."""
        progress.check()
        dimension, turn = dimension_of(part), self._frame.turn
        rings = [self._moved(geometries.halved(ring)) for ring in rings_of(self._densified(part))]
        if turn and np.isfinite(np.concatenate(rings)).all():
            rings = _closed_up(rings, turn, self._middle)
        points = np.concatenate(rings)
        is_torn = any(geometries.jumps(ring, self._cell / 4).any() for ring in rings)
        if not is_torn and np.isfinite(points).all():
            yield part_from([ring[::2] for ring in rings], dimension)
            return
        box = part.boundingBox()
        size = max(box.width(), box.height())
        # A polygon covers the cells along a tear even if it stops a little short of it. On a map
        # in degrees it tears only at a pole, where cells are very narrow.
        sliver = self._own_cell / (4 if dimension == POLYGON and not turn else 1000)
        if size > sliver and (size > self._step or np.isfinite(points).any()):
            x, y = (at + (_OFF_CENTRE - 0.5) * size for at in (box.center().x(), box.center().y()))
            corners = [(x + east, y + north) for east in (-size, size) for north in (-size, size)]
            for quarter in geometries.cut(part, [QgsRectangle(x, y, *one) for one in corners]):
                yield from self._untorn(quarter, progress)

    def _densified(self, geometry: QgsGeometry) -> QgsGeometry:
        box = geometry.boundingBox()
        is_long = max(box.width(), box.height()) > self._piece and dimension_of(geometry) >= LINE
        return geometry.densifyByDistance(self._piece) if is_long else geometry

    def _moved(self, points: np.ndarray) -> np.ndarray:
        """On the grid's map, each with the longitude that is nearest to the grid."""
        moved = transformed(points, self._transform)
        if turn := self._frame.turn:
            turns = (self._middle - moved[..., 0]) / turn
            moved[..., 0] += np.rint(turns * (1 - 1e-12)) * turn
        return moved

    @cached_property
    def _is_smooth(self) -> bool:
        """Whether nothing within reach can tear, which spares each feature the test."""
        for box in self._boxes:
            moved = transformed(_lattice(box[:2], box[2:]), self._transform)
            for lines in (moved, moved.swapaxes(0, 1)):
                if geometries.jumps(lines, self._cell / 4).any():
                    return False
        return True

    def _on_every_turn(self, pieces: list[QgsGeometry]) -> Iterator[QgsGeometry]:
        """Each piece wherever its longitudes meet the grid's, or else where they come nearest."""
        turn = self._frame.turn
        for piece in pieces:
            box = piece.boundingBox()
            first = math.ceil((self._west - box.xMaximum()) / turn)
            last = math.floor((self._east - box.xMinimum()) / turn)
            for turns in range(first, last + 1) or [
                round((self._middle - box.center().x()) / turn)
            ]:
                copy = QgsGeometry(piece)
                copy.translate(turns * turn, 0)
                yield copy


def _lattice(low: Sequence[float], high: Sequence[float]) -> np.ndarray:
    return np.stack(np.meshgrid(*np.linspace(low, high, _LATTICE + 1).T), axis=-1)


def _closed_up(rings: list[np.ndarray], turn: float, middle: float) -> list[np.ndarray]:
    for ring in rings:
        ring[:, 0] = closed_up(ring[:, 0], turn, middle)
        apart = rings[0][:, 0].mean() - ring[:, 0].mean()  # a hole stays with its polygon
        ring[:, 0] += np.rint(apart / turn) * turn
    return rings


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
