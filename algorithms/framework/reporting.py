"""The report that every algorithm which compares routes writes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...core.measures.lines import LineScore
from ...core.planning.links import Connection
from ...core.reports.contents import Figures, Group, Route, Site
from ...core.reports.route_report import RouteReport
from ...gis.common.redaction import safe_to_show
from ...gis.common.text import tr
from ...gis.read.raster import Raster
from . import options, parameters
from .job import Job
from .routing import Routing, site_namer, why_no_path


def optional_report() -> Parameter:
    """REPORT, for an algorithm that makes none unless it is asked to."""
    report = parameters.report_output()
    report.setCreateByDefault(False)
    return report


def add_report(
    job: Job, title: str, raster: Raster, suitability: bool, groups: Sequence[Group], **more: Any
) -> None:
    """Write REPORT. It lists the run's own parameters. `more` is as in `RouteReport`."""
    land, unit = raster.grid.land, raster.georeference.unit
    report = RouteReport(
        title, land, suitability, unit, groups, job.layers.class_names, job.settings(), **more
    )
    job.outputs.add_page("REPORT", report.html(job.working.silent()))


def line_route(job: Job, name: str, line: LineScore, figures: Figures | None = None) -> Route:
    """A line as a report takes it, with the figures of the options in use, and then these."""
    own = dict(pair for option in options.used_in(job) for pair in option.figures(line).items())
    figures = {"Bends": line.bends, **own, **(figures or {})}
    return Route(name, line, line.parts, figures, line.width, line.elevation)


def pair_groups(
    job: Job, routing: Routing, pairs: Sequence[tuple[Connection, Sequence[Route]]]
) -> list[Group]:
    """A group for each pair of terminals, headed with their names."""
    groups, site = [], site_namer(job, routing)
    for pair, routes in pairs:
        ends = site(pair.start), site(pair.end)
        is_nameless = ends == (tr("Start"), tr("End"))
        heading = tr("From start to end") if is_nameless else tr("{} to {}", *ends)
        groups.append(Group(heading, routes, ends))
    return groups


def add_route_report(
    job: Job, title: str, routing: Routing, groups: Sequence[Group], **more: Any
) -> None:
    """`add_report` with the terminals, and with what fell short. It follows `add_routes`."""
    name = site_namer(job, routing)
    unreached = set(routing.unreached)
    sites = [Site(name(one), one.cells, one not in unreached) for one in routing.terminals]
    said = [why_no_path(link, routing.pairing, name) for link in routing.failures]
    said = [*map(safe_to_show, [*said, *job.shortfalls])]
    suitability = routing.router.model.suitability
    add_report(
        job, title, routing.raster, suitability, groups, sites=sites, shortfalls=said, **more
    )
