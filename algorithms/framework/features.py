"""Turns paths into the features of output layers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.core import QgsField, QgsGeometry, QgsLineString, QgsWkbTypes

from ...core.measures.metrics import Metrics
from ...core.planning.pairing import Connection
from ..common import fields
from ..common.georeference import Georeference
from ..common.text import tr
from ..outputs.outputs import Table
from .job import Job
from .routing import Routing


def path_table(
    job: Job,
    routing: Routing,
    connections: Sequence[Connection],
    extra: Sequence[tuple[QgsField, Sequence[Any]]] = (),
) -> Table:
    """A line with its metrics for each connection, and any further columns."""
    georeference, with_m = routing.raster.georeference, job.flag("ADD_M")
    names = {"start_id": tr("Start"), "end_id": tr("End")}
    columns = [
        fields.whole("path_id", tr("Path")),
        fields.text("model", tr("Model")),
        *(
            fields.whole(*named) if source is None else fields.renamed(source, *named)
            for named, source in zip(names.items(), routing.id_fields)
        ),
        *fields.metric_fields(),
        *(field for field, _ in extra),
    ]
    line_type = QgsWkbTypes.Type.LineStringM if with_m else QgsWkbTypes.Type.LineString
    table = Table(columns, line_type, georeference.crs)
    for number, connection in enumerate(connections):
        job.working.check()
        path, measures = connection.path, None
        if with_m:
            measures = path.running_sum() if path.model == "minisum" else path.running_length()
        row = [number + 1, path.model, connection.start.id, connection.end.id]
        row += metric_values(path, georeference) + [values[number] for _, values in extra]
        table.add(row, _line(georeference, path.cells, measures))
    return table


def segment_table(job: Job, routing: Routing) -> Table:
    """The paths, cut wherever the value changes."""
    georeference = routing.raster.georeference
    columns = [
        fields.whole("path_id", tr("Path")),
        fields.real("value", tr("Value")),
        fields.real("length", tr("Length")),
    ]
    table = Table(columns, QgsWkbTypes.Type.LineString, georeference.crs)
    for path_id, connection in enumerate(routing.connections, 1):
        for value, length, vertices in connection.path.segments():
            job.working.check()
            table.add([path_id, float(value), length], _line(georeference, vertices))
    return table


def metric_values(metrics: Metrics, georeference: Georeference) -> list[Any]:
    """The values of `fields.metric_fields`."""
    names = [field.name() for field in fields.metric_fields()]
    return [getattr(georeference if name == "unit" else metrics, name) for name in names]


def _line(
    georeference: Georeference, positions: np.ndarray, measures: np.ndarray | None = None
) -> QgsGeometry:
    repeats = 2 if len(positions) == 1 else 1  # a line needs two vertices, even with no length
    x, y = georeference.to_map(positions).T.tolist()
    m = [] if measures is None else measures.tolist()
    return QgsGeometry(QgsLineString(x * repeats, y * repeats, [], m * repeats))
