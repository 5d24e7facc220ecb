"""For each pair, a range of paths from the most careful to the shortest: its front."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ...core import Progress
from ...core.planning import Connection, Front, FrontKind, find_detour_front, find_tradeoff_front
from ..common import fields
from ..common.about import Result
from ..common.log import Log
from ..common.text import tr
from ..read.raster import LandSettings
from ..results.line_options import LineOptions, rounded_detour
from ..results.path_tables import Column
from ..results.reports import report_group, report_route
from ..results.routes import RouteOutputs, RouteSet, deliver_routes
from ..results.words import Words
from ..routes.routing import Routing, SiteSettings, find_paths, pair_name
from ..write import styles

_FIRST_PATH_SHARE = 0.1  # of the progress bar


@dataclass(frozen=True)
class TradeoffRun:
    land: LandSettings
    sites: SiteSettings
    suitability: bool
    kind: FrontKind
    most_paths: int  # for each pair
    outputs: RouteOutputs

    def perform(self, log: Log, progress: Progress) -> Result:
        model = self.kind.model(self.suitability)
        first_part = progress.part(0, _FIRST_PATH_SHARE)
        routing = find_paths(self.land, self.sites, model, log, first_part, self.most_paths + 1)
        pairs = routing.connections
        fronts = [
            self._find_front(routing, pair, log, part)
            for pair, part in progress.part(_FIRST_PATH_SHARE, 1).each(pairs)
        ]

        words = Words(routing.raster)
        names_by_front = [self._path_names(front, words) for front in fronts]
        kinds = [name for names in names_by_front for name in names]
        options = LineOptions(
            self.land,
            reports_turns=self.outputs.with_turns,
            has_budgets_of_its_own=self.kind == FrontKind.DETOUR,
        )
        columns = []
        if self.kind == FrontKind.GOOD_ENOUGH:
            levels = [float(level) for front in fronts for level in front.levels]
            columns.append(Column(fields.real("good_value", tr("Good enough")), levels))
        routes = RouteSet(
            routing=routing,
            connections=[
                pair._replace(path=path)
                for pair, front in zip(pairs, fronts)
                for path in front.paths
            ],
            options=options,
            style=_style(fronts, names_by_front[0], words),
            extra_columns=columns,
            kinds=kinds,
            subjects=[tr("{}, the path", kind) for kind in kinds],
        )
        result = deliver_routes(routes, self.outputs, log, progress)
        if self.outputs.report:
            groups = []
            for pair, front, names in zip(pairs, fronts, names_by_front):
                lines = [
                    report_route(name, path, options) for name, path in zip(names, front.paths)
                ]
                groups.append(report_group(routing, pair, lines))
            title = "What a shorter route costs"
            self.outputs.report.deliver_routes(title, groups, routing, log, progress)
        return result

    def _find_front(
        self, routing: Routing, pair: Connection, log: Log, progress: Progress
    ) -> Front:
        find_front = find_detour_front if self.kind == FrontKind.DETOUR else find_tradeoff_front
        front = find_front(
            routing.router,
            pair.path,
            pair.start.cells,
            pair.end.cells,
            self.most_paths,
            progress,
            pair.brief_for,
        )
        if not front.is_complete:
            log.warn(
                "There are more than {} trade-offs from {}. Both extremes are kept, and the rest "
                "are spread between them. Raise {} to see more.",
                self.most_paths,
                pair_name(pair),
                log.labels.max_paths,
            )
        return front

    def _path_names(self, front: Front, words: Words) -> list[str]:
        if self.kind == FrontKind.DETOUR:
            return [tr("At a detour of {:.1f}%", rounded_detour(path)) for path in front.paths]
        form = tr("Accepting {}") if self.kind == FrontKind.GOOD_ENOUGH else tr("At worst {}")
        return [form.format(words.value(level)) for level in front.levels]


def _style(fronts: Sequence[Front], first_names: Sequence[str], words: Words) -> styles.Style:
    """A colour for each place in a front, as in the report."""
    places = [place for front in fronts for place in range(len(front.paths))]
    path_ids_by_place: list[list[int]] = [[] for _ in range(max(places) + 1)]
    for path_id, place in enumerate(places, 1):
        path_ids_by_place[place].append(path_id)
    if len(fronts) == 1:
        lengths = [words.length(path.length) for path in fronts[0].paths]
        labels = [f"{name} ({length})" for name, length in zip(first_names, lengths)]
    else:
        steps = range(1, len(path_ids_by_place))
        labels = [tr("Most careful"), *(tr("Shorter, step {}", step) for step in steps)]
    return styles.by_merit("path_id", dict(zip(map(tuple, path_ids_by_place), labels)))
