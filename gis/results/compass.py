"""Which way east and north lie on a grid, for the north arrow of a report's maps."""

from __future__ import annotations

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsPointXY,
)

from ..common.georeference import Georeference

_STEP_IN_DEGREES = 1e-4  # about ten metres


def compass_at(frame: Georeference, position: np.ndarray) -> np.ndarray | None:
    """The `Compass` of a grid: the moves in (rows, columns) of a step east, and of a step north.

    North is along the meridian, from which a projection's y axis may be far off. With no CRS, it is
    along that axis. At a pole, or off the globe, there is no north, and the result is None.
    """
    point = frame.to_map(position)
    if frame.crs.isValid() and not frame.crs.isGeographic():
        steps = _steps_on_globe(frame.crs, point)
    else:
        steps = np.eye(2)
    if steps is None:
        return None
    return frame.to_positions(point + steps) - position


def _steps_on_globe(crs: QgsCoordinateReferenceSystem, point: np.ndarray) -> np.ndarray | None:
    """The moves (x, y) in a projected CRS of a short step east from a point, and of one north."""
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    to_degrees = QgsCoordinateTransform(crs, degrees, QgsCoordinateTransformContext())
    if not to_degrees.isValid():  # as for a local grid that is tied to no place
        return np.eye(2)
    to_map = QgsCoordinateTransform(degrees, crs, QgsCoordinateTransformContext())
    try:
        origin = to_degrees.transform(QgsPointXY(*point.tolist()))
        if not abs(origin.y()) < 90 - _STEP_IN_DEGREES:
            return None
        # All three go the same way, since a datum's shift there and back need not cancel out.
        here, east, north = (
            to_map.transform(QgsPointXY(origin.x() + x, origin.y() + y))
            for x, y in ((0, 0), (_STEP_IN_DEGREES, 0), (0, _STEP_IN_DEGREES))
        )
    except QgsCsException:
        return None
    return np.array([(end.x() - here.x(), end.y() - here.y()) for end in (east, north)])
