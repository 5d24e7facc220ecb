"""How much length each step of tolerance buys."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core.planning.detour_front import detour_front
from ..core.planning.links import Connection
from ..core.planning.tradeoff import Front, FrontKind, tradeoff_front
from ..gis.common import fields
from ..gis.common.text import tr
from ..gis.write import styles
from .framework import parameters
from .framework.job import Job
from .framework.reporting import add_route_report, line_route, optional_report, pair_groups
from .framework.route_algorithm import RouteAlgorithm, route_help
from .framework.routing import find_paths, pair_name
from .framework.words import Words


class TradeoffPaths(RouteAlgorithm):
    ID = "tradeoffpaths"
    SHOWN = ("FRONT", "WIDTH")

    def displayName(self) -> str:
        return tr("Trade-off paths")

    def search_words(self) -> str:
        return tr("pareto,alternatives,bottleneck,tolerance,tradeoff")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Shows how much shorter a route gets when you accept worse land, from the most "
                "careful path to the shortest of all."
            ),
            tr(
                "For a spread of detours, each path keeps off the worst land as well as its length "
                "allows. For each value that is good enough, the path still keeps off worse land "
                "as far as it can. For each worst value, it is the shortest, and may run far over "
                "that land."
            ),
            tr("Only the order of the values matters. Say whether high values are bad or good."),
            *route_help(),
        ]

    def own_parameters(self) -> list[Parameter]:
        front = parameters.choice(
            "FRONT",
            tr("Give a path for"),
            [
                tr("Each worst value"),
                tr("Each value that is good enough"),
                tr("A spread of detours"),
            ],
            tr("The last shows what each extra length buys, and suits most jobs."),
            default=int(FrontKind.DETOUR),
        )
        most = parameters.whole_number(
            "MAX_PATHS",
            tr("Most paths for a pair"),
            tr("If there are more, both extremes are kept and the rest are spread out."),
            default=10,
            lowest=2,
        )
        return [parameters.optional(front), most]

    def output_parameters(self) -> list[Parameter]:
        lines = parameters.line_output(
            self.displayName(), tr("The paths, from safest to shortest.")
        )
        return [lines, optional_report()]

    def perform(self, job: Job) -> dict[str, Any]:
        kind, most = FrontKind(job.choice("FRONT")), job.whole_number("MAX_PATHS")
        first, rest = job.working.part(0, 0.1), job.working.part(0.1, 1)
        find_front = detour_front if kind == FrontKind.DETOUR else tradeoff_front
        routing = find_paths(job, kind.model(job.suitability), first, repeats=most + 1)
        fronts: list[tuple[Connection, Front]] = []
        for pair, part in rest.each(routing.connections):
            terminals = pair.start.cells, pair.end.cells
            front = find_front(routing.router, pair.path, *terminals, most, part, pair.brief_for)
            fronts.append((pair, front))
            if not front.complete:
                job.warn(
                    "There are more than {} trade-offs from {}. Both extremes are kept, and "
                    "the rest are spread between them. Raise {} to see more.",
                    most,
                    pair_name(pair),
                    job.named("MAX_PATHS"),
                )

        words = Words(job, routing.raster)
        names = [_names(kind, front, words) for _, front in fronts]
        connections = [pair._replace(path=path) for pair, front in fronts for path in front.paths]
        levels = [float(level) for _, front in fronts for level in front.levels]
        extra = [(fields.real("good_value", tr("Good enough")), levels)]
        extra = extra if kind == FrontKind.GOOD_ENOUGH else []
        style = _style([front for _, front in fronts], names[0], words)
        said = [name for own in names for name in own]
        counts = self.add_routes(job, routing, connections, style, extra, said, tr("{}, the path"))
        if job.outputs.wants("REPORT"):
            routes = [
                (pair, [line_route(job, *one) for one in zip(own, front.paths)])
                for (pair, front), own in zip(fronts, names)
            ]
            add_route_report(
                job, "What a shorter route costs", routing, pair_groups(job, routing, routes)
            )
        return counts


def _names(kind: FrontKind, front: Front, words: Words) -> list[str]:
    if kind == FrontKind.DETOUR:
        return [tr("At a detour of {:.1f}%", round(one.detour or 0, 1) + 0) for one in front.paths]
    pattern = tr("Accepting {}") if kind == FrontKind.GOOD_ENOUGH else tr("At worst {}")
    return [pattern.format(words.value(level)) for level in front.levels]


def _style(fronts: list[Front], first_names: list[str], words: Words) -> styles.Style:
    """A colour for each place in a front, as in the report."""
    places = [place for front in fronts for place in range(len(front.paths))]
    path_ids: list[list[int]] = [[] for _ in range(max(places) + 1)]
    for path_id, place in enumerate(places, 1):
        path_ids[place].append(path_id)
    labels = [tr("Most careful"), *(tr("Shorter, step {}", n) for n in range(1, len(path_ids)))]
    if len(fronts) == 1:
        lengths = (words.length(path.length) for path in fronts[0].paths)
        labels = [f"{name} ({length})" for name, length in zip(first_names, lengths)]
    return styles.options("path_id", dict(zip(map(tuple, path_ids), labels)))
