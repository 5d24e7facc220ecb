"""A few routes that really differ."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

from qgis.core import QgsField
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core import Progress
from ..core.errors import NoLineError
from ..core.measures.lines import LineScore
from ..core.measures.path import Path
from ..core.models import Model
from ..core.planning.alternatives import MOST_OPTIONS, alternatives, direct_line
from ..core.planning.links import Connection
from ..core.reports.contents import Impact, Route
from ..gis.common import fields
from ..gis.common.text import InputError, tr
from ..gis.write import styles
from .framework import options, parameters
from .framework.impact_table import add_impacts, impact_parameters, impact_rules, rule_headings
from .framework.job import Job
from .framework.path_tables import route_names
from .framework.reporting import add_route_report, line_route, optional_report, pair_groups
from .framework.route_algorithm import RouteAlgorithm, route_help
from .framework.routing import Routing, find_paths, pair_name, site_namer
from .framework.rule_algorithm import RuledAlgorithm
from .framework.words import Words

_SEPARATION = 1 / 20  # of the straight distance
_SEARCHES_AN_OPTION = 5
_LIMITS_ON_BENDS = ("MAX_BENDS", "MAX_TURN", "MIN_LEG")


class _Option(NamedTuple):
    number: int  # among those of its pair, from 1
    name: str
    path: Path
    overlap: float  # percent


class AlternativePaths(RouteAlgorithm, RuledAlgorithm):
    ID = "alternativepaths"
    SUMS = True
    SHOWN = ("MODEL", "CLASS_RATIO", "MAX_DETOUR")

    def displayName(self) -> str:
        return tr("Alternative paths")

    def search_words(self) -> str:
        return tr("options,variants,different,dissimilar,k shortest,second best,report")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Finds the best path, and then the best that can be found away from those before "
                "it, so that there are real options to show. They come best first."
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
            parameters.real_number(
                "DIRECT",
                tr("Add a direct line, within this detour (%)"),
                tr(
                    "One more line, the last: the best found that is at most this much longer "
                    "than the shortest, whatever it overlaps. It shows what the longer options "
                    "buy, and is left out if one of them is that short. Try 10."
                ),
                minValue=0,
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
        routing = find_paths(job, model, first, repeats=searches)
        found = [
            (pair, _options(job, routing, pair, part))
            for pair, part in rest.each(routing.connections)
        ]

        rows = [(pair, option) for pair, some in found for option in some]
        connections = [pair._replace(path=option.path) for pair, option in rows]
        extra: list[tuple[QgsField, list[Any]]] = [
            (fields.whole("option", tr("Option")), [option.number for _, option in rows]),
            (fields.real("overlap", tr("Overlap (%)")), [option.overlap for _, option in rows]),
        ]
        names = [option.name for _, option in rows]
        style = styles.options("option", _legend([option for _, option in rows]))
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
        options.refuse_under_minisum(job, "CLASS_RATIO", "GOOD_ENOUGH", "TIE_BREAK")
        return Model.minisum(job.suitability, job.optional_number("MAX_DETOUR"))
    if job.choice("SLOPE_COST"):
        raise InputError(
            "{} does not apply to an ordinal path. Set it to length on the map, or {} to minisum.",
            job.named("SLOPE_COST"),
            job.named("MODEL"),
        )
    return options.ordinal_model(job, job.suitability)


def _options(job: Job, routing: Routing, pair: Connection, progress: Progress) -> list[_Option]:
    """Those of one pair, with its direct line if one is asked for."""
    count, direct = job.whole_number("COUNT"), job.optional_number("DIRECT")
    share = 1 if direct is None else (count - 1) / count
    separation, max_overlap = _separation(job, pair), job.number("MAX_OVERLAP")
    router, first, rest = routing.router, progress.part(0, share), progress.part(share, 1)
    found, obstacle = alternatives(router, pair, count, separation, max_overlap, first)
    if len(found) < count:
        _say_why_so_few(job, routing, pair, len(found), obstacle)
    named = [_Option(n, tr("Option {}", n), *one) for n, one in enumerate(found, 1)]
    if direct is None:
        return named
    try:
        if line := direct_line(router, pair, found, direct, separation, rest):
            return [*named, _Option(len(named) + 1, tr("Direct"), *line)]
        job.info(
            "An option from {} is within {:g}% of the shortest, so no direct line is added.",
            pair_name(pair),
            direct,
        )
    except NoLineError as error:
        job.shortfalls.append(f"No direct line was found within {direct:g}% of the shortest route.")
        job.warn(
            "There is no direct line from {} within {}, {:g}: {}",
            pair_name(pair),
            job.named("DIRECT"),
            direct,
            error.reason.replace("MAX_DETOUR", "DIRECT"),
        )
    return named


def _say_why_so_few(
    job: Job, routing: Routing, pair: Connection, found: int, obstacle: str
) -> None:
    count, most = job.whole_number("COUNT"), job.number("MAX_OVERLAP")
    separation, site = _separation(job, pair), site_namer(job, routing)
    apart = Words(job, routing.raster).length(separation)
    job.shortfalls.append(
        f"Only {found} of {count} routes were found that keep {apart} apart for all but "
        f"{most:g}% of their length, from {site(pair.start)} to {site(pair.end)}."
    )
    more = ("SEPARATION", "MAX_OVERLAP", *["MAX_DETOUR"] * bool(pair.path.budget))
    lower, *higher = map(job.named, more)
    remedy = tr("For more, lower {} or raise {}.", lower, tr(" or ").join(higher))
    if limits := [name for name in _LIMITS_ON_BENDS if job.given(name) is not None]:
        remedy += tr(" Or loosen {}.", tr(" or ").join(map(job.named, limits)))
    if obstacle:
        remedy = tr("For the next, {}", obstacle)
    job.warn(
        "Only {} of {} paths were found from {} that keep {:.6g} {} apart for all but "
        "{:g}% of their length. {}",
        *(found, count, pair_name(pair), separation),
        *(routing.raster.georeference.unit, most, remedy),
    )


def _separation(job: Job, pair: Connection) -> float:
    given = job.optional_number("SEPARATION")
    return pair.path.straight * _SEPARATION if given is None else given


def _legend(options_found: list[_Option]) -> dict[Any, str]:
    """A label for each number. One pair's direct line may have that of another's last option."""
    names: dict[int, dict[str, None]] = {}
    for option in sorted(options_found, key=lambda one: one.number):
        names.setdefault(option.number, {})[option.name] = None
    return {number: tr(" or ").join(own) for number, own in names.items()}


def _routes(
    job: Job, found: list[_Option], impacts: dict[LineScore, tuple[Impact, ...]]
) -> list[Route]:
    routes = []
    for number, name, path, overlap in found:
        figures = {"Overlap with earlier options": f"{overlap:.0f}%"} if number > 1 else {}
        routes.append(replace(line_route(job, name, path, figures), impacts=impacts[path]))
    return routes
