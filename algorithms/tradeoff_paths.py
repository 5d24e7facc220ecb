"""How much length each step of tolerance buys."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core.memory import Task
from ..core.models import Model, TieBreak
from ..core.planning.tradeoff import tradeoff_front
from .common.text import tr
from .framework import parameters
from .framework.base import Algorithm
from .framework.cautions import warn_about_paths
from .framework.features import path_table
from .framework.job import Job
from .framework.path_algorithm import count_results, terminals_help, units_help
from .framework.routing import find_paths, pair_name
from .outputs import styles


class TradeoffPaths(Algorithm):
    ID = "tradeoffpaths"
    GROUP = "paths"

    def displayName(self) -> str:
        return tr("Trade-off paths")

    def search_words(self) -> str:
        return tr("pareto,alternatives,bottleneck,tolerance,tradeoff")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Shows how much shorter a route gets when you accept worse land. The first path is "
                "the shortest one with the best possible worst value, and the last is the shortest "
                "of all. No route beats any of them on both length and worst value."
            ),
            tr("Only the order of the values matters. Say whether high values are bad or good."),
            terminals_help(),
            units_help(),
        ]

    def parameters(self) -> list[Parameter]:
        return [
            *parameters.any_raster(),
            *parameters.terminals(),
            parameters.whole_number(
                "MAX_PATHS",
                tr("Most paths for a pair"),
                tr("If there are more, both extremes are kept and the rest are spread out."),
                default=10,
                lowest=2,
            ),
            *parameters.pairs(),
            *parameters.movement(),
            parameters.line_output(self.displayName(), tr("The paths, from safest to shortest.")),
        ]

    def numeric_results(self) -> dict[str, str]:
        return count_results()

    def perform(self, job: Job) -> dict[str, Any]:
        model, most = (
            Model.ranked(job.suitability, TieBreak.SHORTEST),
            job.whole_number("MAX_PATHS"),
        )
        routing = find_paths(job, model, Task.TRADE_OFF, job.working.part(0, 0.1), repeats=most)
        connections = []
        for pair, part in job.working.part(0.1, 1).each(routing.connections):
            front = tradeoff_front(
                routing.router, pair.path, pair.start.cells, pair.end.cells, most, part
            )
            connections += [pair._replace(path=path) for path in front.paths]
            if not front.complete:
                job.warn(
                    tr(
                        "There are more than {} trade-offs from {}. Both extremes are kept, and "
                        "the rest are spread between them. Raise MAX_PATHS to see more."
                    ).format(most, pair_name(pair))
                )
        warn_about_paths(job, routing.raster, connections)
        style = styles.by_value(
            "min_value" if model.suitability else "max_value", model.suitability
        )
        job.outputs.add_table("OUTPUT", path_table(job, routing, connections), style)
        return {"PATH_COUNT": len(connections), "FAILED_COUNT": routing.failed}
