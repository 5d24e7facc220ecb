"""Hands a run's lines to the core's HTML report."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...core import Progress
from ...core.measures.lines import LineScore
from ...core.planning.links import Connection
from ...core.reports.contents import Figures, Impact, MapSite, Route, RouteGroup
from ...core.reports.route_report import RouteReport
from ..common.log import Log
from ..common.redaction import redact_secrets
from ..common.text import tr
from ..read.raster import Raster
from ..routes.failures import why_no_path
from ..routes.routing import Routing
from ..write.outputs import Output
from .line_options import LineOptions


@dataclass(frozen=True)
class Report:
    """A report that the user has asked for."""

    output: Output
    method: Sequence[tuple[str, str]]  # the label and the value of each setting that was used
    title: str = ""  # the user's own, which replaces that of the kind of run

    def deliver_lines(
        self,
        title: str,
        groups: Sequence[RouteGroup],
        raster: Raster,
        suitability: bool,
        progress: Progress,
        *,
        shortfalls: Sequence[str] = (),
        rule_headings: Sequence[tuple[str, str]] = (),
        sites: Sequence[MapSite] = (),
        closing: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        """Fills the output with a page on any lines. The keywords are as in `RouteReport`."""
        page = RouteReport(
            title=self.title or title,
            land=raster.grid.land,
            suitability=suitability,
            unit=raster.georeference.unit,
            groups=groups,
            names=raster.settings.class_names,
            settings=self.method,
            closing=closing or {},
            shortfalls=shortfalls,
            rules=rule_headings,
            sites=sites,
        )
        self.output.set_page(page.html(progress.silent()))

    def deliver_routes(
        self,
        title: str,
        groups: Sequence[RouteGroup],
        routing: Routing,
        log: Log,
        progress: Progress,
        *,
        rule_headings: Sequence[tuple[str, str]] = (),
        closing: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        """`deliver_lines` with the sites, and with all that has fallen short so far."""
        unreached = set(routing.unreached)
        sites = [
            MapSite(routing.site_name(terminal), terminal.cells, terminal not in unreached)
            for terminal in routing.terminals
        ]
        failures = [
            redact_secrets(why_no_path(link, routing.pairing, routing.site_name))
            for link in routing.failures
        ]
        self.deliver_lines(
            title,
            groups,
            routing.raster,
            routing.router.model.suitability,
            progress,
            shortfalls=failures + log.shortfalls,
            rule_headings=rule_headings,
            sites=sites,
            closing=closing,
        )

    def deliver_network(
        self,
        routing: Routing,
        options: LineOptions,
        excess: np.ma.MaskedArray,
        log: Log,
        progress: Progress,
    ) -> None:
        """Fills the output with a page on the links between patches, and their corridors.

        Args:
            excess: For each cell, by how much the best route through it exceeds its pair's best
                sum. It is masked outside the corridors.
        """
        groups = [
            report_group(routing, pair, [report_route("Link", pair.path, options)])
            for pair in routing.connections
        ]
        self.deliver_routes("Wildlife network", groups, routing, log, progress)


def report_route(
    name: str,
    line: LineScore,
    options: LineOptions,
    more_figures: Figures | None = None,
    impacts: Sequence[Impact] = (),
) -> Route:
    """A line as a report takes it, with the figures of the options in use."""
    figures = {"Bends": line.bends, **options.figures(line), **(more_figures or {})}
    return Route(name, line, line.parts, figures, line.width, line.elevation, impacts=impacts)


def report_group(routing: Routing, pair: Connection, routes: Sequence[Route]) -> RouteGroup:
    """The routes between one pair of sites, headed with their names."""
    ends = routing.site_name(pair.start), routing.site_name(pair.end)
    is_nameless = ends == (tr("Start"), tr("End"))
    heading = tr("From start to end") if is_nameless else tr("{} to {}", *ends)
    return RouteGroup(heading, routes, ends)
