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
from ...core.land import OUTSIDE, SLIVER, Land, Legs, cells_at
from ...core.measures import LineScore
from ..common import fields
from ..common.georeference import Georeference
from ..common.text import tr
from ..read.geometries import transform_points
from ..read.raster import Raster
from ..write.tables import Table

# In degrees. A smaller turn is rounding, as at a vertex that was added along a straight leg.
_LEAST_TURN = 1e-5


def bend_table(lines: Sequence[LineScore | None], raster: Raster, progress: Progress) -> Table:
    """A point for each end and bend of each line, with what a surveyor needs to find the next.

    Lines are numbered from 1. One that could not be scored is None: it has a number, but no points.
    Where a line has a gap, both sides of it are ends, and the chainage goes on without the gap.
    """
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

    globe = QgsCoordinateReferenceSystem("EPSG:4326")
    context = raster.settings.reference.transform_context
    to_degrees = QgsCoordinateTransform(frame.crs, globe, context)
    schedules = {
        path_id: _schedule(line, frame, to_degrees, progress)
        for path_id, line in enumerate(lines, 1)
        if line
    }

    table = Table(columns, QgsWkbTypes.Type.Point, frame.crs)
    # Formats would write a missing height as 0 or as "nan". So then only the field has heights.
    if relief and all(np.isfinite(schedule["z"]).all() for schedule in schedules.values()):
        table = Table(columns, QgsWkbTypes.Type.PointZ, frame.crs, metres_per_z=relief.z_factor)
    has_z = QgsWkbTypes.hasZ(table.geometry_type)
    for path_id, schedule in schedules.items():
        rows = np.column_stack([schedule[name] for name in aliases])
        for number, row in enumerate(rows.tolist(), 1):
            progress.check()
            x, y = row[:2]
            point = QgsPoint(x, y, row[-1]) if has_z else QgsPoint(x, y)
            values = [None if np.isnan(figure) else figure for figure in row]
            table.names.append(f"{path_id}-{number}")
            table.add([path_id, number, *values], QgsGeometry(point))
    return table


def _schedule(
    line: LineScore, frame: Georeference, to_degrees: QgsCoordinateTransform, progress: Progress
) -> dict[str, np.ndarray]:
    """The `_figures_at_bends` of all the parts of a line, one after the other."""
    parts = []
    chainage = 0.0
    for vertices in _unbroken_parts(line):
        progress.check()
        figures = _figures_at_bends(vertices, chainage, line.land, frame, to_degrees)
        parts.append(figures)
        chainage = figures["chainage"][-1]
    return {name: np.concatenate([figures[name] for figures in parts]) for name in parts[0]}


def _unbroken_parts(line: LineScore) -> list[np.ndarray]:
    """The line's parts, joined where one begins at the end of the last, with no vertex repeated."""
    groups: list[list[np.ndarray]] = []
    for part in line.parts:
        if groups and abs(part[0] - groups[-1][-1][-1]).max() <= SLIVER:
            groups[-1].append(part)
        else:
            groups.append([part])
    parts = []
    for group in groups:
        vertices = np.concatenate(group)
        has_moved = abs(np.diff(vertices, axis=0)).max(axis=1) > SLIVER
        # A part of no length still has two ends.
        parts.append(vertices[np.append(True, has_moved)] if has_moved.any() else vertices[[0, 0]])
    return parts


def _figures_at_bends(
    vertices: np.ndarray,
    first_chainage: float,
    land: Land,
    frame: Georeference,
    to_degrees: QgsCoordinateTransform,
) -> dict[str, np.ndarray]:
    """By field name, an array with an entry for each end and bend. NaN stands for none.

    Args:
        vertices: The (n, 2) positions of one unbroken part of a line. There are at least two.
        first_chainage: The length of the parts before it.
    """
    legs = Legs.of_lines(land, vertices)
    is_end_or_bend = np.concatenate([[True], abs(legs.turns) > _LEAST_TURN, [True]])
    positions = vertices[is_end_or_bend]
    chainage = first_chainage + np.append(0, legs.lengths.cumsum())[is_end_or_bend]
    points = frame.to_map(positions)
    degrees = transform_points(points, to_degrees) if to_degrees.isValid() else points * np.nan
    turns = Legs.of_lines(land, positions).turns
    if frame.is_mirrored:
        turns = -turns
    cells = cells_at(land.shape, positions)
    has_value = (cells != OUTSIDE) & land.passable.take(cells)
    figures = {
        "x": points[:, 0],
        "y": points[:, 1],
        "lon": degrees[:, 0] - 360 * np.rint(degrees[:, 0] / 360),
        "lat": degrees[:, 1],
        "chainage": chainage,
        "leg_len": np.append(np.diff(chainage), np.nan),
        "bearing": np.append(_bearings(positions, land, frame), np.nan),
        "turn": np.concatenate([[np.nan], turns, [np.nan]]),
        "value": np.where(has_value, land.values.take(cells), np.nan),
    }
    if land.relief:
        figures["z"] = land.relief.at(positions) / land.relief.z_factor
    return figures


def _bearings(positions: np.ndarray, land: Land, frame: Georeference) -> np.ndarray:
    """Degrees clockwise from the grid's north for each leg; NaN for one of no length."""
    moves = np.diff(positions, axis=0)
    east, north = np.diff(frame.to_map(positions), axis=0).T
    if frame.crs.isGeographic():  # a degree east is the shorter, the nearer it is to a pole
        south, east = land.geometry.ground_vectors(positions[:-1], moves).T
        north = -south
    return np.where(moves.any(axis=1), np.degrees(np.arctan2(east, north)) % 360, np.nan)
