"""Where a grid lies on the map, and how large its cells are."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from qgis.core import QgsCoordinateReferenceSystem, QgsRectangle, QgsUnitTypes

from ...core.arrays import inverse_2x2
from ...core.land import SLIVER, CellGeometry, GeographicCells, PlanarCells
from .crs import Geodesy, gdal_wkt, metres_per_unit
from .ground_scale import GroundScale
from .longitudes import longitude_period, longitude_shifts, unwrap_longitudes
from .text import InputError, format_coordinates, tr

_LATTICE_SIDE = 5  # points along each side of the lattice that finds a raster's bounds in degrees
_SEAM_SAMPLES = 9  # points along the middle row, whose longitudes show whether it circles the globe
_MIN_COLUMNS_ROUND_GLOBE = 4


@dataclass(frozen=True)
class Georeference:
    """Places a grid of cells on the map, and converts between points and positions.

    A point is (x, y) in the CRS. A position is (row, column) as floats, with whole numbers at the
    centres of cells, so the grid's first corner is at (-0.5, -0.5). Arrays of either have the pair
    on their last axis.

    Attributes:
        crs: The grid's CRS, which is invalid if it has none.
        geotransform: GDAL's six numbers. The grid may be rotated, sheared or south-up.
        shape: The numbers of rows and of columns.
    """

    crs: QgsCoordinateReferenceSystem
    geotransform: tuple[float, ...]
    shape: tuple[int, int]

    # Points and positions

    def to_map(self, positions: ArrayLike) -> np.ndarray:
        """The points (x, y) at positions (row, column)."""
        return np.add(positions, 0.5) @ self._axes + self._origin

    def to_positions(self, points: ArrayLike) -> np.ndarray:
        """The positions (row, column) of points (x, y), which may lie off the grid."""
        return np.subtract(points, self._origin) @ inverse_2x2(self._axes) - 0.5

    @property
    def bounds(self) -> np.ndarray:
        """The grid's bounding box, as [(xmin, ymin), (xmax, ymax)]."""
        unit_square = np.array([(0.0, 0.0), (0.0, 1.0), (1.0, 0.0), (1.0, 1.0)])
        corners = self.to_map(unit_square * self.shape - 0.5)
        return np.array([corners.min(axis=0), corners.max(axis=0)])

    def coordinates_text(self, position: ArrayLike) -> str:
        """The map coordinates of a position, for a message."""
        return format_coordinates(*self.to_map(position))

    def extent_text(self) -> str:
        """The bounding box, for a message."""
        (xmin, ymin), (xmax, ymax) = self.bounds
        return tr("x from {:.10g} to {:.10g}, y from {:.10g} to {:.10g}", xmin, xmax, ymin, ymax)

    # The CRS and its units

    @cached_property
    def wkt(self) -> str:
        """The CRS in the form that GDAL prefers."""
        return gdal_wkt(self.crs)

    @property
    def unit(self) -> str:
        """The name of the unit of every length: the CRS's own, or metres if that is an angle."""
        if self.crs.isGeographic():
            return "meters"
        unit = self.crs.mapUnits()
        is_known = unit != QgsUnitTypes.DistanceUnit.DistanceUnknownUnit
        return QgsUnitTypes.encodeUnit(unit) if is_known else "map units"

    @cached_property
    def metres_per_unit(self) -> float:
        """The metres in one `unit`. With no CRS, the unit is taken to be a metre."""
        return metres_per_unit(self.crs)

    # Longitudes, which repeat round the globe

    @cached_property
    def longitude_period(self) -> float:
        """The period of x: 360° in the unit of a geographic CRS, and 0 for any other CRS."""
        return longitude_period(self.crs)

    def align_longitudes(self, points: np.ndarray) -> np.ndarray:
        """The points of a line, shape (n, 2), with longitudes counted as the grid counts them.

        The line is made continuous over the antimeridian, and then moved by the multiple of 360°
        that brings it nearest to the grid. In a projected CRS, it is returned as it is.
        """
        period = self.longitude_period
        if not period:
            return points
        grid_middle = self.bounds[:, 0].mean()
        longitudes = unwrap_longitudes(points[:, 0], period, grid_middle)
        shift = np.rint((grid_middle - longitudes.mean()) / period) * period
        return np.column_stack([longitudes + shift, points[:, 1]])

    def bounds_in_degrees(self) -> np.ndarray:
        """Roughly [(west, south), (east, north)], from a lattice of points over the grid."""
        indices = np.indices((_LATTICE_SIDE, _LATTICE_SIDE), float).reshape(2, -1).T
        lattice = indices / (_LATTICE_SIDE - 1) * self.shape - 0.5
        lon_lat = self._lat_lon(lattice)[:, ::-1]
        # These skip the NaN of a point that is off the globe.
        return np.array([np.fmin.reduce(lon_lat), np.fmax.reduce(lon_lat)])

    def seam_longitude(self) -> float | None:
        """The longitude where the grid's left and right edges meet, if it circles the globe."""
        rows, columns = self.shape
        if columns < _MIN_COLUMNS_ROUND_GLOBE or not (self.longitude_period or self._is_projected):
            return None
        middle_row = rows / 2 - 0.5
        samples = [(middle_row, column) for column in np.linspace(0, columns - 1, _SEAM_SAMPLES)]
        longitudes = self._lat_lon(samples)[:, 1]
        short_steps = (np.diff(longitudes) + 180) % 360 - 180
        between_end_centres = short_steps.sum()
        cell_width = between_end_centres / (columns - 1)
        # The edges lie one more cell apart than the centres, and a gap of half a cell is no gap.
        circles_globe = abs(between_end_centres + cell_width * 1.5) >= 360
        if not circles_globe:
            return None
        left_edge = np.round(longitudes[0] - cell_width / 2, 2)
        return float(180 - (180 - left_edge) % 360)  # above -180, and up to 180

    # Windows, and grids that derive from this one

    def window_of_extent(self, extent: QgsRectangle) -> tuple[slice, slice]:
        """The rows and columns that an extent in the grid's CRS covers, which may be none.

        The extent may count its longitudes another way, so it is also tried 360° to either side.
        """
        corners = np.array(
            [
                (extent.xMinimum(), extent.yMinimum()),
                (extent.xMinimum(), extent.yMaximum()),
                (extent.xMaximum(), extent.yMinimum()),
                (extent.xMaximum(), extent.yMaximum()),
            ]
        )
        windows = []
        for shift in longitude_shifts(self.longitude_period):
            positions = self.to_positions(corners + np.array([shift, 0.0]))
            windows.append(self._window_of_positions(positions))
        return max(windows, key=_column_count)

    def _window_of_positions(self, positions: np.ndarray) -> tuple[slice, slice]:
        """The rows and columns of the grid that the bounding box of positions, (n, 2), covers.

        A cell that the box enters by no more than a rounding error is left out.
        """
        start = np.clip(np.floor(positions.min(axis=0) + 0.5 + SLIVER), 0, self.shape)
        stop = np.clip(np.ceil(positions.max(axis=0) + 0.5 - SLIVER), start, self.shape)
        return slice(int(start[0]), int(stop[0])), slice(int(start[1]), int(stop[1]))

    def crop(self, rows: slice, columns: slice) -> Georeference:
        """The grid of a window, which may reach beyond this grid."""
        shape = (rows.stop - rows.start, columns.stop - columns.start)
        return self._grid_from_corner((rows.start, columns.start), self._axes, shape)

    def subdivide(self, parts: int) -> Georeference:
        """The same area, with each cell cut into so many rows and so many columns."""
        rows, columns = self.shape
        return self._grid_from_corner((0, 0), self._axes / parts, (rows * parts, columns * parts))

    def north_up(self) -> Georeference:
        """The same cells north-up, so that ties break alike however a file stores its rows."""
        directions = np.array(self._north_up_directions, np.int64)
        north_west_corner = np.where(directions < 0, self.shape, 0.0)
        axes = self._axes * directions[:, None]
        return self._grid_from_corner(north_west_corner, axes, self.shape)

    def flip_north_up(self, array: np.ndarray) -> np.ndarray:
        """A view of an array on this grid as one on the north-up grid, or the other way round."""
        row_direction, column_direction = self._north_up_directions
        return array[::row_direction, ::column_direction]

    @property
    def is_mirrored(self) -> bool:
        """Whether a right turn on the cells, seen with row 0 at the top, is left on the map."""
        (down_x, down_y), (right_x, right_y) = self._axes
        return bool(down_x * right_y - down_y * right_x < 0)

    # The size of cells on the ground

    def cell_geometry(self, must_be_equal: bool = False) -> CellGeometry:
        """The cells as the map has them, or on the ground where the map is not true to scale.

        Args:
            must_be_equal: Whether a projected grid should get cells of one size, for as long as
                their error is tolerable. Cells in degrees always differ from row to row.

        Raises:
            InputError: If a grid in degrees is rotated, or reaches beyond a pole.
        """
        if self._ground_scale:
            return self._ground_scale.cells(must_be_equal)
        if self.crs.isGeographic():
            return self._geographic_cells()
        return self.map_cells

    @property
    def is_measured_on_ground(self) -> bool:
        """Whether lengths are those on the ellipsoid, and not those between map coordinates."""
        return bool(
            self.longitude_period or (self._ground_scale and self._ground_scale.is_distorted)
        )

    @property
    def length_error(self) -> float:
        """The greatest share by which a length by `cell_geometry` differs from the ground's."""
        return self._ground_scale.error_of(self.cell_geometry()) if self._ground_scale else 0.0

    @cached_property
    def map_cells(self) -> PlanarCells:
        """The cells as the geotransform has them, in the unit of the map."""
        down, right = self._axes
        height = math.hypot(*down)
        width = math.hypot(*right)
        skew = float(down @ right) / (width * height)  # the cosine of the angle between the axes
        return PlanarCells(width, height, skew)

    def _geographic_cells(self) -> GeographicCells:
        """The cells of a grid in a geographic CRS, on that CRS's ellipsoid."""
        (down_x, down_y), (right_x, right_y) = self._axes
        if down_x or right_y:
            raise InputError(
                "The raster is rotated and in degrees. Warp it to a north-up grid first."
            )
        degrees_per_unit = 360 / self.longitude_period
        latitude_step = float(down_y * degrees_per_unit)
        longitude_step = float(right_x * degrees_per_unit)
        last_row = self.shape[0] - 1
        end_latitudes = self.to_map([(0, 0), (last_row, 0)])[:, 1] * degrees_per_unit
        if abs(end_latitudes).max() > 90 + abs(latitude_step) / 2:
            raise InputError(
                "The raster's CRS is in degrees, but it reaches latitude {:.10g}. "
                "Assign the CRS that its coordinates are really in.",
                max(end_latitudes, key=abs),
            )
        first_latitude = float(end_latitudes[0])
        ellipsoid = self._geodesy.ellipsoid
        return GeographicCells(first_latitude, latitude_step, longitude_step, *ellipsoid)

    @cached_property
    def _ground_scale(self) -> GroundScale | None:
        """How the map's lengths compare with the ground's; None unless the CRS is projected."""
        if not self._is_projected:
            return None
        semi_major_axis, flattening = self._geodesy.ellipsoid
        # These measure distances on the ellipsoid. QGIS's own measure fails at a pole.
        globe = GeographicCells(0, 1, 1, semi_major_axis / self.metres_per_unit, flattening)
        # The scale gets a method of a copy, since one of this object would make a reference cycle.
        copy = replace(self)
        return GroundScale(self.shape, self.map_cells, copy._lat_lon, globe)

    # The geotransform and the CRS, taken apart

    @property
    def _origin(self) -> np.ndarray:
        """The point at the grid's first corner."""
        x, _, _, y, _, _ = self.geotransform
        return np.array([x, y], float)

    @property
    def _axes(self) -> np.ndarray:
        """A 2 x 2 matrix: the move (x, y) of one row down, then that of one column to the right."""
        _, right_x, down_x, _, right_y, down_y = self.geotransform
        return np.array([(down_x, down_y), (right_x, right_y)], float)

    @property
    def _north_up_directions(self) -> tuple[int, int]:
        """For rows and for columns: 1 if they run as on a north-up grid, and -1 if backwards."""
        (_, down_y), (right_x, _) = self._axes
        row_direction = -1 if down_y > 0 else 1
        column_direction = -1 if right_x < 0 else 1
        return row_direction, column_direction

    def _grid_from_corner(
        self, corner: ArrayLike, axes: np.ndarray, shape: tuple[int, int]
    ) -> Georeference:
        """A grid with new `_axes`, which begins at the first corner of the cell `corner`."""
        x, y = self.to_map(np.subtract(corner, 0.5)).tolist()
        (down_x, down_y), (right_x, right_y) = axes.tolist()
        return replace(self, geotransform=(x, right_x, down_x, y, right_y, down_y), shape=shape)

    @cached_property
    def _geodesy(self) -> Geodesy:
        return Geodesy(self.wkt)

    @property
    def _is_projected(self) -> bool:
        return self.crs.isValid() and self._geodesy.is_projected

    def _lat_lon(self, positions: ArrayLike) -> np.ndarray:
        """The (latitude, longitude) in degrees of positions, shape (n, 2); NaN off the globe."""
        return self._geodesy.lat_lon(self.to_map(positions))


def _column_count(window: tuple[slice, slice]) -> int:
    _, columns = window
    return columns.stop - columns.start
