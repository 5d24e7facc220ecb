"""Styles for routes. Each draws lines as lines, and strips as translucent areas."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import chain, count

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsClassificationEqualInterval,
    QgsFeatureRenderer,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsGraduatedSymbolRenderer,
    QgsLineSymbol,
    QgsProject,
    QgsRenderContext,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSimpleLineSymbolLayer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ....core.reports.classes import Names, class_label
from ....core.reports.colours import MODEL_COLOURS, boldness, option_colour
from ....core.reports.page import shown
from .loading import Style
from .surfaces import MOST_IN_LEGEND, ramp

_RANGES = 5
_STRIP_OPACITY = 0.35


def by_model(faint: str = "") -> Style:
    """A colour for each model: its usual one, unless a route in the project has that already.

    Give a run's lines and strips the same style, and they get the same colours. The lines of the
    `faint` model are many, and lie underneath.
    """
    colours: dict[str, str] = {}

    def style(layer: QgsVectorLayer) -> None:
        if _drawn_plain(layer, "model"):
            return
        present = layer.uniqueValues(layer.fields().lookupField("model"))
        taken = _colours_beside(layer)
        categories = []
        for model in filter(present.__contains__, MODEL_COLOURS):
            choices = chain([MODEL_COLOURS[model]], map(option_colour, count(1)))
            free = (one for one in choices if one not in {*taken, *colours.values()})
            colour = QColor(colours.setdefault(model, next(free)))
            # Minisum is the wider line, so that both show where the two run together.
            width = 1.3 if model == "minisum" and len(present) > 1 else 0.8
            symbol = _symbol(layer, colour, width)
            if model == faint:
                symbol = _line(colour, 0.5, casing=False)
                symbol.setOpacity(0.5)
            categories.append(QgsRendererCategory(model, symbol, model))
        renderer = QgsCategorizedSymbolRenderer("model", categories)
        _set_renderer(layer, renderer, "\"model\" <> 'minisum'", highest_last=True)

    return style


def options(field: str, labels: Mapping[object, str]) -> Style:
    """Routes in order of merit, coloured as in the report, with the first as the boldest.

    `labels` holds the legend's text for each value of the field, or tuple of its values.
    """

    def style(layer: QgsVectorLayer) -> None:
        if _drawn_plain(layer, field):
            return
        categories = []
        for place, (value, label) in enumerate(labels.items()):
            width = 0.7 + 0.9 * boldness(place, len(labels))
            symbol = _symbol(layer, QColor(option_colour(place)), width)
            # A thinner line lies on a bolder one, so that both show where they run together.
            symbol.symbolLayer(symbol.symbolLayerCount() - 1).setRenderingPass(place + 1)
            categories.append(
                QgsRendererCategory(
                    list(value) if isinstance(value, tuple) else value, symbol, label
                )
            )
        renderer = QgsCategorizedSymbolRenderer(field, categories)
        renderer.setUsingSymbolLevels(True)
        layer.setRenderer(renderer)

    return style


def by_value(field: str, suitability: bool, names: Names | None = None) -> Style:
    """Lines that grow darker and wider as the value gets worse."""

    def style(layer: QgsVectorLayer) -> None:
        found = layer.uniqueValues(layer.fields().lookupField(field))
        values = sorted(value for value in found if isinstance(value, (int, float)))
        spans = [(value, value, class_label(value, names or {})) for value in values]
        if len(values) > (MOST_IN_LEGEND if names else 2 * _RANGES):
            classes = QgsClassificationEqualInterval().classes(values, _RANGES)
            bounds = [(one.lowerBound(), one.upperBound()) for one in classes]
            spans = [(a, b, f"{shown(a)} \N{EN DASH} {shown(b)}") for a, b in bounds]
        ranges = []
        for place, (low, high, label) in enumerate(spans):
            rank = len(spans) - 1 - place if suitability else place
            badness = rank / (len(spans) - 1) if len(spans) > 1 else 0.5
            symbol = _symbol(layer, ramp().color(0.3 + 0.7 * badness), 0.7 + 1.1 * badness**2)
            ranges.append(QgsRendererRange(low, high, symbol, label))
        if ranges:
            renderer = QgsGraduatedSymbolRenderer(field, ranges)
            _set_renderer(layer, renderer, field, highest_last=not suitability)

    return style


def _drawn_plain(layer: QgsVectorLayer, field: str) -> bool:
    """GPX and DXF keep no fields, and categories of a missing one would draw nothing."""
    if is_missing := layer.fields().lookupField(field) < 0:
        layer.setRenderer(QgsSingleSymbolRenderer(_symbol(layer, QColor(option_colour(0)), 0.8)))
    return is_missing


def _colours_beside(layer: QgsVectorLayer) -> set[str]:
    """The colours of the project's other vector layers."""
    return {
        symbol.color().name()
        for other in (layer.project() or QgsProject.instance()).mapLayers().values()
        if isinstance(other, QgsVectorLayer) and other.id() != layer.id() and other.renderer()
        for symbol in other.renderer().symbols(QgsRenderContext())
    }


def _symbol(layer: QgsVectorLayer, colour: QColor, millimetres: float) -> QgsSymbol:
    if layer.geometryType() != QgsWkbTypes.GeometryType.PolygonGeometry:
        return _line(colour, millimetres)
    symbol = QgsFillSymbol.createSimple({"outline_color": colour.name(), "outline_width": "0.2"})
    wash = QColor(colour)
    wash.setAlphaF(_STRIP_OPACITY)
    symbol.setColor(wash)
    return symbol


def _line(colour: QColor, millimetres: float, casing: bool = True) -> QgsLineSymbol:
    """A line, on a white casing that lets it show on any raster."""
    strokes = [QgsSimpleLineSymbolLayer(colour, millimetres)]
    if casing:
        strokes.insert(0, QgsSimpleLineSymbolLayer(QColor("white"), millimetres + 0.5))
        strokes[0].setLocked(True)
    for stroke in strokes:
        stroke.setPenJoinStyle(Qt.PenJoinStyle.RoundJoin)
        stroke.setPenCapStyle(Qt.PenCapStyle.RoundCap)
    strokes[-1].setRenderingPass(1)
    symbol = QgsLineSymbol()  # given the strokes here, it would not take them over from Python
    for stroke in strokes:
        symbol.appendSymbolLayer(stroke)
    symbol.deleteSymbolLayer(0)
    return symbol


def _set_renderer(
    layer: QgsVectorLayer, renderer: QgsFeatureRenderer, order: str, highest_last: bool
) -> None:
    """Order the features by an expression, and draw all casings before any line."""
    clause = QgsFeatureRequest.OrderByClause(order, highest_last)
    renderer.setOrderBy(QgsFeatureRequest.OrderBy([clause]))
    renderer.setOrderByEnabled(True)
    renderer.setUsingSymbolLevels(True)
    layer.setRenderer(renderer)
