"""Styles for rasters of costs, classes, shares and zones."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.core import (
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsPalettedRasterRenderer,
    QgsRandomColorRamp,
    QgsRasterBandStats,
    QgsRasterLayer,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtGui import QColor

from ....core.reports import ClassNames, class_labels, land_colours
from .loading import Style

MAX_LEGEND_ENTRIES = 30
SAMPLED_CELLS = 1_000_000  # that are looked at to choose a raster's colours

_SAMPLE_SIDE = 250  # the rows, and the columns, that are read to find a raster's classes
_BEST_TO_WORST = ("#fff3b0", "#fdb863", "#e8602c", "#a50f3c", "#3b0f50")
_SMALLEST_VISIBLE_SHARE = 1e-6

# A value, its colour, and its label in the legend.
RampItem = tuple[float, QColor, str]


def continuous_surface(high_is_good: bool = False) -> Style:
    """Cells that grow darker as the value gets worse."""

    def apply(layer: QgsRasterLayer) -> None:
        wanted = QgsRasterBandStats.Stats.Min | QgsRasterBandStats.Stats.Max
        statistics = layer.dataProvider().bandStatistics(1, wanted, layer.extent(), SAMPLED_CELLS)
        low = statistics.minimumValue
        high = statistics.maximumValue
        if not low <= high:  # there is only NoData
            low = high = 0
        if low == high:  # a ramp of no length would draw the cells black
            high = low + max(abs(low), 1)
        _draw_with_ramp(layer, best_to_worst_ramp(high_is_good), low, high)

    return apply


def ranked_classes(names: ClassNames, high_is_good: bool = False) -> Style:
    """A colour and a legend entry for each class, or a plain ramp if there are too many.

    Args:
        names: The name of each class, by its value. Values that have no name are drawn too.
        high_is_good: Whether high values get the pale colours.
    """

    def apply(layer: QgsRasterLayer) -> None:
        values = sorted({*_sample_values(layer), *names})
        if not values or len(values) > max(MAX_LEGEND_ENTRIES, len(names)):
            continuous_style = continuous_surface(high_is_good)
            continuous_style(layer)
            return
        # The report's muted colours, on which routes stand out.
        colours = [QColor(*rgb) for rgb in land_colours(len(values)).tolist()]
        if high_is_good:
            colours.reverse()
        labels = class_labels(np.array(values), names)
        items = list(zip(values, colours, labels))
        # Unlike a palette, an interpolating shader also draws a rare value that the sample missed.
        draw_with_items(layer, items, QgsColorRampShader.Type.Interpolated, values[0], values[-1])

    return apply


def density(layer: QgsRasterLayer) -> None:
    """Draw shares from 0 to 1 ever darker, with the map showing through where the share is 0."""
    ramp = best_to_worst_ramp()
    palest = QgsGradientStop(_SMALLEST_VISIBLE_SHARE, ramp.color1())
    ramp.setStops([palest, *ramp.stops()])
    ramp.setColor1(QColor(0, 0, 0, 0))
    _draw_with_ramp(layer, ramp, 0, 1)


def zones(names: dict[int, str]) -> Style:
    """A random colour for each zone. `names` holds the legend's text, by the zone's cell value."""

    def apply(layer: QgsRasterLayer) -> None:
        ramp = QgsRandomColorRamp()
        ramp.setTotalColorCount(len(names))
        classes = []
        for index, (value, name) in enumerate(names.items()):
            colour = ramp.color(index / len(names))
            classes.append(QgsPalettedRasterRenderer.Class(value, colour, name))
        layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), 1, classes))

    return apply


def best_to_worst_ramp(high_is_good: bool = False) -> QgsGradientColorRamp:
    """A ramp from pale yellow to dark purple, or the other way round if high values are good."""
    colours = [QColor(name) for name in _BEST_TO_WORST]
    if high_is_good:
        colours.reverse()
    last = len(colours) - 1
    stops = [QgsGradientStop(index / last, colours[index]) for index in range(1, last)]
    return QgsGradientColorRamp(colours[0], colours[last], discrete=False, stops=stops)


def draw_with_items(
    layer: QgsRasterLayer,
    items: Sequence[RampItem],
    ramp_type: QgsColorRampShader.Type,
    low: float,
    high: float,
) -> None:
    """Draw a raster by a list of colours, each of which is an entry in the legend.

    Args:
        layer: The raster.
        items: The entries, in rising order of value.
        ramp_type: Interpolated blends the colours between the items' values. Discrete takes each
            value for the upper limit of a band.
        low: The raster's lowest value.
        high: Its highest.
    """
    function = QgsColorRampShader(low, high)
    function.setColorRampType(ramp_type)
    function.setColorRampItemList([QgsColorRampShader.ColorRampItem(*item) for item in items])
    legend = QgsColorRampLegendNodeSettings()
    legend.setUseContinuousLegend(False)
    function.setLegendSettings(legend)
    shader = QgsRasterShader(low, high)
    shader.setRasterShaderFunction(function)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    layer.setRenderer(renderer)


def _draw_with_ramp(
    layer: QgsRasterLayer, ramp: QgsGradientColorRamp, low: float, high: float
) -> None:
    """Draw a raster with a continuous ramp that is stretched from one value to another."""
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1)
    renderer.setClassificationMin(low)
    renderer.setClassificationMax(high)
    renderer.createShader(ramp, QgsColorRampShader.Type.Interpolated)
    layer.setRenderer(renderer)


def _sample_values(layer: QgsRasterLayer) -> set[float]:
    """The distinct values in a coarse sample of the raster, without NoData."""
    width = min(layer.width(), _SAMPLE_SIDE)
    height = min(layer.height(), _SAMPLE_SIDE)
    block = layer.dataProvider().block(1, layer.extent(), width, height)
    return {block.value(cell) for cell in range(width * height) if not block.isNoData(cell)}
