"""The shape of a raster's cells, and distances across them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Union

import numpy as np
from numpy.typing import ArrayLike

from ..errors import PathError
from ..progress import Progress


@dataclass(frozen=True)
class PlanarCells:
    """Equal cells on a plane. `skew` is the cosine of the angle between the grid's axes."""

    width: float = 1.0
    height: float = 1.0
    skew: float = 0.0

    def __post_init__(self) -> None:
        if not (0 < self.width < math.inf and 0 < self.height < math.inf and abs(self.skew) < 1):
            raise PathError(
                f"Cells of {self.width} x {self.height} have no area. Give a positive cell size."
            )

    def distance(self, origin: ArrayLike, destination: ArrayLike) -> np.ndarray:
        """Distances between (row, column) positions, where whole numbers are cell centres."""
        apart = np.subtract(destination, origin, dtype=float)
        down, right = apart[..., 0] * self.height, apart[..., 1] * self.width
        return np.sqrt(down * down + right * right + 2 * self.skew * down * right)

    def flat(self, origin: ArrayLike, moves: ArrayLike) -> np.ndarray:
        """Short moves from a position, as lengths along two axes at right angles."""
        flat = np.multiply(moves, (self.height, self.width), dtype=float)
        if self.skew:
            flat[..., 1] += flat[..., 0] * self.skew
            flat[..., 0] *= math.sqrt(1 - self.skew**2)
        return flat

    def from_row(self, row: int) -> PlanarCells:
        """The cells of a window that begins at this row."""
        return self


@dataclass(frozen=True)
class GeographicCells:
    """Cells of equal size in degrees, measured in metres on an ellipsoid (WGS 84 by default)."""

    first_latitude: float  # of the centres of row 0
    latitude_step: float  # negative where rows run from north to south
    longitude_step: float
    semi_major_axis: float = 6378137.0
    flattening: float = 1 / 298.257223563
    rows_above: int = 0  # of a window, so that its latitudes equal the raster's to the last bit

    def distance(self, origin: ArrayLike, destination: ArrayLike) -> np.ndarray:
        """Geodesic distances between (row, column) positions, by Lambert's formula."""
        origin, destination = np.asarray(origin, float), np.asarray(destination, float)
        first = self._reduced_latitude(origin[..., 0])
        second = self._reduced_latitude(destination[..., 0])
        half_east = np.radians((destination[..., 1] - origin[..., 1]) * self.longitude_step) / 2
        mean, half_north = (first + second) / 2, (second - first) / 2
        across = np.cos(first) * np.cos(second) * np.sin(half_east) ** 2
        haversine = np.clip(np.sin(half_north) ** 2 + across, 1e-300, 1 - 1e-15)
        arc = 2 * np.arcsin(np.sqrt(haversine))
        near = (arc + np.sin(arc)) * (np.cos(mean) * np.sin(half_north)) ** 2 / haversine
        far = (arc - np.sin(arc)) * (np.sin(mean) * np.cos(half_north)) ** 2 / (1 - haversine)
        metres = self.semi_major_axis * (arc - self.flattening / 2 * (near + far))
        return np.where(haversine > 1e-300, metres, 0.0)

    def flat(self, origin: ArrayLike, moves: ArrayLike) -> np.ndarray:
        """Short moves from a position, as lengths along two axes at right angles."""
        here = np.asarray(origin, float)[..., None, :]
        return np.multiply(moves, self.distance(here - np.eye(2) / 2, here + np.eye(2) / 2))

    def from_row(self, row: int) -> GeographicCells:
        """The cells of a window that begins at this row."""
        return replace(self, rows_above=self.rows_above + row)

    def latitude_at(self, row: np.ndarray) -> np.ndarray:
        """In degrees, of rows of the whole raster."""
        return self.first_latitude + row * self.latitude_step

    def row_at(self, latitude: np.ndarray) -> np.ndarray:
        """The inverse of `latitude_at`."""
        return (latitude - self.first_latitude) / self.latitude_step

    def _reduced_latitude(self, row: np.ndarray) -> np.ndarray:
        latitude = np.radians(np.clip(self.latitude_at(row + self.rows_above), -90, 90))
        return np.arctan((1 - self.flattening) * np.tan(latitude))


@dataclass(frozen=True)
class CylindricalCells(GeographicCells):
    """Cells whose rows are parallels at uneven steps of latitude, as in Web Mercator.

    The latitude is linear between the rows for which it is known. `latitude_step` is the mean.
    """

    known_rows: tuple[float, ...] = ()  # ascending
    known_latitudes: tuple[float, ...] = ()

    def latitude_at(self, row: np.ndarray) -> np.ndarray:
        rows, latitudes = self._table
        return np.interp(row, rows, latitudes)

    def row_at(self, latitude: np.ndarray) -> np.ndarray:
        rows, latitudes = self._table[:, self._table[1].argsort()]
        return np.interp(latitude, latitudes, rows)

    @cached_property
    def _table(self) -> np.ndarray:
        """The known rows and their latitudes, carried on in a straight line past both poles."""
        known = np.array([self.known_rows, self.known_latitudes])
        before = known[:, 0] - known[:, 1]
        after = known[:, -1] - known[:, -2]
        first = known[:, 0] + before * 180 / abs(before[1])
        last = known[:, -1] + after * 180 / abs(after[1])
        return np.column_stack([first, known, last])


CellGeometry = Union[PlanarCells, GeographicCells]


def turns(geometry: CellGeometry, here: ArrayLike, came: ArrayLike, goes: ArrayLike) -> np.ndarray:
    """Degrees from one move to the next. With row 0 at the top, right is positive."""
    one, other = geometry.flat(here, came), geometry.flat(here, goes)
    down, right, on_down, on_right = one[..., 0], one[..., 1], other[..., 0], other[..., 1]
    across, along = right * on_down - down * on_right, down * on_down + right * on_right
    return np.degrees(np.arctan2(across, along + 0.0))  # a move of no length makes no turn


def distance_to_line(
    geometry: CellGeometry, places: np.ndarray, vertices: np.ndarray, progress: Progress
) -> np.ndarray:
    """From each place to the nearest point of a line, between its vertices too."""
    tails, heads = vertices[: max(len(vertices) - 1, 1)], vertices[min(len(vertices) - 1, 1) :]
    squares = np.maximum(geometry.distance(tails, heads) ** 2, 1e-300)
    found = np.empty(len(places))
    for chunk in progress.silent().chunks(len(places), max(1, (1 << 16) // len(tails))):
        here = places[chunk, None]
        to_tail, to_head = (geometry.distance(here, ends) ** 2 for ends in (tails, heads))
        # The law of cosines gives the foot of the perpendicular, whatever the shape of cells.
        along = np.clip(squares + to_tail - to_head, 0, 2 * squares) / (2 * squares)
        feet = tails + (heads - tails) * along[..., None]
        found[chunk] = geometry.distance(here, feet).min(axis=1)
    return found
