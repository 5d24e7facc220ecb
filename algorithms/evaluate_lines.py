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
from ..core.reports.routes import Group, Route
from ..core.reports.units import Length
from .common import fields
from .common.text import tr
from .framework import parameters
from .framework.base import Algorithm
from .framework.features import metric_values
from .framework.job import Job
from .framework.path_algorithm import units_help
from .framework.reporting import add_report, feature_names, optional_report
from .inputs.raster import read_raster, warn_about_fill_values, warn_about_lengths
from .inputs.shapes import read_features
from .outputs import styles
from .outputs.outputs import Table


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
            *parameters.window(),
            parameters.line_output(
                tr("Evaluated lines"), tr("The lines with their attributes and their metrics.")
            ),
            optional_report(),
        ]

    def perform(self, job: Job) -> dict[str, Any]:
        source, threshold = job.layers.sources["LINES"], job.optional_number("THRESHOLD")
        shapes = read_features(job, "LINES", job.layers.band.crs)
        raster = read_raster(job, Task.READING)
        warn_about_fill_values(job, raster.grid.land)
        warn_about_lengths(job, raster)

        added = [
            *fields.metric_fields(),
            fields.undesirable_field(),
            fields.real("nodata_len", tr("Length over NoData")),
            fields.real("off_len", tr("Length off the raster")),
        ]
        kept = _kept(job, source.fields(), added)
        table = Table(kept + added, source.wkbType(), source.sourceCrs())
        names, routes = feature_names(job, "LINES") if job.outputs.wants("REPORT") else {}, []
        place = raster.georeference
        for shape, _ in job.working.each(shapes):
            row: list[Any] = [None] * len(added)
            if shape.lines:
                parts = [place.to_positions(place.nearest_turn(line)) for line in shape.lines]
                score = LineScore(raster.grid.land, parts, job.suitability)
                undesirable = None if threshold is None else score.undesirable_length(threshold)
                row = [*metric_values(score, place), undesirable, score.nodata_len, score.off_len]
                if job.outputs.wants("REPORT"):
                    name = names.get(shape.feature.id(), f"Line {shape.feature.id()}")
                    routes.append(_route(name, score, parts, undesirable))
                if score.nodata_len or score.off_len:
                    job.warn(
                        tr("Line {} has {:.6g} {} over NoData and {:.6g} off the raster.").format(
                            shape.feature.id(), score.nodata_len, place.unit, score.off_len
                        )
                    )
            else:
                problem = shape.problem or tr("it is not a line.")
                job.warn(tr("Feature {} is not scored: {}").format(shape.feature.id(), problem))
            table.add(shape.feature.attributes() + row, shape.feature.geometry())
        worst = "min_value" if job.suitability else "max_value"
        style = styles.by_value(worst, job.suitability, job.layers.class_names)
        job.outputs.add_table("OUTPUT", table, styles.hiding(_old_metrics(kept, added), style))
        if job.outputs.wants("REPORT"):
            add_report(job, "Lines evaluated", raster, [Group(source.sourceName(), routes)])
        return {}


def _route(
    name: str, score: LineScore, parts: list[np.ndarray], undesirable: float | None
) -> Route:
    figures = {}
    if undesirable is not None:
        figures["Length over undesirable land"] = Length(undesirable)
    if score.nodata_len:
        figures["Length over no data"] = Length(score.nodata_len)
    if score.off_len:
        figures["Length off the raster"] = Length(score.off_len)
    return Route(name, score, parts, figures)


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
    kept = [QgsField(field) for field in own]
    for field in kept:
        if (name := field.name()).lower() in reserved:
            options = (f"in{number or ''}_{name}"[:10] for number in count())
            field.setName(next(option for option in options if option.lower() not in taken))
            field.setAlias("")
            taken.add(field.name().lower())
            job.info(tr('The input\'s field "{}" is kept as "{}".').format(name, field.name()))
    return kept
