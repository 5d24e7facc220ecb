"""Both models for each pair, with the paper's measures."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core.measures.comparison import Comparison
from ..core.memory import Task
from ..core.models import Model
from ..core.planning.pairing import Connection, reroute
from ..core.reports.comparison import advice, compared
from ..core.router import Router
from .common import fields
from .common.text import tr
from .framework import parameters
from .framework.base import Algorithm
from .framework.cautions import warn_about_paths
from .framework.features import path_table
from .framework.job import Job
from .framework.path_algorithm import count_results, terminals_help, tie_break_parameter, units_help
from .framework.reporting import add_report, pair_groups, path_route
from .framework.routing import find_paths
from .inputs.raster import Raster
from .outputs import styles


class ComparePaths(Algorithm):
    ID = "comparepaths"
    GROUP = "assessment"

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
            terminals_help(),
            units_help(),
        ]

    def parameters(self) -> list[Parameter]:
        return [
            *parameters.any_raster(),
            *parameters.terminals(),
            *parameters.advanced(tie_break_parameter()),
            *parameters.pairs(),
            *parameters.movement(),
            parameters.line_output(tr("Compared paths"), tr("Two lines for each pair.")),
            parameters.report_output(),
        ]

    def numeric_results(self) -> dict[str, str]:
        return {
            **count_results(),
            "SUM_RATIO": tr("Sum for the first pair, ordinal / minisum"),
            "MEAN_RATIO": tr("Mean value for the first pair, ordinal / minisum"),
            "UNDESIRABLE_RATIO": tr("Undesirable length for the first pair, minisum / ordinal"),
        }

    def perform(self, job: Job) -> dict[str, Any]:
        model = Model.ranked(job.suitability, job.choice("TIE_BREAK"))
        first, rest = job.working.part(0, 0.6), job.working.part(0.6, 1)
        routing = find_paths(job, model, Task.of_paths(model), first, repeats=2)
        raster = routing.raster
        with raster.locating_errors():
            minisum = Router(
                raster.grid, Model.minisum(model.suitability), routing.router.engine, rest
            )
        cheapest = reroute(minisum, routing.connections, rest)

        pairs = [
            Comparison(one.path, other.path) for one, other in zip(cheapest, routing.connections)
        ]
        connections = [one for both in zip(cheapest, routing.connections) for one in both]
        warn_about_paths(job, raster, connections)
        undesirable = [pair.undesirable_length(path) for pair in pairs for path in pair]
        table = path_table(job, routing, connections, [(fields.undesirable_field(), undesirable)])
        job.outputs.add_table("OUTPUT", table, styles.by_model())
        if job.outputs.wants("REPORT"):
            _report(job, raster, cheapest, pairs)
        return {
            "PATH_COUNT": len(connections),
            "FAILED_COUNT": routing.failed,
            "SUM_RATIO": pairs[0].sum_ratio,
            "MEAN_RATIO": pairs[0].mean_ratio,
            "UNDESIRABLE_RATIO": pairs[0].undesirable_ratio,
        }


def _report(job: Job, raster: Raster, links: list[Connection], pairs: list[Comparison]) -> None:
    routes = [[path_route(path.model.capitalize(), path) for path in pair] for pair in pairs]
    groups = [
        compared(group, pair, job.layers.class_names, raster.georeference.unit)
        for group, pair in zip(pair_groups(job, list(zip(links, routes))), pairs)
    ]
    ordinal = pairs[0].ordinal.model
    title = f"Minisum and {ordinal} paths compared"
    add_report(job, title, raster, groups, closing=advice(ordinal))
