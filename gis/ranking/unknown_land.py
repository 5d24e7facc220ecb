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
from ...core.reports import Area, format_with_unit
from ..common.georeference import Georeference
from ..common.log import Log
from ..common.text import InputError, tr
from ..read.ambiguities import collar_value, fill_refusal
from ..read.cells.blocks import Block, Ruler
from ..read.layers import Layer, RasterLayer
from .raster_kinds import are_classes
from .raster_rules import RasterRules
from .rules import Rule
from .scale import NO_RULE

_LARGEST_BYTE = 255


class UnknownLand:
    """Finds the gaps and the forgotten classes in each block, and reports after the last.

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
        self._has_other_land = has_other_land
        self._rules = {layer: [rule for rule in rules if rule.layer is layer] for layer in rasters}
        self._gap_areas: Counter[Layer] = Counter()
        self._has_forgotten_class = False

        # The rasters on which rules for just what to avoid are enough.
        self._amounts: set[Layer] = set()
        if has_other_land:
            self._amounts = {layer for layer in rasters if self._seems_to_hold_amounts(layer)}
        self._land_cover: Layer | None = None  # each of whose classes needs a rule
        self._essential: list[Layer] = []  # whose NoData no other layer may fill
        if not has_background:
            self._land_cover = next(filter(self._may_be_land_cover, rasters), None)
            self._essential = self._find_essential_rasters()

        self._collars: dict[Layer, float] = {}
        for layer, raster_rules in rasters.items():
            value = collar_value(raster_rules.band)
            if value is not None and not _selects_just(value, self._rules[layer]):
                self._collars[layer] = value

    def find_unknown_cells(
        self, block: Block, by_layer: Mapping[Layer, np.ndarray], is_ranked: np.ndarray
    ) -> np.ndarray:
        """Marks the cells of a block that must be NoData, though some layer ranks them.

        Call it once for each block, right after the rasters have ranked that block.

        Args:
            block: Cells of the grid.
            by_layer: The badness that each layer's ordinary rules gave to each cell.
            is_ranked: The cells that those make passable, and that no override of all values
                decides.
        """
        is_unknown = np.zeros(block.shape, bool)
        for layer in self._essential:
            is_gap = ~self._rasters[layer].has_data
            if is_gap.any():
                is_gap &= is_ranked & (by_layer[layer] == NO_RULE)
                is_unknown |= is_gap
                is_gap &= self._is_on_any_layer(by_layer)
                self._gap_areas[layer] += (is_gap * self._ruler.areas(block)).sum()
        cover = self._land_cover
        if cover is not None and self._rasters[cover].unmatched.area:
            is_forgotten = is_ranked & ~is_unknown & (by_layer[cover] == NO_RULE)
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
        raster_rules = self._rasters[layer]
        value = self._collars[layer]
        if (decides & raster_rules.holds_value(value, block, progress)).any():
            remedy = tr("Or give it a rule of its own, which selects just {:.10g}.", value)
            raise PathError(f"{fill_refusal(raster_rules.band, value)} {remedy}")

    def report(self, log: Log) -> None:
        """Call it after the last block. Refuses a class that was forgotten."""
        if self._land_cover is not None and self._has_forgotten_class:
            if self._has_other_land:
                danger = tr('That land would pass for "Other land", the best.')
            else:
                danger = tr("Other layers rank that land, so it could pass for the best.")
            raise InputError(
                'No rule matches these values of "{}": {}. {} Give each of them a rule, with a '
                "value or the word barrier.",
                self._land_cover.name,
                self._rasters[self._land_cover].unmatched.text(self._unit),
                danger,
            )
        for layer, area in self._gap_areas.items():
            if area:
                log.warn(
                    '"{}" has no data on {}, which is left as NoData. To open that land, add a '
                    "rule for this layer that selects nodata.",
                    layer.name,
                    format_with_unit(Area(area), self._unit),
                )

    def _is_on_any_layer(self, by_layer: Mapping[Layer, np.ndarray]) -> np.ndarray:
        """The cells of which some layer knows. The rest are off the map, and worth no warning."""
        with_data = [raster.has_data for raster in self._rasters.values()]
        with_rule = [badness != NO_RULE for badness in by_layer.values()]
        return np.any(with_data + with_rule, axis=0)

    def _may_be_land_cover(self, layer: Layer) -> bool:
        """Whether its own values are ranked. The first such raster is the land cover."""
        if self._has_slope_rules(layer) or layer in self._amounts:
            return False
        if all(rule.is_barrier for rule in self._ordinary_rules(layer)):
            return False
        return not (self._has_other_land and self._is_mask(layer))

    def _find_essential_rasters(self) -> list[Layer]:
        """The rasters that are there to describe all the land."""
        essential = {self._land_cover, *filter(self._has_slope_rules, self._rasters)}
        marking = [layer for layer in self._rasters if self._ordinary_rules(layer)]
        if self._has_other_land:
            # A single rule then tells good land from bad, since the rest is "Other land".
            candidates = [layer for layer in marking if not self._is_mask(layer)]
            essential.update(candidates[:1])
        else:
            candidates = [layer for layer in marking if self._gives_several_ranks(layer)]
        for layer in candidates:
            if layer not in essential and self._covers_most_land(layer):
                essential.add(layer)
        return [layer for layer in self._rasters if layer in essential]

    def _ordinary_rules(self, layer: Layer) -> list[Rule]:
        return [rule for rule in self._rules[layer] if not rule.overrides]

    def _has_slope_rules(self, layer: Layer) -> bool:
        return any(rule.selection.slope_unit for rule in self._rules[layer])

    def _gives_several_ranks(self, layer: Layer) -> bool:
        rules = self._ordinary_rules(layer)
        return len({rule.value for rule in rules}) > 1 or any(rule.keeps_values for rule in rules)

    def _covers_most_land(self, layer: Layer) -> bool:
        return self._rasters[layer].share_with_data > 1 / 2

    def _is_mask(self, layer: Layer) -> bool:
        """Whether it gives one value, and is NoData on most of the grid, like rasterized roads."""
        if layer in self._amounts or self._gives_several_ranks(layer):
            return False
        return not self._covers_most_land(layer)

    def _seems_to_hold_amounts(self, layer: Layer) -> bool:
        """Whether it holds amounts such as heights, to judge by its rules and some of its rows."""
        if self._has_slope_rules(layer):
            return True
        spans = [span for rule in self._rules[layer] for span in rule.selection.spans]
        selects_only_codes = bool(spans) and all(span.low == span.high for span in spans)
        if selects_only_codes or not isinstance(layer, RasterLayer):
            return False
        values, is_data = layer.band.sampled_rows
        distinct = np.unique(values[is_data])
        if not are_classes(distinct.tolist(), layer.class_names):
            return True
        # Flat land has few heights. But codes beyond a byte are seldom selected as >2000 is.
        has_open_range = any(math.isinf(span.high - span.low) for span in spans)
        return has_open_range and not layer.class_names and bool((distinct > _LARGEST_BYTE).any())


def _selects_just(value: float, rules: Sequence[Rule]) -> bool:
    """Whether a rule selects this very value of a raster, and so says what it is."""
    on_values = [rule for rule in rules if not rule.selection.slope_unit]
    return any(
        span.low == span.high == value for rule in on_values for span in rule.selection.spans
    )
