"""Where a grid lies on the map, and how large its cells are."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from osgeo import osr
from qgis.core import QgsCoordinateReferenceSystem, QgsRectangle, QgsUnitTypes

from ...core.arrays import inverse_2x2
from ...core.land.geometry import CellGeometry, GeographicCells, PlanarCells
from ...core.land.legs import SLIVER
from . import gdal_calls
from .gdal_calls import GdalError
from .ground_scale import GroundScale
from .text import InputError, coordinates, tr


@dataclass(frozen=True)
class Georeference:
    """Turns map coordinates into positions, (row, column) with whole numbers at cell centres."""

    crs: QgsCoordinateReferenceSystem
    geotransform: tuple[float, ...]
    shape: tuple[int, int]

    def to_map(self, positions: ArrayLike) -> np.ndarray:
        return np.add(positions, 0.5) @ self._axes + self._origin

    def to_positions(self, points: ArrayLike) -> np.ndarray:
        return np.subtract(points, self._origin) @ inverse_2x2(self._axes) - 0.5

    def place(self, position: ArrayLike) -> str:
        return coordinates(*self.to_map(position))

    def extent_text(self) -> str:
        return tr("x from {:.10g} to {:.10g}, y from {:.10g} to {:.10g}", *self.bounds.T.flat)

    @property
    def unit(self) -> str:
        """The unit of every length."""
        if self.crs.isGeographic():
            return "meters"
        unit = self.crs.mapUnits()
        is_known = unit != QgsUnitTypes.DistanceUnit.DistanceUnknownUnit
        return QgsUnitTypes.encodeUnit(unit) if is_known else "map units"

    @cached_property
    def metres_per_unit(self) -> float:
        """Of `unit`. With no CRS, it is taken to be a metre."""
        return metres_per_unit(self.crs)

    @property
    def bounds(self) -> np.ndarray:
        """The lowest and the highest (x, y)."""
        corners = self.to_map(np.array([(0, 0), (0, 1), (1, 0), (1, 1)]) * self.shape - 0.5)
        return np.array([corners.min(axis=0), corners.max(axis=0)])

    @cached_property
    def wkt(self) -> str:
        return self.crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED_GDAL)

    @cached_property
    def turn(self) -> float:
        return full_turn(self.crs)

    @property
    def turns(self) -> tuple[float, ...]:
        """What can be added to an x coordinate without moving it on the globe."""
        return (0, self.turn, -self.turn) if self.turn else (0,)

    def nearest_turn(self, points: np.ndarray) -> np.ndarray:
        """The points of a line, with longitudes counted the way that the raster counts them."""
        if not self.turn:
            return points
        middle = self.bounds[:, 0].mean()
        x = closed_up(points[:, 0], self.turn, middle)
        return np.column_stack(
            [x + np.rint((middle - x.mean()) / self.turn) * self.turn, points[:, 1]]
        )

    def window_over(self, extent: QgsRectangle) -> tuple[slice, slice]:
        """The rows and columns that an extent covers, which may be none."""
        x, y = (extent.xMinimum(), extent.xMaximum()), (extent.yMinimum(), extent.yMaximum())
        corners = np.array([(one, other) for one in x for other in y])
        windows = [
            self.window_around(self.to_positions(corners + np.array([t, 0]))) for t in self.turns
        ]
        return max(windows, key=lambda window: window[1].stop - window[1].start)

    def window_around(self, positions: np.ndarray) -> tuple[slice, slice]:
        first = np.clip(np.floor(positions.min(axis=0) + 0.5 + SLIVER), 0, self.shape)
        last = np.clip(np.ceil(positions.max(axis=0) + 0.5 - SLIVER), first, self.shape)
        return slice(int(first[0]), int(last[0])), slice(int(first[1]), int(last[1]))

    def cropped(self, rows: slice, columns: slice) -> Georeference:
        shape = (rows.stop - rows.start, columns.stop - columns.start)
        return self._from_corner((rows.start, columns.start), self._axes, shape)

    def subdivided(self, parts: int) -> Georeference:
        """The same area, with each cell cut into so many rows and so many columns."""
        rows, columns = self.shape
        return self._from_corner((0, 0), self._axes / parts, (rows * parts, columns * parts))

    def flipped(self) -> Georeference:
        """The same cells north-up, so that ties break alike however a file stores its rows."""
        flips = np.array(self._flips)
        return self._from_corner((flips < 0) * self.shape, self._axes * flips[:, None], self.shape)

    def flip(self, array: np.ndarray) -> np.ndarray:
        """An array on this grid as one on the `flipped` grid, or the other way round."""
        return array[:: self._flips[0], :: self._flips[1]]

    def cell_geometry(self, must_be_equal: bool = False) -> CellGeometry:
        """The cells as the map has them, or on the ground where the map is not true to scale."""
        if self._ground_scale:
            return self._ground_scale.cells(must_be_equal)
        if not self.crs.isGeographic():
            return self._map_cells
        down, right = self._axes
        degrees = 360 / self.turn
        if down[0] or right[1]:
            raise InputError(
                "The raster is rotated and in degrees. Warp it to a north-up grid first."
            )
        latitudes = self.to_map([(0, 0), (self.shape[0] - 1, 0)])[:, 1] * degrees
        if abs(latitudes).max() > 90 + abs(down[1] * degrees) / 2:
            raise InputError(
                "The raster's CRS is in degrees, but it reaches latitude {:.10g}. "
                "Assign the CRS that its coordinates are really in.",
                max(latitudes, key=abs),
            )
        major, minor = self._reference.GetSemiMajor(), self._reference.GetSemiMinor()
        steps = float(down[1] * degrees), float(right[0] * degrees)
        return GeographicCells(float(latitudes[0]), *steps, major, 1 - minor / major)

    @property
    def is_mirrored(self) -> bool:
        """Whether a right turn on the cells, seen with row 0 at the top, is left on the map."""
        down, right = self._axes
        return bool(down[0] * right[1] - down[1] * right[0] < 0)

    @property
    def is_measured_on_ground(self) -> bool:
        """Whether lengths are those on the ellipsoid, and not those between map coordinates."""
        return bool(self.turn or (self._ground_scale and self._ground_scale.is_distorted))

    @property
    def length_error(self) -> float:
        """The greatest share by which a length by `cell_geometry` differs from the ground's."""
        return self._ground_scale.error_of(self.cell_geometry()) if self._ground_scale else 0.0

    def map_to_ground(self) -> np.ndarray:
        """The matrix that turns a move (x, y) on the map into true lengths, for equal cells."""
        on_ground = self.cell_geometry(must_be_equal=True).flat((0, 0), np.eye(2))
        return inverse_2x2(self._axes) @ on_ground

    def bounds_in_degrees(self) -> np.ndarray:
        """The lowest and the highest (longitude, latitude) of a lattice over the raster."""
        lattice = np.indices((5, 5)).reshape(2, -1).T / 4 * self.shape - 0.5
        degrees = self._degrees(self.to_map(lattice))[:, ::-1]
        return np.array([np.fmin.reduce(degrees), np.fmax.reduce(degrees)])

    def seam(self) -> float | None:
        """The longitude where the raster's left and right edges meet, if it circles the globe."""
        rows, columns = self.shape
        if columns < 4 or not (self.turn or (self.crs.isValid() and self._reference.IsProjected())):
            return None
        along = [(rows / 2 - 0.5, column) for column in np.linspace(0, columns - 1, 9)]
        longitudes = self._degrees(self.to_map(along))[:, 1]
        span = ((np.diff(longitudes) + 180) % 360 - 180).sum()
        step = span / (columns - 1)
        if not abs(span + step * 1.5) >= 360:
            return None
        return float(180 - (180 - np.round(longitudes[0] - step / 2, 2)) % 360)

    @property
    def _map_cells(self) -> PlanarCells:
        down, right = self._axes
        height = math.hypot(*down)
        width = math.hypot(*right)
        return PlanarCells(width, height, float(down @ right) / (width * height))

    @cached_property
    def _ground_scale(self) -> GroundScale | None:
        """None unless the CRS is projected."""
        if not (self.crs.isValid() and self._reference.IsProjected()):
            return None
        major, minor = self._reference.GetSemiMajor(), self._reference.GetSemiMinor()
        # QGIS's own measure of distance fails at a pole.
        globe = GeographicCells(0, 1, 1, major / self.metres_per_unit, 1 - minor / major)
        twin = replace(self)  # a function that held this one would keep it alive in a cycle
        return GroundScale(
            self.shape, self._map_cells, lambda at: twin._degrees(twin.to_map(at)), globe
        )

    def _degrees(self, points: np.ndarray) -> np.ndarray:
        """The (latitude, longitude) of points on the map; NaN off the globe."""
        found = np.full(points.shape, np.nan)
        transform, radians_per_unit = self._to_globe
        for number, (x, y) in enumerate(points.tolist() if transform else []):
            with suppress(GdalError):
                found[number] = gdal_calls.call(transform.TransformPoint, x, y)[1::-1]
        return np.degrees(np.where(np.isfinite(found), found, np.nan) * radians_per_unit)

    @cached_property
    def _to_globe(self) -> tuple[osr.CoordinateTransformation, float]:
        """The way to the CRS's own longitudes and latitudes, if any, and their unit."""
        own, globe = self._reference.Clone(), self._reference.CloneGeogCS()
        for reference in (own, globe):
            reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
        transform = None
        with suppress(GdalError):
            transform = gdal_calls.call(osr.CreateCoordinateTransformation, own, globe)
        return transform, globe.GetAngularUnits()

    @property
    def _flips(self) -> tuple[int, int]:
        (_, down), (right, _) = self._axes
        return -1 if down > 0 else 1, -1 if right < 0 else 1

    @property
    def _origin(self) -> np.ndarray:
        return np.array(self.geotransform[::3])

    @property
    def _axes(self) -> np.ndarray:
        """The (x, y) of one row down, and of one column to the right."""
        return np.array([self.geotransform[2::3], self.geotransform[1::3]], float)

    @cached_property
    def _reference(self) -> osr.SpatialReference:
        return osr.SpatialReference(self.wkt)

    def _from_corner(
        self, corner: ArrayLike, axes: np.ndarray, shape: tuple[int, int]
    ) -> Georeference:
        origin = self.to_map(np.subtract(corner, 0.5))
        geotransform = np.column_stack([origin, axes[1], axes[0]]).ravel().tolist()
        return replace(self, geotransform=tuple(geotransform), shape=shape)


