"""Keeps land whose worth is not known from passing for good land.

The worst value wins, so a layer that says nothing about a cell leaves it to the others. That is
right for a road or a reserve. It is wrong for a raster that is there to rank all the land: the land
cover, the heights of a slope rule, or slopes that were worked out beforehand.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from ...core import PathError, Progress
from ..common.georeference import Georeference
from ..common.log import Log
from ..common.text import InputError, tr
from ..read.ambiguities import collar_value, fill_refusal
from ..read.cells.blocks import Block, Ruler
from ..read.layers import Layer, RasterLayer
from .raster_rules import RasterRules, area_text
from .rules import Rule
from .scale import NO_RULE

_MOST_CLASSES = 50  # a raster with more distinct values and no legend holds amounts


class UnknownLand:
    """It is shown each block as that is built.

    Args:
        rules: All the rules of the surface.
        rasters: What each raster gives, in the order in which the layers were listed.
        frame: The grid of the surface.
        has_background: Whether the user has said what land is worth where no rule applies.
        has_other_land: Whether all the land is ranked as "Other land", beneath the layers.
    """

    def __init__(
        self,
        rules: Sequence[Rule],
        rasters: Mapping[Layer, RasterRules],
        frame: Georeference,
        has_background: bool,
        has_other_land: bool,
    ) -> None:
        self._rasters = rasters
        self._unit = frame.unit
        self._ruler = Ruler.for_grid(frame)
        heights = {rule.layer for rule in rules if rule.selection.slope_unit}
        ranked = {rule.layer for rule in rules if not (rule.overrides or rule.is_barrier)}
        # The land cover is the first raster whose own values are ranked.
        covers = [layer for layer in rasters if layer in ranked and layer not in heights]
        self._amounts: set[Layer] = set()
        describing_land: list[Layer] = []
        if has_other_land:
            # Rules for just what to avoid are then enough on heights, and on a mask of features.
            self._amounts = {layer for layer in rasters if _holds_amounts(layer, rules)}
            marking = {rule.layer for rule in rules if not rule.overrides}
            unmasked = [
                layer
                for layer, source in rasters.items()
                if layer in marking
                and (layer in self._amounts or not _is_mask(layer, source, rules))
            ]
            covers = [layer for layer in covers if layer in unmasked and layer not in self._amounts]
            describing_land = unmasked[:1]
            describing_land += [
                layer for layer in unmasked if rasters[layer].share_with_data() > 1 / 2
            ]
        self._cover = covers[0] if covers and not has_background else None
        # The layers whose NoData no other may fill.
        self._needed = [
            layer
            for layer, source in rasters.items()
            if not has_background
            and (
                layer is self._cover
                or layer in heights
                or layer in describing_land
                or _ranks_most_land(layer, source, rules)
            )
        ]
        self._gap_areas: Counter[Layer] = Counter()
        self._has_forgotten_class = False
        self._collars: dict[Layer, float] = {}
        for layer, source in rasters.items():
            value = collar_value(source.band)
            if value is not None and not _is_named(value, layer, rules):
                self._collars[layer] = value

    def cells(
        self,
        block: Block,
        by_layer: Mapping[Layer, np.ndarray],
        is_ranked: np.ndarray,
    ) -> np.ndarray:
        """The cells of a block that must be NoData, though some layer ranks them.

        `by_layer` is the badness that each layer gave. `is_ranked` marks the cells that those make
        passable, and that no override decides.
        """
        is_unknown = np.zeros(block.shape, bool)
        for layer in self._needed:
            is_gap = ~self._rasters[layer].has_data
            if is_gap.any():
                is_gap &= is_ranked & (by_layer[layer] == NO_RULE)
                self._gap_areas[layer] += (is_gap * self._ruler.areas(block)).sum()
                is_unknown |= is_gap
        if self._cover is not None and self._rasters[self._cover].unmatched.area:
            is_forgotten = is_ranked & ~is_unknown & (by_layer[self._cover] == NO_RULE)
            self._has_forgotten_class |= bool(is_forgotten.any())
        return is_unknown

    def holds_amounts(self, layer: Layer) -> bool:
        """Whether the values that its rules leave out are "Other land", and not forgotten."""
        return layer in self._amounts

    def has_collar(self, layer: Layer) -> bool:
        """Whether it has what looks like fill round its edge, which no rule names."""
        return layer in self._collars

    def check_collar(
        self, layer: Layer, block: Block, decides: np.ndarray, progress: Progress
    ) -> None:
        """Refuses what looks like fill in a raster, where it `decides` the cell's value."""
        source, value = self._rasters[layer], self._collars[layer]
        if (decides & source.holds_value(value, block, progress)).any():
            remedy = tr("Or give it a rule of its own, which selects just {:.10g}.", value)
            raise PathError(f"{fill_refusal(source.band, value)} {remedy}")

    def report(self, log: Log) -> None:
        """Call it after the last block. Refuses a class that was forgotten."""
        if self._cover is not None and self._has_forgotten_class:
            raise InputError(
                'No rule matches these values of "{}": {}. Other layers rank that land, so it '
                "could pass for the best. Give each of them a rule, with a value or the word "
                "barrier.",
                self._cover.name,
                self._rasters[self._cover].unmatched.text(self._unit),
            )
        for layer, area in self._gap_areas.items():
            if area:
                log.warn(
                    '"{}" has no data on {}, which is left as NoData. To open that land, add a '
                    "rule for this layer that selects nodata.",
                    layer.name,
                    area_text(area, self._unit),
                )


def _ranks_most_land(layer: Layer, source: RasterRules, rules: Sequence[Rule]) -> bool:
    """Whether it tells good land from bad on most of the grid, and so is no mask of features."""
    own = [rule for rule in rules if rule.layer is layer and not rule.overrides]
    values = {rule.value for rule in own}
    has_several_ranks = len(values) > 1 or any(rule.keeps_values for rule in own)
    return has_several_ranks and source.share_with_data() > 1 / 2


def _is_mask(layer: Layer, source: RasterRules, rules: Sequence[Rule]) -> bool:
    """Whether it gives one value, and has NoData on most of the grid, as rasterized roads do."""
    own = [rule for rule in rules if rule.layer is layer and not rule.overrides]
    has_one_rank = len({rule.value for rule in own}) == 1 and not own[0].keeps_values
    return has_one_rank and source.share_with_data() <= 1 / 2


def _holds_amounts(layer: Layer, rules: Sequence[Rule]) -> bool:
    """Whether a raster holds amounts such as heights, to judge by its rules and its values."""
    own = [rule for rule in rules if rule.layer is layer]
    if any(rule.selection.slope_unit for rule in own):
        return True
    spans = [span for rule in own for span in rule.selection.spans]
    if spans and all(span.low == span.high for span in spans):
        return False
    is_open_ended = any(math.isinf(span.high - span.low) for span in spans)
    if not isinstance(layer, RasterLayer) or layer.class_names:
        return False
    values, is_data = layer.band.sampled_rows
    distinct = np.unique(values[is_data])
    if (distinct % 1 != 0).any() or len(distinct) > _MOST_CLASSES:
        return True
    # Codes are bytes as a rule, so a bound such as >2000 on larger numbers speaks of an amount.
    return is_open_ended and bool((distinct > 255).any())


def _is_named(value: float, layer: Layer, rules: Sequence[Rule]) -> bool:
    """Whether a rule selects this very value, and so says what it is."""
    own = [rule for rule in rules if rule.layer is layer and not rule.selection.slope_unit]
    return any(span.low == span.high == value for rule in own for span in rule.selection.spans)
