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

from ...core import Progress
from ...core.land.legs import Legs, turning_points
from ...core.measures.path import Path
from ..common import fields
from ..common.georeference import Georeference
from ..common.text import tr
from ..read.geometries import transform_points
from ..read.raster import Raster
from ..write.tables import Table


def bend_table(paths: Sequence[Path], raster: Raster, progress: Progress) -> Table:
    """A point for each end and bend of each path, with what a surveyor needs to find the next."""
    frame = raster.georeference
    relief = raster.grid.land.relief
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
    }
    if relief:
        aliases["z"] = tr("Height")
    columns = [fields.integer("path_id", tr("Path")), fields.integer("point_no", tr("Point"))]
    columns += [fields.real(name, alias) for name, alias in aliases.items()]
    kind = QgsWkbTypes.Type.PointZ if relief else QgsWkbTypes.Type.Point
    table = Table(columns, kind, frame.crs, metres_per_z=relief.z_factor if relief else None)

    globe = QgsCoordinateReferenceSystem("EPSG:4326")
    context = raster.settings.reference.transform_context
    to_degrees = QgsCoordinateTransform(frame.crs, globe, context)
    for path_id, path in enumerate(paths, 1):
        progress.check()
        figures = _figures_at_bends(path, raster, to_degrees)
        rows = np.column_stack([figures[name] for name in aliases])
        for number, row in enumerate(rows.tolist(), 1):
            x, y = row[:2]
            point = QgsPoint(x, y, row[-1]) if relief else QgsPoint(x, y)
            values = [None if np.isnan(figure) else figure for figure in row]
            table.names.append(f"{path_id}-{number}")
            table.add([path_id, number, *values], QgsGeometry(point))
    return table


def _figures_at_bends(
    path: Path, raster: Raster, to_degrees: QgsCoordinateTransform
) -> dict[str, np.ndarray]:
    """By field name, an array with an entry for each end and bend. NaN stands for none."""
    frame = raster.georeference
    relief = raster.grid.land.relief
    # A path of one cell still has two ends.
    bends = turning_points(path.vertices) if len(path.vertices) > 1 else np.zeros(2, np.int64)
    positions = path.vertices[bends]
    points = frame.to_map(positions)
    degrees = transform_points(points, to_degrees) if to_degrees.isValid() else points * np.nan
    chainage = path.running_length()[bends]
    turns = Legs.of_lines(path.land, positions).turns
    if frame.is_mirrored:
        turns = -turns
    figures = {
        "x": points[:, 0],
        "y": points[:, 1],
        "lon": degrees[:, 0] - 360 * np.rint(degrees[:, 0] / 360),
        "lat": degrees[:, 1],
        "chainage": chainage,
        "leg_len": np.append(np.diff(chainage), np.nan),
        "bearing": np.append(_bearings(path, positions, frame), np.nan),
        "turn": np.concatenate([[np.nan], turns, [np.nan]]),
        "value": path.grid.values.take(path.flat_cells.take(bends, mode="clip")),
    }
    if relief:
        figures["z"] = relief.at(positions) / relief.z_factor
    return figures


def _bearings(path: Path, positions: np.ndarray, frame: Georeference) -> np.ndarray:
    """Degrees clockwise from the grid's north for each leg; NaN for one of no length."""
    moves = np.diff(positions, axis=0)
    east, north = np.diff(frame.to_map(positions), axis=0).T
    if frame.crs.isGeographic():  # a degree east is the shorter, the nearer it is to a pole
        south, east = path.land.geometry.ground_vectors(positions[:-1], moves).T
        north = -south
    return np.where(moves.any(axis=1), np.degrees(np.arctan2(east, north)) % 360, np.nan)