def metres_per_unit(crs: QgsCoordinateReferenceSystem) -> float:
    """The metres in a unit of a projected CRS; 1 for any other."""
    if not crs.isValid() or crs.isGeographic():
        return 1.0
    wkt = crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED_GDAL)
    return osr.SpatialReference(wkt).GetLinearUnits()


def full_turn(crs: QgsCoordinateReferenceSystem) -> float:
    """The longitudes round the globe, such as 360; 0 if the CRS is projected."""
    if not crs.isGeographic():
        return 0
    wkt = crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED_GDAL)
    return round(math.tau / osr.SpatialReference(wkt).GetAngularUnits(), 6)


def closed_up(x: np.ndarray, turn: float, middle: float) -> np.ndarray:
    """The longitudes of a line or ring, with its steps over the antimeridian taken the short way.

    A step such as 170 to -170 could also be meant the long way, as in a band round the globe. It is
    the short way if that is where the grid's `middle` lies, or the shape is no such band.
    """
    steps = np.diff(x)
    is_long = (abs(steps) > turn / 2) & (abs(steps) < turn * (1 - 1e-9))
    closed = x - turn * np.append(0, np.cumsum(np.sign(steps) * is_long))
    is_ring = len(x) > 3 and x[0] == x[-1]
    if is_ring and abs(closed[-1] - closed[0]) > turn / 2:  # it goes round a pole
        return x
    is_band = is_ring and not steps[~is_long].any()
    is_plain = not is_band and (abs(steps[is_long]) > turn * 3 / 4).all()
    halfway = (x[:-1] + steps / 2)[is_long]
    is_behind = (np.cos((halfway - middle) / turn * math.tau) < 0).all()
    return closed if is_plain or is_behind else x
