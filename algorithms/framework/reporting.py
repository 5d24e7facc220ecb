"""The report that every algorithm which compares routes writes."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from qgis.core import QgsFeatureRequest, QgsProcessingFeatureSource
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...core.measures.path import Path
from ...core.planning.pairing import Connection, Terminal
from ...core.reports.route_report import RouteReport
from ...core.reports.routes import Group, Route
from ..common.text import tr
from ..inputs.raster import Raster
from . import parameters
from .job import Job

# The likeliest first.
_NAME_FIELDS = (
    "^(name|naam|navn|namn|nom|nome|nombre|nazwa)$",
    "^(label|title|route|option|alternative|variant|site)$",
    "(^|_)name|(?<!file)name$",
    "^model$",
)


def optional_report() -> Parameter:
    """REPORT, for an algorithm that makes none unless it is asked to."""
    report = parameters.report_output()
    report.setCreateByDefault(False)
    return report


def add_report(
    job: Job,
    title: str,
    raster: Raster,
    groups: Sequence[Group],
    settings: Sequence[tuple[str, str]] = (),
    closing: Mapping[str, Sequence[str]] | None = None,
) -> None:
    """Write REPORT. It lists the run's own parameters, and then any further `settings`."""
    report = RouteReport(
        title,
        raster.grid.land,
        job.suitability,
        raster.georeference.unit,
        groups,
        job.layers.class_names,
        [*_settings(job, raster), *settings],
        closing or {},
    )
    job.outputs.add_page("REPORT", report.html(job.working.silent()))


def path_route(name: str, path: Path, **more: Any) -> Route:
    """A path as a report takes it. `more` are further fields of `Route`."""
    return Route(name, path, [path.cells], **more)


def pair_groups(job: Job, pairs: Sequence[tuple[Connection, Sequence[Route]]]) -> list[Group]:
    """A group for each pair of terminals, headed with their names."""
    given = {
        side: {} if job.given(f"{side}_ID") else feature_names(job, side)
        for side in ("START", "END")
    }

    def side_of(terminal: Terminal) -> str:
        return "START" if terminal.name.startswith(tr("start")) else "END"

    sides = [(side_of(one), one.id) for pair, _ in pairs for one in (pair.start, pair.end)]
    has_ends = any(side == "END" for side, _ in sides)

    def name(terminal: Terminal, role: str) -> str:
        side = side_of(terminal)
        if isinstance(terminal.id, str) and terminal.id and not terminal.id.isdigit():
            return terminal.id
        if terminal.id in given[side]:
            return given[side][terminal.id]
        if terminal.id is None or (len(pairs) == 1 and not job.given(f"{side}_ID")):
            return role
        return f"{role if has_ends else tr('Site')} {terminal.id}"

    groups = []
    for pair, routes in pairs:
        ends = name(pair.start, tr("Start")), name(pair.end, tr("End"))
        is_nameless = ends == (tr("Start"), tr("End"))
        heading = tr("From start to end") if is_nameless else tr("{} to {}").format(*ends)
        groups.append(Group(heading, routes, ends))
    return groups


def feature_names(job: Job, parameter: str) -> dict[object, str]:
    """Names by feature id, if the layer has a text field that looks as if it holds them."""
    source = job.layers.sources.get(parameter)
    columns = [] if source is None else source.fields().names()
    likely = [one for kind in _NAME_FIELDS for one in columns if re.search(kind, one.lower())]
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    for column in dict.fromkeys(likely):
        names = {}
        for feature in job.layers.sources[parameter].getFeatures(request, unchecked):
            job.working.check()
            if isinstance(feature[column], str) and feature[column].strip():
                names[feature.id()] = feature[column].strip()
        if names:
            return names
    return {}


def _settings(job: Job, raster: Raster) -> Iterator[tuple[str, str]]:
    yield tr("Made with"), f"Ordinal Paths: {job.algorithm.displayName()}, {date.today()}"
    yield tr("Raster"), raster.name
    if (crs := raster.georeference.crs).authid():
        yield tr("Coordinate system"), f"{crs.description()} ({crs.authid()})"
    for parameter in job.algorithm.parameterDefinitions():
        name, default = parameter.name(), parameter.defaultValue()
        if parameter.isDestination() or name == "INPUT" or name.endswith("_ID"):
            continue
        given = default if job.given(name) is None else job.given(name)
        # A choice says something even when it is left alone; other defaults mean "not used".
        is_choice = parameter.type() == "enum"
        if given is not None and (is_choice or str(given).lower() != str(default).lower()):
            label = tr("Start") if name == "START_POINT" else parameter.description()
            yield tr("End") if name == "END_POINT" else label, _setting(job, parameter, given)


def _setting(job: Job, parameter: Parameter, given: Any) -> str:
    """A value as the dialog shows it. A layer's address stays out, as it may hold a password."""
    name, kind = parameter.name(), parameter.type()
    if name in job.layers.sources:
        return job.layers.sources[name].sourceName()
    if name in job.layers.bands:
        return job.layers.bands[name].name
    if kind == "enum":
        return parameter.options()[job.choice(name)]
    if kind == "boolean":
        return tr("Yes") if job.flag(name) else tr("No")
    if kind in ("number", "distance", "band"):
        return f"{job.number(name):,.10g}"
    written = parameter.valueAsPythonString(given, job.context).strip("'\"")
    return re.sub(r"\d+\.\d+", lambda found: f"{float(found[0]):.9g}", written).replace(",", ", ")
