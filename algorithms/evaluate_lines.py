"""The metrics of a path, for any existing line."""

from __future__ import annotations

import re
from itertools import count
from typing import Any

import numpy as np
from qgis.core import QgsField, QgsFields
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core.measures.lines import LineScore
from ..core.memory import Task
from ..core.reports.contents import Group, Route
from ..core.reports.units import Length
from .common import fields
from .common.redaction import safe_to_show
from .common.text import tr
from .framework import options, parameters
from .framework.base import Algorithm
from .framework.job import Job
from .framework.path_tables import measured, option_fields, strip_table
from .framework.reporting import add_report, line_route, optional_report
from .framework.route_algorithm import units_help
from .framework.summary import described
from .framework.words import Words
from .inputs.doubts import warn_about_fill_values, warn_about_lengths
from .inputs.naming import line_names
from .inputs.raster import Raster, read_raster
from .inputs.shapes import read_features
from .outputs import styles
from .outputs.tables import Table

_DESCRIBED = 5


class EvaluateLines(Algorithm):
    ID = "evaluatelines"
    GROUP = "assessment"

    def displayName(self) -> str:
        return tr("Evaluate lines")

    def search_words(self) -> str:
        return tr("score,existing,surveyed,alignment,statistics,profile")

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
            *parameters.advanced(*options.parameters_of(options.ELEVATION, options.Z_FACTOR)),
            *parameters.window(),
            parameters.line_output(
                tr("Evaluated lines"), tr("The lines with their attributes and their metrics.")
            ),
            optional_report(),
            parameters.strips(),
        ]

    def perform(self, job: Job) -> dict[str, Any]:
        source, threshold = job.layers.sources["LINES"], job.optional_number("THRESHOLD")
        shapes = read_features(job, "LINES", job.layers.band.crs)
        raster = read_raster(job, Task.READING)
        warn_about_fill_values(job, raster.grid.land)
        warn_about_lengths(job, raster)

        metrics, optional = fields.metric_fields(), option_fields(job)
        added = [
            *metrics,
            fields.undesirable_field(),
            fields.real("nodata_len", tr("Length over NoData")),
            fields.real("off_len", tr("Length off the raster")),
            *optional,
        ]
        kept = _kept(job, source.fields(), added)
        table = Table(kept + added, source.wkbType(), source.sourceCrs())
        place, table.names = raster.georeference, line_names([shape.feature for shape in shapes])
        scored: list[tuple[str, LineScore, float | None]] = []
        for (shape, name), _ in job.working.each(list(zip(shapes, table.names))):
            row: list[Any] = [None] * len(added)
            if shape.lines:
                parts = [place.to_positions(place.nearest_turn(line)) for line in shape.lines]
                score = LineScore(
                    raster.grid.land, parts, job.suitability, raster.grid.movement.width
                )
                score.measure(job.working)
                undesirable = None if threshold is None else score.undesirable_length(threshold)
                row = [
                    *measured(score, metrics, place),
                    undesirable,
                    score.nodata_len,
                    score.off_len,
                ]
                row += measured(score, optional, place)
                scored.append((name, score, undesirable))
                _warn_about_gaps(job, raster, shape.feature.id(), score)
            else:
                problem = shape.problem or tr("it is not a line.")
                job.warn("Feature {} is not scored: {}", shape.feature.id(), problem)
            table.add(shape.feature.attributes() + row, shape.feature.geometry())
        worst = "min_value" if job.suitability else "max_value"
        style = styles.by_value(worst, job.suitability, job.layers.class_names)
        style = styles.hiding(_old_metrics(kept, added), style)
        job.outputs.add_table("OUTPUT", table, style)
        if job.outputs.wants("STRIPS"):
            job.outputs.add_table("STRIPS", strip_table(job, raster, table), style)
        if job.outputs.wants("REPORT"):
            routes = [_route(job, *one) for one in scored]
            add_report(
                job, "Lines evaluated", raster, [Group(safe_to_show(source.sourceName()), routes)]
            )
        words = Words(job, raster)
        said = [
            f'"{name}" {described(job, words, score)}' for name, score, _ in scored[:_DESCRIBED]
        ]
        if not 0 < len(scored) <= _DESCRIBED:
            said.append(tr("{:,} lines were scored in all.", len(scored)))
        job.conclude("\n".join(said))
        return {}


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


def _route(job: Job, name: str, score: LineScore, undesirable: float | None) -> Route:
    route, figures = line_route(job, name, score), {}
    if undesirable is not None:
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
