"""From a run's start and end parameters to terminals on the grid."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qgis.core import NULL, QgsFeature, QgsField
from qgis.PyQt.QtCore import Qt

from ...core import PathError
from ...core.planning.pairing import Terminal
from ...core.land.snapping import nearest_passable
from ..common import fields
from .cover import covered_cells
from ..framework.job import Job
from .raster import Raster
from .shapes import Shape, read_features, read_point
from ..common.text import tr

# How many places on an unusable line or polygon are tried for the nearest passable cell.
_SNAP_SAMPLES = 64


@dataclass(frozen=True)
class Side:
    """The starts or the ends as the user gave them, before the raster is read."""

    role: str
    shapes: list[Shape]
    ids: list[object]
    id_field: QgsField | None  # None where feature ids serve


def read_side(job: Job, name: str, required: bool) -> Side:
    """The features of START or END, or else its point."""
    role, point = (tr("start") if name == "START" else tr("end")), f"{name}_POINT"
    source, crs = job.layers.sources.get(name), job.layers.band.crs
    if job.given(point) is not None:
        if source is not None:
            raise PathError(tr("Both {} and {} are given. Clear one of them.").format(name, point))
        return Side(role, [read_point(job, point, crs)], [1], None)
    if source is None:
        if required:
            raise PathError(
                tr("No {} is given. Choose a layer for {}, or a point for {}.").format(
                    role, name, point
                )
            )
        return Side(role, [], [], None)

    # QGIS hands over selected features in no fixed order.
    shapes = sorted(read_features(job, name, crs), key=lambda shape: shape.feature.id())
    id_name = job.text(f"{name}_ID") if job.has(f"{name}_ID") else ""
    if not id_name:
        return Side(role, shapes, [shape.feature.id() for shape in shapes], None)
    index = source.fields().lookupField(id_name)
    if index < 0:
        raise PathError(
            tr('The layer "{}" has no field "{}". Choose one of: {}.').format(
                source.sourceName(), id_name, ", ".join(source.fields().names())
            )
        )
    field = source.fields().at(index)
    ids = [_id_of(shape.feature, index, field) for shape in shapes]
    return Side(role, shapes, ids, field if field.isNumeric() else fields.text(id_name, ""))


def place(job: Job, side: Side, raster: Raster) -> list[Terminal]:
    """A terminal for each feature. One that cannot be used says why."""
    terminals, snap = [], job.number("SNAP")
    for shape, one in zip(side.shapes, side.ids):
        job.working.check()
        name = f"{side.role} {one}"
        cells, problem = _cells(job, shape, name, raster, snap)
        if problem:
            at = tr(" at {}").format(shape.where) if shape.where else ""
            problem = tr("The {}{} cannot be used: {}").format(name, at, problem)
        terminals.append(Terminal(one, cells, name, problem))
    return terminals


def usable_terminals(job: Job, side: Side, raster: Raster) -> list[Terminal]:
    """The terminals that can be used, of which there must be one. The log names the others."""
    terminals = place(job, side, raster)
    problems = [terminal.problem for terminal in terminals if terminal.problem]
    report_problems(job, problems, fatal=len(problems) == len(terminals))
    return [terminal for terminal in terminals if terminal.usable]


def report_problems(job: Job, problems: list[str], fatal: bool, shown: int = 5) -> None:
    """Log the problems or, if nothing is left to do, stop with the first few of them."""
    for problem in problems[shown if fatal else 0 :]:
        job.warn(problem)
    if fatal:
        raise PathError("\n".join(problems[:shown]))


def _id_of(feature: QgsFeature, index: int, field: QgsField) -> object:
    value = feature.attribute(index)
    if value is None or value == NULL:
        return None
    if hasattr(value, "toString"):  # a date or time
        return value.toString(Qt.DateFormat.ISODate)
    return value if field.isNumeric() else str(value)


def _cells(
    job: Job, shape: Shape, name: str, raster: Raster, snap: float
) -> tuple[np.ndarray, str]:
    """The passable cells of a terminal, or else none and the reason."""
    grid, georeference = raster.grid, raster.georeference
    covered = covered_cells(shape, grid, georeference)
    cells = covered[grid.passable.take(covered)]
    if len(cells) or shape.problem:
        return cells, shape.problem

    points = np.concatenate([georeference.nearest_turn(one) for one in shape.outlines])
    positions = georeference.to_positions(points)
    if not shape.points:
        positions = np.concatenate([positions, grid.rows_and_columns(covered)])
    positions = positions[:: -(-len(positions) // _SNAP_SAMPLES)]
    nearest, distance = nearest_passable(grid, positions, job.working)
    gap = f"{distance:.6g} {georeference.unit}"
    # The margin lets the distance in the message below be typed in as it stands.
    if distance <= snap * (1 + 1e-5):
        job.warn(
            tr("The {} at {} was snapped {} to the nearest passable cell, at {}.").format(
                name, shape.where, gap, raster.place_of(nearest)
            )
        )
        return np.array([nearest]), ""
    return cells, tr(
        "{}. The nearest usable cell is {} away, at {}. Move it, or set a snapping distance (SNAP)."
    ).format(_reason(job, covered, raster), gap, raster.place_of(nearest))


def _reason(job: Job, covered: np.ndarray, raster: Raster) -> str:
    if not len(covered):
        outside = tr("it is outside the raster's extent ({})")
        if job.given("EXTENT") is not None:
            outside = tr("it is outside the part of the raster within the chosen extent ({})")
        return outside.format(raster.georeference.extent_text())
    if not raster.has_data.take(covered).any():
        return tr("it is on NoData")
    if raster.grid.barrier is not None and raster.grid.barrier.take(covered).any():
        return tr("it is on a barrier")
    return tr("it is on land that is worse than the limit")
