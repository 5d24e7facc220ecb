"""Which part of the land a map shows, and where each cell lies on the page.

Three kinds of coordinates meet here. A *position* is (row, column), with whole numbers at the
centres of cells. On the *ground*, it is (x, y) in the map's unit, with x along a row and y down the
page. On the *page*, it is (x, y) in pixels from the map's top left corner.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import inverse_2x2
from ..land.geometry import GeographicCells
from ..land.land import Land
from .contents import MapSite, Route
from .page import PAGE_WIDTH

# Widths and heights of a map, in pixels.
_SMALLEST_SIZE = (320, 150)
_PREFERRED_SIZE = (PAGE_WIDTH - 180, 280)  # which leaves room for the legend beside it
_LARGEST_SIZE = (PAGE_WIDTH, 390)
_MARGIN = 34  # around the routes

_SAMPLES_PER_PIXEL = 1.5


class MapView:
    """The part of the land around some routes and sites, at one scale in all directions.

    Attributes:
        scale: The pixels in one of the map's units.
        size: An array of the map's width and height, in whole pixels.
    """

    def __init__(
        self,
        land: Land,
        routes: Sequence[Route],
        sites: Sequence[MapSite] = (),
        largest_size: tuple[int, int] = _LARGEST_SIZE,
    ) -> None:
        corners = np.array([(0, 0), (0, 1), (1, 0), (1, 1)], float) * land.shape - 0.5
        positions = _positions_to_show(land, routes, sites, corners)
        to_ground = _ground_axes(land, (positions.min(axis=0) + positions.max(axis=0)) / 2)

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

    def on_page(self, positions: np.ndarray) -> np.ndarray:
        """The (x, y) in pixels of each (row, column)."""
        return positions @ self._to_pixels - self._corner

    def cells_under_pixels(self) -> tuple[np.ndarray, np.ndarray]:
        """The row and the column of the cell under each pixel of a picture that fills the map.

        The picture is finer than the page, since viewers blur what they enlarge. Both arrays have
        its shape. Near its edges, the rows and columns may lie beyond the raster.
        """
        width, height = self.size
        x, y = np.meshgrid(_sample_centres(width), _sample_centres(height))
        positions = (np.dstack([x, y]) + self._corner) @ inverse_2x2(self._to_pixels)
        cells = np.rint(positions).astype(np.int64)
        return cells[..., 0], cells[..., 1]


def _sample_centres(side: float) -> np.ndarray:
    """Where the picture's pixels have their centres, along a side of the map."""
    count = int(side * _SAMPLES_PER_PIXEL)
    return (np.arange(count, dtype=float) + 0.5) * side / count


def _positions_to_show(
    land: Land, routes: Sequence[Route], sites: Sequence[MapSite], corners: np.ndarray
) -> np.ndarray:
    """The vertices of the routes and the cells of the sites, moved within the raster's corners."""
    positions = [part for route in routes for part in route.parts]
    if not positions:
        positions.append(corners)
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
    row_down = (geometry.height * geometry.skew, geometry.height * np.sqrt(1 - geometry.skew**2))
    return np.array([row_down, (geometry.width, 0)])
