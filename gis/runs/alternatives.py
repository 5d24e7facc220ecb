"""A few routes for each pair that really differ, and what each one crosses."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...core import Progress
from ...core.errors import NoLineError, Obstacle
from ...core.measures import LineScore, Path
from ...core.models import Model
from ...core.planning import (
    Alternative,
    Connection,
    find_alternatives,
    find_direct_line,
    is_beaten_by_direct_line,
)
from ...core.reports import Impact, Route
from ..common import fields
from ..common.about import Result
from ..common.log import Log, any_of, if_offered, sentences
from ..common.text import tr
from ..ranking.rules import Rule
from ..read.raster import LandSettings
from ..results.impact_table import ImpactSettings, NamedLine, rule_headings
from ..results.line_options import LineOptions, labels_of_bend_limits
from ..results.path_tables import Column, route_names
from ..results.reports import report_group, report_route
from ..results.routes import RouteOutputs, RouteSet, deliver_routes
from ..results.words import Words
from ..routes.routing import Routing, SiteSettings, find_paths, pair_name
from ..write import styles

_USUAL_SEPARATION = 1 / 20  # of the straight distance
_SEARCHES_AN_OPTION = 5


class _Option(NamedTuple):
    number: int  # among those of its pair, from 1
    path: Path
    overlap: float  # the percent of its length that lies near earlier options
    is_direct: bool = False

    @property
    def name(self) -> str:
        return tr("Direct") if self.is_direct else tr("Option {}", self.number)

    @property
    def subject(self) -> str:
        """What a sentence calls it."""
        return tr("The direct line") if self.is_direct else self.name


@dataclass(frozen=True)
class AlternativesRun:
    land: LandSettings
    sites: SiteSettings
    model: Model
    outputs: RouteOutputs
    impacts: ImpactSettings
    count: int  # of options for each pair
    max_overlap: float  # the percent of an option that may lie near earlier ones
    separation: float | None = None  # what counts as near; None for the usual
    direct_detour: float | None = None  # the percent within which a direct line is added

    def perform(self, log: Log, progress: Progress) -> Result:
        rules = self.impacts.read_rules(self.land.reference.georeference, log)
        return self.perform_with(rules, log, progress)

    def perform_with(self, rules: Sequence[Rule], log: Log, progress: Progress) -> Result:
        """`perform` for a caller that has read the rules already."""
        searches = 1 + (self.count - 1) * _SEARCHES_AN_OPTION
        first_search = progress.part(0, 1 / searches)
        routing = find_paths(self.land, self.sites, self.model, log, first_search, searches)
        options_by_pair = {
            pair: self._find_options(routing, pair, log, part)
            for pair, part in progress.part(1 / searches, 1).each(routing.connections)
        }
        routes = self._route_set(routing, options_by_pair)
        remarks_by_pair = {
            pair: _remarks_on_beaten_options(routing, options)
            for pair, options in options_by_pair.items()
        }
        _log_remarks(remarks_by_pair, log)
        result = deliver_routes(routes, self.outputs, log, progress)

        names = routes.kinds
        if len(options_by_pair) > 1:
            names = route_names(routing, routes.connections, routes.kinds)
        lines = [NamedLine(name, pair.path) for name, pair in zip(names, routes.connections)]
        impacts = self.impacts.deliver(rules, lines, routing.raster, log, progress.silent())
        if self.outputs.report:
            groups = []
            for pair, options in options_by_pair.items():
                columns = _report_routes(options, routes.options, impacts)
                groups.append(report_group(routing, pair, columns, remarks_by_pair[pair]))
            headings = rule_headings(rules, Words(routing.raster))
            self.outputs.report.deliver_routes(
                "Alternative routes", groups, routing, log, progress, rule_headings=headings
            )
        return result

    def _find_options(
        self, routing: Routing, pair: Connection, log: Log, progress: Progress
    ) -> list[_Option]:
        """Those of one pair, the best first, and then its direct line if one is asked for."""
        share = 1 if self.direct_detour is None else (self.count - 1) / self.count
        separation = self.separation
        if separation is None:
            separation = pair.path.straight * _USUAL_SEPARATION
        lines, obstacle = find_alternatives(
            routing.router, pair, self.count, separation, self.max_overlap, progress.part(0, share)
        )
        if len(lines) < self.count:
            fact = tr(
                "Only {} of {} paths were found from {} that keep {} apart for all but {:g}% of "
                "their length.",
                len(lines),
                self.count,
                routing.pair_name(pair),
                Words(routing.raster).length(separation),
                self.max_overlap,
            )
            log.fell_short(fact, self._remedy_for_too_few(obstacle, log))
        options = [_Option(number, *line) for number, line in enumerate(lines, 1)]
        direct = self._find_direct_line(
            routing, pair, lines, separation, log, progress.part(share, 1)
        )
        if direct:
            options.append(_Option(len(options) + 1, *direct, is_direct=True))
        return options

    def _find_direct_line(
        self,
        routing: Routing,
        pair: Connection,
        lines: Sequence[Alternative],
        separation: float,
        log: Log,
        progress: Progress,
    ) -> Alternative | None:
        """None if it is not asked for. If it is, the log says why there is none."""
        percent = self.direct_detour
        if percent is None:
            return None
        try:
            direct = find_direct_line(routing.router, pair, lines, percent, separation, progress)
        except NoLineError as error:
            fact = tr(
                "No direct line was found from {} within {:g}% of the shortest route.",
                routing.pair_name(pair),
                percent,
            )
            # Of the core's names, only that of the budget differs for this line.
            reason = str(error.obstacle).replace("MAX_DETOUR", "DIRECT")
            log.fell_short(fact, tr("With this {}, {}", log.labels.direct, reason))
            return None
        if direct is None:
            log.info(
                "An option from {} is within {:g}% of the shortest, so no direct line is added.",
                pair_name(pair),
                percent,
            )
        return direct

    def _remedy_for_too_few(self, obstacle: Obstacle | None, log: Log) -> str:
        """`obstacle` is why the next option's path could not be made a line, if that is why."""
        if obstacle:
            return tr("For the next, {}", obstacle)
        labels = log.labels
        budget = "" if self.model.max_detour is None else labels.max_detour
        to_raise = any_of(labels.max_overlap, budget)
        to_loosen = any_of(*labels_of_bend_limits(self.land.movement, labels))
        return sentences(
            if_offered(tr("For more, lower {} or raise {}."), labels.separation, to_raise)
            or if_offered(tr("For more, raise {}."), to_raise),
            if_offered(tr("Or loosen {}."), to_loosen),
        )

    def _route_set(
        self, routing: Routing, options_by_pair: Mapping[Connection, list[_Option]]
    ) -> RouteSet:
        connections = []
        options = []
        for pair, own_options in options_by_pair.items():
            connections += [pair._replace(path=option.path) for option in own_options]
            options += own_options
        numbers = [option.number for option in options]
        overlaps = [option.overlap for option in options]
        return RouteSet(
            routing=routing,
            connections=connections,
            options=LineOptions(
                self.land, self.model, self.outputs.with_turns, offers_slope_cost=True
            ),
            style=styles.by_merit("option", _legend(options)),
            extra_columns=[
                Column(fields.integer("option", tr("Option")), numbers),
                Column(fields.real("overlap", tr("Overlap (%)")), overlaps),
            ],
            kinds=[option.name for option in options],
            subjects=[option.subject for option in options],
        )


