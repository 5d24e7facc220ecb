"""The shape of a raster's cells on the ground, and distances and angles across them.

Every `CellGeometry` answers the same questions, in its own unit of length:

    cell_sides      How large is a cell?
    distance        How far apart are two positions?
    ground_vectors  What is a short move on the ground, as a vector?

Positions and moves are (row, column) along the last axis, and the other axes broadcast.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Union

import numpy as np
from numpy.typing import ArrayLike

from ..errors import PathError
from ..progress import CHUNK, Progress

# Stands in for a divisor of zero, and is too small to change any other.
TINY = 1e-300
# Cells that are centred on a pole have no width. Where that is a divisor, this length stands in.
LEAST_CELL_SIDE = 1e-9


@dataclass(frozen=True)
class PlanarCells:
    """Equal cells on a plane, measured in the map's unit."""

    width: float = 1.0  # from one column to the next
    height: float = 1.0  # from one row to the next
    skew: float = 0.0  # the cosine of the angle between the grid's axes; 0 for rectangles

    def __post_init__(self) -> None:
        if not (0 < self.width < math.inf and 0 < self.height < math.inf and abs(self.skew) < 1):
            raise PathError(
                f"Cells of {self.width} x {self.height} have no area. Give a positive cell size."
            )

    def cell_sides(self, positions: ArrayLike = (0, 0)) -> np.ndarray:
        """The (height, width) of a cell at each position, along the last axis."""
        return np.full(np.shape(positions), (self.height, self.width), float)

    def distance(self, origin: ArrayLike, destination: ArrayLike) -> np.ndarray:
        """The distances between positions, by the law of cosines."""
        moves = np.subtract(destination, origin, dtype=float)
        down = moves[..., 0] * self.height
        right = moves[..., 1] * self.width
        return np.sqrt(down * down + right * right + 2 * self.skew * down * right)

    def ground_vectors(self, origin: ArrayLike, moves: ArrayLike) -> np.ndarray:
        """Moves as lengths on the ground: (down at right angles to the rows, right along them)."""
        vectors = np.multiply(moves, (self.height, self.width), dtype=float)
        if self.skew:
            vectors[..., 1] += vectors[..., 0] * self.skew
            vectors[..., 0] *= math.sqrt(1 - self.skew**2)
        return vectors

    def from_row(self, row: int) -> PlanarCells:
        """The cells of a window that begins at this row."""
        return self


@dataclass(frozen=True)
class GeographicCells:
    """Cells of equal size in degrees, measured on an ellipsoid in the unit of its axis.

    By default that is WGS 84, in metres.
    """

    first_latitude: float  # of the centres of the whole raster's row 0, in degrees
    latitude_step: float  # degrees a row; negative where rows run from north to south
    longitude_step: float  # degrees a column
    semi_major_axis: float = 6378137.0
    flattening: float = 1 / 298.257223563
    # The rows above a window. They are kept apart from `first_latitude`, so that the window's
    # latitudes equal the whole raster's to the last bit.
    rows_above: int = 0

    def cell_sides(self, positions: ArrayLike = (0, 0)) -> np.ndarray:
        """The (height, width) of a cell that is centred on each position, along the last axis."""
        centres = np.asarray(positions, float)[..., None, :]
        half_moves = np.eye(2) / 2  # half a row down, and half a column to the right
        return self.distance(centres - half_moves, centres + half_moves)

    def distance(self, origin: ArrayLike, destination: ArrayLike) -> np.ndarray:
        """The geodesic distances between positions, by Lambert's formula.

        It takes the arc between their reduced latitudes on a sphere, and corrects that for the
        flattening.
        """
        origin = np.asarray(origin, float)
        destination = np.asarray(destination, float)
        from_latitude = self._reduced_latitude(origin[..., 0])
        to_latitude = self._reduced_latitude(destination[..., 0])
        mean_latitude = (from_latitude + to_latitude) / 2
        half_north = (to_latitude - from_latitude) / 2
        half_east = np.radians((destination[..., 1] - origin[..., 1]) * self.longitude_step) / 2

        east_term = np.cos(from_latitude) * np.cos(to_latitude) * np.sin(half_east) ** 2
        # The corrections would divide by zero for one and the same point, and for antipodes.
        haversine = np.clip(np.sin(half_north) ** 2 + east_term, TINY, 1 - 1e-15)
        arc = 2 * np.arcsin(np.sqrt(haversine))

        # Lambert's X and Y.
        x = (arc - np.sin(arc)) * (np.sin(mean_latitude) * np.cos(half_north)) ** 2
        x = x / (1 - haversine)
        y = (arc + np.sin(arc)) * (np.cos(mean_latitude) * np.sin(half_north)) ** 2
        y = y / haversine
        lengths = self.semi_major_axis * (arc - self.flattening / 2 * (x + y))
        return np.where(haversine > TINY, lengths, 0.0)

    def ground_vectors(self, origin: ArrayLike, moves: ArrayLike) -> np.ndarray:
        """Short moves as lengths on the ground, (down, right), at the scale of their origin."""
        return np.multiply(moves, self.cell_sides(origin))

    def from_row(self, row: int) -> GeographicCells:
        """The cells of a window that begins at this row."""
        return replace(self, rows_above=self.rows_above + row)

    def latitude_at(self, row: np.ndarray) -> np.ndarray:
        """The latitudes, in degrees, of rows of the whole raster."""
        return self.first_latitude + row * self.latitude_step

    def row_at(self, latitude: np.ndarray) -> np.ndarray:
        """The rows of the whole raster, with fractions, that lie at some latitudes."""
        return (latitude - self.first_latitude) / self.latitude_step

    def _reduced_latitude(self, row: np.ndarray) -> np.ndarray:
        """The parametric latitudes of the window's rows, in radians. None lies beyond a pole."""
        latitude = np.radians(np.clip(self.latitude_at(row + self.rows_above), -90, 90))
        return np.arctan((1 - self.flattening) * np.tan(latitude))


