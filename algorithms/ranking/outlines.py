"""The geometries that one rule selects, as arrays of places on the grid."""

from __future__ import annotations

import struct
from array import array

import numpy as np
from qgis.core import QgsGeometry

from ..common.georeference import Georeference

_POINT, _LINE, _POLYGON, _TRIANGLE = 1, 2, 3, 17  # the types of well-known binary
_HEADER, _COUNT = struct.Struct("=xII"), struct.Struct("=I")


class Tracer:
    """Collects the vertices of geometries, without making a Python object for each."""

    def __init__(self) -> None:
        self._points = bytearray()
        self._sizes = array("q")
        self._owners = array("q")  # for a polygon's ring, the number of its outer ring; else -1

    def add(self, geometry: QgsGeometry) -> None:
        """The geometry must have no curves."""
        self._parse(geometry.asWkb().data(), 0)

    def outlines(self, grid: Georeference) -> Outlines:
        places = grid.to_positions(np.frombuffer(self._points).reshape(-1, 2)) + 0.5
        return Outlines(places, np.array(self._sizes, np.int64), np.array(self._owners, np.int64))

    def _parse(self, wkb: bytes, at: int) -> int:
        """Reads the geometry that begins at a byte, and returns where it ends."""
        code, count = _HEADER.unpack_from(wkb, at)
        # Thousands say whether there are Z and M, and in an older form the top bit does.
        extras, kind = divmod(code & 0xFFFF, 1000)
        numbers = 2 + (extras + 1) // 2 + (code >> 31)
        if kind == _LINE:
            return self._trace(wkb, at + 9, count, numbers, -1)
        if kind == _POINT:
            self._trace(wkb[at + 5 : at + 5 + 8 * numbers] * 2, 0, 2, numbers, -1)
            return at + 5 + 8 * numbers
        at, owner = at + 9, len(self._sizes)
        for _ in range(count):
            if kind in (_POLYGON, _TRIANGLE):
                at = self._trace(wkb, at + 4, _COUNT.unpack_from(wkb, at)[0], numbers, owner)
            else:
                at = self._parse(wkb, at)
        return at

    def _trace(self, wkb: bytes, at: int, count: int, numbers: int, owner: int) -> int:
        end = at + 8 * numbers * count
        if count:
            points = wkb[at:end]
            if numbers > 2:
                points = np.frombuffer(points).reshape(count, numbers)[:, :2].tobytes()
            self._points += points
            self._sizes.append(count)
            self._owners.append(owner)
        return end


class Outlines:
    """Paths of places, end to end: lines, polygons' rings, and points as lines of no length."""

    def __init__(self, places: np.ndarray, sizes: np.ndarray, owners: np.ndarray) -> None:
        self.places, self.sizes, self.owners = places, sizes, owners
        self.starts = np.cumsum(sizes) - sizes
        self._low = np.fmin.reduceat(places, self.starts).T.copy()
        self._high = np.fmax.reduceat(places, self.starts).T.copy()

    def near(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """The numbers of the paths whose bounds meet a box."""
        meets = (self._high >= low[:, None]) & (self._low <= high[:, None])
        return np.flatnonzero(meets[0] & meets[1])

    def wider_than_a_cell(self, paths: np.ndarray) -> np.ndarray:
        return (self._high[:, paths] - self._low[:, paths]).min(axis=0) > 0.5

    def path(self, number: int) -> np.ndarray:
        return self.places[self.starts[number] : self.starts[number] + self.sizes[number]]
