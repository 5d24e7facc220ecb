"""The first step of a whole job: it ranks the land in memory, for the search that follows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from qgis.core import QgsRectangle

from ...core import Progress
from ...core.memory import bytes_needed
from ...core.models import Model
from ...core.movement import Movement
from ..common.free_memory import check_memory
from ..common.georeference import Georeference
from ..common.log import Log
from ..common.text import tr
from ..ranking.job_grid import describe_grid
from ..ranking.surface import RankedSurface
from ..read.array_band import ArrayBand
from ..read.layers import Layer, RasterLayer
from ..results.routes import RouteOutputs
from ..write import styles
from ..write.outputs import Output
from ..write.raster_writing import Surface


def check_job_fits_in_memory(
    frame: Georeference, model: Model, movement: Movement, has_heights: bool, log: Log
) -> None:
    """Refuses, before any land is ranked, a grid that could not be searched even as bytes."""
    cells = frame.shape[0] * frame.shape[1]
    needed = bytes_needed(cells, np.uint8, model, movement, has_heights)
    remedy = tr("Set {} around the route, or a larger {}.", log.labels.area, log.labels.cell_size)
    check_memory(frame.shape, needed, remedy)


def build_in_memory(
    ranked: RankedSurface,
    frame: Georeference,
    source: Layer,
    output: Output | None,
    progress: Progress,
) -> RasterLayer:
    """Works out all of a surface, and fills the output with it if there is one.

    Args:
        source: One of the layers that it is built from, which lends it its name.
    """
    storage = ranked.storage
    values = np.empty(frame.shape, storage.dtype)
    top = 0
    for strip in ranked.strips(progress):
        values[top : top + len(strip)] = strip.data
        top += len(strip)
    cells: np.ma.MaskedArray = np.ma.masked_array(values, values == storage.nodata)
    labels = ranked.labels()
    if output:
        style = styles.ranked_classes(labels, high_is_good=False)
        surface = Surface(
            strips=lambda writing: (cells[rows] for rows in writing.strips(cells.shape)),
            dtype=storage.dtype,
            georeference=frame,
            nodata=storage.nodata,
            classes=labels,
            saved_style=style,
        )
        output.set_surface(surface, style)
    return RasterLayer(
        name=source.name,
        crs=frame.crs,
        extent=QgsRectangle(*frame.bounds.ravel().tolist()),
        transform_context=source.transform_context,
        aliases=frozenset(),
        band=ArrayBand(source.name, cells, frame),
        class_names=labels,
    )


def length_or_default(given: float | None, default_metres: float, frame: Georeference) -> float:
    """A length in the unit of the grid's CRS."""
    return default_metres / frame.metres_per_unit if given is None else given


def with_choices(
    outputs: RouteOutputs, frame: Georeference, choices: Sequence[tuple[str, str]]
) -> RouteOutputs:
    """The same outputs, with a report that lists the grid and what else the job has chosen."""
    if outputs.report is None:
        return outputs
    method = [*outputs.report.method, (tr("Grid"), describe_grid(frame)), *choices]
    return replace(outputs, report=replace(outputs.report, method=method))
