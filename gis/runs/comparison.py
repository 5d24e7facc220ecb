"""The minisum and the ordinal path for each pair, with the paper's measures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...core import Progress
from ...core.measures import Comparison
from ...core.models import Model
from ...core.planning import Link, Pairing, connections_among, route_links
from ...core.reports import add_comparison, advice_on_models
from ...core.routing import Router
from ..common import fields
from ..common.about import Result
from ..common.log import Log
from ..read.raster import LandSettings
from ..results.line_options import LineOptions
from ..results.path_tables import Column
from ..results.reports import Report, report_group, report_route
from ..results.routes import RouteOutputs, RouteSet, deliver_routes
from ..routes.failures import why_no_path
from ..routes.routing import Routing, SiteSettings, check_other_model, find_paths
from ..write import styles

_ORDINAL_SHARE = 0.6  # of the progress bar


@dataclass(frozen=True)
class ComparisonRun:
    land: LandSettings
    sites: SiteSettings
    ordinal_model: Model
    outputs: RouteOutputs

    def perform(self, log: Log, progress: Progress) -> Result:
        first_part = progress.part(0, _ORDINAL_SHARE)
        routing = find_paths(self.land, self.sites, self.ordinal_model, log, first_part, 2)
        minisum_links = _minisum_links(routing, log, progress.part(_ORDINAL_SHARE, 1))

        compared_pairs = []
        comparisons = []
        connections = []
        for ordinal, link in zip(routing.connections, minisum_links):
            if link.path:
                # So that its detour and its rank sum are measured too. Nothing is proven of them.
                budget = ordinal.path.budget
                link.path.budget = budget._replace(proof=None) if budget else None
                link.path.class_weights = ordinal.path.class_weights
                compared_pairs.append(ordinal)
                comparisons.append(Comparison(link.path, ordinal.path))
                connections += [ordinal._replace(path=link.path), ordinal]
        failures = routing.failures + [link for link in minisum_links if not link.path]
        routing = replace(routing, connections=compared_pairs, failures=failures)

        undesirable = [both.undesirable_length(path) for both in comparisons for path in both]
        options = LineOptions(
            self.land, self.ordinal_model, self.outputs.with_turns, offers_slope_cost=True
        )
        columns = [Column(fields.undesirable_field(), undesirable)]
        routes = RouteSet(routing, connections, options, styles.by_model(), columns)
        result = deliver_routes(routes, self.outputs, log, progress)
        if self.outputs.report:
            _deliver_report(self.outputs.report, routing, comparisons, options, log, progress)
        return result.with_numbers(
            sum_ratio=comparisons[0].sum_ratio,
            mean_ratio=comparisons[0].mean_ratio,
            undesirable_ratio=comparisons[0].undesirable_ratio,
        )


def _minisum_links(routing: Routing, log: Log, progress: Progress) -> list[Link]:
    """A link for each pair that has an ordinal path.

    One may lack a path, since it can need more bends than are allowed where the other did not.
    """
    model = Model.minisum(routing.router.model.suitability)
    with routing.raster.locating_errors():
        router = Router(routing.raster.grid, model, routing.router.engine, progress)
    pairs = [Link(pair.start, pair.end, pair.path) for pair in routing.connections]
    links = route_links(router, pairs, progress)
    problems = [why_no_path(link, Pairing.EVERY_PAIR) for link in links if not link.path]
    is_broken_route = bool(problems) and routing.pairing == Pairing.IN_ORDER
    if is_broken_route or len(problems) == len(links):
        raise log.error_from(problems)
    log.warn_of_each(problems)
    check_other_model(routing, model, connections_among(links), progress)
    return links


def _deliver_report(
    report: Report,
    routing: Routing,
    comparisons: Sequence[Comparison],
    options: LineOptions,
    log: Log,
    progress: Progress,
) -> None:
    class_names = routing.raster.settings.class_names
    unit = routing.raster.georeference.unit
    groups = []
    for pair, both in zip(routing.connections, comparisons):
        routes = [report_route(path.model.capitalize(), path, options) for path in both]
        groups.append(add_comparison(report_group(routing, pair, routes), both, class_names, unit))
    ordinal_name = routing.router.model.name
    title = f"Minisum and {ordinal_name} paths compared"
    report.deliver_routes(
        title, groups, routing, log, progress, closing=advice_on_models(ordinal_name)
    )
