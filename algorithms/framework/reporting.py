"""The report that every algorithm which compares routes writes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...core.measures.lines import LineScore
from ...core.measures.path import Path
from ...core.planning.links import Connection
from ...core.reports.page import shown
from ...core.reports.route_report import RouteReport
from ...core.reports.routes import Figures, Group, Route
from ...core.reports.units import Area, duration
from ..common.text import tr
from ..inputs.raster import Raster
from . import parameters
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
    groups = []
    for (_, routes), ends in zip(pairs, site_names(job, [pair for pair, _ in pairs])):
        is_nameless = ends == (tr("Start"), tr("End"))
        heading = tr("From start to end") if is_nameless else tr("{} to {}").format(*ends)
        groups.append(Group(heading, routes, ends))
    return groups
