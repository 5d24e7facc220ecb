"""From a run's start and end parameters to terminals on the grid."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from qgis.core import NULL, QgsFeature, QgsField, QgsWkbTypes
from qgis.PyQt.QtCore import Qt

from ...core import PathError
from ...core.land.legs import OUTSIDE, cells_at
from ...core.land.snapping import nearest_passable
from ...core.planning.terminals import id_key
from ...core.routing.obstacles import widest_at
from ..common import fields
from ..common.georeference import Georeference
from ..common.text import InputError, listed, tr
from .naming import own_names
from .raster import Raster
from .request import Request
from .shapes import Shape, covered_cells, near_or_vertices, read_features, read_point
from .site import Site

# How many places on an unusable line or polygon are tried for the nearest passable cell.
_SNAP_SAMPLES = 64
_MOST_PROBLEMS = 200
MOST_EXPLAINED = 5  # of the sites that cannot be used for one cause


@dataclass(frozen=True)
class Side:
    """The starts or the ends as the user gave them, before the raster is read."""

    is_end: bool
    shapes: list[Shape] = field(default_factory=list)
    ids: list[object] = field(default_factory=list)
    id_field: QgsField | None = None  # None where feature ids serve

    def has_same_features(self, other: Side) -> bool:
        """Whether both are the same several sites, as when one layer is given twice."""
        if len(self.shapes) != len(other.shapes) or len(self.shapes) < 2:
            return False
        return all(
            own.feature.geometry().asWkb() == theirs.feature.geometry().asWkb()
            for own, theirs in zip(self.shapes, other.shapes)
        )


def read_side(request: Request, name: str, required: bool) -> Side:
    """The features of START or END, or else its point."""
    is_end, point = name == "END", f"{name}_POINT"
    source, crs = request.layers.sources.get(name), request.layers.band.crs
    if request.given(point) is not None:
        if source is not None:
            raise InputError(
                "Both {} and {} are given. Clear one of them.",
                request.named(name),
                request.named(point),
            )
        return Side(is_end, [read_point(request, point, crs)], [1])
    if source is None:
        if required:
            raise InputError(
                "No {} is given. Choose a layer for {}, or a point for {}.",
                _role(is_end),
                request.named(name),
                request.named(point),
            )
        return Side(is_end)

    # QGIS hands over selected features in no fixed order.
    shapes = sorted(
        read_features(request, name, crs, near_or_vertices), key=lambda shape: shape.feature.id()
    )
    id_name = request.text(f"{name}_ID") if request.has(f"{name}_ID") else ""
    if not id_name:
        return Side(is_end, shapes, [shape.feature.id() for shape in shapes])
    index = source.fields().lookupField(id_name)
    if index < 0:
        raise InputError(
            'The layer "{}" has no field "{}". For {}, choose one of: {}.',
            source.sourceName(),
            id_name,
            request.named(f"{name}_ID"),
            ", ".join(source.fields().names()),
        )
    column = source.fields().at(index)
    ids = [_id_of(shape.feature, index, column) for shape in shapes]
    shapes, ids = _join_equal_ids(request, source.sourceName(), shapes, ids)
    return Side(is_end, shapes, ids, column if column.isNumeric() else fields.text(id_name, ""))


def _join_equal_ids(
    request: Request, layer_name: str, shapes: list[Shape], ids: list[object]
) -> tuple[list[Shape], list[object]]:
    """Polygons and lines with one id are parts of one site. Points are places of their own."""
    kept_shapes: list[Shape] = []
    kept_ids: list[object] = []
    first_with_id: dict[str, Shape] = {}
    joined_ids: list[str] = []
    point_ids: list[str] = []
    for shape, site_id in zip(shapes, ids):
        key = id_key(site_id)
        is_point = shape.feature.geometry().type() == QgsWkbTypes.GeometryType.PointGeometry
        if site_id is not None and not shape.problem:
            if is_point:
                point_ids.append(key)
            elif first_with_id.setdefault(key, shape) is not shape:
                first_with_id[key].add(shape)
                joined_ids.append(key)
                continue
        kept_shapes.append(shape)
        kept_ids.append(site_id)
    if joined_ids:
        said = tr('In "{}", the features with one id are one site: {}.')
        request.info(said, layer_name, listed([*dict.fromkeys(joined_ids)]))
    if repeated := [key for key, count in Counter(point_ids).items() if count > 1]:
        said = tr('In "{}", points that share an id stay separate sites: {}.')
        request.info(said, layer_name, listed(repeated))
    return kept_shapes, kept_ids


def place(request: Request, side: Side, raster: Raster) -> list[Site]:
    """A terminal for each feature. One that cannot be used says why."""
    sites, role, snap = [], _role(side.is_end), request.number("SNAP")
    labels = own_names([shape.feature for shape in side.shapes])
    if side.id_field is not None:
        labels = [one if isinstance(one, str) and not one.isdigit() else "" for one in side.ids]
    plain = _plain_points(request, side.shapes, raster)
    snapped: list[str] = []
    causes = Counter[str]()
    for number, (shape, site_id, label) in enumerate(zip(side.shapes, side.ids, labels)):
        request.working.check()
        name, cells = f"{role} {site_id}", plain[number : number + 1]
        cause = problem = ""
        if cells[0] == OUTSIDE:
            cells, cause = _usable_cells(request, shape, raster)
            problem = cause
        # Looking for the nearest usable cell takes long, and only a few are explained in full.
        if cause and not shape.problem and (snap > 0 or causes[cause] < MOST_EXPLAINED):
            cells, problem = _snap(request, shape, raster, cause, snapped, name)
        if problem:
            causes[cause] += 1
            at = tr(" at {}", shape.where) if shape.where else ""
            problem = tr("The {}{} cannot be used: {}", name, at, problem)
        terminal = (site_id, cells, name, problem, label, side.is_end)
        sites.append(Site(*terminal, shape, raster.georeference, cause))
    report_problems(request, snapped, fatal=False)
    return sites


def usable_terminals(request: Request, side: Side, raster: Raster) -> list[Site]:
    """The terminals that can be used, of which there must be one. The log names the others."""
    sites = place(request, side, raster)
    usable = [site for site in sites if site.usable]
    report_problems(request, problems_of(sites), fatal=not usable)
    return usable


def problems_of(sites: Sequence[Site]) -> list[str]:
    """A line for each site that cannot be used, or one line for many with the same cause."""
    by_cause = defaultdict(list)
    for site in sites:
        if site.problem:
            by_cause[site.is_end, site.cause].append(site)
    problems = []
    for first, *others in by_cause.values():
        if len(others) < MOST_EXPLAINED:
            problems += [site.problem for site in (first, *others)]
        else:
            names = listed([site.name for site in others])
            problems.append(
                tr("{} The same holds for {:,} more: {}.", first.problem, len(others), names)
            )
    return problems


def report_problems(request: Request, problems: list[str], fatal: bool, shown: int = 5) -> None:
    """Log the problems or, if nothing is left to do, stop with the first few of them."""
    for problem in problems[shown if fatal else 0 : _MOST_PROBLEMS]:
        request.warn(problem)
    if len(problems) > _MOST_PROBLEMS:
        request.warn("{:,} more problems are not listed.", len(problems) - _MOST_PROBLEMS)
    if fatal:
        raise PathError("\n".join(problems[:shown]))


def _role(is_end: bool) -> str:
    return tr("end") if is_end else tr("start")


def _plain_points(request: Request, shapes: list[Shape], raster: Raster) -> np.ndarray:
    """The cell of each shape that is one point on usable land, all at once; else OUTSIDE."""
    cells = np.full(len(shapes), OUTSIDE, np.int64)
    single = [
        number
        for number, shape in enumerate(shapes)
        if len(shape.points) == 1 == len(shape.points[0]) and not (shape.lines or shape.polygons)
    ]
    if single:
        points = np.concatenate([shapes[number].points[0] for number in single])
        found = cells_at(raster.grid.land, raster.georeference.to_positions(points))
        is_usable = raster.grid.room(request.working.silent()).take(found)
        cells[single] = np.where(is_usable, found, OUTSIDE)
    return cells


def _id_of(feature: QgsFeature, index: int, column: QgsField) -> object:
    value = feature.attribute(index)
    if value is None or value == NULL:
        return None
    if hasattr(value, "toString"):  # a date or time
        return value.toString(Qt.DateFormat.ISODate)
    return value if column.isNumeric() else str(value)


def _usable_cells(request: Request, shape: Shape, raster: Raster) -> tuple[np.ndarray, str]:
    """The passable cells of a terminal, or none and the cause."""
    covered = covered_cells([shape], raster.georeference, request.working)
    cells = covered[raster.grid.passable.take(covered)]
    if raster.grid.room(request.working.silent()).take(cells).any() or shape.problem:
        return cells, shape.problem
    return cells[:0], _reason(request, covered, raster)


def _snap(
    request: Request, shape: Shape, raster: Raster, reason: str, snapped: list[str], name: str
) -> tuple[np.ndarray, str]:
    """The nearest usable cell, which is noted in `snapped`; or none, and the reason in full."""
    land, georeference, snap = raster.grid.land, raster.georeference, request.number("SNAP")
    covered = covered_cells([shape], georeference, request.working)
    room, cells = raster.grid.room(request.working.silent()), covered[:0]
    if not len(covered) and _looks_like_degrees(shape, georeference):
        return cells, tr(
            "{}, and its coordinates look like degrees. In a table, head the columns lon and lat. "
            "After a point, write [EPSG:4326]. Give a layer its true CRS.",
            reason,
        )
    if not room.any():
        return cells, tr(
            "{}. The strip fits nowhere on the raster: lower {}.", reason, request.named("WIDTH")
        )

    positions = georeference.to_positions(np.concatenate(shape.outlines))
    if not shape.points:
        positions = np.concatenate([positions, land.rows_and_columns(covered)])
    positions = positions[:: -(-len(positions) // _SNAP_SAMPLES)]
    nearest, distance = nearest_passable(replace(land, passable=room), positions, request.working)
    gap = f"{distance:.6g} {georeference.unit}"
    # The margin lets the distance in the message below be typed in as it stands.
    if distance <= snap * (1 + 1e-5):
        snapped.append(
            tr(
                "The {} at {} was snapped {} to the nearest passable cell, at {}.",
                name,
                shape.where,
                gap,
                raster.place_of(nearest),
            )
        )
        return np.array([nearest]), ""
    return cells, tr(
        "{}. The nearest usable cell is {} away, at {}. Move it, or set {}.",
        reason,
        gap,
        raster.place_of(nearest),
        request.named("SNAP"),
    )


def _looks_like_degrees(shape: Shape, frame: Georeference) -> bool:
    """Whether it would be on the globe as degrees, and is far from the raster as it is."""
    points, (low, high) = np.concatenate(shape.outlines), frame.bounds
    is_far = (abs(points - (low + high) / 2) > 10 * (high - low)).any()
    return bool(frame.crs.isValid() and not frame.turn and is_far and (abs(points) <= 180).all())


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
            "of at most {:.6g} fits there",
            request.named("WIDTH"),
            widest_at(raster.grid, passable[:: -(-len(passable) // _SNAP_SAMPLES)]),
        )
    if land.relief and np.isnan(land.relief.heights.take(covered)).all():
        return tr(
            '{}, "{}", has no height there',
            request.named("ELEVATION"),
            request.layers.bands["ELEVATION"].name,
        )
    if land.barrier is not None and land.barrier.take(covered).any():
        return tr("it is on a barrier")
    return tr("it is on land that is worse than the limit, {}", request.named("LIMIT"))
