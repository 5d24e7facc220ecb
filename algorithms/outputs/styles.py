"""How results look when they are loaded."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsClassificationEqualInterval,
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsFeatureRequest,
    QgsField,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsLineSymbol,
    QgsMapLayer,
    QgsPalettedRasterRenderer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsRandomColorRamp,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSimpleLineSymbolLayer,
    QgsSingleBandPseudoColorRenderer,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor

from ...core.reports.classes import Names, class_label
from ...core.reports.page import MODEL_COLOURS, shown

Style = Callable[[QgsMapLayer], None]

_BEST_TO_WORST = ("#fff3b0", "#fdb863", "#e8602c", "#a50f3c", "#3b0f50")
_MOST_CLASSES = 10
_MOST_RANKS = 30
_SAMPLED_CELLS = 1_000_000


def by_model(faint: str = "") -> Style:
    """A colour for each model. The lines of the `faint` one are many, and lie underneath."""

    def style(layer: QgsVectorLayer) -> None:
        present = layer.uniqueValues(layer.fields().lookupField("model"))
        categories = []
        for model, colour in MODEL_COLOURS.items():
            # Minisum is the wider line, so that both show where the two run together.
            width = 1.3 if model == "minisum" and len(present) > 1 else 0.8
            symbol = _line(QColor(colour), width)
            if model == faint:
                symbol = _line(QColor(colour), 0.5, casing=False)
                symbol.setOpacity(0.5)
            if model in present:
                categories.append(QgsRendererCategory(model, symbol, model))
        renderer = QgsCategorizedSymbolRenderer("model", categories)
        _draw_last(renderer, "\"model\" <> 'minisum'", highest=True)
        layer.setRenderer(renderer)

    return style


def by_value(field: str, suitability: bool) -> Style:
    """Lines that grow darker and wider as the value gets worse."""

    def style(layer: QgsVectorLayer) -> None:
        found = layer.uniqueValues(layer.fields().lookupField(field))
        values = sorted(value for value in found if isinstance(value, (int, float)))
        spans = [(value, value) for value in values]
        if len(values) > _MOST_CLASSES:
            classes = QgsClassificationEqualInterval().classes(values, _MOST_CLASSES // 2)
            spans = [(one.lowerBound(), one.upperBound()) for one in classes]
        ranges = []
        for place, (low, high) in enumerate(spans):
            rank = len(spans) - 1 - place if suitability else place
            badness = rank / (len(spans) - 1) if len(spans) > 1 else 0.5
            label = shown(low) if low == high else f"{shown(low)} \N{EN DASH} {shown(high)}"
            symbol = _line(_ramp(False).color(0.3 + 0.7 * badness), 0.7 + 1.1 * badness**2)
            ranges.append(QgsRendererRange(low, high, symbol, label))
        if ranges:
            renderer = QgsGraduatedSymbolRenderer(field, ranges)
            _draw_last(renderer, field, highest=not suitability)
            layer.setRenderer(renderer)

    return style


def surface(high_is_good: bool = False) -> Style:
    """Cells that grow darker as the value gets worse."""

    def style(layer: QgsRasterLayer) -> None:
        low, high = layer.dataProvider().cumulativeCut(1, 0, 1, layer.extent(), _SAMPLED_CELLS)
        renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1)
        renderer.setClassificationMin(low)
        renderer.setClassificationMax(high if high > low else low + 1)
        renderer.createShader(_ramp(high_is_good), QgsColorRampShader.Type.Interpolated)
        layer.setRenderer(renderer)

    return style


def ranked(names: Names, high_is_good: bool = False) -> Style:
    """A colour and a legend entry for each class. Values that have no name are drawn too."""

    def style(layer: QgsRasterLayer) -> None:
        values = sorted({*_sampled_values(layer), *names})
        if not 0 < len(values) <= max(_MOST_RANKS, len(names)):
            return surface(high_is_good)(layer)
        ramp, last = _ramp(high_is_good), max(len(values) - 1, 1)
        # Unlike a palette, an interpolating shader also draws a rare value that the sample missed.
        shader = QgsColorRampShader(values[0], values[-1])
        shader.setColorRampItemList(
            [
                QgsColorRampShader.ColorRampItem(
                    value, ramp.color(place / last), class_label(value, names)
                )
                for place, value in enumerate(values)
            ]
        )
        legend = QgsColorRampLegendNodeSettings()
        legend.setUseContinuousLegend(False)
        shader.setLegendSettings(legend)
        holder = QgsRasterShader(values[0], values[-1])
        holder.setRasterShaderFunction(shader)
        renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, holder)
        renderer.setClassificationMin(values[0])
        renderer.setClassificationMax(values[-1])
        return layer.setRenderer(renderer)

    return style


def density(layer: QgsRasterLayer) -> None:
    """Shares from 0 to 1, with the map showing through where there are none."""
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1)
    renderer.setClassificationMin(0)
    renderer.setClassificationMax(1)
    ramp = _ramp(high_is_good=False)
    ramp.setStops([QgsGradientStop(1e-6, ramp.color1()), *ramp.stops()])
    ramp.setColor1(QColor(0, 0, 0, 0))
    renderer.createShader(ramp, QgsColorRampShader.Type.Interpolated)
    layer.setRenderer(renderer)


def zones(names: dict[int, str]) -> Style:
    """A colour for each whole number."""

    def style(layer: QgsRasterLayer) -> None:
        colours = QgsRandomColorRamp()
        colours.setTotalColorCount(len(names))
        classes = [
            QgsPalettedRasterRenderer.Class(number, colours.color(place / len(names)), name)
            for place, (number, name) in enumerate(names.items())
        ]
        layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), 1, classes))

    return style


def apply_on_loading(
    context: QgsProcessingContext,
    layer_id: str,
    style: Style | None,
    columns: Sequence[QgsField] = (),
) -> None:
    if context.willLoadLayerOnCompletion(layer_id):
        finisher = _Finisher(style, columns)
        context.layerToLoadOnCompletionDetails(layer_id).setPostProcessor(finisher)
        # QGIS deletes the object when it is done. Until then, it must keep itself alive.
        sip.transferto(finisher, finisher)


class _Finisher(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, style: Style | None, columns: Sequence[QgsField]) -> None:
        super().__init__()
        self._style, self._aliases = style, {field.name(): field.alias() for field in columns}

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        for name, alias in self._aliases.items():
            layer.setFieldAlias(layer.fields().lookupField(name), alias)
        if self._style:
            self._style(layer)
            layer.triggerRepaint()


def _sampled_values(layer: QgsRasterLayer) -> set[float]:
    width, height = min(layer.width(), 250), min(layer.height(), 250)
    block = layer.dataProvider().block(1, layer.extent(), width, height)
    return {block.value(cell) for cell in range(width * height) if not block.isNoData(cell)}


def _ramp(high_is_good: bool) -> QgsGradientColorRamp:
    first, *middle, last = map(QColor, _BEST_TO_WORST[:: -1 if high_is_good else 1])
    stops = [QgsGradientStop(n / (len(middle) + 1), colour) for n, colour in enumerate(middle, 1)]
    return QgsGradientColorRamp(first, last, False, stops)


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


def _draw_last(renderer: QgsCategorizedSymbolRenderer, expression: str, highest: bool) -> None:
    """Order the features, and draw all casings before any line."""
    clause = QgsFeatureRequest.OrderByClause(expression, highest)
    renderer.setOrderBy(QgsFeatureRequest.OrderBy([clause]))
    renderer.setOrderByEnabled(True)
    renderer.setUsingSymbolLevels(True)
