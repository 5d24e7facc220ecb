"""The impacts of some lines under every rule of a run."""

from __future__ import annotations

from collections.abc import Sequence

from ...core import Progress
from ...core.measures import LineScore
from ...core.reports import Impact
from ..common.georeference import Georeference
from ..common.log import Log
from ..ranking.rules import Rule
from ..read.ambiguities import log_undeclared_nodata
from ..read.crs_checks import check_layer_crs
from ..read.layers import RasterLayer, VectorLayer
from .raster_impacts import measure_raster_impacts
from .vector_impacts import measure_vector_impacts


def measure_impacts(
    rules: Sequence[Rule],
    lines: Sequence[LineScore],
    frame: Georeference,
    log: Log,
    progress: Progress,
) -> list[tuple[Impact, ...]]:
    """Measures what each line crosses of the land that each rule selects.

    Args:
        rules: Each is measured alone, with its buffer. The rules of one layer share its reading.
        lines: They all have the same width.
        frame: The grid that the lines' positions are on. Lengths and areas are in its unit.

    Returns:
        For each line, an impact for each rule, in the order of `rules`.
    """
    if not lines:
        return []
    impacts_by_rule: dict[Rule, list[Impact]] = {}
    layers = list(dict.fromkeys(rule.layer for rule in rules))
    for layer, part in progress.each(layers):
        check_layer_crs(layer, frame, log)
        layer_rules = [rule for rule in rules if rule.layer is layer]
        if isinstance(layer, RasterLayer):
            impacts_by_rule |= measure_raster_impacts(layer, layer_rules, lines, frame, part)
            log_undeclared_nodata(layer.band, log)
        elif isinstance(layer, VectorLayer):
            impacts_by_rule |= measure_vector_impacts(layer, layer_rules, lines, frame, part)
    return [tuple(impacts_by_rule[rule][index] for rule in rules) for index in range(len(lines))]
