"""What each line crosses, rule by rule: the parameters, the table and the report's headings."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsCoordinateReferenceSystem, QgsWkbTypes
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...core import Progress
from ...core.measures.lines import LineScore
from ...core.reports.contents import Impact
from ...gis.common import fields
from ...gis.common.text import InputError, tr
from ...gis.impacts.impacts import impacts_of
from ...gis.ranking.named_layers import Layer
from ...gis.ranking.rules import Rule, has_rules, read_rules
from ...gis.read.raster import Raster
from ...gis.write.tables import Table
from . import parameters
from .job import Job
from .rule_algorithm import rule_parameters
from .words import Words


def impact_parameters() -> list[Parameter]:
    help_text = tr("For each line and rule: the length, the crossings, and with a width the area.")
    return [
        *rule_parameters(tr("Layers, for the impacts"), optional=True),
        parameters.line_output(
            tr("Impacts"), help_text, "IMPACTS", parameters.ANY_GEOMETRY_OR_NONE
        ),
    ]


def impact_rules(job: Job, layers: list[Layer]) -> list[Rule]:
    """None unless impacts are asked for."""
    if not layers:
        if job.outputs.wants("IMPACTS") or has_rules(job):
            raise InputError(
                "Impacts need the layers and the rules that built the surface. Choose {} and {}.",
                *map(job.named, ("LAYERS", "RULES")),
            )
        return []
    rules = read_rules(job, layers, job.layers.band.georeference)
    if job.outputs.wants("IMPACTS") or job.outputs.wants("REPORT"):
        return rules
    job.warn("The rules are not used. Ask for {} or {}.", *map(job.named, ("IMPACTS", "REPORT")))
    return []


def add_impacts(
    job: Job,
    raster: Raster,
    rules: Sequence[Rule],
    named: Sequence[tuple[str, LineScore | None]],
    progress: Progress,
) -> dict[LineScore, tuple[Impact, ...]]:
    """Write IMPACTS. Returns the same for the report."""
    lines = [line for _, line in named if line]
    impacts = dict(zip(lines, impacts_of(job, rules, lines, raster.georeference, progress)))
    if job.outputs.wants("IMPACTS"):
        rows = [(name, impacts[line] if line else ()) for name, line in named]
        job.outputs.add_table("IMPACTS", _table(rules, rows, job.movement.width > 0))
    return impacts


def _table(
    rules: Sequence[Rule], impacts: Sequence[tuple[str, Sequence[Impact]]], has_width: bool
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
    for number, (name, own) in enumerate(impacts, 1):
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
