"""Styles for routes. Each draws lines as lines, and strips as translucent areas."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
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

from ....core.reports import (
    MODEL_COLOURS,
    ClassNames,
    boldness,
    class_labels,
    format_value,
    option_colour,
)
from .loading import Style
from .surfaces import MAX_LEGEND_ENTRIES, best_to_worst_ramp

# Widths are in millimetres.
_LINE_WIDTH = 0.8
_MINISUM_WIDTH = 1.3  # beside other models, so that both lines show where they run together
_FAINT_WIDTH = 0.5
_THINNEST_WIDTH = 0.7  # of lines whose width varies
_EXTRA_WIDTH_OF_BOLDEST = 0.9
_EXTRA_WIDTH_OF_WORST = 1.1
_EXTRA_WIDTH_OF_CASING = 0.5

_FAINT_OPACITY = 0.5
_STRIP_OPACITY = 0.35
# Lines use only the darker part of the ramp, since its palest colours would hardly show.
_RAMP_START = 0.3
_RAMP_SHARE = 0.7
_INTERVAL_COUNT = 5
_MAX_UNNAMED_VALUES = 10  # with more, the legend shows intervals


def by_model(faint: str = "") -> Style:
    """A colour for each model: its usual one, unless a layer of the project has that already.

    The style remembers its colours, so a run's lines and strips match if they are given the same.

    Args:
        faint: A model whose lines are many, and are drawn thin and translucent.
    """
    colours: dict[str, str] = {}  # by model

    def apply(layer: QgsVectorLayer) -> None:
        model_field = layer.fields().lookupField("model")
        if model_field < 0:
            _draw_in_one_colour(layer)
            return
        models = layer.uniqueValues(model_field)
        used_elsewhere = _colours_of_other_layers(layer)
        categories = []
        for model in MODEL_COLOURS:
            if model not in models:
                continue
            if model not in colours:
                colours[model] = _unused_colour(model, used_elsewhere | set(colours.values()))
            colour = QColor(colours[model])
            if model == faint:
                symbol = _line_symbol(colour, _FAINT_WIDTH, has_casing=False)
                symbol.setOpacity(_FAINT_OPACITY)
            elif model == "minisum" and len(models) > 1:
                symbol = _route_symbol(layer, colour, _MINISUM_WIDTH)
            else:
                symbol = _route_symbol(layer, colour, _LINE_WIDTH)
            categories.append(QgsRendererCategory(model, symbol, model))
        renderer = QgsCategorizedSymbolRenderer("model", categories)
        # Minisum lines are drawn first, and so lie underneath.
        _set_ordered_renderer(layer, renderer, "\"model\" <> 'minisum'", ascending=True)

    return apply


def by_merit(field: str, labels: Mapping[object, str]) -> Style:
    """Routes in order of merit, coloured as in the report, with the first as the boldest.

    Args:
        field: The field that tells the routes apart.
        labels: The legend's text for each value of that field, best first. A tuple of values makes
            one entry for them all.
    """

    def apply(layer: QgsVectorLayer) -> None:
        if layer.fields().lookupField(field) < 0:
            _draw_in_one_colour(layer)
            return
        categories = []
        for rank, (value, label) in enumerate(labels.items()):
            width = _THINNEST_WIDTH + _EXTRA_WIDTH_OF_BOLDEST * boldness(rank, len(labels))
            symbol = _route_symbol(layer, QColor(option_colour(rank)), width)
            # A thinner line lies on a bolder one, so that both show where they run together.
            top_stroke = symbol.symbolLayer(symbol.symbolLayerCount() - 1)
            top_stroke.setRenderingPass(rank + 1)
            category_value = list(value) if isinstance(value, tuple) else value
            categories.append(QgsRendererCategory(category_value, symbol, label))
        renderer = QgsCategorizedSymbolRenderer(field, categories)
        renderer.setUsingSymbolLevels(True)
        layer.setRenderer(renderer)

    return apply


def by_value(field: str, suitability: bool, names: ClassNames | None = None) -> Style:
    """Lines that grow darker and wider as a value gets worse, with the worst on top.

    Args:
        field: The field that holds the value.
        suitability: Whether high values are good.
        names: The name of each value that is a class, for the legend.
    """

    def apply(layer: QgsVectorLayer) -> None:
        distinct = layer.uniqueValues(layer.fields().lookupField(field))
        values = sorted(value for value in distinct if isinstance(value, (int, float)))
        intervals = _legend_intervals(values, names or {})
        if not intervals:
            return
        worst_rank = len(intervals) - 1
        ranges = []
        for index, (low, high, label) in enumerate(intervals):
            rank = worst_rank - index if suitability else index
            badness = rank / worst_rank if worst_rank else 0.5  # from 0 to 1
            colour = best_to_worst_ramp().color(_RAMP_START + _RAMP_SHARE * badness)
            width = _THINNEST_WIDTH + _EXTRA_WIDTH_OF_WORST * badness**2
            ranges.append(QgsRendererRange(low, high, _route_symbol(layer, colour, width), label))
        renderer = QgsGraduatedSymbolRenderer(field, ranges)
        _set_ordered_renderer(layer, renderer, field, ascending=not suitability)

    return apply


def _legend_intervals(values: list[float], names: ClassNames) -> list[tuple[float, float, str]]:
    """The (low, high, label) of each entry: one for each sorted value, or a few equal intervals."""
    max_entries = MAX_LEGEND_ENTRIES if names else _MAX_UNNAMED_VALUES
    if len(values) <= max_entries:
        return list(zip(values, values, class_labels(np.array(values), names)))
    intervals = []
    for interval in QgsClassificationEqualInterval().classes(values, _INTERVAL_COUNT):
        low = interval.lowerBound()
        high = interval.upperBound()
        intervals.append((low, high, f"{format_value(low)} \N{EN DASH} {format_value(high)}"))
    return intervals


def _draw_in_one_colour(layer: QgsVectorLayer) -> None:
    """Style a layer that lost its fields, as in GPX or DXF, where categories would draw nothing."""
    symbol = _route_symbol(layer, QColor(option_colour(0)), _LINE_WIDTH)
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


def _unused_colour(model: str, used: set[str]) -> str:
    """A model's usual colour, or else the first spare one that is not used, as "#rrggbb"."""
    colour = MODEL_COLOURS[model]
    spare_number = 0
    while colour in used:
        spare_number += 1
        colour = option_colour(spare_number)
    return colour


