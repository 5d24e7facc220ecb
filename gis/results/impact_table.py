"""What each line crosses, rule by rule: the table, and the same for the report."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ...core import Progress
from ...core.measures import LineScore
from ...core.reports import Impact
from ..common import fields
from ..common.georeference import Georeference
from ..common.log import Log
from ..common.text import tr
from ..impacts.impacts import measure_impacts
from ..ranking.rules import Rule, RuleSettings, read_rules
from ..read.layers import Layer
from ..read.raster import Raster
from ..write.outputs import Output
from ..write.tables import Table
from .crossing_table import crossing_table
from .words import Words


@dataclass(frozen=True)
class NamedLine:
    name: str
    line: LineScore | None  # None for a feature that could not be scored


@dataclass(frozen=True)
class ImpactSettings:
    """What a run is to say of the land under its lines. Outputs that are not wanted are None.

    Attributes:
        rules: Each is measured, for the table of impacts and for the report.
        crossed_layers: The features of those that are vector layers are listed as the crossings.
    """

    rules: RuleSettings | None = None
    impacts: Output | None = None
    crossed_layers: Sequence[Layer] = ()
    crossings: Output | None = None

    def read_rules(self, frame: Georeference, log: Log) -> list[Rule]:
        return read_rules(self.rules, frame, log) if self.rules else []

    def deliver(
        self,
        rules: Sequence[Rule],
        named_lines: Sequence[NamedLine],
        raster: Raster,
        log: Log,
        progress: Progress,
    ) -> dict[LineScore, tuple[Impact, ...]]:
        """Fills the two outputs, given what `read_rules` gave.

        Returns:
            For each line that was scored, its impact under each rule, for the report.
        """
        share = len(rules) / (len(rules) + 1) if self.crossings else 1
        lines = [named.line for named in named_lines]
        scored = [line for line in lines if line]
        measured = measure_impacts(rules, scored, raster.georeference, log, progress.part(0, share))
        impacts = dict(zip(scored, measured))
        if self.impacts:
            has_width = raster.grid.movement.width > 0
            self.impacts.set_table(_impact_table(rules, named_lines, impacts, has_width))
        if self.crossings:
            table = crossing_table(self.crossed_layers, lines, raster, log, progress.part(share, 1))
            self.crossings.set_table(table)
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
    table = Table(columns)
    for number, named in enumerate(named_lines, 1):
        for index, rule in enumerate(rules):
            figures = impacts[named.line][index] if named.line else (None, None, None)
            row = [number, named.name, rule.row, rule.layer.name, rule.label, *figures]
            table.add(row[: len(columns)])
    return table
