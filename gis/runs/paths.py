"""The best path for each pair of sites, under one model."""

from __future__ import annotations

from dataclasses import dataclass

from ...core import Progress
from ...core.models import Model
from ..common.about import Result
from ..common.log import Log
from ..common.text import tr
from ..read.raster import LandSettings
from ..results.advice import advise_on_paths
from ..results.line_options import LineOptions
from ..results.path_tables import segment_table
from ..results.reports import Report, report_group, report_route
from ..results.routes import RouteOutputs, RouteSet, deliver_routes
from ..routes.routing import Routing, SiteSettings, find_paths
from ..write import styles
from ..write.outputs import Output


@dataclass(frozen=True)
class PathRun:
    land: LandSettings
    sites: SiteSettings
    model: Model
    outputs: RouteOutputs
    segments: Output | None = None
    line_name: str = ""  # such as "trail"; by default a path goes by its model
    hides_ranks: bool = False  # whether they are a job's own, and mean nothing to its user

    def perform(self, log: Log, progress: Progress) -> Result:
        routing = find_paths(self.land, self.sites, self.model, log, progress)
        advise_on_paths(routing, log)
        options = LineOptions(
            self.land,
            self.model,
            self.outputs.with_turns,
            offers_slope_cost=not self.model.ordinal,
            hides_ranks=self.hides_ranks,
        )
        line_name = self.line_name or tr("{} path", self.model.name)
        subjects = [tr("The {}", line_name)] * len(routing.connections)
        routes = RouteSet(
            routing, routing.connections, options, styles.by_model(), subjects=subjects
        )
        result = deliver_routes(routes, self.outputs, log, progress)
        if self.segments:
            style = styles.by_value("value", self.model.suitability, self.land.class_names)
            self.segments.set_table(segment_table(routing, progress), style)
        if self.outputs.report:
            _deliver_report(self.outputs.report, line_name, routing, options, log, progress)
        first = routing.connections[0].path
        return result.with_numbers(
            length=first.length,
            sum_value=first.sum_value,
            min_value=first.min_value,
            max_value=first.max_value,
        )


def _deliver_report(
    report: Report,
    line_name: str,
    routing: Routing,
    options: LineOptions,
    log: Log,
    progress: Progress,
) -> None:
    name = line_name.capitalize()
    groups = [
        report_group(routing, pair, [report_route(name, pair.path, options)])
        for pair in routing.connections
    ]
    title = "Proposed route" if len(groups) == 1 else "Proposed routes"
    report.deliver_routes(title, groups, routing, log, progress)