def _colours_of_other_layers(layer: QgsVectorLayer) -> set[str]:
    """The colour of each symbol of the project's other vector layers, as "#rrggbb"."""
    project = layer.project() or QgsProject.instance()
    colours = set()
    for peer in project.mapLayers().values():
        if isinstance(peer, QgsVectorLayer) and peer.id() != layer.id() and peer.renderer():
            for symbol in peer.renderer().symbols(QgsRenderContext()):
                colours.add(symbol.color().name())
    return colours


def _route_symbol(layer: QgsVectorLayer, colour: QColor, line_width: float) -> QgsSymbol:
    """A translucent fill for a layer of strips, and a line for any other."""
    if layer.geometryType() != QgsWkbTypes.GeometryType.PolygonGeometry:
        return _line_symbol(colour, line_width)
    symbol = QgsFillSymbol.createSimple({"outline_color": colour.name(), "outline_width": "0.2"})
    fill_colour = QColor(colour)
    fill_colour.setAlphaF(_STRIP_OPACITY)
    symbol.setColor(fill_colour)
    return symbol


def _line_symbol(colour: QColor, width: float, has_casing: bool = True) -> QgsLineSymbol:
    """A line, by default on a white casing that lets it show on any raster."""
    # Given its strokes here, the symbol would not take them over from Python.
    symbol = QgsLineSymbol()
    if has_casing:
        casing = _round_stroke(QColor("white"), width + _EXTRA_WIDTH_OF_CASING)
        casing.setLocked(True)  # it stays white if the user recolours the line
        symbol.appendSymbolLayer(casing)
    line = _round_stroke(colour, width)
    line.setRenderingPass(1)  # above all casings
    symbol.appendSymbolLayer(line)
    symbol.deleteSymbolLayer(0)  # the default stroke
    return symbol


def _round_stroke(colour: QColor, width: float) -> QgsSimpleLineSymbolLayer:
    stroke = QgsSimpleLineSymbolLayer(colour, width)
    stroke.setPenJoinStyle(Qt.PenJoinStyle.RoundJoin)
    stroke.setPenCapStyle(Qt.PenCapStyle.RoundCap)
    return stroke


def _set_ordered_renderer(
    layer: QgsVectorLayer, renderer: QgsFeatureRenderer, expression: str, ascending: bool
) -> None:
    """Set a renderer that draws all casings first, and then the lines in an expression's order."""
    clause = QgsFeatureRequest.OrderByClause(expression, ascending)
    renderer.setOrderBy(QgsFeatureRequest.OrderBy([clause]))
    renderer.setOrderByEnabled(True)
    renderer.setUsingSymbolLevels(True)
    layer.setRenderer(renderer)