@dataclass(frozen=True)
class CylindricalCells(GeographicCells):
    """Cells whose rows are parallels at uneven steps of latitude, as in Web Mercator.

    The latitude is linear between the rows for which it is known. `latitude_step` is the mean.
    """

    known_rows: tuple[float, ...] = ()  # of the whole raster, ascending
    known_latitudes: tuple[float, ...] = ()  # of those rows, in degrees

    def latitude_at(self, row: np.ndarray) -> np.ndarray:
        rows, latitudes = self._latitude_table
        return np.interp(row, rows, latitudes)

    def row_at(self, latitude: np.ndarray) -> np.ndarray:
        rows, latitudes = self._latitude_table
        northwards = latitudes.argsort()
        return np.interp(latitude, latitudes[northwards], rows[northwards])

    @cached_property
    def _latitude_table(self) -> np.ndarray:
        """(2, n) rows and their latitudes: the known ones, carried on straight past both poles."""
        known = np.array([self.known_rows, self.known_latitudes])
        upwards = known[:, 0] - known[:, 1]
        downwards = known[:, -1] - known[:, -2]
        first = known[:, 0] + upwards * 180 / abs(upwards[1])
        last = known[:, -1] + downwards * 180 / abs(downwards[1])
        return np.column_stack([first, known, last])


CellGeometry = Union[PlanarCells, GeographicCells]


def cross_products(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The 2-D cross products of moves: 0 if they are parallel, and positive for a turn to the left.

    `np.cross` is deprecated for two dimensions from numpy 2.
    """
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def turn_angles(
    geometry: CellGeometry, positions: ArrayLike, moves_in: ArrayLike, moves_out: ArrayLike
) -> np.ndarray:
    """The change of direction on the ground, at each position, from one move to the next.

    It is in degrees, from -180 to 180. With row 0 at the top, a turn to the right is positive.
    """
    before = geometry.ground_vectors(positions, moves_in)
    after = geometry.ground_vectors(positions, moves_out)
    cross = cross_products(after, before)
    dot = before[..., 0] * after[..., 0] + before[..., 1] * after[..., 1]
    # Adding 0.0 turns -0.0 into 0.0, so that a move of no length makes no turn.
    return np.degrees(np.arctan2(cross, dot + 0.0))


def distance_to_line(
    geometry: CellGeometry, positions: np.ndarray, vertices: np.ndarray, progress: Progress
) -> np.ndarray:
    """The distance from each of (n, 2) positions to the nearest point of a line.

    That point may lie between the line's `vertices`, of which there may be only one.
    """
    if len(vertices) == 1:
        vertices = vertices.repeat(2, axis=0)
    tails = vertices[:-1]
    heads = vertices[1:]
    leg_squared = np.maximum(geometry.distance(tails, heads) ** 2, TINY)
    distances = np.empty(len(positions))
    for chunk in progress.silent().chunks(len(positions), max(1, CHUNK // len(tails))):
        points = positions[chunk, None]  # so that what follows is by position and leg
        to_tail_squared = geometry.distance(points, tails) ** 2
        to_head_squared = geometry.distance(points, heads) ** 2
        # The law of cosines gives the foot of the perpendicular, whatever the shape of cells.
        along = np.clip(leg_squared + to_tail_squared - to_head_squared, 0, 2 * leg_squared)
        along /= 2 * leg_squared
        feet = tails + (heads - tails) * along[..., None]
        distances[chunk] = geometry.distance(points, feet).min(axis=1)
    return distances
