"""A few routes that really differ."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import QgsField
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core import Progress
from ..core.measures.lines import LineScore
from ..core.memory import Task
from ..core.models import Model
from ..core.planning.alternatives import MOST_OPTIONS, Alternative, alternatives
from ..core.planning.links import Connection
from ..core.reports.contents import Impact, Route
from .common import fields
from .common.text import InputError, tr
from .framework import options, parameters
from .framework.impact_table import add_impacts, impact_parameters, impact_rules, rule_headings
from .framework.job import Job
from .framework.path_tables import route_names
from .framework.reporting import add_route_report, line_route, optional_report, pair_groups
from .framework.route_algorithm import RouteAlgorithm, route_help
from .framework.routing import Routing, find_paths, pair_name, site_namer
from .framework.ruled import RuledAlgorithm
from .framework.words import Words
from .outputs import styles

_SEPARATION = 1 / 20  # of the straight distance
_SEARCHES_AN_OPTION = 5


class AlternativePaths(RouteAlgorithm, RuledAlgorithm):
    ID = "alternativepaths"
    SUMS = True
    SHOWN = ("MODEL", "MAX_DETOUR", "COUNT")

    def displayName(self) -> str:
        return tr("Alternative paths")

    def search_words(self) -> str:
        return tr("options,variants,different,dissimilar,k shortest,second best,report")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Finds the best path, and then the best that can be found away from those before "
                "it, so that there are real options to show. Only the first is proven best."
            ),
            tr(
                "Choose minisum if the values are real amounts that add up, and ordinal if they "
                "only rank the land. Say whether high values are bad or good."
            ),
            tr("With the layers and rules of the surface, the report says what each one crosses."),
            *route_help(),
        ]

    def raster_parameters(self) -> list[Parameter]:
        return parameters.any_raster(unless_elevation=True)

    def own_parameters(self) -> list[Parameter]:
        return [
            parameters.model(tr("Whether a route is scored by its sum, or class by class.")),
            *options.parameters_of(*options.OF_MODELS),
            parameters.whole_number(
                "COUNT",
                tr("Paths for each pair"),
                tr("If there are fewer that keep apart, the log says so."),
                default=3,
                lowest=1,
                highest=MOST_OPTIONS,
            ),
            parameters.real_number(
                "SEPARATION",
                tr("Separation"),
                tr(
                    "A path overlaps where it is nearer than this to an earlier one. If empty, a "
                    "twentieth of the straight distance."
                ),
                minValue=0,
            ),
            parameters.real_number(
                "MAX_OVERLAP",
                tr("Most overlap (%)"),
                tr("The share of a path's length that may overlap the earlier ones."),
                default=30.0,
                minValue=0,
                maxValue=100,
            ),
        ]

    def output_parameters(self) -> list[Parameter]:
        lines = parameters.line_output(self.displayName(), tr("The options, the best first."))
        return [lines, optional_report(), *impact_parameters()]

    def perform(self, job: Job) -> dict[str, Any]:
        model, count = _model(job), job.whole_number("COUNT")
        rules = impact_rules(job, self.handed_layers())
        searches = 1 + (count - 1) * _SEARCHES_AN_OPTION
        first, rest = job.working.part(0, 1 / searches), job.working.part(1 / searches, 1)
        routing = find_paths(job, model, Task.of_alternatives(model), first, repeats=searches)
        found = [
            (pair, _options(job, routing, pair, part))
            for pair, part in rest.each(routing.connections)
        ]

        rows = [(pair, n, option) for pair, some in found for n, option in enumerate(some, 1)]
        connections = [pair._replace(path=option.path) for pair, _, option in rows]
        numbers = [number for _, number, _ in rows]
        extra: list[tuple[QgsField, list[Any]]] = [
            (fields.whole("option", tr("Option")), numbers),
            (fields.real("overlap", tr("Overlap (%)")), [option.overlap for *_, option in rows]),
        ]
        style = styles.options("option", {number: _name(number) for number in sorted(set(numbers))})
        names = list(map(_name, numbers))
        counts = self.add_routes(job, routing, connections, style, extra, names)
        if len(found) > 1:
            names = route_names(job, routing, connections, names)
        paths = [(name, one.path) for name, one in zip(names, connections)]
        impacts = add_impacts(job, routing.raster, rules, paths, job.working.silent())
        if job.outputs.wants("REPORT"):
            routes = [(pair, _routes(job, some, impacts)) for pair, some in found]
            headings = rule_headings(rules, Words(job, routing.raster))
            groups = pair_groups(job, routing, routes)
            add_route_report(job, "Alternative routes", routing, groups, rules=headings)
        return counts


def _model(job: Job) -> Model:
    if job.choice("MODEL") == 0:
        options.refuse_under_minisum(job, "MAX_DETOUR", "GOOD_ENOUGH", "TIE_BREAK")
        return Model.minisum(job.suitability)
    if job.choice("SLOPE_COST"):
        raise InputError(
            "{} does not apply to an ordinal path. Set it to length on the map, or {} to minisum.",
            job.named("SLOPE_COST"),
            job.named("MODEL"),
        )
    return options.ordinal_model(job, job.suitability)


def _options(job: Job, routing: Routing, pair: Connection, progress: Progress) -> list[Alternative]:
    count, most = job.whole_number("COUNT"), job.number("MAX_OVERLAP")
    separation, terminals = _separation(job, pair), (pair.start.cells, pair.end.cells)
    found = alternatives(routing.router, pair.path, terminals, count, separation, most, progress)
    if len(found) < count:
        site, apart = site_namer(job, routing), Words(job, routing.raster).length(separation)
        job.shortfalls.append(
            f"Only {len(found)} of {count} routes were found that keep {apart} apart for all but "
            f"{most:g}% of their length, from {site(pair.start)} to {site(pair.end)}."
        )
        more = ("SEPARATION", "MAX_OVERLAP", *["MAX_DETOUR"] * bool(pair.path.budget))
        lower, *higher = map(job.named, more)
        job.warn(
            "Only {} of {} paths were found from {} that keep {:.6g} {} apart for all but "
            "{:g}% of their length. For more, lower {} or raise {}.",
            *(len(found), count, pair_name(pair), separation),
            *(routing.raster.georeference.unit, most, lower, tr(" or ").join(higher)),
        )
    return found


def _separation(job: Job, pair: Connection) -> float:
    given = job.optional_number("SEPARATION")
    return pair.path.straight * _SEPARATION if given is None else given


def _name(number: int) -> str:
    return tr("Option {}", number)


def _routes(
    job: Job, found: list[Alternative], impacts: dict[LineScore, tuple[Impact, ...]]
) -> list[Route]:
    routes = []
    for number, (path, overlap) in enumerate(found, 1):
        figures = {"Overlap with earlier options": f"{overlap:.0f}%"} if number > 1 else {}
        routes.append(replace(line_route(job, _name(number), path, figures), impacts=impacts[path]))
    return routes
