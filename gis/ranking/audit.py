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

Source = Union[RasterRules, VectorRules]


class Audit:
    """It is shown each block as that is built."""

    def __init__(
        self,
        rules: Sequence[Rule],
        sources: Mapping[Layer, Source],
        frame: Georeference,
        scale: BadnessScale,
        adds: bool,
    ) -> None:
        self._rules, self._sources, self._scale, self._adds = rules, sources, scale, adds
        self._frame = frame
        self._idle = set(sources)  # the layers that have given no cell anything so far
        self._losing = list(rules)  # the rules that have decided no cell so far
        self._opened: Counter[Rule] = Counter()  # barrier cells
        self._cells_with_data: Counter[Layer] = Counter()
        self.has_gaps = False

    def see_overrides(self, rules: Sequence[Rule], last: np.ndarray, is_opened: np.ndarray) -> None:
        """`last` numbers the override that decides each cell from 1, and is 0 where none does."""
        for number, rule in enumerate(rules, 1):
            if (decides := last == number).any():
                self._idle.discard(rule.layer)
                self._losing = [other for other in self._losing if other is not rule]
                self._opened[rule] += int((decides & is_opened).sum())

    def see_layer(
        self, layer: Layer, given: np.ndarray, total: np.ndarray, is_free: np.ndarray
    ) -> None:
        """What the layer's rules gave, what all layers gave, and where no override applies."""
        if layer in self._idle and given.max() > NO_RULE:
            self._idle.remove(layer)
        own = [rule for rule in self._rules if rule.layer is layer and not rule.overrides]
        if losing := [rule for rule in own if rule in self._losing]:
            counts = (total < BARRIER) | (given == BARRIER) if self._adds else given == total
            deciding = given[counts & is_free & (given > NO_RULE)]
            for rule in losing:
                if deciding.size if rule.keeps_values else self._badness(rule) in deciding:
                    self._losing.remove(rule)

        source = self._sources[layer]
        if isinstance(source, RasterRules):
            self._cells_with_data[layer] += int(np.count_nonzero(source.has_data))

    def report(self, log: Log) -> None:
        for layer, source in self._sources.items():
            if isinstance(source, RasterRules):
                self._report_raster(log, layer, source)
                continue
            for rule in source.unused_rules:
                log.warn(
                    '{} marks no cell: it selects no feature of "{}" that lies on the grid.',
                    rule.where,
                    layer.name,
                )
        for rule in self._losing:
            if rule not in self._sources[rule.layer].unused_rules:
                log.warn(
                    "{} decides no cell: wherever it applies, a worse value or an override "
                    "wins. To let it make land better, set its override to yes.",
                    rule.where,
                )
        for rule in filter(self._opened.get, self._rules):
            log.info(
                "{} is an override, and makes {:,} barrier cells passable.",
                rule.where,
                self._opened[rule],
            )
        if self.has_gaps:
            log.info(
                sentences(
                    tr("Cells to which no rule applies are NoData, which no route can cross."),
                    if_offered(tr("{} gives them a value."), log.labels.background),
                )
            )

    def _report_raster(self, log: Log, layer: Layer, source: RasterRules) -> None:
        log_undeclared_nodata(source.band, log)
        if source.unmatched.area:
            say = log.warn if self.has_gaps or layer in self._idle else log.info
            say(
                tr(
                    'No rule matches these values of "{}": {}.',
                    layer.name,
                    source.unmatched.text(self._frame.unit),
                )
            )
        elif layer in self._idle and not self._cells_with_data[layer]:
            log.warn('"{}" has no data on the grid.', layer.name)

    def _badness(self, rule: Rule) -> float:
        """The worst that a rule can give."""
        return float(self._scale.badness(rule.value))