def _remarks_on_beaten_options(routing: Routing, options: Sequence[_Option]) -> list[str]:
    """A sentence on each of a pair's options whose extra length buys no better land."""
    *others, direct = options
    if not direct.is_direct:
        return []
    words = Words(routing.raster)
    return [
        tr(
            "{} is {} longer than the direct line, and its land is no better on the whole. It "
            "offers only another way.",
            option.name,
            words.length(option.path.length - direct.path.length),
        )
        for option in others
        if is_beaten_by_direct_line(routing.router, option.path, direct.path)
    ]


def _log_remarks(remarks_by_pair: Mapping[Connection, list[str]], log: Log) -> None:
    """Where there are several pairs, each remark begins with the name of its own."""
    for pair, remarks in remarks_by_pair.items():
        lead = tr("From {}:", pair_name(pair)) if len(remarks_by_pair) > 1 else ""
        for remark in remarks:
            log.info(sentences(lead, remark))


def _legend(options: Sequence[_Option]) -> dict[Any, str]:
    """A label for each number. One pair's direct line may have that of another's last option."""
    names_by_number: dict[int, list[str]] = {}
    for option in sorted(options, key=lambda option: option.number):
        names = names_by_number.setdefault(option.number, [])
        if option.name not in names:
            names.append(option.name)
    return {number: tr(" or ").join(names) for number, names in names_by_number.items()}


def _report_routes(
    options: Sequence[_Option],
    line_options: LineOptions,
    impacts: Mapping[LineScore, Sequence[Impact]],
) -> list[Route]:
    routes = []
    for option in options:
        figures = {}
        if option.number > 1:
            figures["Overlap with earlier options"] = f"{option.overlap:.0f}%"
        path = option.path
        routes.append(report_route(option.name, path, line_options, figures, impacts[path]))
    return routes
