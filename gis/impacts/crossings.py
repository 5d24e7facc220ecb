"""Each parcel, road or stream that a line meets, and where along the line it does."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from qgis.core import NULL, QgsExpression, QgsFeature, QgsGeometry, QgsRectangle

from ...core import Progress
from ...core.measures import LineScore
from ..common.attributes import attribute_as_name
from ..common.georeference import Georeference
from ..common.log import Log
from ..common.text import InputError, tr
from ..read.crs_checks import check_layer_crs
from ..read.geometries import POLYGON, dimension_of, parts_of
from ..read.layers import Layer, VectorLayer
from ..read.naming import number_repeated_names
from ..read.reprojection import MisplacedError, Reprojector
from .leg_index import LegIndex, bounds_array
from .line_map import LineMap
from .overlay import (
    GeometryError,
    PreparedGeometry,
    dissolve,
    hits_on_line,
    strip_of,
    total_length,
    valid_parts,
)

_READING_SHARE = 0.5  # of the progress bar


class Crossing(NamedTuple):
    """All that one line has in common with one feature, however often it enters it.

    Attributes:
        layer: The name of the feature's layer.
        feature: Its id.
        name: What the layer's display expression gives for it, if anything.
        from_dist: How far along the centre line first meets it. If only the strip does, this is
            where the line first draws level with the part in the strip.
        to_dist: Likewise, where the line last leaves it.
        length: The length of the centre line in it.
        area: The area of the strip in it, which is 0 for a line or a point.
    """

    layer: str
    feature: int
    name: str | None
    from_dist: float
    to_dist: float
    length: float
    area: float


class _Contact(NamedTuple):
    """A crossing that has yet to be located along its line."""

    feature: QgsFeature
    length: float
    area: float
    vertices: list[tuple[float, float]]  # on the map: of what the line, or else its strip, meets


def find_crossings(
    layers: Sequence[Layer],
    lines: Sequence[LineScore],
    frame: Georeference,
    log: Log,
    progress: Progress,
) -> list[list[Crossing]]:
    """Finds the features that each line's strip touches, by their true geometry.

    Args:
        layers: Only the vector layers among them count, and only what lies near the lines is read.
        lines: They all have the same width, which may be 0.
        frame: The grid that the lines' positions are on. Lengths and areas are in its unit.

    Returns:
        For each line, its crossings in order along it.
    """
    crossings_by_line: list[list[Crossing]] = [[] for _ in lines]
    vector_layers = [layer for layer in layers if isinstance(layer, VectorLayer)]
    if not (lines and vector_layers):
        return crossings_by_line
    line_map = LineMap(lines, frame, vector_layers[0].transform_context)
    for layer, part in progress.each(_with_distinct_names(vector_layers)):
        check_layer_crs(layer, frame, log)
        nearby = _NearbyFeatures(layer, line_map, log, part.part(0, _READING_SHARE))
        measuring = part.part(_READING_SHARE, 1)
        for index, line in enumerate(line_map.geometries):
            measuring.report(index / len(lines))
            crossings_by_line[index] += nearby.crossings_of(line, measuring.silent())
    for crossings in crossings_by_line:
        crossings.sort(key=lambda crossing: (crossing.from_dist, crossing.to_dist))
    return crossings_by_line


def _with_distinct_names(layers: Sequence[VectorLayer]) -> list[VectorLayer]:
    """The layers under names that tell them apart, since a feature's id holds only in its own.

    QGIS may name every table of a GeoPackage after the file. Such a layer takes an alias that is
    its alone, which is the table's name. Layers that have none are numbered.
    """
    name_counts = Counter(layer.name for layer in layers)
    alias_counts = Counter(alias for layer in layers for alias in layer.aliases)
    names = []
    for layer in layers:
        own_aliases = sorted(alias for alias in layer.aliases if alias_counts[alias] == 1)
        if name_counts[layer.name] > 1 and own_aliases:
            names.append(min(own_aliases, key=len))
        else:
            names.append(layer.name)
    return [replace(layer, name=name) for layer, name in zip(layers, number_repeated_names(names))]


class _NearbyFeatures:
    """The features of one layer that lie near the lines of a map. They are read once."""

    def __init__(self, layer: VectorLayer, line_map: LineMap, log: Log, progress: Progress) -> None:
        self._layer = layer
        self._map = line_map
        self._log = log
        self._display_expression = QgsExpression(layer.display_expression)
        self._is_expression_valid = self._display_expression.prepare(layer.scope)

        # Each of these has an entry for each feature, which may reach the map as several pieces.
        self._features: list[QgsFeature] = []
        self._pieces: list[list[QgsGeometry]] = []
        reprojector = line_map.reprojector(layer)
        for feature in self._read(progress):
            pieces = self._place(feature, reprojector, progress)
            if pieces:
                self._features.append(feature)
                self._pieces.append(pieces)
        self._bounds = bounds_array(map(_bounding_box, self._pieces))

    def crossings_of(self, line: QgsGeometry, progress: Progress) -> list[Crossing]:
        """The crossings of one of the map's lines, in the order of the features' ids."""
        legs = LegIndex(line, self._map)
        contacts = list(self._contacts_along(legs, strip_of(line, self._map), progress))
        if not contacts:
            return []
        # The vertices of all contacts are located together, which is much quicker.
        vertices = np.array([vertex for contact in contacts for vertex in contact.vertices])
        counts = np.array([len(contact.vertices) for contact in contacts], np.int64)
        first_vertices = counts.cumsum() - counts
        first_visits, last_visits = legs.locate(vertices, progress)
        from_dists = np.minimum.reduceat(first_visits, first_vertices).tolist()
        to_dists = np.maximum.reduceat(last_visits, first_vertices).tolist()

        crossings = []
        for (feature, length, area, _), from_dist, to_dist in zip(contacts, from_dists, to_dists):
            progress.check()
            name = self._name_of(feature)
            crossings.append(
                Crossing(self._layer.name, feature.id(), name, from_dist, to_dist, length, area)
            )
        return sorted(crossings, key=lambda crossing: crossing.feature)

    def _read(self, progress: Progress) -> Iterator[QgsFeature]:
        """Each feature that may be near the lines, once, with the fields that make its name."""
        rectangles = self._map.rectangles_to_read(self._layer)
        field_names = self._display_expression.referencedColumns()
        for batch in self._layer.batches_in(rectangles, field_names, progress):
            yield from batch

    def _place(
        self, feature: QgsFeature, reprojector: Reprojector, progress: Progress
    ) -> list[QgsGeometry]:
        """What there is of a feature on the map."""
        try:
            pieces = reprojector.pieces_near_grid(feature.geometry(), progress)
            if not pieces and not feature.geometry().isEmpty():
                valid_parts(feature.geometry())  # since clipping drops what it cannot mend
        except MisplacedError as error:
            raise InputError(
                'Feature {} of "{}" cannot be used: {}', feature.id(), self._layer.name, error
            ) from None
        except GeometryError as error:
            self._report_unmeasured(feature, error)
            return []
        return pieces

    def _contacts_along(
        self, legs: LegIndex, strip: PreparedGeometry | None, progress: Progress
    ) -> Iterator[_Contact]:
        """A contact for each feature that a line or its strip meets.

        An intersection takes longer the more vertices both sides have. So the features come in
        groups, and each group meets only what of the line and the strip lies in its bounding box.
        """
        for indices in legs.boxes_by_section(self._bounds, self._map.width / 2, progress):
            corners = self._bounds[indices].reshape(-1, 2)
            local_line = PreparedGeometry(legs.legs_near(corners))
            local_strip = _strip_round(corners, strip, self._map.width) if strip else None
            for index in indices:
                progress.check()
                try:
                    contact = self._measure_contact(index, local_line, local_strip)
                except GeometryError as error:
                    self._report_unmeasured(self._features[index], error)
                    continue
                if contact:
                    yield contact

    def _measure_contact(
        self, index: int, line: PreparedGeometry, strip: PreparedGeometry | None
    ) -> _Contact | None:
        """What a line and its strip meet of one of the features, if anything."""
        tolerance = self._map.tolerance
        parts = [part for piece in self._pieces[index] for part in valid_parts(piece)]
        widest = strip or line
        parts = [part for part in parts if widest.intersects(part)]
        if not parts:
            return None
        shapes = dissolve(parts)
        hits = hits_on_line(line, shapes, tolerance)
        length = total_length(hits, self._map)
        area = 0.0
        in_strip = []
        if strip:
            for dimension, shape in shapes.items():
                common = strip.intersection(shape)
                if dimension != POLYGON:
                    in_strip.append(common)
                # A polygon that only borders on the strip has at most a sliver of rounding in it.
                elif common.area() > tolerance * common.length() / 2:
                    in_strip.append(common)
                    area = common.area()
        vertices = [
            (vertex.x(), vertex.y()) for hit in hits or in_strip for vertex in hit.vertices()
        ]
        return _Contact(self._features[index], length, area, vertices) if vertices else None

    def _name_of(self, feature: QgsFeature) -> str | None:
        if not self._layer.display_expression:  # the layer has no fields
            return None
        expression = self._display_expression
        self._layer.scope.setFeature(feature)
        value = expression.evaluate(self._layer.scope)
        if not self._is_expression_valid or expression.hasEvalError():
            self._log.warn(
                'The display name of "{}" fails, so some crossings have no name. Mend it under '
                "Display in the layer's properties. It is: {}",
                self._layer.name,
                self._layer.display_expression,
            )
            return None
        return _as_text(value)

    def _report_unmeasured(self, feature: QgsFeature, error: GeometryError) -> None:
        fact = tr(
            'Feature {} of "{}" cannot be measured ({}), so the crossings may lack it.',
            feature.id(),
            self._layer.name,
            error,
        )
        self._log.fell_short(fact, tr("Draw it again."))


def _strip_round(points: np.ndarray, strip: PreparedGeometry, margin: float) -> PreparedGeometry:
    """What of a strip lies in the bounding box of (n, 2) points, with a margin. It may be empty."""
    box = QgsRectangle(*points.min(axis=0), *points.max(axis=0)).buffered(margin)
    # Where the box only touches the strip, there are lines and points too.
    parts = parts_of(strip.intersection(QgsGeometry.fromRect(box)))
    polygons = [part for part in parts if dimension_of(part) == POLYGON]
    return PreparedGeometry(QgsGeometry.collectGeometry(polygons))


def _bounding_box(pieces: Sequence[QgsGeometry]) -> QgsRectangle:
    box = pieces[0].boundingBox()
    for piece in pieces[1:]:
        box.combineExtentWith(piece.boundingBox())
    return box


def _as_text(value: object) -> str | None:
    """The result of an expression as text, or None for NULL."""
    if value is None or value == NULL:
        return None
    if isinstance(value, float):  # an expression may leave noise in its last digits
        return f"{value:.15g}"
    return attribute_as_name(value)
