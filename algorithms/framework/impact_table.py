"""The table of what each line crosses, rule by rule."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsCoordinateReferenceSystem, QgsWkbTypes

from ...core.reports.contents import Impact
from ..common import fields
from ..common.text import tr
from ..outputs.tables import Table
from ..ranking.rules import Rule
from .words import Words


def impact_table(
    names: Sequence[str],
    rules: Sequence[Rule],
    impacts: Sequence[Sequence[Impact]],
    has_width: bool,
) -> Table:
    """A line that could not be scored has no impacts, and gets rows without figures."""
    columns = [
        fields.whole("line", tr("Line")),
        fields.text("name", tr("Name")),
        fields.whole("rule", tr("Rule's row")),
        fields.text("layer", tr("Layer")),
        fields.text("label", tr("Label")),
        fields.real("length", tr("Length")),
        fields.whole("crossings", tr("Crossings")),
        *[fields.real("area", tr("Area"))] * has_width,
    ]
    table = Table(columns, QgsWkbTypes.Type.NoGeometry, QgsCoordinateReferenceSystem())
    for number, (name, own) in enumerate(zip(names, impacts), 1):
        for place, rule in enumerate(rules):
            figures = own[place] if own else [None] * len(Impact._fields)
            row = [number, name, rule.row, rule.layer.name, rule.label, *figures]
            table.add(row[: len(columns)])
    return table


def rule_headings(rules: Sequence[Rule], words: Words) -> list[tuple[str, str]]:
    """What a report calls each rule, and what it selects."""
    headings = []
    for rule in rules:
        what = ": ".join(filter(None, (rule.layer.name, rule.select)))
        what += f", and {words.length(rule.buffer)} round it" if rule.buffer else ""
        headings.append((rule.label, what) if rule.label else (what, ""))
    return headings
