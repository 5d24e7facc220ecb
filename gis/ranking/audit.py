"""Tells the user what the rules did that they may not have meant."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Union

import numpy as np

from ..common.georeference import Georeference
from ..common.log import Log, if_offered, sentences
from ..common.text import tr
from ..read.ambiguities import log_undeclared_nodata
from ..read.layers import Layer
from .raster_rules import RasterRules
from .rules import Rule
from .scale import BARRIER, NO_RULE, BadnessScale
from .vector_rules import VectorRules

LayerRules = Union[RasterRules, VectorRules]


class Audit:
    """Takes notes on each block as that is built, and reports after the last.

    Args:
        rules: All the rules of the surface.
        layer_rules: What applies the rules on each layer.
        frame: The grid of the surface.
        scale: Turns the rules' values into badness.
        adds: Whether the values of different layers are added up.

    Attributes:
        has_gaps: Whether any cell is NoData for want of a rule. The surface sets it.
    """

    def __init__(
        self,
        rules: Sequence[Rule],
        layer_rules: Mapping[Layer, LayerRules],
        frame: Georeference,
        scale: BadnessScale,
        adds: bool,
    ) -> None:
        self.has_gaps = False
        self._rules = rules
        self._layer_rules = layer_rules
        self._unit = frame.unit
        self._scale = scale
        self._adds = adds
        # What has been seen so far.
        self._layers_that_gave: set[Layer] = set()
        self._layers_with_data: set[Layer] = set()
        self._deciding_rules: set[Rule] = set()
        self._opened_cells: Counter[Rule] = Counter()  # barriers that an override made passable

    def note_overrides(
        self, overrides: Sequence[Rule], deciding_override: np.ndarray, is_opened: np.ndarray
    ) -> None:
        """Notes the overrides that decide a cell of a block, and the barriers that they open.

        Args:
            overrides: The rules that override.
            deciding_override: For each cell, the number from 1 of the one that decides it, or 0.
            is_opened: For each cell, whether it was a barrier and is none now.
        """
        for number, rule in enumerate(overrides, 1):
            decides = deciding_override == number
            if decides.any():
                self._layers_that_gave.add(rule.layer)
                self._deciding_rules.add(rule)
                self._opened_cells[rule] += int(np.count_nonzero(decides & is_opened))

    def note_layers(
        self, by_layer: Mapping[Layer, np.ndarray], combined: np.ndarray, is_free: np.ndarray
    ) -> None:
        """Notes the ordinary rules that decide a cell of a block.

        Args:
            by_layer: The badness that each layer's ordinary rules gave to each cell.
            combined: The worst, or the sum, of those.
            is_free: For each cell, whether no override applies to it.
        """
        for layer, given in by_layer.items():
            if layer not in self._layers_that_gave and given.max() > NO_RULE:
                self._layers_that_gave.add(layer)
            layer_rules = self._layer_rules[layer]
            if isinstance(layer_rules, RasterRules) and layer_rules.has_data.any():
                self._layers_with_data.add(layer)
            self._note_deciding_rules(layer, given, combined, is_free)

    def report(self, log: Log) -> None:
        """Call it after the last block."""
        for layer, layer_rules in self._layer_rules.items():
            if isinstance(layer_rules, RasterRules):
                self._report_raster(layer, layer_rules, log)
                continue
            for rule in layer_rules.unused_rules:
                log.warn(
                    '{} marks no cell: it selects no feature of "{}" that lies on the grid.',
                    rule.where,
                    layer.name,
                )
        for rule in self._rules:
            marks_cells = rule not in self._layer_rules[rule.layer].unused_rules
            if marks_cells and rule not in self._deciding_rules:
                log.warn("{} decides no cell: {}", rule.where, _why_it_loses(rule))
            if self._opened_cells[rule]:
                log.info(
                    "{} is an override, and makes {:,} barrier cells passable.",
                    rule.where,
                    self._opened_cells[rule],
                )
        if self.has_gaps:
            log.info(
                sentences(
                    tr("Cells to which no rule applies are NoData, which no route can cross."),
                    if_offered(tr("{} gives them a value."), log.labels.background),
                )
            )

    def _note_deciding_rules(
        self, layer: Layer, given: np.ndarray, combined: np.ndarray, is_free: np.ndarray
    ) -> None:
        """A rule is taken to decide if its layer decides a cell with that rule's value."""
        undecided = [
            rule
            for rule in self._rules
            if rule.layer is layer and not rule.overrides and rule not in self._deciding_rules
        ]
        if not undecided:
            return
        counts = given == combined
        if self._adds:
            counts |= combined < BARRIER  # every layer counts, unless another bars the cell
        deciding_badness = given[counts & is_free & (given > NO_RULE)]
        if not deciding_badness.size:
            return
        for rule in undecided:
            if rule.keeps_values or self._scale.badness(rule.value) in deciding_badness:
                self._deciding_rules.add(rule)

    def _report_raster(self, layer: Layer, raster_rules: RasterRules, log: Log) -> None:
        log_undeclared_nodata(raster_rules.band, log)
        gave_nothing = layer not in self._layers_that_gave
        if raster_rules.unmatched.area:
            values = raster_rules.unmatched.text(self._unit)
            message = tr('No rule matches these values of "{}": {}.', layer.name, values)
            if self.has_gaps or gave_nothing:
                log.warn(message)
            else:
                log.info(message)
        elif gave_nothing and layer not in self._layers_with_data:
            log.warn('"{}" has no data on the grid.', layer.name)


def _why_it_loses(rule: Rule) -> str:
    if rule.replaces_only is not None:
        return tr(
            "none that it marks has a value that its override names, or a later override wins."
        )
    if rule.overrides:
        return tr("wherever it applies, a later override wins.")
    return tr(
        "wherever it applies, a worse value or an override wins. To let it make land better, set "
        "its override to the values that it may replace, such as ..3, or to yes for all."
    )
