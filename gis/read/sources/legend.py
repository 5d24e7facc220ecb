"""The names of a raster's classes: from its legend, or else from its files."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator

from qgis.core import (
    QgsColorRampShader,
    QgsPalettedRasterRenderer,
    QgsRasterLayer,
    QgsSingleBandPseudoColorRenderer,
)

from .stored_labels import StoredLabel, not_utf8_error, read_stored_labels

Label = tuple[float, str]  # a value, and the text that a legend shows for it

_NUMBER = r"[-+]?\d+(?:[.,]\d+)?"
# As in "4 Wood", "4 - Wood" or "4: Wood".
_LEADING_NUMBER = re.compile(rf"({_NUMBER})[\s.:=)\-\N{{EN DASH}}]+(?=[^\W\d])")
# As in "Wood (4)" or "Wood [4]".
_TRAILING_NUMBER = re.compile(rf"\s*[(\[]({_NUMBER})[)\]]$")
# Nothing but numbers and signs, as in the labels that QGIS makes: "<= 4", "4e+00" or "> inf".
_NO_WORDS = re.compile(r"(?:[\W\d]|(?<=\d)e[-+]?(?=\d)|inf|nan)*", re.IGNORECASE)
# The whole numbers in a wider range of a colour ramp are too many to be classes.
_WIDEST_RANGE = 256


def class_names(layer: QgsRasterLayer, band: int, include_ramps: bool = True) -> dict[float, str]:
    """The name of each value that has one, without the number. Call it on the main thread.

    What the user sees in the legend wins over what the raster's files say.

    Args:
        layer: The raster.
        band: The number of its band, from 1.
        include_ramps: Whether the labels of a colour ramp count. Such a label stands for a range,
            of which only some values get the name: enough to label a result, but not to select by.

    Raises:
        PathError: A name in a file is not UTF-8, and nothing replaces it by a good one.
    """
    names: dict[float, str] = {}
    undecodable: dict[float, StoredLabel] = {}
    for stored in read_stored_labels(layer, band):
        try:
            name = _name_in_label(stored.decode(), stored.value)
        except UnicodeError:
            undecodable[stored.value] = stored
            continue
        if name:
            names[stored.value] = name
            undecodable.pop(stored.value, None)

    for value, label in _legend_labels(layer, band, include_ramps):
        name = _name_in_label(label, value)
        if not name:
            continue
        names[float(value)] = name
        # QGIS makes a legend from the same files, and puts this mark for what it cannot decode.
        if "\N{REPLACEMENT CHARACTER}" not in label:
            undecodable.pop(value, None)

    if undecodable:
        raise not_utf8_error(undecodable[min(undecodable)])
    return names


def _name_in_label(label: str, value: float) -> str:
    """What a label says besides its value: "Wood" for "4 - Wood", and nothing for "<= 4"."""
    name = " ".join(label.split())
    # The trailing number goes first, so that the leading one stays where it was matched.
    for match in (_TRAILING_NUMBER.search(name), _LEADING_NUMBER.match(name)):
        if match and math.isclose(float(match[1].replace(",", ".")), value, rel_tol=1e-6):
            name = name[: match.start()] + name[match.end() :]
    return "" if _NO_WORDS.fullmatch(name) else name


def _legend_labels(layer: QgsRasterLayer, band: int, include_ramps: bool) -> list[Label]:
    """The labels in the raster's style file, if QGIS has not loaded it, and then the layer's."""
    styled_layers = [layer]
    # Processing opens a raster that is given by its path without the style beside it.
    if not layer.project() and os.path.isfile(layer.styleURI()):
        styled_layers.insert(0, QgsRasterLayer(layer.source(), "", layer.providerType()))

    labels: list[Label] = []
    for styled_layer in styled_layers:
        renderer = styled_layer.renderer()
        if renderer is None or renderer.usesBands() != [band]:
            continue
        if isinstance(renderer, QgsPalettedRasterRenderer):
            labels += [(entry.value, entry.label) for entry in renderer.classes()]
        elif include_ramps and isinstance(renderer, QgsSingleBandPseudoColorRenderer):
            labels += _ramp_labels(renderer)
    return labels


def _ramp_labels(renderer: QgsSingleBandPseudoColorRenderer) -> list[Label]:
    shader = renderer.shader()
    ramp = shader.rasterShaderFunction() if shader else None
    if not isinstance(ramp, QgsColorRampShader):
        return []
    stops = [(item.value, item.label) for item in ramp.colorRampItemList()]
    if ramp.colorRampType() != QgsColorRampShader.Type.Discrete:
        return stops
    return list(_range_labels(stops, renderer.classificationMin(), renderer.classificationMax()))


def _range_labels(stops: list[Label], lowest: float, highest: float) -> Iterator[Label]:
    """Yields a label for the upper end of each range of a discrete ramp, and its whole numbers.

    Args:
        stops: The upper end of each range, in rising order, with its label. The last end may be
            infinite.
        lowest: Where the first range begins, or NaN if that is not known.
        highest: Where an infinite range ends, or NaN.
    """
    previous_end = math.ceil(lowest) - 1 if math.isfinite(lowest) else math.nan
    for stop, label in stops:
        end = stop if math.isfinite(stop) else highest
        if math.isfinite(stop) or end > previous_end:
            name = _name_in_label(label, end)
            yield end, name
            if end - previous_end <= _WIDEST_RANGE:
                for value in range(math.floor(previous_end) + 1, math.floor(end) + 1):
                    yield value, name
        previous_end = end
