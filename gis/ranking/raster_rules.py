"""What the rules on one raster give to the cells of a block.

The results are arrays of *badness*, which `scale.py` explains: the higher, the worse.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...core import Progress
from ...core.progress import NO_PROGRESS
from ..common.georeference import Georeference
from ..common.text import InputError
from ..read.cells.blocks import Block, Ruler
from ..read.cells.buffering import buffer_cells
from ..read.cells.sampling import Sample, Sampler
from ..read.cells.slopes import SlopeSampler
from ..read.layers import RasterLayer
from .range_gaps import RangeGaps
from .rules import Rule
from .scale import NO_RULE, BadnessScale
from .selections import DEGREES
from .unmatched_values import UnmatchedValues

_WIDEST_BUFFER = 2000  # in cells, since so many are held on each side of a block
_BUFFER_LEEWAY = 1.02  # for cells that are a little smaller than their nominal size
_SAMPLED_ROWS = 8  # by which the share of the grid with data is judged
# A selection's `slope_unit` is the unit of its slopes, or this if it looks at the raster's own
# values.
_OWN_VALUES = ""


class RasterRules:
    """Applies the rules on one raster to blocks of a grid, and notes what they leave out.

    Args:
        layer: The raster.
        rules: All the rules on it.
        frame: The grid.
        scale: Turns the rules' values into badness.

    Attributes:
        band: The band that is read.
        unmatched: The values that `worst_badness` has met, and that no rule selects.
        unused_rules: The rules that have selected no cell so far.
        has_data: For each cell of the last block given to `worst_badness`, whether it has data
            under it.

    Raises:
        InputError: A buffer spans too many cells.
    """

    def __init__(
        self, layer: RasterLayer, rules: Sequence[Rule], frame: Georeference, scale: BadnessScale
    ) -> None:
        self.band = layer.band
        self.unmatched = UnmatchedValues()
        self.unused_rules = list(rules)
        self.has_data = np.zeros((0, 0), bool)

        self._rules = rules
        self._scale = scale
        self._ruler = Ruler.for_grid(frame)
        context = layer.transform_context
        self._sampler = Sampler(layer.band, frame, context)
        # What follows is kept by the unit of slope.
        z_factors = {
            rule.selection.slope_unit: rule.z_factor for rule in rules if rule.selection.slope_unit
        }
        self._slope_samplers = {
            unit: SlopeSampler(layer.band, frame, context, unit == DEGREES, z_factor)
            for unit, z_factor in z_factors.items()
        }
        self._range_gaps = {
            unit: RangeGaps(_rules_on(unit, rules)) for unit in (_OWN_VALUES, *z_factors)
        }
        for rule in rules:
            self._check_buffer(rule)

    def worst_badness(self, block: Block, progress: Progress) -> np.ndarray:
        """The badness of each cell by the rules that do not override.

        Call it once for each block, since it adds up the areas of the unmatched values.
        """
        ordinary = [rule for rule in self._rules if not rule.overrides]
        unbuffered = [rule for rule in ordinary if not rule.buffer]
        worst = self._survey_values(_rules_on(_OWN_VALUES, unbuffered), block, progress)
        for unit in self._slope_samplers:
            on_slopes = _rules_on(unit, unbuffered)
            if on_slopes:
                np.maximum(worst, self._rank_block(on_slopes, block, progress), out=worst)
        for rule in ordinary:
            if rule.buffer:
                np.maximum(worst, self.badness_by_rule(rule, block, progress), out=worst)
        return worst

    def badness_by_rule(self, rule: Rule, block: Block, progress: Progress) -> np.ndarray:
        """The badness of each cell by one rule, with its buffer."""
        if not rule.buffer:
            return self._rank_block([rule], block, progress)
        rows, columns = self._ruler.cells_spanned(rule.buffer, block)
        surroundings = block.with_margin(math.ceil(rows), math.ceil(columns))
        is_selected = self._rank_block([rule], surroundings, progress) > NO_RULE
        marks = buffer_cells(is_selected, surroundings, block, rule.buffer, self._ruler, progress)
        return self._scale.badness_where(marks, rule.value)

    @cached_property
    def share_with_data(self) -> float:
        """The share of the grid's cells that have data under them, to judge by a few rows."""
        height, width = self._ruler.shape
        rows = ((np.arange(_SAMPLED_ROWS) + 0.5) * height / _SAMPLED_ROWS).astype(np.int64)
        cells_with_data = 0
        for row in rows.tolist():
            for sample in self._sampler.samples(Block(row, 0, 1, width), NO_PROGRESS):
                cells_with_data += int(np.count_nonzero(sample.highest(sample.is_data)))
        return cells_with_data / (_SAMPLED_ROWS * width)

    def holds_value(self, value: float, block: Block, progress: Progress) -> np.ndarray:
        """For each cell of a block, whether the raster has this value under it."""
        holds = np.zeros(block.shape, bool)
        for sample in self._sampler.samples(block, progress):
            is_value = sample.is_data & (sample.values == value)
            holds[sample.block.slices_in(block)] = sample.highest(is_value)
        return holds

    def _check_buffer(self, rule: Rule) -> None:
        grid = Block(0, 0, *self._ruler.shape)
        if max(self._ruler.cells_spanned(rule.buffer, grid)) > _WIDEST_BUFFER * _BUFFER_LEEWAY:
            raise InputError(
                "{}: A buffer of {:.10g} is wider than {:,} cells, the limit on a raster. "
                "Set a larger cell size, or polygonize what is selected.",
                rule.where,
                rule.buffer,
                _WIDEST_BUFFER,
            )

    def _survey_values(self, rules: Sequence[Rule], block: Block, progress: Progress) -> np.ndarray:
        """Ranks a block by rules on the raster's own values, which may be none.

        In the same reading, it brings `has_data`, `unused_rules` and `unmatched` up to date.
        """
        worst = np.full(block.shape, self._nodata_badness(rules), self._scale.dtype)
        self.has_data = np.zeros(block.shape, bool)
        for sample in self._sampler.samples(block, progress):
            badness = self._rank_sample(rules, sample)
            part = sample.block.slices_in(block)
            worst[part] = sample.highest(badness)
            self.has_data[part] = sample.highest(sample.is_data)
            self._audit_selections(sample, _OWN_VALUES)
            if not self._slope_samplers:  # heights are not classes, of which one could be forgotten
                self._count_unmatched(sample, sample.is_counted & (badness == NO_RULE))
        return worst

    def _rank_block(self, rules: Sequence[Rule], block: Block, progress: Progress) -> np.ndarray:
        """The badness of each cell, without buffers.

        The rules must all look at the raster's own values, or all at its slopes in one unit.
        """
        worst = np.full(block.shape, self._nodata_badness(rules), self._scale.dtype)
        unit = rules[0].selection.slope_unit
        sampler = self._slope_samplers.get(unit, self._sampler)
        for sample in sampler.samples(block, progress):
            worst[sample.block.slices_in(block)] = sample.highest(self._rank_sample(rules, sample))
            if unit != _OWN_VALUES:  # those are audited by `_survey_values`
                self._audit_selections(sample, unit)
        return worst

    def _rank_sample(self, rules: Sequence[Rule], sample: Sample) -> np.ndarray:
        """The badness of each of a sample's values."""
        values = sample.values
        if values.dtype.kind in "iu" and values.itemsize <= 2:
            # It is faster to rank all that a small type can hold, and look the cells up. The cast
            # wraps round, which puts negative values at the end, where a negative index finds them.
            possible_values = np.arange(256**values.itemsize, dtype=np.int32).astype(values.dtype)
            badness = self._rank_values(rules, possible_values).take(values)
        else:
            badness = self._rank_values(rules, values)
        badness[~sample.is_data] = self._nodata_badness(rules)
        return badness

    def _rank_values(self, rules: Sequence[Rule], values: np.ndarray) -> np.ndarray:
        """For each value, the worst badness among the rules that select it."""
        worst = np.full(values.shape, NO_RULE, self._scale.dtype)
        for rule in rules:
            badness = self._scale.badness(values if rule.keeps_values else rule.value)
            np.maximum(worst, badness, out=worst, where=rule.selection.contains(values))
        return worst

    def _nodata_badness(self, rules: Sequence[Rule]) -> float:
        """The worst badness among the rules that select NoData, and so land off the raster too."""
        on_nodata = [rule for rule in rules if rule.selection.includes_nodata]
        return max((float(self._scale.badness(rule.value)) for rule in on_nodata), default=NO_RULE)

    def _audit_selections(self, sample: Sample, unit: str) -> None:
        """Notes the rules that select something, and refuses a value between two ranges."""
        unused = _rules_on(unit, self.unused_rules)
        if unused:
            values = sample.values[sample.is_counted]
            if values.dtype == np.uint8:
                values = np.flatnonzero(np.bincount(values))  # the distinct ones, without sorting
            for rule in unused:
                if rule.selection.contains(values).any():
                    self.unused_rules.remove(rule)
        self._range_gaps[unit].check(sample.values, sample.is_counted)

    def _count_unmatched(self, sample: Sample, is_unmatched: np.ndarray) -> None:
        """Counts the values that no plain rule selects, unless a buffer or an override does.

        An override that replaces only some values does not count, since it needs one to replace.
        """
        for rule in self._rules:
            gives_value = (rule.buffer or rule.overrides) and rule.replaces_only is None
            if gives_value and is_unmatched.any():
                is_unmatched &= ~rule.selection.contains(sample.values)
        if is_unmatched.any():
            areas = sample.value_areas(self._ruler.areas(sample.block))
            self.unmatched.add(sample.values[is_unmatched], areas[is_unmatched])


def _rules_on(unit: str, rules: Sequence[Rule]) -> list[Rule]:
    """The rules that look at slopes in this unit, or at `_OWN_VALUES`."""
    return [rule for rule in rules if rule.selection.slope_unit == unit]
