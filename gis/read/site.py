"""A terminal that still knows the true shape of its feature."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY

from ...core.land import SLIVER
from ...core.planning import Terminal
from ..common.georeference import Georeference
from .geometries import LINE, POLYGON, make_valid, part_from, rings_of
from .shapes import Shape

# The ring round a cell, from its centre.
_CELL_RING = np.array([(-1, -1), (-1, 1), (1, 1), (1, -1), (-1, -1)]) / 2
# A line along a cell's very edge would be measured in the next cell.
_WITHIN_THE_EDGE = 0.99


@dataclass(frozen=True, eq=False)
class Site(Terminal):
    """Cells alone do not say where a straightened line ends, or how far apart sites in a cell are.

    See `Terminal` for the methods that it fills in. `shape` and `frame` are always given, but need
    defaults to follow the fields of that class.
    """

    shape: Shape | None = None
    frame: Georeference | None = None  # of its cells
    cause: str = ""  # the few words of `problem` that other unusable sites may share

    def offset_in(self, cell: int) -> np.ndarray | None:
        if not (self.frame and self.shape and self.shape.points):
            return None
        centre = divmod(cell, self.frame.shape[1])
        offsets = self.frame.to_positions(np.concatenate(self.shape.points)) - centre
        distances = abs(offsets).max(axis=1, initial=0)
        if not (distances <= 0.5 + SLIVER).any():  # a site that was snapped lies in another cell
            return None
        return offsets[distances.argmin()]

    def gap_to(self, other: Terminal, cell: int) -> np.ndarray | None:
        if not (isinstance(other, Site) and self.frame):
            return None
        centre = np.array(divmod(cell, self.frame.shape[1]))
        own_part = self._part_in_cell(self.frame, centre)
        gap = own_part.shortestLine(other._part_in_cell(self.frame, centre))
        return self.frame.to_positions(rings_of(gap)[0])

    def touches(self, other: Site) -> bool:
        """Whether the features themselves meet, and not just their cells."""
        return any(own.intersects(theirs) for own in self._parts() for theirs in other._parts())

    def _parts(self) -> list[QgsGeometry]:
        """Its single points, lines and valid polygons, in the raster's CRS."""
        if self.shape is None:
            return []
        points = [point for vertices in self.shape.points for point in vertices]
        parts = [QgsGeometry.fromPointXY(QgsPointXY(*point)) for point in points]
        parts += [part_from([line], LINE) for line in self.shape.lines]
        for rings in self.shape.polygons:
            parts += make_valid(part_from(rings, POLYGON))
        return parts

    def _part_in_cell(self, frame: Georeference, centre: np.ndarray) -> QgsGeometry:
        """What lies in one of its cells; or the centre, if it was snapped there."""
        for size in (_WITHIN_THE_EDGE, 1):
            cell = part_from([frame.to_map(centre + _CELL_RING * size)], POLYGON)
            pieces = [part.intersection(cell) for part in self._parts() if part.intersects(cell)]
            if pieces:
                return QgsGeometry.unaryUnion(pieces)
        return QgsGeometry.fromPointXY(QgsPointXY(*frame.to_map(centre)))
