"""Combines what the layers give into strips of the surface.

The arrays here hold *badness*, which `scale.py` explains: the higher, the worse.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...core import Progress
from ...core.tuning import TUNING
from ..common.georeference import Georeference
from ..common.log import Log
from ..common.text import InputError, tr
from ..read.cells.blocks import Block
from ..read.crs_checks import check_layer_crs
from ..read.layers import Layer, RasterLayer, VectorLayer
from .audit import Audit, LayerRules
from .other_land import other_land_value
from .raster_rules import RasterRules
from .rules import Rule
from .scale import BARRIER, NO_RULE, BadnessScale, storage_for
from .unknown_land import UnknownLand
from .vector_rules import VectorRules

_STRIP_CELLS = 1 << 24
_MOST_LABELLED = 20  # values of one field


@dataclass(frozen=True)
class SurfaceSettings:
    """How the values that several rules give to a cell are combined."""

    suitability: bool = False  # whether low values are the worse
    adds: bool = False  # whether each layer's value is added, where else the worst wins
    background: float | None = None  # the value where no rule applies; None for NoData
    # Whether land that no rule marks is the best class. It is for costs of which the worst wins.
    has_other_land: bool = False


class RankedSurface:
    """A surface that is worked out strip by strip, and so is never held whole.

    The features near the grid are read when it is made, and the rasters by `strips`.

    Args:
        layers: In the user's order. Those that no rule names are passed over.
        rules: In the order of their rows.
        frame: The grid of the surface.
        progress: For the reading of the features.

    Attributes:
        storage: The type of its cells, and its NoData value.
        other_land_value: The value of "Other land", or None if the settings do not ask for that.
        other_land_cells: How many cells are "Other land". It is known after the last strip.
    """

    def __init__(
        self,
        layers: Sequence[Layer],
        rules: Sequence[Rule],
        frame: Georeference,
        settings: SurfaceSettings,
        log: Log,
        progress: Progress,
    ) -> None:
        self._log = log
        self._rules = rules
        self._overrides = [rule for rule in rules if rule.overrides]
        self._frame = frame
        self._background = settings.background
        adding_layers = {rule.layer for rule in rules if not rule.overrides}
        self._adds = settings.adds and len(adding_layers) > 1

        if settings.has_other_land or any(rule.value_field for rule in rules):
            working_type = np.dtype(float)  # since not all the values are known yet
        else:
            working_type = storage_for(rules, {}, self._background or 0, self._adds).dtype
        self._scale = BadnessScale(settings.suitability, working_type)

        self._layer_rules = self._open_layers(layers, progress)
        self._field_values: dict[Rule, list[float]] = {}
        rasters: dict[Layer, RasterRules] = {}
        for layer, layer_rules in self._layer_rules.items():
            if isinstance(layer_rules, RasterRules):
                rasters[layer] = layer_rules
            else:
                self._field_values.update(layer_rules.field_values)

        self.other_land_value: float | None = None
        self.other_land_cells = 0
        if settings.has_other_land:
            self.other_land_value = self._choose_other_land_value(progress.silent())
        unmarked_value = self.other_land_value or self._background or 0
        self.storage = storage_for(rules, self._field_values, unmarked_value, self._adds)
        self._audit = Audit(rules, self._layer_rules, frame, self._scale, self._adds)
        self._unknown = UnknownLand(
            rules,
            rasters,
            frame,
            has_background=self._background is not None,
            has_other_land=settings.has_other_land,
        )

    def labels(self) -> dict[float, str]:
        """The name of each value. "Other land" is among them only after the last strip.

        A sum has none, since different rules can add up to it.
        """
        if self._adds:
            return {}
        labels: dict[float, list[str]] = defaultdict(list)
        if self.other_land_value is not None and self.other_land_cells:
            labels[self.other_land_value].append(tr("Other land"))
        for rule in self._rules:
            for value in self._labelled_values(rule):
                if rule.label not in labels[value]:
                    labels[value].append(rule.label)
        return {value: ", ".join(names) for value, names in labels.items()}

    def strips(self, progress: Progress) -> Iterator[np.ma.MaskedArray]:
        """Yields whole rows from top to bottom, with NoData masked. Call it once.

        Raises:
            PathError: The rules must be mistaken. That may come out only after the last strip.
        """
        height, width = self._frame.shape
        # A power of two, so that strips end where the file's tiles do.
        most_rows = 2 ** ((_STRIP_CELLS // width).bit_length() - 1)
        strip_height = min(TUNING.block_side, most_rows)
        block_width = TUNING.block_side**2 // strip_height
        has_values = False
        for top, part in progress.each(range(0, height, strip_height)):
            rows = min(strip_height, height - top)
            strip = np.empty((rows, width), self.storage.dtype)
            for columns in part.chunks(width, block_width):
                block = Block(top, columns.start, rows, columns.stop - columns.start)
                strip[:, columns] = self._scale.to_stored_values(
                    self._rank_block(block, part.silent()), self.storage
                )
            is_nodata = strip == self.storage.nodata
            has_values = has_values or not is_nodata.all()
            yield np.ma.masked_array(strip, is_nodata)
        self._unknown.report(self._log)
        self._audit.report(self._log)
        if not has_values:
            raise InputError(
                "Every cell would be NoData: it is a barrier, or no rule applies to it. Check "
                "the rules against the layers and the extent."
            )

    def _open_layers(self, layers: Sequence[Layer], progress: Progress) -> dict[Layer, LayerRules]:
        """What applies the rules on each layer that has any."""
        named = [layer for layer in layers if any(rule.layer is layer for rule in self._rules)]
        # Rasters come first, so that their mistakes are known before any features are read.
        named.sort(key=lambda layer: isinstance(layer, VectorLayer))
        opened: dict[Layer, LayerRules] = {}
        for layer, part in progress.each(named):
            check_layer_crs(layer, self._frame, self._log)
            rules = [rule for rule in self._rules if rule.layer is layer]
            if isinstance(layer, RasterLayer):
                opened[layer] = RasterRules(layer, rules, self._frame, self._scale)
            elif isinstance(layer, VectorLayer):
                opened[layer] = VectorRules(layer, rules, self._frame, self._scale, part)
        return opened

    def _labelled_values(self, rule: Rule) -> list[float]:
        """The values of the surface that get a rule's label."""
        if not rule.label or rule.is_barrier:
            return []
        if rule.value is not None:
            return [rule.value]
        if rule.value_field:
            values = self._field_values[rule]
            return values if len(values) <= _MOST_LABELLED else []
        return [span.low for span in rule.selection.spans if span.low == span.high]

    def _choose_other_land_value(self, progress: Progress) -> float:
        ordinary_values = [math.inf]
        override_values: list[float] = []
        for rule in self._rules:
            values = override_values if rule.overrides else ordinary_values
            if rule.value is not None:
                values.append(rule.value)
            elif rule.value_field:
                values += self._field_values[rule]
            elif rule.keeps_values:
                values.append(self._lowest_kept_value(rule, progress))
        return other_land_value(min(ordinary_values), override_values)

    def _lowest_kept_value(self, rule: Rule, progress: Progress) -> float:
        """The least of a raster's own values that a rule puts on the grid, or else infinity."""
        grid = Block(0, 0, *self._frame.shape)
        side = TUNING.block_side
        lowest = math.inf
        for top in range(0, grid.height, side):
            for left in range(0, grid.width, side):
                progress.check()
                block = Block(top, left, side, side).intersection(grid)
                given = self._layer_rules[rule.layer].badness_by_rule(rule, block, progress)
                lowest = min(lowest, float(given.min(where=given > NO_RULE, initial=math.inf)))
        return lowest

    def _rank_block(self, block: Block, progress: Progress) -> np.ndarray:
        """The final badness of each cell of a block."""
        by_layer = {
            layer: layer_rules.worst_badness(block, progress)
            for layer, layer_rules in self._layer_rules.items()
        }
        combined = self._combine_layers(by_layer.values(), block)
        is_other_land = np.zeros(block.shape, bool)
        if self.other_land_value is not None:
            is_other_land = combined == NO_RULE
            combined[is_other_land] = self.other_land_value

        badness = combined.copy()
        if self._background is not None:
            badness[badness == NO_RULE] = self._scale.badness(self._background)
        is_overridden, is_forced = self._apply_overrides(badness, block, progress)

        # An override of only some values builds on the other rules, so it cannot make land known.
        is_ranked = ~is_forced & np.isfinite(combined)
        is_unknown = self._unknown.find_unknown_cells(block, by_layer, is_ranked)
        is_ranked &= ~is_unknown
        is_other_land &= is_ranked
        self._check_collars(block, by_layer, combined, is_ranked, is_other_land, progress)

        self.other_land_cells += int(np.count_nonzero(is_other_land & ~is_overridden))
        self._audit.note_layers(by_layer, combined, ~is_overridden)
        self._audit.has_gaps |= bool(badness.min() == NO_RULE)
        badness[is_unknown] = BARRIER
        return badness

    def _combine_layers(self, by_layer: Iterable[np.ndarray], block: Block) -> np.ndarray:
        """The worst, or the sum, of what the layers' ordinary rules give to each cell."""
        combined = np.full(block.shape, NO_RULE, self._scale.dtype)
        for given in by_layer:
            if self._adds:
                both_give = (combined > NO_RULE) & (given > NO_RULE)
                np.add(combined, given, out=combined, where=both_give)
                np.copyto(combined, given, where=combined == NO_RULE)
            else:
                np.maximum(combined, given, out=combined)
        return combined

    def _apply_overrides(
        self, badness: np.ndarray, block: Block, progress: Progress
    ) -> tuple[np.ndarray, np.ndarray]:
        """Changes the badness of a block in place, by each override in turn.

        Returns:
            Two boolean arrays: where any override applies, and where one of all values does.
        """
        deciding_override = np.zeros(block.shape, np.int32)  # the last that applies, from 1
        is_forced = np.zeros(block.shape, bool)
        was_barrier = badness == BARRIER
        for number, rule in enumerate(self._overrides, 1):
            given = self._layer_rules[rule.layer].badness_by_rule(rule, block, progress)
            applies = given > NO_RULE
            if rule.replaces_only is None:
                is_forced |= applies
            else:
                applies &= np.isfinite(badness)
                applies &= rule.replaces_only.contains(self._scale.to_values(badness))
            np.copyto(badness, given, where=applies)
            deciding_override[applies] = number
            was_barrier |= badness == BARRIER
        is_opened = was_barrier & (badness < BARRIER)
        self._audit.note_overrides(self._overrides, deciding_override, is_opened)
        return deciding_override > 0, is_forced

    def _check_collars(
        self,
        block: Block,
        by_layer: Mapping[Layer, np.ndarray],
        combined: np.ndarray,
        is_ranked: np.ndarray,
        is_other_land: np.ndarray,
        progress: Progress,
    ) -> None:
        """Refuses what looks like fill round a raster's edge, where that decides a ranked cell."""
        for layer, given in by_layer.items():
            if not self._unknown.has_collar(layer):
                continue
            decides = given > NO_RULE if self._adds else given == combined
            if self._unknown.holds_amounts(layer):
                decides |= is_other_land
            self._unknown.check_collar(layer, block, is_ranked & decides, progress)
