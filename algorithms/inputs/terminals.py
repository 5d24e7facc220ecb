"""From a run's start and end parameters to terminals on the grid."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from qgis.core import NULL, QgsFeature, QgsField
from qgis.PyQt.QtCore import Qt

from ...core import PathError
from ...core.land.snapping import nearest_passable
from ...core.planning.terminals import Terminal
from ...core.routing.obstacles import widest_at
from ..common import fields
from ..common.text import tr
from .cover import covered_cells
from .raster import Raster
from .request import Request
from .shapes import Shape, near_or_vertices, read_features, read_point

# How many places on an unusable line or polygon are tried for the nearest passable cell.
_SNAP_SAMPLES = 64
_MOST_PROBLEMS = 200


@dataclass(frozen=True)
class Side:
    """The starts or the ends as the user gave them, before the raster is read."""

    role: str
    shapes: list[Shape]
    ids: list[object]
    id_field: QgsField | None  # None where feature ids serve


def read_side(request: Request, name: str, required: bool) -> Side:
    """The features of START or END, or else its point."""
    role, point = (tr("start") if name == "START" else tr("end")), f"{name}_POINT"
    source, crs = request.layers.sources.get(name), request.layers.band.crs
    if request.given(point) is not None:
        if source is not None:
            raise PathError(
                tr("Both {} and {} are given. Clear one of them.").format(
                    request.named(name), request.named(point)
                )
            )
        return Side(role, [read_point(request, point, crs)], [1], None)
    if source is None:
        if required:
            raise PathError(
                tr("No {} is given. Choose a layer for {}, or a point for {}.").format(
                    role, request.named(name), request.named(point)
                )
            )
        return Side(role, [], [], None)

    # QGIS hands over selected features in no fixed order.
    shapes = sorted(
        read_features(request, name, crs, near_or_vertices), key=lambda shape: shape.feature.id()
    )
    id_name = request.text(f"{name}_ID") if request.has(f"{name}_ID") else ""
    if not id_name:
        return Side(role, shapes, [shape.feature.id() for shape in shapes], None)
    index = source.fields().lookupField(id_name)
    if index < 0:
        raise PathError(
            tr('The layer "{}" has no field "{}". For {}, choose one of: {}.').format(
                source.sourceName(),
                id_name,
                request.named(f"{name}_ID"),
                ", ".join(source.fields().names()),
            )
        )
    field = source.fields().at(index)
    ids = [_id_of(shape.feature, index, field) for shape in shapes]
    return Side(role, shapes, ids, field if field.isNumeric() else fields.text(id_name, ""))


def place(request: Request, side: Side, raster: Raster) -> list[Terminal]:
    """A terminal for each feature. One that cannot be used says why."""
    terminals, snap = [], request.number("SNAP")
    for shape, one in zip(side.shapes, side.ids):
        request.working.check()
        name = f"{side.role} {one}"
        cells, problem = _cells(request, shape, name, raster, snap)
        if problem:
            at = tr(" at {}").format(shape.where) if shape.where else ""
            problem = tr("The {}{} cannot be used: {}").format(name, at, problem)
        terminals.append(Terminal(one, cells, name, problem))
    return terminals


def usable_terminals(request: Request, side: Side, raster: Raster) -> list[Terminal]:
    """The terminals that can be used, of which there must be one. The log names the others."""
    terminals = place(request, side, raster)
    problems = [terminal.problem for terminal in terminals if terminal.problem]
    report_problems(request, problems, fatal=len(problems) == len(terminals))
    return [terminal for terminal in terminals if terminal.usable]


def report_problems(request: Request, problems: list[str], fatal: bool, shown: int = 5) -> None:
    """Log the problems or, if nothing is left to do, stop with the first few of them."""
    for problem in problems[shown if fatal else 0 : _MOST_PROBLEMS]:
        request.warn(problem)
    if len(problems) > _MOST_PROBLEMS:
        request.warn(
            tr("{:,} more problems are not listed.").format(len(problems) - _MOST_PROBLEMS)
        )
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
    request: Request, shape: Shape, name: str, raster: Raster, snap: float
) -> tuple[np.ndarray, str]:
    """The passable cells of a terminal, or else none and the reason."""
    land, georeference = raster.grid.land, raster.georeference
    covered = covered_cells(shape, land, georeference)
    cells = covered[land.passable.take(covered)]
    room = raster.grid.room(request.working.silent())
    if room.take(cells).any() or shape.problem:
        return cells, shape.problem
    reason, cells = _reason(request, covered, raster), cells[:0]
    if not room.any():
        return cells, tr("{}. The strip fits nowhere on the raster: lower {}.").format(
            reason, request.named("WIDTH")
        )

    positions = georeference.to_positions(np.concatenate(shape.outlines))
    if not shape.points:
        positions = np.concatenate([positions, land.rows_and_columns(covered)])
    positions = positions[:: -(-len(positions) // _SNAP_SAMPLES)]
    nearest, distance = nearest_passable(replace(land, passable=room), positions, request.working)
    gap = f"{distance:.6g} {georeference.unit}"
    # The margin lets the distance in the message below be typed in as it stands.
    if distance <= snap * (1 + 1e-5):
        request.warn(
            tr("The {} at {} was snapped {} to the nearest passable cell, at {}.").format(
                name, shape.where, gap, raster.place_of(nearest)
            )
        )
        return np.array([nearest]), ""
    return cells, tr("{}. The nearest usable cell is {} away, at {}. Move it, or set {}.").format(
        reason, gap, raster.place_of(nearest), request.named("SNAP")
    )


def _reason(request: Request, covered: np.ndarray, raster: Raster) -> str:
    land = raster.grid.land
    if not len(covered):
        outside = tr("it is outside the raster's extent ({})")
        if request.given("EXTENT") is not None:
            outside = tr("it is outside the part of the raster within the chosen extent ({})")
        return outside.format(raster.georeference.extent_text())
    if not land.has_data.take(covered).any():
        return tr("it is on NoData")
    if len(passable := covered[land.passable.take(covered)]):
        return tr(
            "it is nearer to the raster's edge or an impassable cell than half of {}, and a strip "
            "of at most {:.6g} fits there"
        ).format(
            request.named("WIDTH"),
            widest_at(raster.grid, passable[:: -(-len(passable) // _SNAP_SAMPLES)]),
        )
    if land.relief and np.isnan(land.relief.heights.take(covered)).all():
        return tr('{}, "{}", has no height there').format(
            request.named("ELEVATION"), request.layers.bands["ELEVATION"].name
        )
    if land.barrier is not None and land.barrier.take(covered).any():
        return tr("it is on a barrier")
    return tr("it is on land that is worse than the limit, {}").format(request.named("LIMIT"))
