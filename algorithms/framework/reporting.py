"""The report that every algorithm which compares routes writes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...core.measures.lines import LineScore
from ...core.models import TieBreak
from ...core.movement.grid import Grid
from ...core.movement.movement import Movement
from ...core.planning.links import Connection, reroute
from ...core.reports.contents import Figures, Group, Route, Site
from ...core.reports.route_report import RouteReport
from ...core.routing.router import Router
from ..common.redaction import safe_to_show
from ..common.text import tr
from ..inputs.raster import Raster
from . import options, parameters
from .job import Job
from .path_tables import route_names
from .routing import Routing, site_namer, why_no_path
from .summary import got_worse
from .words import Words

_MOST_NAMED = 20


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
    said = [*map(safe_to_show, [*said, *job.shortfalls, *_cost_of_limits(job, routing)])]
    suitability = routing.router.model.suitability
    add_report(
        job, title, routing.raster, suitability, groups, sites=sites, shortfalls=said, **more
    )


def _cost_of_limits(job: Job, routing: Routing) -> list[str]:
    """A paragraph on the paths whose worst land is due to a budget, a width or a grade."""
    router, words, quiet = routing.router, Words(job, routing.raster), job.working.silent()
    kinds = (options.MAX_DETOUR, options.WIDTH, options.MAX_GRADE)
    limits = [one for one in options.used_in(job) if one in kinds and job.has(one.name)]
    if router.model.minimises_sum or not limits:
        return []
    plain = Movement(min(router.grid.neighbours, 8), router.grid.movement.squeeze)
    model = replace(router.model, tie_break=TieBreak.SHORTEST, max_detour=None)
    free = Router(Grid(router.grid.land, plain), model, router.engine, quiet)
    pairs = routing.connections
    costly = [
        (name, words.worst(path), words.worst(other.path))
        for name, pair, other in zip(
            route_names(job, routing, pairs), pairs, reroute(free, pairs, quiet)
        )
        if got_worse(other.path, path := pair.path.on_grid or pair.path, model.good_enough)
    ]
    given = ", ".join(one.detail(job, words, [pairs[0].path]) for one in limits)
    lead = f"The limits ({given}) cost a worse class"
    if len(costly) > 1:
        named = "; ".join("{}, {} in place of {}".format(*one) for one in costly[:_MOST_NAMED])
        more = "; and others" * (len(costly) > _MOST_NAMED)
        return [f"{lead} on {len(costly):,} of {len(pairs):,} routes: {named}{more}."]
    return [
        f"{lead}. The best route from {ends} crosses class {worst}, "
        f"where one without them keeps to {better}."
        for ends, worst, better in costly
    ]
