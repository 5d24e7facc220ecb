"""Each parcel, road or stream that a line meets, and where along the line it does."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from qgis.core import NULL, QgsExpression, QgsFeature, QgsFeatureRequest, QgsGeometry
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from ...core import Progress
from ...core.measures.lines import LineScore
from ..common.georeference import Georeference
from ..common.log import Log
from ..common.text import InputError, tr
from ..read.crs_checks import check_layer_crs
from ..read.geometries import POLYGON
from ..read.layers import Layer, VectorLayer
from ..read.reprojection import MisplacedError
from .line_map import Chainage, LineMap
from .overlay import Dissolved, GeometryError, LineOverlay, bounding_boxes, dissolve, valid_parts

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
    for layer, part in progress.each(vector_layers):
        check_layer_crs(layer, frame, log)
        nearby = _NearbyFeatures(layer, line_map, log, part.part(0, _READING_SHARE))
        for index, (line, _) in enumerate(part.part(_READING_SHARE, 1).each(line_map.geometries)):
            crossings_by_line[index] += nearby.crossings_of(line, progress.silent())
    for crossings in crossings_by_line:
        crossings.sort(key=lambda crossing: (crossing.from_dist, crossing.to_dist))
    return crossings_by_line


class _NearbyFeatures:
    """The features of one layer that lie near the lines of a map. They are read once."""

    def __init__(self, layer: VectorLayer, line_map: LineMap, log: Log, progress: Progress) -> None:
        self._layer = layer
        self._map = line_map
        self._log = log
        self._display_expression = QgsExpression(layer.display_expression)
        self._display_expression.prepare(layer.scope)

        # A feature may reach the map as several pieces. These have an entry for each piece.
        self._features: list[QgsFeature] = []
        self._pieces: list[QgsGeometry] = []
        reprojector = line_map.reprojector(layer)
        for feature in self._read(progress):
            try:
                pieces = reprojector.pieces_near_grid(feature.geometry(), progress)
                if not pieces and feature.hasGeometry():
                    valid_parts(feature.geometry())  # clipping drops what it cannot mend
            except MisplacedError as error:
                raise InputError(
                    'Feature {} of "{}" cannot be used: {}', feature.id(), layer.name, error
                ) from None
            except GeometryError as error:
                self._report_unmeasured(feature, error)
                continue
            for piece in pieces:
                self._features.append(feature)
                self._pieces.append(piece)
        self._boxes = bounding_boxes(self._pieces)

    def crossings_of(self, line: QgsGeometry, progress: Progress) -> list[Crossing]:
        """The crossings of one of the map's lines, in the order of the features' ids."""
        contacts = list(self._contacts_of(line, progress))
        if not contacts:
            return []
        # The vertices of all contacts are located together, which is much quicker.
        vertices = np.array([vertex for contact in contacts for vertex in contact.vertices])
        counts = np.array([len(contact.vertices) for contact in contacts], np.int64)
        first_vertices = counts.cumsum() - counts
        first_visits, last_visits = Chainage(line, self._map).locate(vertices, progress)
        from_dists = np.minimum.reduceat(first_visits, first_vertices).tolist()
        to_dists = np.maximum.reduceat(last_visits, first_vertices).tolist()

        crossings = []
        for (feature, length, area, _), from_dist, to_dist in zip(contacts, from_dists, to_dists):
            progress.check()
            name = self._name_of(feature)
            crossings.append(
                Crossing(self._layer.name, feature.id(), name, from_dist, to_dist, length, area)
            )
        return crossings

    def _read(self, progress: Progress) -> Iterator[QgsFeature]:
        """Each feature that may be near the lines, once, with the fields that make its name."""
        layer = self._layer
        columns = self._display_expression.referencedColumns()
        seen_ids = set()
        for rectangle, part in progress.each(self._map.rectangles_to_read(layer)):
            request = QgsFeatureRequest().setFilterRect(rectangle)
            request.setSubsetOfAttributes(columns, layer.fields)
            for batch in layer.batches(request, part):
                for feature in batch:
                    if feature.id() not in seen_ids:
                        seen_ids.add(feature.id())
                        yield feature

    def _contacts_of(self, line: QgsGeometry, progress: Progress) -> Iterator[_Contact]:
        overlay = LineOverlay(line, self._map)
        surroundings = overlay.surroundings()
        indices_by_id: dict[int, list[int]] = {}
        for index in surroundings.candidates(self._pieces, self._boxes, progress):
            indices_by_id.setdefault(self._features[index].id(), []).append(index)

        for _, indices in sorted(indices_by_id.items()):
            progress.check()
            feature = self._features[indices[0]]
            try:
                parts = []
                for index in indices:
                    parts += surroundings.valid_parts_of(self._pieces[index])
                contact = self._measure_contact(feature, dissolve(parts), overlay)
            except GeometryError as error:
                self._report_unmeasured(feature, error)
                continue
            if contact.vertices:
                yield contact

    def _measure_contact(
        self, feature: QgsFeature, shapes: Dissolved, overlay: LineOverlay
    ) -> _Contact:
        """What a line meets of a feature's shapes. It has no vertices if that is nothing."""
        on_line = overlay.line_within(shapes)
        in_strip = []
        area = 0.0
        if self._map.width:
            for dimension, shape in shapes.items():
                common = overlay.strip_within(shape)
                area += common.area() if dimension == POLYGON else 0.0
                # A polygon that only borders on the strip has at most a sliver of rounding in it.
                if dimension != POLYGON or area > self._map.tolerance * common.length() / 2:
                    in_strip.append(common)
        vertices = [
            (vertex.x(), vertex.y()) for hit in on_line or in_strip for vertex in hit.vertices()
        ]
        return _Contact(feature, overlay.length_of(on_line), area, vertices)

    def _name_of(self, feature: QgsFeature) -> str | None:
        if not self._layer.display_expression:  # the layer has no fields
            return None
        expression = self._display_expression
        self._layer.scope.setFeature(feature)
        value = expression.evaluate(self._layer.scope)
        if expression.hasParserError() or expression.hasEvalError():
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


def _as_text(value: object) -> str | None:
    """The result of an expression as text, or None for NULL."""
    if value is None or value == NULL:
        return None
    if isinstance(value, float):  # parcel numbers are often stored so
        return f"{value:.15g}"
    if isinstance(value, (QDate, QTime, QDateTime)):
        return value.toString(Qt.DateFormat.ISODate)
    return str(value)
