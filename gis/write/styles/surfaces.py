"""Styles for surfaces."""

from __future__ import annotations

import math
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

from ....core import Progress
from ....core.models import Model
from ....core.reports.classes import Names, class_label
from ....core.reports.colours import land_colours
from ....core.reports.page import shown
from ...common.text import tr
from .loading import Style

MOST_IN_LEGEND = 30

_BEST_TO_WORST = ("#fff3b0", "#fdb863", "#e8602c", "#a50f3c", "#3b0f50")
_SAMPLED_CELLS, _SAMPLED_SIDE = 1_000_000, 250
# A corridor's bands, from the best outwards, as #alpha-red-green-blue.
_CORRIDOR = ("#d9c4007a", "#b3ee3a6b", "#99ff8040", "#80ffb830", "#66ffe24d")
# The share of the cells that lies within each band. With no tolerance, the rest is left clear.
_SHARES_OF_CORRIDOR, _SHARES_OF_LAND = (0.1, 0.25, 0.45, 0.7, 1), (0.02, 0.05, 0.1, 0.17, 0.25)


def surface(high_is_good: bool = False) -> Style:
    """Cells that grow darker as the value gets worse."""

    def style(layer: QgsRasterLayer) -> None:
        wanted = QgsRasterBandStats.Stats.Min | QgsRasterBandStats.Stats.Max
        found = layer.dataProvider().bandStatistics(1, wanted, layer.extent(), _SAMPLED_CELLS)
        low, high = found.minimumValue, found.maximumValue
        if not low <= high:  # the sample met only NoData
            low = high = 0
        renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1)
        renderer.setClassificationMin(low)
        renderer.setClassificationMax(high if high > low else low + max(abs(low), 1))
        renderer.createShader(ramp(high_is_good), QgsColorRampShader.Type.Interpolated)
        layer.setRenderer(renderer)

    return style


def ranked(names: Names, high_is_good: bool = False) -> Style:
    """A colour and a legend entry for each class. Values that have no name are drawn too."""

    def style(layer: QgsRasterLayer) -> None:
        values = sorted({*_sampled_values(layer), *names})
        if not 0 < len(values) <= max(MOST_IN_LEGEND, len(names)):
            surface(high_is_good)(layer)
            return
        # The report's muted colours, on which routes stand out.
        colours = land_colours(len(values)).tolist()[:: -1 if high_is_good else 1]
        items = [(v, QColor(*rgb), class_label(v, names)) for v, rgb in zip(values, colours)]
        # Unlike a palette, an interpolating shader also draws a rare value that the sample missed.
        _set_items(layer, items, QgsColorRampShader.Type.Interpolated, (values[0], values[-1]))

    return style


def corridor(
    scores: np.ma.MaskedArray,
    best: float | None,
    model: Model,
    is_cut: bool,
    names: Names,
    progress: Progress,
) -> Style:
    """Bands that fade away from the best route, whose score is None if there are many.

    `is_cut` says that a tolerance was applied.
    """
    shows_classes = not model.minimises_sum
    high_is_good = shows_classes and model.suitability
    step = scores.size // _SAMPLED_CELLS + 1
    samples, extremes = [], [] if best is None else [best]
    for rows in progress.strips(scores.shape, _SAMPLED_CELLS):
        if len(kept := scores[rows].compressed()):
            samples.append(kept[::step].copy())
            extremes += [kept.min().item(), kept.max().item()]
    span = min(extremes), max(extremes)
    ordered = np.sort(np.concatenate(samples))[:: -1 if high_is_good else 1]
    shares = _SHARES_OF_CORRIDOR if is_cut else _SHARES_OF_LAND
    limits = [ordered[int(share * (len(ordered) - 1))].item() for share in shares]
    if is_cut:
        limits[-1] = span[0 if high_is_good else 1]
    if shows_classes and best is not None:
        limits[0] = best

    def label(limit: float) -> str:
        if shows_classes:
            return tr("No worse than {}", class_label(limit, names))
        if best is None:
            return tr("Up to {} above the best", shown(limit, 2)) if limit else tr("The best")
        if best <= 0:
            return tr("Up to {:.4g}", limit)
        percent = float(f"{round(100 * (limit / best - 1), 4):.2g}")
        return tr("Within {:g}% of the best", percent) if percent else tr("The best")

    # Of bands that read alike, the outermost stays.
    bands = {label(limit): limit for limit in limits}
    colours = [QColor(one) for one in _CORRIDOR[:: 2 if len(bands) <= 3 else 1]]
    if shows_classes:  # its bands are wide, so the map must show through them
        for colour in colours:
            colour.setAlphaF(0.6 * colour.alphaF())
    outer = [] if is_cut else [(tr("Worse"), QColor(0, 0, 0, 0))]
    looks = [*zip(bands, colours), *outer]
    # The margin keeps a limit in its own band, whether the file has 32 or 64 bits.
    edges = [one + (abs(one) * 1e-7 + 2e-7) * (-1 if high_is_good else 1) for one in bands.values()]
    edges = [*sorted(edges[: len(looks) - 1]), math.inf]
    in_order = looks[:: -1 if high_is_good else 1]
    items = [(edge, colour, text) for edge, (text, colour) in zip(edges, in_order)]
    return lambda layer: _set_items(layer, items, QgsColorRampShader.Type.Discrete, span)


def density(layer: QgsRasterLayer) -> None:
    """Shares from 0 to 1, with the map showing through where there are none."""
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1)
    renderer.setClassificationMin(0)
    renderer.setClassificationMax(1)
    colours = ramp()
    colours.setStops([QgsGradientStop(1e-6, colours.color1()), *colours.stops()])
    colours.setColor1(QColor(0, 0, 0, 0))
    renderer.createShader(colours, QgsColorRampShader.Type.Interpolated)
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


def ramp(high_is_good: bool = False) -> QgsGradientColorRamp:
    first, *middle, last = map(QColor, _BEST_TO_WORST[:: -1 if high_is_good else 1])
    stops = [QgsGradientStop(n / (len(middle) + 1), colour) for n, colour in enumerate(middle, 1)]
    return QgsGradientColorRamp(first, last, False, stops)


def _set_items(
    layer: QgsRasterLayer,
    items: Sequence[tuple[float, QColor, str]],
    kind: QgsColorRampShader.Type,
    span: tuple[float, float],
) -> None:
    """Draw the layer by values with their colours and labels, each an entry in the legend."""
    function = QgsColorRampShader(*span)
    function.setColorRampType(kind)
    function.setColorRampItemList([QgsColorRampShader.ColorRampItem(*item) for item in items])
    legend = QgsColorRampLegendNodeSettings()
    legend.setUseContinuousLegend(False)
    function.setLegendSettings(legend)
    shader = QgsRasterShader(*span)
    shader.setRasterShaderFunction(function)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
    renderer.setClassificationMin(span[0])
    renderer.setClassificationMax(span[1])
    layer.setRenderer(renderer)


def _sampled_values(layer: QgsRasterLayer) -> set[float]:
    width, height = min(layer.width(), _SAMPLED_SIDE), min(layer.height(), _SAMPLED_SIDE)
    block = layer.dataProvider().block(1, layer.extent(), width, height)
    return {block.value(cell) for cell in range(width * height) if not block.isNoData(cell)}
