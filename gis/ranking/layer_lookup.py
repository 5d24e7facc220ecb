"""How the column `layer` refers to one of the chosen layers: by a name, or by its position."""

from __future__ import annotations

from collections.abc import Sequence

from ...core import PathError
from ..common.text import InputError, join_accents, tr
from ..read.layers import Layer

_FORMULA_STARTS = ("=", "+", "-", "@")  # such text gets an apostrophe when it is saved as CSV


def find_layer(name: str, layers: Sequence[Layer]) -> Layer:
    """The layer that a cell refers to. An empty cell will do if only one can be ranked.

    Raises:
        PathError: It refers to none, to several, or to one that cannot be ranked.
    """
    rankable = [layer for layer in layers if layer.can_be_ranked]
    if not name and len(rankable) == 1:
        return rankable[0]
    matches = _matching_layers(name, layers)
    if len(matches) == 1 and matches[0].can_be_ranked:
        return matches[0]

    choices = ", ".join(
        f'{position} "{layer.name}"'
        for position, layer in enumerate(layers, 1)
        if layer.can_be_ranked
    )
    if len(matches) == 1:
        raise InputError(
            '"{}" cannot be ranked, since it is neither a raster of values nor a layer of shapes. '
            "Delete the row, or name one of these: {}.",
            matches[0].name,
            choices,
        )
    if matches:
        raise InputError(
            'Several layers are named "{}". Give its position instead: {}.', name, choices
        )
    if name:
        raise InputError(
            'No layer is named "{}". Give one of these names or positions: {}.', name, choices
        )
    raise InputError(
        "It names no layer. In the column layer, give a name or a position: {}.", choices
    )


def unique_name(layer: Layer, layers: Sequence[Layer]) -> str:
    """A text for which `find_layer` gives this layer.

    Its position is the last resort, since the next run may list the layers in another order.
    """
    position = layers.index(layer) + 1
    aliases = sorted(layer.aliases, key=lambda alias: (len(alias), alias))
    for candidate in (layer.name, *aliases, str(position)):
        name = join_accents(candidate).strip()
        if not name.startswith(_FORMULA_STARTS) and _matching_layers(name, layers) == [layer]:
            return name
    return f"{position}.0"  # since another layer has that number for a name


def rankable_layers(layers: Sequence[Layer]) -> list[Layer]:
    """The rasters and vector layers, without any tables and basemaps. Refuses to give none."""
    rankable = [layer for layer in layers if layer.can_be_ranked]
    if not rankable:
        raise PathError(
            tr("None of the layers can be ranked. Choose a raster, or a layer with shapes.")
        )
    return rankable


def _matching_layers(name: str, layers: Sequence[Layer]) -> list[Layer]:
    """The layers that a cell may refer to. A table never hides a raster of the same name."""
    if not name:
        return []
    rankable = [layer for layer in layers if layer.can_be_ranked]
    # A spreadsheet may give a position as a decimal.
    at_position = [
        layer
        for position, layer in enumerate(layers, 1)
        if name in (f"{position}", f"{position}.0")
    ]
    return _named_layers(name, rankable) or at_position or _named_layers(name, layers)[:1]


def _named_layers(name: str, layers: Sequence[Layer]) -> list[Layer]:
    """Those with just this name, or else those with such an alias in any letter case."""
    exact = [layer for layer in layers if layer.name == name]
    return exact or [layer for layer in layers if _fold(name) in map(_fold, layer.aliases)]


def _fold(name: str) -> str:
    return join_accents(name).strip().casefold()
