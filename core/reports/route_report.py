"""The page on which routes are shown to a client."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ..land.land import Land
from ..progress import NO_PROGRESS, Progress
from .charts import elevation_chart
from .classes import ClassNames, LegendClasses
from .contents import Compass, MapSite, RouteGroup
from .maps import BaseMap, group_map, overview_map
from .page import facts_table, figure, heading, note, page, paragraph, section
from .route_tables import (
    Row,
    brief_figures,
    class_rows,
    detailed_figures,
    figure_rows,
    impact_rows,
    side_by_side_tables,
    worst_land_figures,
)
from .sections import list_table, method_section, shortfalls_box, unreached_sentences
from .units import format_with_unit

# These bound the page's size, however many routes there are.
MOST_LISTED = 400
_MOST_GROUPS_IN_FULL = 10
_MOST_ROUTES_IN_FULL = 20  # of each group
# With more classes than the first of these, only the worst few come before the map.
_MOST_CLASSES_IN_BRIEF = 9
_WORST_CLASSES_IN_BRIEF = 5

_WHY_TWO_FIGURES = (
    "Why these figures can differ from those by class: here, each row is measured alone and on its "
    "true outline, so land that is two things counts in both. The classes are those of the grid on "
    "which routes are judged. There, a cell that a feature only touches counts as that feature all "
    "over, and each cell has just one class. Quote this table for what is crossed."
)


@dataclass(frozen=True)
class RouteReport:
    """All that goes on the page, which `html` writes.

    Attributes:
        title: The page's title.
        land: What the maps show under the routes.
        suitability: Whether high values are good.
        unit: The name of the map's unit, such as "meters".
        groups: The routes. The first few groups each get a section with tables and a map.
        names: What the legend calls the land's values.
        settings: How the run was made, as labels and values.
        closing: Paragraphs for the end of the page, by their heading.
        shortfalls: Sentences on what was asked for, and not achieved.
        rules: The label of each rule that the routes have impacts for, and what it selects.
        sites: The terminals, for the overview.
        compass: Tells the maps where north is.
    """

    title: str
    land: Land
    suitability: bool
    unit: str
    groups: Sequence[RouteGroup]
    names: ClassNames = field(default_factory=dict)
    settings: Sequence[tuple[str, str]] = ()
    closing: Mapping[str, Sequence[str]] = field(default_factory=dict)
    shortfalls: Sequence[str] = ()
    rules: Sequence[tuple[str, str]] = ()
    sites: Sequence[MapSite] = ()
    compass: Compass | None = None

    def html(self, progress: Progress = NO_PROGRESS) -> str:
        """The whole page. Unless one section holds every route, it begins with an overview."""
        groups = [group for group in self.groups if group.routes]
        groups_in_full = [
            replace(group, routes=group.routes[:_MOST_ROUTES_IN_FULL])
            for group in groups[:_MOST_GROUPS_IN_FULL]
        ]
        profiles = [route.metrics.profile for group in groups_in_full for route in group.routes]
        classes = LegendClasses.choose(self.land, profiles, self.names, self.suitability)
        base = BaseMap(self.land, classes, self.unit, self.compass)
        route_count = _count_routes(groups)
        count_in_full = _count_routes(groups_in_full)

        parts = []
        if not groups:
            parts.append(paragraph("There is no route to show."))
        # The shortfalls follow the overview's lists if there are any, or else the first table.
        shortfalls = shortfalls_box(self.shortfalls)
        if len(groups) > 1 or count_in_full < route_count:
            parts.append(self._overview(groups, base, count_in_full, progress))
            parts += self._lists(_first_routes(groups, MOST_LISTED), progress)
            parts.append(shortfalls)
            shortfalls = ""
        for group, _ in progress.each(groups_in_full):
            parts += self._group_in_full(group, base, shortfalls)
        for title, paragraphs in self.closing.items():
            parts.append(section(heading(title), *map(paragraph, paragraphs)))
        parts.append(method_section(self.settings))
        return page(self.title, parts)

    def _overview(
        self, groups: list[RouteGroup], base: BaseMap, count_in_full: int, progress: Progress
    ) -> str:
        """One map of all the routes, under a paragraph that says what the page leaves out."""
        route_count = _count_routes(groups)
        sentences = [f"There are {route_count:,} routes.", *unreached_sentences(self.sites)]
        if route_count > MOST_LISTED:
            sentences.append(f"The map has them all, and the list has the first {MOST_LISTED}.")
        if count_in_full < route_count:
            sentences.append(f"The first {count_in_full} follow in full.")
        map_figure = overview_map(base, groups, self.sites, progress)
        return section(heading("Overview"), paragraph(" ".join(sentences)), map_figure)

    def _lists(self, groups: list[RouteGroup], progress: Progress) -> list[str]:
        """A table with a row for each route, and one for the groups that have their own figures."""
        shows_pair = len(groups) > 1
        # Where each pair has one route, the pair's name says all.
        shows_route = not shows_pair or _count_routes(groups) > len(groups)
        route_records = []
        for group, _ in progress.each(groups):
            for route in group.routes:
                record: dict[str, object] = {}
                if shows_pair:
                    record["Pair"] = group.heading
                if shows_route:
                    record["Route"] = route.name
                record.update(brief_figures(route))
                record.update(worst_land_figures(route, self.names))
                route_records.append(record)
        parts = list_table("List of routes", route_records, self.unit)
        pair_records = [
            {"Pair": group.heading, **group.figures} for group in groups if group.figures
        ]
        if pair_records:
            parts += list_table("List of pairs", pair_records, self.unit)
        return parts

    def _group_in_full(self, group: RouteGroup, base: BaseMap, shortfalls: str) -> list[str]:
        """All the tables and figures of one group. The markup `shortfalls` goes before its map."""
        unit = self.unit
        classes = base.classes
        rows_by_class = class_rows(group, classes, unit)
        has_many_classes = len(rows_by_class) > _MOST_CLASSES_IN_BRIEF
        parts = [
            self._in_brief(group, classes, rows_by_class, has_many_classes),
            shortfalls,
            group_map(base, group),
        ]
        if self.rules:
            rows = impact_rows(group, self.rules, unit)
            parts.append(side_by_side_tables("What is crossed", group, rows))
            parts.append(note("Lengths and crossings are those of the centre line."))
            parts.append(note(_WHY_TWO_FIGURES))
        if has_many_classes:
            title = f"{group.routes[0].extent_name} over each class, worst first"
            parts.append(side_by_side_tables(title, group, rows_by_class))
        if chart := elevation_chart(group, unit):
            parts.append(section(heading("Elevation profile", level=3), figure(chart)))
        details = [detailed_figures(route, self.names) for route in group.routes]
        parts.append(side_by_side_tables("In detail", group, figure_rows(details, unit)))
        if group.figures:
            facts = [
                (label, format_with_unit(value, unit)) for label, value in group.figures.items()
            ]
            parts.append(section(heading("The routes compared", level=3), facts_table(facts)))
        return parts

    def _in_brief(
        self, group: RouteGroup, classes: LegendClasses, rows_by_class: list[Row], worst_only: bool
    ) -> str:
        """The section that opens a group: lengths, bends, the extent over classes, and remarks."""
        rows = figure_rows([brief_figures(route) for route in group.routes], self.unit)
        extent_name = group.routes[0].extent_name
        if worst_only:
            rows += rows_by_class[:_WORST_CLASSES_IN_BRIEF]
            notes = [f"{extent_name} over the worst classes."]
        else:
            rows += rows_by_class
            notes = [f"{extent_name} over each class."]
        if self.rules:
            notes.append('These are by the cells of the grid: "What is crossed" has true outlines.')
        if len(group.routes) > 1:
            notes.append("Each row of bars has its own scale, and a dash means none.")
        if classes.labels_share_ends:
            notes.append("A range includes its lower end.")
        return section(
            heading(group.heading),
            side_by_side_tables("In brief", group, rows),
            note(" ".join(notes)),
            *map(paragraph, group.remarks),
        )


def _count_routes(groups: Sequence[RouteGroup]) -> int:
    return sum(len(group.routes) for group in groups)


def _first_routes(groups: Sequence[RouteGroup], max_routes: int) -> list[RouteGroup]:
    """The groups, cut off after so many routes in all."""
    kept_groups = []
    room = max_routes
    for group in groups:
        if room <= 0:
            break
        kept_groups.append(replace(group, routes=group.routes[:room]))
        room -= len(group.routes)
    return kept_groups
