"""The report that every algorithm which compares routes writes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...core.measures.lines import LineScore
from ...core.planning.links import Connection
from ...core.reports.contents import Figures, Group, Route
from ...core.reports.route_report import RouteReport
from ..common.text import tr
from ..inputs.raster import Raster
from . import options, parameters
from .job import Job
from .routing import site_names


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


def line_route(job: Job, name: str, line: LineScore, figures: Figures | None = None) -> Route:
    """A line as a report takes it, with the figures of the options in use, and then these."""
    own = dict(pair for option in options.used_in(job) for pair in option.figures(line).items())
    return Route(name, line, line.parts, {**own, **(figures or {})}, line.width, line.elevation)


def pair_groups(job: Job, pairs: Sequence[tuple[Connection, Sequence[Route]]]) -> list[Group]:
    """A group for each pair of terminals, headed with their names."""
    groups = []
    for (_, routes), ends in zip(pairs, site_names(job, [pair for pair, _ in pairs])):
        is_nameless = ends == (tr("Start"), tr("End"))
        heading = tr("From start to end") if is_nameless else tr("{} to {}", *ends)
        groups.append(Group(heading, routes, ends))
    return groups
