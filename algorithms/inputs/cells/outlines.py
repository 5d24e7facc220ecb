"""The geometries that one rule selects, as arrays of places on the grid."""

from __future__ import annotations

import struct
from array import array
from functools import cached_property

import numpy as np
from qgis.core import QgsGeometry

from ....core.arrays import ranges
from ...common.georeference import Georeference
from .blocks import Block

_POINT, _LINE, _POLYGON, _TRIANGLE = 1, 2, 3, 17  # the types of well-known binary
_HEADER, _COUNT = struct.Struct("=xII"), struct.Struct("=I")


class Tracer:
    """Collects the vertices of geometries, without making a Python object for each."""

    def __init__(self) -> None:
        self._wkb = bytearray(16)  # never shorter than a point
        # For each path: its first byte, the bytes to a vertex, its vertices, and its owner.
        self._paths = array("q")

    def add(self, geometry: QgsGeometry) -> None:
        """The geometry must have no curves."""
        wkb, paths, at = self._wkb, self._paths, len(self._wkb)
        wkb += geometry.asWkb().data()
        while at < len(wkb):
            code, count = _HEADER.unpack_from(wkb, at)
            # Thousands say whether there are Z and M, and in an older form the top bit does.
            thousands, kind = divmod(code & 0xFFFF, 1000)
            stride = 8 * (2 + (thousands + 1) // 2 + (code >> 31))
            at += _HEADER.size  # which is all that a collection has before its parts
            if kind == _LINE:
                paths.extend((at, stride, count, -1))
                at += stride * count
            elif kind == _POINT:  # it has no count
                paths.extend((at - _COUNT.size, 0, 2, -1))
                at += stride - _COUNT.size
            elif kind in (_POLYGON, _TRIANGLE):
                owner = len(paths) // 4
                for _ in range(count):
                    (size,) = _COUNT.unpack_from(wkb, at)
                    paths.extend((at + _COUNT.size, stride, size, owner))
                    at += _COUNT.size + stride * size

    def outlines(self, frame: Georeference) -> Outlines:
        paths = np.array(self._paths, np.int64).reshape(-1, 4)
        is_kept = paths[:, 2] > 0
        firsts, strides, sizes, owners = paths[is_kept].T
        owners = np.where(owners < 0, -1, is_kept.cumsum()[owners] - 1)
        bytes_at = firsts.repeat(sizes) + ranges(0 * sizes, sizes) * strides.repeat(sizes)
        # The (x, y) that would begin at each byte.
        points: np.ndarray = np.ndarray((len(self._wkb) - 15, 2), float, self._wkb, strides=(1, 8))
        return Outlines(frame.to_positions(points[bytes_at]) + 0.5, sizes, owners)


class Outlines:
    """Paths of places, end to end: lines, polygons' rings, and points as lines of no length.

    A ring's owner is the number of its polygon's outer ring. Other paths have -1.
    """

    def __init__(self, places: np.ndarray, sizes: np.ndarray, owners: np.ndarray) -> None:
        self.places, self.sizes, self.owners = places, sizes, owners
        self.starts = np.cumsum(sizes) - sizes
        self._low = np.fmin.reduceat(places, self.starts).T.copy()
        self._high = np.fmax.reduceat(places, self.starts).T.copy()

    @cached_property
    def block(self) -> Block:
        """The cells that hold them all."""
        known = self.places[np.isfinite(self.places).all(axis=1)]
        return Block.around(known) if len(known) else Block(0, 0, 0, 0)

    def near(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """The numbers of the paths whose bounds meet a box."""
        meets = (self._high >= low[:, None]) & (self._low <= high[:, None])
        return np.flatnonzero(meets[0] & meets[1])

    def wider_than_a_cell(self, paths: np.ndarray) -> np.ndarray:
        return (self._high[:, paths] - self._low[:, paths]).min(axis=0) > 0.5

    def path(self, number: int) -> np.ndarray:
        return self.places[self.starts[number] : self.starts[number] + self.sizes[number]]
