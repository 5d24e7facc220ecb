"""The style of a corridor: translucent bands that fade away from the best route."""

from __future__ import annotations

import math

import numpy as np
from qgis.core import (
    QgsColorRampShader,
    QgsLineSymbol,
    QgsRasterLayer,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from ....core import Progress
from ....core.models import Model
from ....core.reports import ClassNames, class_label, format_value
from ...common.text import tr
from .loading import Style
from .surfaces import SAMPLED_CELLS, RampItem, draw_with_items

# From the best band outwards, as #alpha-red-green-blue.
_BAND_COLOURS = ("#d9c4007a", "#b3ee3a6b", "#99ff8040", "#80ffb830", "#66ffe24d")
# Bands of classes are wide, so they are made fainter by this factor for the map to show through.
_CLASS_BAND_OPACITY = 0.6
# The share of the cells that lies within each band's limit. A corridor that a tolerance has cut out
# is coloured all over. With no tolerance, it covers all the land, and most of that is left clear.
_SHARES_WITH_TOLERANCE = (0.1, 0.25, 0.45, 0.7, 1)
_SHARES_WITHOUT_TOLERANCE = (0.02, 0.05, 0.1, 0.17, 0.25)
# These margins keep a score that equals a limit in its band, whether the file has 32 or 64 bits.
_RELATIVE_MARGIN = 1e-7
_ABSOLUTE_MARGIN = 2e-7
_LINK_COLOUR = "#14142b"
_LINK_WIDTH = "0.3"  # in millimetres


def corridor(
    scores: np.ma.MaskedArray,
    best: float | None,
    model: Model,
    is_cut: bool,
    names: ClassNames,
    progress: Progress,
) -> Style:
    """Up to five bands, whose limits are quantiles of the scores.

    Args:
        scores: The corridor's cells, shape (rows, columns), of which at least one is not masked.
            The style does not keep them.
        best: The score of the best route, or None if the corridor joins those of many routes.
        model: The model of the scores, which are sums for minisum, and otherwise classes.
        is_cut: Whether a tolerance has masked the cells that lie outside the corridor.
        names: The name of each class, for the legend.
        progress: Takes the share that is done, and may cancel.
    """
    shows_classes = not model.minimises_sum
    high_is_good = shows_classes and model.suitability
    sample, low, high = _sample_scores(scores, progress)
    if best is not None:
        low = min(best, low)
        high = max(best, high)

    best_first = np.sort(sample)
    if high_is_good:
        best_first = best_first[::-1]
    shares = _SHARES_WITH_TOLERANCE if is_cut else _SHARES_WITHOUT_TOLERANCE
    # The worst score in each band, from the best band outwards.
    limits = [best_first[int(share * (len(best_first) - 1))].item() for share in shares]
    if is_cut:  # the sample may have missed the very worst
        limits[-1] = low if high_is_good else high
    if shows_classes and best is not None:
        limits[0] = best

    # Of bands whose labels read alike, the outermost stays.
    limit_by_label = {}
    for limit in limits:
        if shows_classes:
            label = tr("No worse than {}", class_label(limit, names))
        else:
            label = _label_of_sum(limit, best)
        limit_by_label[label] = limit
    colours = _band_colours(len(limit_by_label), shows_classes)
    items = _ramp_items(limit_by_label, colours, is_cut, high_is_good)

    def apply(layer: QgsRasterLayer) -> None:
        draw_with_items(layer, items, QgsColorRampShader.Type.Discrete, low, high)

    return apply


def links_between_patches(layer: QgsVectorLayer) -> None:
    """A thin dark line, which leaves even a corridor of a few cells in sight on both sides."""
    symbol = QgsLineSymbol.createSimple({"color": _LINK_COLOUR, "width": _LINK_WIDTH})
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


def _sample_scores(
    scores: np.ma.MaskedArray, progress: Progress
) -> tuple[np.ndarray, float, float]:
    """An even sample of the unmasked scores, and the exact lowest and highest of them all."""
    step = scores.size // SAMPLED_CELLS + 1
    samples = []
    extremes = []
    for rows in progress.strips(scores.shape, SAMPLED_CELLS):
        unmasked = scores[rows].compressed()
        if len(unmasked):
            samples.append(unmasked[::step].copy())  # a view would keep the whole strip
            extremes += [unmasked.min().item(), unmasked.max().item()]
    return np.concatenate(samples), min(extremes), max(extremes)


def _label_of_sum(limit: float, best: float | None) -> str:
    """The legend's text for a band of minisum scores up to a limit."""
    if best is None:  # each score is then an excess over the best route
        return tr("Up to {} above the best", format_value(limit, 2)) if limit else tr("The best")
    if best <= 0:
        return tr("Up to {:.4g}", limit)
    excess_percent = round(100 * (limit / best - 1), 4)  # so that a rounding error becomes 0
    to_two_digits = float(f"{excess_percent:.2g}")
    return tr("Within {:g}% of the best", to_two_digits) if to_two_digits else tr("The best")


def _band_colours(band_count: int, shows_classes: bool) -> list[QColor]:
    """A colour for each band, best first. A few bands take every other one, to differ more."""
    alternate_colours = _BAND_COLOURS[::2]
    palette = alternate_colours if band_count <= len(alternate_colours) else _BAND_COLOURS
    colours = [QColor(name) for name in palette[:band_count]]
    if shows_classes:
        for colour in colours:
            colour.setAlphaF(_CLASS_BAND_OPACITY * colour.alphaF())
    return colours


def _ramp_items(
    limit_by_label: dict[str, float], colours: list[QColor], is_cut: bool, high_is_good: bool
) -> list[RampItem]:
    """The bands, given best first, as a discrete shader takes them: by their rising upper edges."""
    labels = list(limit_by_label)
    if not is_cut:
        labels.append(tr("Worse"))
        colours = [*colours, QColor(0, 0, 0, 0)]
    # An edge lies between each band and the next, just on the worse side of the band's limit.
    inner_limits = list(limit_by_label.values())[: len(labels) - 1]
    edges = []
    for limit in inner_limits:
        margin = abs(limit) * _RELATIVE_MARGIN + _ABSOLUTE_MARGIN
        edges.append(limit - margin if high_is_good else limit + margin)
    upper_edges = [*sorted(edges), math.inf]
    if high_is_good:
        labels = labels[::-1]
        colours = colours[::-1]
    return list(zip(upper_edges, colours, labels))
