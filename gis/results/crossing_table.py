"""What each line crosses, feature by feature and in order along it."""

from __future__ import annotations

from collections.abc import Sequence

from ...core import Progress
from ...core.measures import LineScore
from ..common import fields
from ..common.log import Log
from ..common.text import tr
from ..impacts.crossings import find_crossings
from ..read.layers import Layer
from ..read.raster import Raster
from ..write.tables import Table


def crossing_table(
    layers: Sequence[Layer],
    lines: Sequence[LineScore | None],
    raster: Raster,
    log: Log,
    progress: Progress,
) -> Table:
    """A row for each line and each feature of the vector layers that its strip touches.

    Lines are numbered from 1. One that could not be scored is None: it has a number, but no rows.
    """
    # All but the first are named after the attributes of a `Crossing`.
    columns = [
        fields.integer("line", tr("Line")),
        fields.text("layer", tr("Layer")),
        fields.integer("feature", tr("Feature")),
        fields.text("name", tr("Name")),
        fields.real("from_dist", tr("From distance")),
        fields.real("to_dist", tr("To distance")),
        fields.real("length", tr("Length")),
    ]
    if raster.grid.movement.width:
        columns.append(fields.real("area", tr("Area")))
    attributes = [column.name() for column in columns[1:]]

    scored = {number: line for number, line in enumerate(lines, 1) if line}
    frame = raster.georeference
    crossings_by_line = find_crossings(layers, list(scored.values()), frame, log, progress)
    table = Table(columns)
    for number, crossings in zip(scored, crossings_by_line):
        progress.check()
        for crossing in crossings:
            table.add([number, *(getattr(crossing, name) for name in attributes)])
    return table
