"""Relates many points and boxes to the legs of one line at once, which GEOS does one by one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np
from qgis.core import QgsGeometry, QgsRectangle

from ...core import Progress
from ...core.land import TINY
from ..read.geometries import LINE, part_from, parts_of, rings_of
from .line_map import LineMap

_LEGS_A_SECTION = 8
_POINTS_AT_ONCE = 128  # that are located along the line
# In the map's unit. Legs whose distances from a point differ by less are equally near it.
_EQUALLY_NEAR = 1e-6


def bounds_array(boxes: Iterable[QgsRectangle]) -> np.ndarray:
    """An array of shape (n, 2, 2) with the lowest and the highest (x, y) of each box."""
    rows = [(box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()) for box in boxes]
    return np.array(rows).reshape(-1, 2, 2)


class LegIndex:
    """The straight legs of one line of a `LineMap`, in order of travel through all its parts."""

    def __init__(self, line: QgsGeometry, line_map: LineMap) -> None:
        self._map = line_map
        self._parts = [rings_of(part)[0] for part in parts_of(line)]
        # Each of these has an entry for each leg. Points and moves are (x, y).
        self._tails = np.concatenate([part[:-1] for part in self._parts])
        self._heads = np.concatenate([part[1:] for part in self._parts])
        self._moves = self._heads - self._tails
        self._bounds = np.sort(np.stack([self._tails, self._heads], axis=1), axis=1)

    def boxes_by_section(
        self, bounds: np.ndarray, distance: float, progress: Progress
    ) -> Iterator[list[int]]:
        """Sifts out the boxes that may come within a distance of the line, a few legs at a time.

        Shapes are sifted by their boxes, since GEOS may wrongly find that an invalid one is apart.

        Args:
            bounds: The boxes, as a `bounds_array`.

        Yields:
            For a section of the line, the indices of the boxes near it but near no earlier one.
        """
        distance += self._map.tolerance
        centres = bounds.mean(axis=1)
        radii = np.hypot(*(bounds[:, 1] - centres).T)
        is_pending = np.ones(len(bounds), bool)
        for legs in progress.chunks(len(self._tails), _LEGS_A_SECTION):
            section_corners = self._bounds[legs].reshape(-1, 2)
            indices = np.flatnonzero(is_pending & _is_near(bounds, section_corners, distance))
            _, gaps = self._project(centres[indices], legs)
            indices = indices[gaps.min(axis=1) <= distance + radii[indices]]
            if len(indices):
                is_pending[indices] = False
                yield indices.tolist()

    def legs_near(self, points: np.ndarray) -> QgsGeometry:
        """Those legs that may pass through the bounding box of (n, 2) points, if any."""
        legs = np.flatnonzero(_is_near(self._bounds, points, self._map.tolerance))
        if not len(legs):
            return QgsGeometry()
        is_gap = (self._tails[legs[1:]] != self._heads[legs[:-1]]).any(axis=1)
        lines = []
        for run in np.split(legs, np.flatnonzero(is_gap) + 1):
            vertices = np.concatenate([self._tails[run], self._heads[run[-1:]]])
            lines.append(part_from([vertices], LINE))
        return QgsGeometry.collectGeometry(lines)

    def locate(self, points: np.ndarray, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
        """Finds where the line is nearest to each of (n, 2) points, which must be in its strip.

        `QgsGeometry.lineLocatePoint` will not do: it measures on the map, and it knows only the
        first visit to a point that a line passes twice, such as the start of a loop.

        Returns:
            For each point, the least and the greatest such distance along the line. They differ
            only if the line passes the point more than once. Gaps between its parts do not count.
        """
        lengths = np.concatenate([self._map.leg_lengths(part) for part in self._parts])
        starts = lengths.cumsum() - lengths
        # Half the width would do, but for rounding in the outline of the strip.
        margin = self._map.width + self._map.tolerance
        first = np.empty(len(points))
        last = np.empty(len(points))
        for chunk in progress.chunks(len(points), _POINTS_AT_ONCE):
            legs = np.flatnonzero(_is_near(self._bounds, points[chunk], margin))
            shares, gaps = self._project(points[chunk], legs)
            distances = starts[legs] + shares * lengths[legs]
            is_nearest = gaps <= gaps.min(axis=1, keepdims=True) + _EQUALLY_NEAR
            first[chunk] = distances.min(axis=1, where=is_nearest, initial=np.inf)
            last[chunk] = distances.max(axis=1, where=is_nearest, initial=0)
        return first, last

    def _project(
        self, points: np.ndarray, legs: np.ndarray | slice
    ) -> tuple[np.ndarray, np.ndarray]:
        """Finds the nearest place on each of some legs to each of (n, 2) points.

        Returns:
            By point and leg: how far along the leg that place is, from 0 to 1, and how far it is
            from the point.
        """
        move_x, move_y = self._moves[legs].T
        tail_x, tail_y = self._tails[legs].T
        offset_x = points[:, :1] - tail_x
        offset_y = points[:, 1:] - tail_y
        squared_lengths = np.maximum(move_x**2 + move_y**2, TINY)
        shares = ((offset_x * move_x + offset_y * move_y) / squared_lengths).clip(0, 1)
        return shares, np.hypot(offset_x - shares * move_x, offset_y - shares * move_y)


def _is_near(bounds: np.ndarray, points: np.ndarray, margin: float) -> np.ndarray:
    """Which boxes of a `bounds_array` meet the bounding box of (n, 2) points, with a margin."""
    west, south = points.min(axis=0) - margin
    east, north = points.max(axis=0) + margin
    meets_in_x = (bounds[:, 0, 0] <= east) & (bounds[:, 1, 0] >= west)
    return meets_in_x & (bounds[:, 0, 1] <= north) & (bounds[:, 1, 1] >= south)
