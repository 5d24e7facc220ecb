"""Turns paths into the features of output layers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from qgis.core import (
    NULL,
    QgsCoordinateTransform,
    QgsField,
    QgsGeometry,
    QgsLineString,
    QgsWkbTypes,
)

from ...core import Progress
from ...core.land import SLIVER
from ...core.measures import LineScore, Path
from ...core.planning import Connection
from ..common import fields
from ..common.georeference import Georeference
from ..common.text import tr
from ..read.cells.blocks import Ruler
from ..read.cells.buffering import buffer_on_ground
from ..read.naming import number_repeated_names
from ..read.raster import Raster
from ..routes.routing import Routing
from ..write.tables import Table


class Column(NamedTuple):
    """A field that one kind of run adds to its lines, and its value for each."""

    field: QgsField
    values: Sequence[Any]


def path_table(
    routing: Routing,
    connections: Sequence[Connection],
    progress: Progress,
    *,
    with_m: bool = False,
    extra_columns: Sequence[Column] = (),
    option_fields: Sequence[QgsField] = (),
    kinds: Sequence[str] = (),
) -> Table:
    """A line with its metrics for each connection. It has heights if the land has.

    Args:
        with_m: Whether each vertex gets the running sum or length as its M value.
        extra_columns: They follow the metrics that every path has.
        option_fields: From `LineOptions.fields`. They come last.
        kinds: What tells each path from the others of its pair, where a pair has several.
    """
    frame = routing.raster.georeference
    relief = routing.raster.grid.land.relief
    start_id_field, end_id_field = routing.id_fields
    metric_fields = fields.metric_fields()
    columns = [
        fields.integer("path_id", tr("Path")),
        fields.text("model", tr("Model")),
        _id_field(start_id_field, "start_id", tr("Start")),
        _id_field(end_id_field, "end_id", tr("End")),
        *metric_fields,
        *(column.field for column in extra_columns),
        *option_fields,
    ]
    table = Table(
        columns,
        QgsWkbTypes.zmType(QgsWkbTypes.Type.LineString, relief is not None, with_m),
        frame.crs,
        names=route_names(routing, connections, kinds),
        metres_per_z=relief.z_factor if relief else None,
    )
    for index, (start, end, path) in enumerate(connections):
        progress.check()
        row = [index + 1, path.model, start.id, end.id]
        row += metric_values(path, metric_fields, frame)
        row += [column.values[index] for column in extra_columns]
        row += metric_values(path, option_fields, frame)
        heights = relief.at(path.vertices) / relief.z_factor if relief else None
        m_values = _m_values(path) if with_m else None
        table.add(row, _line_geometry(frame, path.vertices, heights, m_values))
    return table


def strip_table(lines: Table, raster: Raster, progress: Progress) -> Table:
    """The lines of a table at the run's width, in the raster's CRS and with the same fields."""
    frame = raster.georeference
    radius = raster.grid.movement.width / 2
    ruler = Ruler(frame.shape, raster.grid.land.geometry)
    context = raster.settings.reference.transform_context
    to_raster_crs = QgsCoordinateTransform(lines.crs, frame.crs, context)
    is_multi = QgsWkbTypes.isMultiType(lines.geometry_type)
    kind = QgsWkbTypes.Type.MultiPolygon if is_multi else QgsWkbTypes.Type.Polygon
    table = Table(lines.columns, kind, frame.crs, names=lines.names)
    area_index = [column.name() for column in lines.columns].index("area")
    for feature in lines.features:
        progress.check()
        row = feature.attributes()
        if row[area_index] in (None, NULL):  # the line could not be scored
            table.add(row)
            continue
        line = QgsGeometry(feature.geometry())
        if to_raster_crs.isValid():
            line.transform(to_raster_crs)
        strip = buffer_on_ground(line, radius, frame, ruler)
        if is_multi:
            strip.convertToMultiType()
        table.add(row, strip)
    return table


def segment_table(routing: Routing, progress: Progress) -> Table:
    """The paths, cut wherever the value changes."""
    frame = routing.raster.georeference
    columns = [
        fields.integer("path_id", tr("Path")),
        fields.real("value", tr("Value")),
        fields.real("length", tr("Length")),
    ]
    table = Table(columns, QgsWkbTypes.Type.LineString, frame.crs)
    names = route_names(routing, routing.connections)
    for path_id, (connection, name) in enumerate(zip(routing.connections, names), 1):
        for part, (value, length, vertices) in enumerate(connection.path.segments(), 1):
            progress.check()
            table.names.append(tr("{}, part {}", name, part))
            table.add([path_id, float(value), length], _line_geometry(frame, vertices))
    return table


def metric_values(line: LineScore, columns: Sequence[QgsField], frame: Georeference) -> list[Any]:
    """The line's attributes that these fields are named after. `unit` is the raster's."""
    return [
        frame.unit if column.name() == "unit" else getattr(line, column.name())
        for column in columns
    ]


def route_names(
    routing: Routing, connections: Sequence[Connection], kinds: Sequence[str] = ()
) -> list[str]:
    """A name for each path, such as "West to East, Option 2", and no two alike."""
    models = [connection.path.model for connection in connections]
    if not kinds and len(set(models)) > 1:
        kinds = models
    names = [routing.pair_name(connection) for connection in connections]
    if kinds:
        names = [f"{name}, {kind}" for name, kind in zip(names, kinds)]
    return number_repeated_names(names)


def _id_field(own_field: QgsField | None, name: str, alias: str) -> QgsField:
    if own_field is None:
        return fields.integer(name, alias)
    return fields.copy_with_name(own_field, name, alias)


def _m_values(path: Path) -> np.ndarray:
    return path.running_sum() if path.model == "minisum" else path.running_length()


def _line_geometry(
    frame: Georeference,
    positions: np.ndarray,
    heights: np.ndarray | None = None,
    m_values: np.ndarray | None = None,
) -> QgsGeometry:
    """A line through (row, column) positions, with a height and an M value for each, if given."""
    if not np.ptp(positions, axis=0).any():
        # A line of no length is invalid, and would stop Dissolve and Clip.
        positions = positions[0] + np.array([(0, 0), (0, SLIVER)])
    x, y = frame.to_map(positions).T.tolist()
    z = [] if heights is None else np.resize(heights, len(x)).tolist()
    m = [] if m_values is None else np.resize(m_values, len(x)).tolist()
    return QgsGeometry(QgsLineString(x, y, z, m))
