"""Finds where a grid lies in a layer's CRS, so that the layer can be filtered and clipped there.

A rectangle's corners do not show where it goes in another CRS: its sides may bulge, it may hold a
pole, and the edge of the other map may cut it in two. So a whole lattice of points is transformed.
"""

from __future__ import annotations

import math

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsGeometry, QgsRectangle

from ..common.longitudes import longitude_shifts
from .geometries import clip_to_rectangles, transform_points

LATTICE_STEPS = 32  # along each side of a lattice
_NEAR_ANTIMERIDIAN = 135 / 360  # the longitude from which it is near, as a share of the period


class GridBoxes:
    """Boxes in a layer's CRS that together hold a rectangle of the grid's map.

    Args:
        low: The rectangle's lowest (x, y), on the grid's map.
        high: Its highest.
        to_layer: From the grid's CRS to the layer's.
        period: The `longitude_period` of the layer's CRS, which is 0 if that is projected.

    Attributes:
        lattice_step: The usual length of a step of the lattice, in the layer's CRS. It is infinite
            if the rectangle has no place there.
    """

    def __init__(
        self, low: np.ndarray, high: np.ndarray, to_layer: QgsCoordinateTransform, period: float
    ) -> None:
        self._period = period
        lattice = transform_points(_lattice(low, high), to_layer)
        self._boxes, self.lattice_step = _boxes_round(lattice, period)
        # A layer may count its longitudes from -180, from 0, or on across the antimeridian.
        self._rectangles = [
            QgsRectangle(left + shift, bottom, right + shift, top)
            for shift in longitude_shifts(period)
            for left, bottom, right, top in self._boxes
        ]

    @property
    def middle_x(self) -> float:
        """The x of the middle of the first box; 0 if there is none."""
        if not self._boxes:
            return 0.0
        left, _, right, _ = self._boxes[0]
        return (left + right) / 2

    def lattices(self) -> list[np.ndarray]:
        """For each box, evenly spaced points over it, by row, column and (x, y)."""
        corners = np.reshape(self._boxes, (-1, 2, 2))
        return [_lattice(low, high) for low, high in corners]

    def filter_rectangle(self, extent: QgsRectangle) -> QgsRectangle:
        """One rectangle for a request to a layer of this extent. If null, it filters nothing."""
        if not self._boxes:
            return QgsRectangle()
        left, bottom, _, _ = np.min(self._boxes, axis=0)
        _, _, right, top = np.max(self._boxes, axis=0)
        farthest_x = max(abs(x) for x in (left, right, extent.xMinimum(), extent.xMaximum()))
        period = self._period
        # Near the antimeridian, a feature's bounding box does not say where it is.
        if period and farthest_x > period * _NEAR_ANTIMERIDIAN:
            return QgsRectangle(-2 * period, bottom, 2 * period, top)
        return QgsRectangle(left, bottom, right, top)

    def clip(self, geometry: QgsGeometry) -> list[QgsGeometry]:
        """The parts of a geometry that lie in the boxes, still in the layer's CRS."""
        box = geometry.boundingBox()
        for rectangle in self._rectangles:
            if rectangle.contains(box):
                return [geometry]
        crossed = [rectangle for rectangle in self._rectangles if rectangle.intersects(box)]
        return clip_to_rectangles(geometry, crossed)


def _lattice(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Evenly spaced points from one corner to the other, by row, column and (x, y)."""
    x, y = np.linspace(low, high, LATTICE_STEPS + 1).T
    return np.stack(np.meshgrid(x, y), axis=-1)


def _boxes_round(lattice: np.ndarray, period: float) -> tuple[list[list[float]], float]:
    """The boxes that hold a transformed lattice, and whatever lies between its points.

    Args:
        lattice: A `_lattice` over the grid, in the layer's CRS, with NaN where it has no place.
        period: That of the layer's CRS.

    Returns:
        Boxes as [left, bottom, right, top]: one round the lattice, or one on each side of the map's
        cut, or none if it has no place. Then the usual length of a step of the lattice.
    """
    steps_down = np.diff(lattice, axis=0).reshape(-1, 2)
    steps_across = np.diff(lattice, axis=1).reshape(-1, 2)
    steps = abs(np.concatenate([steps_down, steps_across]))
    steps = steps[np.isfinite(steps).all(axis=1)]
    if not len(steps):
        return [], math.inf
    if period:  # a step over the antimeridian goes the short way
        steps[:, 0] = np.minimum(steps[:, 0], abs(period - steps[:, 0]))

    points = lattice[np.isfinite(lattice).all(axis=-1)]
    points = points[points[:, 0].argsort()]
    width = points[-1, 0] - points[0, 0]
    # Between its samples the grid reaches no farther than the longest step that is not a jump.
    is_jump = steps[:, 0] > (period or width) / 2
    padding = steps[~is_jump].max(axis=0, initial=0)

    boxes = []
    is_wide_gap = np.diff(points[:, 0]) > width / 2
    for side in np.split(points, np.flatnonzero(is_wide_gap) + 1):
        left, bottom = (side.min(axis=0) - padding).tolist()
        right, top = (side.max(axis=0) + padding).tolist()
        if period:
            pole = period / 4
            bottom, top = np.clip([bottom, top], -pole, pole).tolist()
        boxes.append([left, bottom, right, top])
    return boxes, float(np.median(np.hypot(*steps.T)))
