"""Combines what the layers give into strips of the surface."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...core import Progress
from ...core.tuning import TUNING
from ..common.georeference import Georeference
from ..common.log import Log
from ..common.text import InputError, tr
from ..read.cells.blocks import Block
from ..read.crs_checks import check_layer_crs
from ..read.layers import Layer, RasterLayer, VectorLayer
from .audit import Audit, Source
from .other_land import other_land_value
from .raster_rules import RasterRules
from .rules import Rule
from .scale import BARRIER, NO_RULE, BadnessScale, storage_for
from .selector import Selector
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
    def __init__(
        self,
        layers: Sequence[Layer],
        rules: Sequence[Rule],
        frame: Georeference,
        settings: SurfaceSettings,
        log: Log,
        progress: Progress,
    ) -> None:
        self._log, self._rules, self._frame = log, rules, frame
        layers = [layer for layer in layers if any(rule.layer is layer for rule in rules)]
        ordinary = {rule.layer for rule in rules if not rule.overrides}
        self._adds = settings.adds and len(ordinary) > 1
        self._background = settings.background
        storage = partial(storage_for, rules, background=self._background or 0, adds=self._adds)
        has_fields = any(rule.value_field for rule in rules)  # whose values are not known yet
        is_open = has_fields or settings.has_other_land
        self._scale = BadnessScale(settings.suitability, float if is_open else storage({}).dtype)
        self._in_fields: dict[Rule, list[float]] = {}
        self._sources: dict[Layer, Source] = {}
        # Rasters come first, so that their mistakes are known before any features are read.
        layers.sort(key=lambda layer: isinstance(layer, VectorLayer))
        for layer, part in progress.each(layers):
            check_layer_crs(layer, frame, log)
            own = [rule for rule in rules if rule.layer is layer]
            context = layer.transform_context
            if isinstance(layer, RasterLayer):
                self._sources[layer] = RasterRules(layer, own, frame, self._scale, context)
            elif isinstance(layer, VectorLayer):
                source = VectorRules(Selector(layer, own), frame, self._scale, part)
                self._sources[layer] = source
                self._in_fields.update(source.field_values)
        self.other_land_value: float | None = None
        self.other_land_cells = 0  # how many got that value; known after the last strip
        if settings.has_other_land:
            self.other_land_value = self._choose_other_land_value(progress.silent())
            storage = partial(storage, background=self.other_land_value)
        self.storage = storage(self._in_fields)
        self._audit = Audit(rules, self._sources, frame, self._scale, self._adds)
        rasters = {
            layer: one for layer, one in self._sources.items() if isinstance(one, RasterRules)
        }
        self._unknown = UnknownLand(
            rules, rasters, frame, self._background is not None, settings.has_other_land
        )

    def _choose_other_land_value(self, progress: Progress) -> float:
        ordinary_values = [math.inf]
        override_values: list[float] = []
        for rule in self._rules:
            values = override_values if rule.overrides else ordinary_values
            if rule.value is not None:
                values.append(rule.value)
            elif rule.value_field:
                values += self._in_fields[rule]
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
                given = self._sources[rule.layer].badness_by_rule(rule, block, progress)
                lowest = min(lowest, float(given.min(where=given > NO_RULE, initial=math.inf)))
        return lowest

    def labels(self) -> dict[float, str]:
        """The name of each value. A sum has none, since different rules can add up to it."""
        names: dict[float, dict[str, None]] = {}
        if self.other_land_value is not None:
            names[self.other_land_value] = {tr("Other land"): None}
        for rule in self._rules:
            kept = [
                low for low, high, *_ in rule.selection.spans if low == high and rule.keeps_values
            ]
            if len(in_field := self._in_fields.get(rule, [])) <= _MOST_LABELLED:
                kept += in_field
            for value in kept if rule.value is None else [rule.value]:
                if rule.label and not self._adds:
                    names.setdefault(value, {})[rule.label] = None
        return {value: ", ".join(labels) for value, labels in names.items()}

    def strips(self, progress: Progress) -> Iterator[np.ma.MaskedArray]:
        height, width = self._frame.shape
        # A power of two, so that strips end where the file's tiles do.
        strip_height = min(TUNING.block_side, 1 << (_STRIP_CELLS // width).bit_length() - 1)
        has_values = False
        for top, part in progress.each(range(0, height, strip_height)):
            whole = Block(top, 0, min(strip_height, height - top), width)
            strip = np.empty(whole.shape, self.storage.dtype)
            for columns in part.chunks(width, TUNING.block_side**2 // strip_height):
                block = whole._replace(left=columns.start, width=columns.stop - columns.start)
                strip[:, columns] = self._scale.to_stored_values(
                    self._badness(block, part.silent()), self.storage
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

    def _badness(self, block: Block, progress: Progress) -> np.ndarray:
        total = np.full(block.shape, NO_RULE, self._scale.dtype)
        by_layer = {
            layer: one.worst_badness(block, progress) for layer, one in self._sources.items()
        }
        for given in by_layer.values():
            if self._adds:
                np.add(total, given, out=total, where=(total > NO_RULE) & (given > NO_RULE))
                np.copyto(total, given, where=total == NO_RULE)
            else:
                np.maximum(total, given, out=total)
        is_other_land = np.zeros(block.shape, bool)
        if self.other_land_value is not None:
            is_other_land = total == NO_RULE
            total[is_other_land] = self.other_land_value

        # For each cell, the number of the last override that applies, from 1.
        overrides = [rule for rule in self._rules if rule.overrides]
        result, last, was_barrier = total.copy(), np.zeros(block.shape, np.int32), total == BARRIER
        for number, rule in enumerate(overrides, 1):
            given = self._sources[rule.layer].badness_by_rule(rule, block, progress)
            applies = given > NO_RULE
            np.copyto(result, given, where=applies)
            last[applies] = number
            was_barrier |= given == BARRIER
        self._audit.see_overrides(overrides, last, was_barrier & (result < BARRIER))
        is_free = last == 0
        is_ranked = is_free & np.isfinite(total)
        is_unknown = self._unknown.cells(block, by_layer, is_ranked)
        is_ranked &= ~is_unknown
        is_other_land &= is_ranked
        self.other_land_cells += int(np.count_nonzero(is_other_land))
        for layer, given in by_layer.items():
            self._audit.see_layer(layer, given, total, is_free)
            if self._unknown.has_collar(layer):
                counts = given > NO_RULE if self._adds else given == total
                if self._unknown.holds_amounts(layer):
                    counts |= is_other_land
                self._unknown.check_collar(layer, block, is_ranked & counts, progress)

        if self._background is not None:
            result[result == NO_RULE] = self._scale.badness(self._background)
        self._audit.has_gaps |= bool(result.min() == NO_RULE)
        result[is_unknown] = BARRIER
        return result
