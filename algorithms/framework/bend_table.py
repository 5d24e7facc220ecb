"""The schedule of ends and bends, from which a line is set out on the ground."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsGeometry,
    QgsPoint,
    QgsWkbTypes,
)

from ...core.land.legs import Legs, turning_points
from ...core.measures.path import Path
from ...gis.common import fields
from ...gis.common.georeference import Georeference
from ...gis.common.text import tr
from ...gis.read.geometries import transformed
from ...gis.read.raster import Raster
from ...gis.write.tables import Table
from .job import Job


def bend_table(job: Job, raster: Raster, paths: Sequence[Path]) -> Table:
    frame, relief = raster.georeference, raster.grid.land.relief
    aliases = {
        "x": "X",
        "y": "Y",
        "lon": tr("Longitude"),
        "lat": tr("Latitude"),
        "chainage": tr("Distance along the line"),
        "leg_len": tr("Length of the next leg"),
        "bearing": tr("Grid bearing of the next leg"),
        "turn": tr("Turn (right is positive)"),
        "value": tr("Value"),
        **({"z": tr("Height")} if relief else {}),
    }
    columns = [fields.whole("path_id", tr("Path")), fields.whole("point_no", tr("Point"))]
    columns += map(fields.real, aliases, aliases.values())
    kind = QgsWkbTypes.Type.PointZ if relief else QgsWkbTypes.Type.Point
    table = Table(columns, kind, frame.crs, metres_per_z=relief.z_factor if relief else None)
    globe = QgsCoordinateReferenceSystem("EPSG:4326")
    to_degrees = QgsCoordinateTransform(frame.crs, globe, job.context.transformContext())
    for path_id, path in enumerate(paths, 1):
        job.working.check()
        # A path of one cell still has two ends.
        vertices = path.vertices
        kept = turning_points(vertices) if len(vertices) > 1 else np.zeros(2, np.int64)
        cells = path.flat_cells.take(kept, mode="clip")
        chainage = path.running_length()[kept]
        points = frame.to_map(vertices[kept])
        degrees = transformed(points, to_degrees) if to_degrees.isValid() else points * np.nan
        degrees[:, 0] -= 360 * np.rint(degrees[:, 0] / 360)
        heights = [relief.at(vertices[kept]) / relief.z_factor] if relief else []
        legs = np.append(np.diff(chainage), np.nan), *_angles(path, kept, frame)
        rows = np.column_stack(
            [points, degrees, chainage, *legs, path.grid.values.take(cells), *heights]
        )
        for number, row in enumerate(rows.tolist(), 1):
            table.names.append(f"{path_id}-{number}")
            point = QgsPoint(*row[:2], row[-1]) if relief else QgsPoint(*row[:2])
            known = (None if np.isnan(one) else one for one in row)
            table.add([path_id, number, *known], QgsGeometry(point))
    return table


def _angles(path: Path, kept: np.ndarray, frame: Georeference) -> tuple[np.ndarray, np.ndarray]:
    """At each of these vertices: the bearing of the next leg, and the turn onto it."""
    positions = path.vertices[kept]
    moves = np.diff(positions, axis=0)

    east, north = np.diff(frame.to_map(positions), axis=0).T
    if frame.turn:  # a degree east is the shorter, the nearer it is to a pole
        south, east = path.land.geometry.flat(positions[:-1], moves).T
        north = -south
    bearings = np.where(moves.any(axis=1), np.degrees(np.arctan2(east, north)) % 360, np.nan)
    turns = Legs.of_lines(path.land, positions).turns * (-1 if frame.is_mirrored else 1)
    return np.append(bearings, np.nan), np.concatenate([[np.nan], turns, [np.nan]])
