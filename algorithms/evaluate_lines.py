"""The metrics of a path, for any existing line."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np
from qgis.core import QgsField, QgsFields
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core import Progress
from ..core.measures.lines import LineScore
from ..core.reports.contents import Group, Route
from ..core.reports.units import Length
from ..gis.common import fields
from ..gis.common.redaction import safe_to_show
from ..gis.common.text import tr
from ..gis.read.naming import line_names
from ..gis.read.raster import Raster, read_raster
from ..gis.read.shapes import Shape, check_source_crs, read_features
from ..gis.write import styles
from ..gis.write.tables import Table
from .framework import options, parameters
from .framework.ambiguity_checks import check_lines
from .framework.impact_table import add_impacts, impact_parameters, impact_rules, rule_headings
from .framework.job import Job
from .framework.path_tables import measured, option_fields, strip_table
from .framework.reporting import add_report, line_route, optional_report
from .framework.route_algorithm import units_help
from .framework.rule_algorithm import RuledAlgorithm
from .framework.summary import described
from .framework.words import Words

_DESCRIBED = 5


class EvaluateLines(RuledAlgorithm):
    ID = "evaluatelines"
    GROUP = "assessment"
    SHOWN = ("WIDTH", "LAYERS", "RULES")

    def displayName(self) -> str:
        return tr("Evaluate lines")

    def search_words(self) -> str:
        return tr("score,existing,surveyed,alignment,statistics,profile,impacts,crossings")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Scores surveyed or hand-drawn lines with the same metrics as the paths, from "
                "their true length in each cell, so that you can set them beside a computed route."
            ),
            tr(
                "Length over NoData and off the raster is reported apart, and does not enter the "
                "metrics of value. Say whether high values are bad or good."
            ),
            tr(
                "Give the layers and rules that built the surface, and the impacts say what each "
                "line crosses under every rule, whatever won on the surface."
            ),
            units_help(),
        ]

    def parameters(self) -> list[Parameter]:
        return [
            *parameters.any_raster(),
            parameters.lines(),
            parameters.real_number(
                "THRESHOLD",
                tr("Undesirable from this value"),
                tr("Length over this value, and over worse ones, is reported as undesirable."),
            ),
            *options.parameters_of(options.WIDTH),
            *options.parameters_of(options.ELEVATION, options.Z_FACTOR),
            *parameters.window(),
            parameters.line_output(
                tr("Evaluated lines"), tr("The lines with their attributes and their metrics.")
            ),
            optional_report(),
            parameters.strips(),
            *impact_parameters(),
        ]

    def perform(self, job: Job) -> dict[str, Any]:
        layers, shapes = self.handed_layers(), read_features(job, "LINES", job.layers.band.crs)
        raster = read_raster(job)
        rules = impact_rules(job, layers)
        check_source_crs(job, "LINES")
        share = 0.3 if rules else 1
        scoring, crossing = job.working.part(0, share), job.working.part(share, 1)
        names = line_names([shape.feature for shape in shapes])
        scores = [_score(job, raster, shape, part) for shape, part in scoring.each(shapes)]
        scored = [(name, score) for name, score in zip(names, scores) if score]
        check_lines(raster, (score for _, score in scored))
        _add_lines(job, raster, shapes, names, scores)

        impacts = add_impacts(job, raster, rules, list(zip(names, scores)), crossing)
        words = Words(job, raster)
        if job.outputs.wants("REPORT"):
            routes = [replace(_route(job, *one), impacts=impacts[one[1]]) for one in scored]
            groups = [Group(safe_to_show(job.layers.sources["LINES"].sourceName()), routes)]
            more = {"rules": rule_headings(rules, words), "shortfalls": job.shortfalls}
            add_report(job, "Lines evaluated", raster, job.suitability, groups, **more)
        said = [f'"{name}" {described(job, words, score)}' for name, score in scored[:_DESCRIBED]]
        if not 0 < len(scored) <= _DESCRIBED:
            said.append(tr("{:,} lines were scored in all.", len(scored)))
        job.conclude("\n".join(said))
        return {}


def _score(job: Job, raster: Raster, shape: Shape, progress: Progress) -> LineScore | None:
    if not shape.lines:
        problem = shape.problem or tr("it is not a line.")
        job.warn("Feature {} is not scored: {}", shape.feature.id(), problem)
        job.shortfalls.append(f"Feature {shape.feature.id()} is left out: {problem}")
        return None
    frame = raster.georeference
    parts = [frame.to_positions(frame.nearest_turn(line)) for line in shape.lines]
    score = LineScore(raster.grid.land, parts, job.suitability, job.movement.width)
    score.measure(progress)
    _warn_about_gaps(job, raster, shape.feature.id(), score)
    return score


def _add_lines(
    job: Job, raster: Raster, shapes: list[Shape], names: list[str], scores: list[LineScore | None]
) -> None:
    """OUTPUT and STRIPS."""
    source, frame = job.layers.sources["LINES"], raster.georeference
    metrics, optional = fields.metric_fields(), option_fields(job)
    added = [
        *metrics,
        fields.undesirable_field(),
        fields.real("nodata_len", tr("Length over NoData")),
        fields.real("off_len", tr("Length off the raster")),
        *optional,
    ]
    kept = _kept(job, source.fields(), added)
    table = Table(kept + added, source.wkbType(), source.sourceCrs(), names=names)
    for shape, score in zip(shapes, scores):
        job.working.check()
        row: list[Any] = [None] * len(added)
        if score:
            gaps = [_undesirable(job, score), score.nodata_len, score.off_len]
            row = measured(score, metrics, frame) + gaps + measured(score, optional, frame)
        table.add(shape.feature.attributes() + row, shape.feature.geometry())
    worst = "min_value" if job.suitability else "max_value"
    style = styles.by_value(worst, job.suitability, job.layers.class_names)
    style = styles.hiding(_old_metrics(kept, added), style)
    job.outputs.add_table("OUTPUT", table, style)
    if job.outputs.wants("STRIPS"):
        job.outputs.add_table("STRIPS", strip_table(job, raster, table), style)


def _undesirable(job: Job, score: LineScore) -> float | None:
    threshold = job.optional_number("THRESHOLD")
    return None if threshold is None else score.undesirable_length(threshold)


def _warn_about_gaps(job: Job, raster: Raster, number: int, score: LineScore) -> None:
    if score.nodata_len or score.off_len:
        job.warn(
            "Line {} has {:.6g} {} over NoData and {:.6g} off the raster.",
            number,
            score.nodata_len,
            raster.georeference.unit,
            score.off_len,
        )
    elif score.width and not score.lies_on_values():
        job.warn(
            "The strip of line {} reaches over NoData or off the raster. That part is left out "
            "of its areas.",
            number,
        )
    if score.elevation and np.isnan(score.elevation.heights).sum() >= len(score.parts):
        job.warn(
            "{} does not cover all of line {}. Its climb and grade leave that part out.",
            job.named("ELEVATION"),
            number,
        )


def _route(job: Job, name: str, score: LineScore) -> Route:
    route, figures = line_route(job, name, score), {}
    if (undesirable := _undesirable(job, score)) is not None:
        figures[f"{route.measure} over undesirable land"] = route.amount(undesirable)
    if score.nodata_len:
        figures["Length over no data"] = Length(score.nodata_len)
    if score.off_len:
        figures["Length off the raster"] = Length(score.off_len)
    return line_route(job, name, score, figures)


def _old_metrics(kept: list[QgsField], added: list[QgsField]) -> set[str]:
    """The kept copies of our own metrics. A lone "length" is the user's, and is not among them."""
    copies = {
        (old.name(), new.name())
        for old in kept
        for new in added
        if (found := re.fullmatch(r"in\d*_(.+)", old.name())) and new.name().startswith(found[1])
    }
    is_ours = {new for _, new in copies} >= {one.name() for one in fields.metric_fields()}
    return {old for old, _ in copies if is_ours}


def _kept(job: Job, own: QgsFields, added: list[QgsField]) -> list[QgsField]:
    """The input's fields. One that has the name of a metric gives way to it."""
    reserved = {field.name() for field in added}
    taken = reserved | {name.lower() for name in own.names()}
    kept, renamed = [QgsField(field) for field in own], []
    for field in kept:
        if (name := field.name()).lower() in reserved:
            options = (f"in{number or ''}_{name}"[:10] for number in count())
            field.setName(next(option for option in options if option.lower() not in taken))
            field.setAlias("")
            taken.add(field.name().lower())
            renamed.append(tr('"{}" is kept as "{}"', name, field.name()))
    if renamed:
        job.info("Of the input's fields, {}.", ", ".join(renamed))
    return kept
