"""What lines cross of a vector layer, rule by rule and by its true geometry."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

from qgis.core import QgsGeometry

from ...core import Progress
from ...core.measures import LineScore
from ...core.reports import Impact
from ..common.georeference import Georeference
from ..common.text import InputError
from ..ranking.rules import Rule
from ..ranking.selector import explain_misplaced_features, select_features
from ..read.geometries import POLYGON, ROUNDNESS, parts_of
from ..read.layers import VectorLayer
from .leg_index import LegIndex, bounds_array
from .line_map import LineMap
from .overlay import (
    Dissolved,
    GeometryError,
    PreparedGeometry,
    dissolve,
    hits_on_line,
    strip_of,
    total_length,
    valid_parts,
)

_READING_SHARE = 0.5  # of the progress bar
# Shapes are sifted with a rough buffer round the line, which is widened to allow for its chords.
_ROUGH_SEGMENTS = 8
_ROUGH_WIDENING = 1.01


def measure_vector_impacts(
    layer: VectorLayer,
    rules: Sequence[Rule],
    lines: Sequence[LineScore],
    frame: Georeference,
    progress: Progress,
) -> dict[Rule, list[Impact]]:
    """For each rule on a layer, the impact of each line. The lines' positions are on `frame`."""
    line_map = LineMap(lines, frame, layer.transform_context)
    shapes_by_rule = _read_shapes(layer, rules, line_map, progress.part(0, _READING_SHARE))
    impacts = {}
    for rule, part in progress.part(_READING_SHARE, 1).each(rules):
        try:
            impacts[rule] = _measure_lines(line_map, shapes_by_rule[rule], rule.buffer, part)
        except GeometryError as error:
            raise InputError(
                '{}: The features of "{}" cannot be measured ({}). Run "Fix geometries" on it.',
                rule.where,
                layer.name,
                error,
            ) from None
    return impacts


def _read_shapes(
    layer: VectorLayer, rules: Sequence[Rule], line_map: LineMap, progress: Progress
) -> dict[Rule, list[QgsGeometry]]:
    """What each rule selects near the lines, on their map."""
    widest_buffer = max(rule.buffer for rule in rules)
    rectangles = line_map.rectangles_to_read(layer, widest_buffer)
    reprojector = line_map.reprojector(layer, widest_buffer)
    shapes_by_rule: dict[Rule, list[QgsGeometry]] = {rule: [] for rule in rules}
    with explain_misplaced_features(layer):
        for rule, _, geometries in select_features(layer, rules, rectangles, progress):
            for geometry in geometries:
                shapes_by_rule[rule] += reprojector.pieces_near_grid(geometry, progress)
    return shapes_by_rule


def _measure_lines(
    line_map: LineMap, shapes: Sequence[QgsGeometry], buffer: float, progress: Progress
) -> list[Impact]:
    """The impact of each line on the land that the shapes cover, with a buffer round them."""
    bounds = bounds_array(shape.boundingBox() for shape in shapes)
    distance = buffer + line_map.width / 2  # within which a shape matters
    rough_distance = distance * _ROUGH_WIDENING + line_map.tolerance
    impacts = []
    for line, _ in progress.each(line_map.geometries):
        surroundings = PreparedGeometry(line.buffer(rough_distance, _ROUGH_SEGMENTS))
        sections = LegIndex(line, line_map).boxes_by_section(bounds, distance, progress.silent())
        parts = []
        for index in chain.from_iterable(sections):
            progress.check()
            for part in filter(surroundings.intersects, valid_parts(shapes[index])):
                parts.append(part.buffer(buffer, ROUNDNESS) if buffer else part)
        impacts.append(_impact_on(dissolve(parts), line, line_map))
    return impacts


def _impact_on(land: Dissolved, line: QgsGeometry, line_map: LineMap) -> Impact:
    hits = hits_on_line(PreparedGeometry(line), land, line_map.tolerance)
    area = None
    strip = strip_of(line, line_map)
    if strip:
        area = strip.intersection(land[POLYGON]).area() if POLYGON in land else 0.0
    return Impact(total_length(hits, line_map), _count_separate(hits, line_map.tolerance), area)


def _count_separate(hits: Sequence[QgsGeometry], tolerance: float) -> int:
    """How many stretches and points there are, if those that touch each other are one."""
    blobs = [hit.buffer(tolerance, segments=1) for hit in hits]
    return len(parts_of(QgsGeometry.unaryUnion(blobs)))
