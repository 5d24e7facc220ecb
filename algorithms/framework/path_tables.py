"""Turns paths into the features of output layers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsField, QgsGeometry, QgsLineString, QgsWkbTypes
from qgis.PyQt.QtGui import QTransform

from ...core.land.legs import SLIVER
from ...core.measures.lines import LineScore
from ...core.planning.links import Connection
from ...gis.common import fields
from ...gis.common.georeference import Georeference
from ...gis.common.text import tr
from ...gis.read.geometries import ROUNDNESS
from ...gis.read.naming import told_apart
from ...gis.read.raster import Raster
from ...gis.write.tables import Table
from . import options
from .job import Job
from .routing import Routing, site_namer


def path_table(
    job: Job,
    routing: Routing,
    connections: Sequence[Connection],
    extra: Sequence[tuple[QgsField, Sequence[Any]]] = (),
    kinds: Sequence[str] = (),
) -> Table:
    """A line with its metrics for each connection, and any further columns.

    `kinds` say which path is which, where a pair has several.
    """
    georeference, with_m = routing.raster.georeference, job.flag("ADD_M")
    relief = routing.raster.grid.land.relief
    names = {"start_id": tr("Start"), "end_id": tr("End")}
    metrics, optional = fields.metric_fields(), option_fields(job)
    columns = [
        fields.whole("path_id", tr("Path")),
        fields.text("model", tr("Model")),
        *(
            fields.whole(*named) if source is None else fields.renamed(source, *named)
            for named, source in zip(names.items(), routing.id_fields)
        ),
        *metrics,
        *(field for field, _ in extra),
        *optional,
    ]
    line_type = QgsWkbTypes.zmType(QgsWkbTypes.Type.LineString, relief is not None, with_m)
    table = Table(
        columns, line_type, georeference.crs, names=route_names(job, routing, connections, kinds)
    )
    table.metres_per_z = relief.z_factor if relief else None
    for number, connection in enumerate(connections):
        job.working.check()
        path, heights, measures = connection.path, None, None
        if relief:
            heights = relief.at(path.vertices) / relief.z_factor
        if with_m:
            measures = path.running_sum() if path.model == "minisum" else path.running_length()
        row = [number + 1, path.model, connection.start.id, connection.end.id]
        row += measured(path, metrics, georeference) + [values[number] for _, values in extra]
        row += measured(path, optional, georeference)
        table.add(row, _line(georeference, path.vertices, heights, measures))
    return table


def strip_table(job: Job, raster: Raster, lines: Table) -> Table:
    """The lines of a table at the run's width, in the raster's CRS and with the same fields."""
    crs, radius = raster.georeference.crs, raster.grid.movement.width / 2
    transform = QgsCoordinateTransform(lines.crs, crs, job.context.transformContext())
    is_multi = QgsWkbTypes.isMultiType(lines.geometry_type)
    kind = QgsWkbTypes.Type.MultiPolygon if is_multi else QgsWkbTypes.Type.Polygon
    table = Table(lines.columns, kind, crs, names=lines.names)
    scored = [column.name() for column in lines.columns].index("area")
    for feature in lines.features:
        job.working.check()
        row, strip = feature.attributes(), None
        if row[scored]:
            line = QgsGeometry(feature.geometry())
            if transform.isValid():
                line.transform(transform)
            strip = _buffer_on_ground(line, radius, raster.georeference)
            if is_multi:
                strip.convertToMultiType()
        table.add(row, strip)
    return table


def _buffer_on_ground(line: QgsGeometry, radius: float, frame: Georeference) -> QgsGeometry:
    """The radius is a true length, also where the map stretches it."""
    if not frame.is_measured_on_ground:
        return line.buffer(radius, ROUNDNESS)
    to_ground = QTransform(*frame.map_to_ground().ravel().tolist(), 0, 0)
    line.transform(to_ground)
    strip = line.buffer(radius, ROUNDNESS)
    strip.transform(to_ground.inverted()[0])
    return strip


def segment_table(job: Job, routing: Routing) -> Table:
    """The paths, cut wherever the value changes."""
    georeference = routing.raster.georeference
    columns = [
        fields.whole("path_id", tr("Path")),
        fields.real("value", tr("Value")),
        fields.real("length", tr("Length")),
    ]
    table = Table(columns, QgsWkbTypes.Type.LineString, georeference.crs)
    named = zip(routing.connections, route_names(job, routing, routing.connections))
    for path_id, (connection, name) in enumerate(named, 1):
        for part, (value, length, vertices) in enumerate(connection.path.segments(), 1):
            job.working.check()
            table.names.append(tr("{}, part {}", name, part))
            table.add([path_id, float(value), length], _line(georeference, vertices))
    return table


def option_fields(job: Job) -> list[QgsField]:
    return [field for option in options.used_in(job) for field in option.fields(job)]


def measured(line: LineScore, columns: Sequence[QgsField], georeference: Georeference) -> list[Any]:
    """The values of `fields.metric_fields`, or of `option_fields`."""
    names = [column.name() for column in columns]
    return [getattr(georeference if name == "unit" else line, name) for name in names]


def route_names(
    job: Job, routing: Routing, connections: Sequence[Connection], kinds: Sequence[str] = ()
) -> list[str]:
    site = site_namer(job, routing)
    names = [tr("{} to {}", site(one.start), site(one.end)) for one in connections]
    models = [connection.path.model for connection in connections]
    if kinds or len(set(models)) > 1:
        names = [f"{name}, {kind}" for name, kind in zip(names, kinds or models)]
    return told_apart(names)


def _line(
    georeference: Georeference,
    positions: np.ndarray,
    heights: np.ndarray | None = None,
    measures: np.ndarray | None = None,
) -> QgsGeometry:
    if not np.ptp(positions, axis=0).any():
        # A line of no length is invalid, and would stop Dissolve and Clip.
        positions = positions[0] + np.array([(0, 0), (0, SLIVER)])
    x, y = georeference.to_map(positions).T.tolist()
    z = [] if heights is None else np.resize(heights, len(x)).tolist()
    m = [] if measures is None else np.resize(measures, len(x)).tolist()
    return QgsGeometry(QgsLineString(x, y, z, m))
