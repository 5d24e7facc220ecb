"""The impacts of some lines under every rule of a run."""

from __future__ import annotations

from collections.abc import Sequence

from ...core import Progress
from ...core.measures.lines import LineScore
from ...core.reports.contents import Impact
from ..common.georeference import Georeference
from ..common.log import Log
from ..ranking.rules import Rule
from ..ranking.selector import Selector
from ..read.ambiguities import log_undeclared_nodata
from ..read.crs_checks import check_layer_crs
from ..read.layers import RasterLayer, VectorLayer
from .on_cells import on_cells
from .on_features import Plane


def impacts_of(
    rules: Sequence[Rule],
    lines: Sequence[LineScore],
    frame: Georeference,
    log: Log,
    progress: Progress,
) -> list[tuple[Impact, ...]]:
    """For each line, one for each rule. The lines' positions are on `frame`."""
    if not (lines and rules):
        return [()] * len(lines)
    found: dict[Rule, list[Impact]] = {rule: [] for rule in rules}
    for layer, part in progress.each(list(dict.fromkeys(rule.layer for rule in rules))):
        check_layer_crs(layer, frame, log)
        context = layer.transform_context
        own = [rule for rule in rules if rule.layer is layer]
        if isinstance(layer, RasterLayer):
            measured = on_cells(layer, own, lines, frame, context, part)
        elif isinstance(layer, VectorLayer):
            measured = Plane(lines, frame, context).impacts(Selector(layer, own), part)
        for rule, impact in measured:
            found[rule].append(impact)
        if isinstance(layer, RasterLayer):
            log_undeclared_nodata(layer.band, log)
    return list(zip(*found.values()))
