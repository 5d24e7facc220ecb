"""Which part of the land a map shows, and where each cell lies on the page.

Three kinds of coordinates meet here. A *position* is (row, column), with whole numbers at the
centres of cells. On the *ground*, it is (x, y) in the map's unit, with x along a row and y down the
page. On the *page*, it is (x, y) in pixels from the map's top left corner.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import inverse_2x2
from ..land.geometry import GeographicCells
from ..land.land import Land
from .contents import Compass, MapSite, Route
from .page import PAGE_WIDTH

# Widths and heights of a map, in pixels.
_SMALLEST_SIZE = (320, 150)
_PREFERRED_SIZE = (PAGE_WIDTH - 180, 280)  # which leaves room for the legend beside it
_LARGEST_SIZE = (PAGE_WIDTH, 420)
_MARGIN = 34  # around the routes

_SAMPLES_PER_PIXEL = 1.5


class MapView:
    """The part of the land around some routes and sites, at one scale in all directions.

    Attributes:
        scale: The pixels in one of the map's units.
        size: An array of the map's width and height, in whole pixels.
        cell_pixels: The pixels along the longer side of a cell.
        north: The degrees by which north, at the middle, is clockwise from the top of the page.
            It is None if that is not known.
    """

    def __init__(
        self,
        land: Land,
        routes: Sequence[Route],
        sites: Sequence[MapSite] = (),
        largest_size: tuple[int, int] = _LARGEST_SIZE,
        compass: Compass | None = None,
        also_shown: ArrayLike = (),
    ) -> None:
        """`also_shown` holds the (row, column) of any more places that must be in view."""
        corners = np.array([(0, 0), (0, 1), (1, 0), (1, 1)], float) * land.shape - 0.5
        positions = _positions_to_show(land, routes, sites, corners)
        positions = np.vstack([positions, np.reshape(also_shown, (-1, 2))])
        middle = (positions.min(axis=0) + positions.max(axis=0)) / 2
        directions = compass(middle) if compass else None
        to_ground, self.north = _orient(_ground_axes(land, middle), directions)

        # The box on the ground that must be in view: the strips, and two cells more.
        on_ground = positions @ to_ground
        padding = max(route.width for route in routes) / 2 + 2 * abs(to_ground).max(axis=0)
        box_low = on_ground.min(axis=0) - padding
        box_high = on_ground.max(axis=0) + padding
        box_size = box_high - box_low
        self.scale = float((np.subtract(largest_size, 2 * _MARGIN) / box_size).min())

        # From here on, all is in pixels. The map is no larger than the raster, unless that is tiny.
        raster_on_ground = corners @ to_ground
        raster_corner = raster_on_ground.min(axis=0) * self.scale
        raster_size = np.ptp(raster_on_ground, axis=0) * self.scale
        size = np.maximum(box_size * self.scale + 2 * _MARGIN, _PREFERRED_SIZE)
        size = np.minimum(size, largest_size)
        size = np.minimum(size, raster_size)
        self.size = np.maximum(size, _SMALLEST_SIZE).round()

        # The routes are in the middle, unless that would waste room beyond the raster's edge.
        spare = raster_size - self.size
        centred_on_routes = (box_low + box_high) / 2 * self.scale - self.size / 2
        inside_raster = centred_on_routes.clip(raster_corner, raster_corner + spare)
        centred_on_raster = raster_corner + spare / 2
        self._corner = np.where(spare > 0, inside_raster, centred_on_raster)
        self._to_pixels = to_ground * self.scale
        self.cell_pixels = float(np.hypot(*self._to_pixels.T).max())
        self._land_shape = land.shape

    def on_page(self, positions: np.ndarray) -> np.ndarray:
        """The (x, y) in pixels of each (row, column)."""
        return positions @ self._to_pixels - self._corner

    def positions_at(self, points: np.ndarray) -> np.ndarray:
        """The (row, column) under each (x, y) in pixels, which may lie beyond the raster."""
        return (points + self._corner) @ inverse_2x2(self._to_pixels)

    def cells_under_pixels(self) -> tuple[np.ndarray, np.ndarray]:
        """The flat cell under each pixel of a picture that fills the map, and whether there is one.

        The picture is finer than the page, since viewers blur what they enlarge. Both arrays have
        its shape. A pixel that lies beyond the raster gets the cell 0.
        """
        width, height = self.size
        x, y = np.meshgrid(_sample_centres(width), _sample_centres(height))
        positions = np.rint(self.positions_at(np.dstack([x, y]))).astype(np.int64)
        rows = positions[..., 0]
        columns = positions[..., 1]
        row_count, column_count = self._land_shape
        is_inside = (rows >= 0) & (rows < row_count) & (columns >= 0) & (columns < column_count)
        return np.where(is_inside, rows * column_count + columns, 0), is_inside


def _orient(
    to_ground: np.ndarray, directions: np.ndarray | None
) -> tuple[np.ndarray, float | None]:
    """The axes from `_ground_axes`, turned over if they show a mirror image, and `MapView.north`.

    Args:
        directions: What a `Compass` gives.
    """
    if directions is None:
        return to_ground, None
    (east_x, east_y), (north_x, north_y) = directions @ to_ground
    is_mirrored = east_x * north_y - east_y * north_x > 0
    if is_mirrored:
        to_ground = to_ground * (-1, 1)
        north_x = -north_x
    return to_ground, float(np.degrees(np.arctan2(north_x, -north_y)))


def _sample_centres(side: float) -> np.ndarray:
    """Where the picture's pixels have their centres, along a side of the map."""
    count = int(side * _SAMPLES_PER_PIXEL)
    return (np.arange(count, dtype=float) + 0.5) * side / count


def _positions_to_show(
    land: Land, routes: Sequence[Route], sites: Sequence[MapSite], corners: np.ndarray
) -> np.ndarray:
    """The vertices of the routes and the cells of the sites, moved within the raster's corners."""
    positions = [part for route in routes for part in route.parts]
    positions += [land.rows_and_columns(site.cells) for site in sites]
    return np.clip(np.concatenate(positions), corners[0], corners[-1])


def _ground_axes(land: Land, middle: np.ndarray) -> np.ndarray:
    """A 2 x 2 matrix: the (x, y) on the ground of one row down, and of one column to the right.

    Cells in degrees change their size from row to row. They are measured at the position `middle`.
    """
    geometry = land.geometry
    if isinstance(geometry, GeographicCells):
        middle = middle.clip(0, np.subtract(land.shape, 1))
        height, width = geometry.cell_sides(middle)
        width = max(width, height / 1000)  # a pole has no width
        return np.array([(0, height), (width, 0)])
    down_and_right = geometry.ground_vectors(middle, np.eye(2))
    return np.fliplr(down_and_right)
