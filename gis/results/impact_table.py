"""What each line crosses, rule by rule: the table, and the same for the report."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from qgis.core import QgsCoordinateReferenceSystem, QgsWkbTypes

from ...core import Progress
from ...core.measures.lines import LineScore
from ...core.reports.contents import Impact
from ..common import fields
from ..common.log import Log
from ..common.text import tr
from ..impacts.impacts import measure_impacts
from ..ranking.rules import Rule
from ..read.raster import Raster
from ..write.outputs import Output
from ..write.tables import Table
from .words import Words


@dataclass(frozen=True)
class NamedLine:
    name: str
    line: LineScore | None  # None for a feature that could not be scored


def deliver_impacts(
    rules: Sequence[Rule],
    named_lines: Sequence[NamedLine],
    raster: Raster,
    output: Output | None,
    log: Log,
    progress: Progress,
) -> dict[LineScore, tuple[Impact, ...]]:
    """Measures the impacts, and fills the output if there is one.

    Returns:
        For each line that was scored, its impact under each rule, for the report.
    """
    lines = [named.line for named in named_lines if named.line]
    impacts = dict(zip(lines, measure_impacts(rules, lines, raster.georeference, log, progress)))
    if output:
        has_width = raster.grid.movement.width > 0
        output.set_table(_impact_table(rules, named_lines, impacts, has_width))
    return impacts


def rule_headings(rules: Sequence[Rule], words: Words) -> list[tuple[str, str]]:
    """What a report calls each rule, and in smaller print what it selects."""
    headings = []
    for rule in rules:
        selected = f"{rule.layer.name}: {rule.select}" if rule.select else rule.layer.name
        if rule.buffer:
            selected += f", and {words.length(rule.buffer)} round it"
        headings.append((rule.label, selected) if rule.label else (selected, ""))
    return headings


def _impact_table(
    rules: Sequence[Rule],
    named_lines: Sequence[NamedLine],
    impacts: dict[LineScore, tuple[Impact, ...]],
    has_width: bool,
) -> Table:
    """A row for each line and rule. A line that could not be scored gets rows without figures."""
    columns = [
        fields.integer("line", tr("Line")),
        fields.text("name", tr("Name")),
        fields.integer("rule", tr("Rule's row")),
        fields.text("layer", tr("Layer")),
        fields.text("label", tr("Label")),
        fields.real("length", tr("Length")),
        fields.integer("crossings", tr("Crossings")),
    ]
    if has_width:
        columns.append(fields.real("area", tr("Area")))
    table = Table(columns, QgsWkbTypes.Type.NoGeometry, QgsCoordinateReferenceSystem())
    for number, named in enumerate(named_lines, 1):
        for index, rule in enumerate(rules):
            figures = impacts[named.line][index] if named.line else (None, None, None)
            row = [number, named.name, rule.row, rule.layer.name, rule.label, *figures]
            table.add(row[: len(columns)])
    return table
