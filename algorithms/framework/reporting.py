"""The report that every algorithm which compares routes writes."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from qgis.core import QgsFeatureRequest, QgsProcessingFeatureSource
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...core.measures.lines import LineScore
from ...core.measures.path import Path
from ...core.planning.links import Connection
from ...core.planning.terminals import Terminal
from ...core.reports.page import shown
from ...core.reports.route_report import RouteReport
from ...core.reports.routes import Figures, Group, Route
from ...core.reports.units import Area, duration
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
    closing: Mapping[str, Sequence[str]] | None = None,
) -> None:
    """Write REPORT. It lists the run's own parameters."""
    report = RouteReport(
        title,
        raster.grid.land,
        job.suitability,
        raster.georeference.unit,
        groups,
        job.layers.class_names,
        job.settings(),
        closing or {},
    )
    job.outputs.add_page("REPORT", report.html(job.working.silent()))


def line_route(name: str, line: LineScore, figures: Figures | None = None) -> Route:
    """A line as a report takes it, with the figures of the options in use, and then these."""
    own: dict[str, object] = {}
    if line.width:
        own["Area of the strip"] = Area(line.area)
    if isinstance(line, Path) and line.on_grid:
        own["Bends"] = line.bends
    if ups := line.elevation:
        own["Climb"], own["Descent"] = f"{shown(ups.climb)} m", f"{shown(ups.descent)} m"
        own["Steepest grade"] = f"{ups.max_grade:.1f}%"
    if isinstance(line, Path) and line.grid.movement.slope_cost.is_time:
        own["Walking time"] = duration(line.slope_sum)
    return Route(name, line, line.parts, {**own, **(figures or {})}, line.width, line.elevation)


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
