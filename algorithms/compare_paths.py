"""Both models for each pair, with the paper's measures."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain
from typing import Any

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core.measures.comparison import Comparison
from ..core.models import Model
from ..core.planning.links import Link, route, succeeded
from ..core.planning.pairing import Pairing
from ..core.reports.comparison_report import advice, compared
from ..core.routing.router import Router
from ..gis.common import fields
from ..gis.common.text import tr
from ..gis.read.terminals import report_problems
from ..gis.write import styles
from .framework import options, parameters
from .framework.job import Job
from .framework.reporting import add_route_report, line_route, pair_groups
from .framework.route_algorithm import RouteAlgorithm, route_help
from .framework.routing import Routing, check_same_pairs, find_paths, why_no_path


class ComparePaths(RouteAlgorithm):
    ID = "comparepaths"
    GROUP = "assessment"
    SUMS = True
    SHOWN = ("CLASS_RATIO", "MAX_DETOUR", "WIDTH")

    def displayName(self) -> str:
        return tr("Compare path models")

    def search_words(self) -> str:
        return tr("minisum,minimax,maximin,bottleneck,report,undesirable")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Finds both the minisum path and the ordinal path (minimax on cost, maximin on "
                "suitability), and reports what each costs in the other's terms. Use it when you "
                "are unsure which model to choose. Say whether high values are bad or good."
            ),
            tr("Undesirable land is as bad as the ordinal path's worst value, or worse."),
            *route_help(),
        ]

    def own_parameters(self) -> list[Parameter]:
        return options.parameters_of(*options.OF_MODELS)

    def output_parameters(self) -> list[Parameter]:
        lines = parameters.line_output(tr("Compared paths"), tr("Two lines for each pair."))
        return [lines, parameters.report_output()]

    def numeric_results(self) -> dict[str, str]:
        return {
            **super().numeric_results(),
            "SUM_RATIO": tr("Sum for the first pair, ordinal / minisum"),
            "MEAN_RATIO": tr("Mean value for the first pair, ordinal / minisum"),
            "UNDESIRABLE_RATIO": tr("Undesirable length for the first pair, minisum / ordinal"),
        }

    def perform(self, job: Job) -> dict[str, Any]:
        model = options.ordinal_model(job, job.suitability)
        first, rest = job.working.part(0, 0.6), job.working.part(0.6, 1)
        routing = find_paths(job, model, first, repeats=2)
        raster = routing.raster
        with raster.locating_errors():
            router = Router(
                raster.grid, Model.minisum(model.suitability), routing.router.engine, rest
            )
        links = route(router, [Link(*one) for one in routing.connections], rest)
        # The minisum path may need more bends than are allowed, where the ordinal one does not.
        problems = [why_no_path(link, Pairing.EVERY_PAIR) for link in links if not link.path]
        is_broken_route = bool(problems) and routing.pairing == Pairing.IN_ORDER
        report_problems(job, problems, fatal=is_broken_route or len(problems) == len(links))
        check_same_pairs(job, routing, router.model, succeeded(links))
        both = [
            (other._replace(path=link.path), other)
            for link, other in zip(links, routing.connections)
            if link.path
        ]

        for one, other in both:  # so that its detour and its rank sum are measured too
            one.path.class_weights = other.path.class_weights
            one.path.budget = other.path.budget and other.path.budget._replace(proof=None)
        pairs = [Comparison(one.path, other.path) for one, other in both]
        undesirable = [pair.undesirable_length(path) for pair in pairs for path in pair]
        connections, extra = list(chain(*both)), [(fields.undesirable_field(), undesirable)]
        failures = [*routing.failures, *(link for link in links if not link.path)]
        routing = replace(routing, connections=[other for _, other in both], failures=failures)
        counts = self.add_routes(job, routing, connections, styles.by_model(), extra)
        if job.outputs.wants("REPORT"):
            _report(job, routing, pairs)
        return {
            **counts,
            "SUM_RATIO": pairs[0].sum_ratio,
            "MEAN_RATIO": pairs[0].mean_ratio,
            "UNDESIRABLE_RATIO": pairs[0].undesirable_ratio,
        }


def _report(job: Job, routing: Routing, pairs: list[Comparison]) -> None:
    routes = [[line_route(job, path.model.capitalize(), path) for path in pair] for pair in pairs]
    groups = [
        compared(group, pair, job.layers.class_names, routing.raster.georeference.unit)
        for group, pair in zip(
            pair_groups(job, routing, list(zip(routing.connections, routes))), pairs
        )
    ]
    ordinal = pairs[0].ordinal.model
    title = f"Minisum and {ordinal} paths compared"
    add_route_report(job, title, routing, groups, closing=advice(ordinal))
