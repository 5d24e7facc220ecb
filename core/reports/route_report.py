"""The page on which routes are shown to a client."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ..land.land import Land
from ..progress import NO_PROGRESS, Progress
from .charts import elevation_chart
from .classes import ClassNames, LegendClasses
from .contents import Figures, MapSite, RouteGroup
from .maps import group_map, overview_map
from .page import facts_table, figure, heading, note, page, paragraph, section, table
from .route_tables import (
    Row,
    all_labels,
    brief_figures,
    class_rows,
    detailed_figures,
    figure_rows,
    impact_rows,
    side_by_side_tables,
    worst_land_figures,
)
from .units import format_with_unit

# These bound the page's size, however many routes there are.
MOST_LISTED = 400
_MOST_GROUPS_IN_FULL = 10
_MOST_ROUTES_IN_FULL = 20  # of each group
_MOST_SHORTFALLS = 20
# With more classes than the first of these, only the worst few come before the map.
_MOST_CLASSES_IN_BRIEF = 9
_WORST_CLASSES_IN_BRIEF = 5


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

    def html(self, progress: Progress = NO_PROGRESS) -> str:
        """The whole page. Unless one section holds every route, it begins with an overview."""
        groups = [group for group in self.groups if group.routes]
        groups_in_full = [
            replace(group, routes=group.routes[:_MOST_ROUTES_IN_FULL])
            for group in groups[:_MOST_GROUPS_IN_FULL]
        ]
        profiles = [route.metrics.profile for group in groups_in_full for route in group.routes]
        classes = LegendClasses.choose(self.land, profiles, self.names, self.suitability)
        route_count = _count_routes(groups)
        count_in_full = _count_routes(groups_in_full)

        parts = []
        if not groups:
            parts.append(paragraph("There is no route to show."))
        # The shortfalls follow the overview's lists if there are any, or else the first table.
        shortfalls = self._shortfalls_box()
        if len(groups) > 1 or count_in_full < route_count:
            listed_groups = _first_routes(groups, MOST_LISTED)
            parts.append(self._overview(listed_groups, classes, route_count, count_in_full))
            parts += self._lists(listed_groups, progress)
            parts.append(shortfalls)
            shortfalls = ""
        for group, _ in progress.each(groups_in_full):
            parts += self._group_in_full(group, classes, shortfalls)
        for title, paragraphs in self.closing.items():
            parts.append(section(heading(title), *map(paragraph, paragraphs)))
        if self.settings:
            parts.append(section(heading("How this was made"), facts_table(self.settings)))
        return page(self.title, parts)

    def _overview(
        self,
        listed_groups: list[RouteGroup],
        classes: LegendClasses,
        route_count: int,
        count_in_full: int,
    ) -> str:
        """One map of many routes, under a paragraph that says what the page leaves out."""
        sentences = [f"There are {route_count:,} routes."]
        if unreached := [site.name for site in self.sites if not site.is_reached]:
            site_list = ", ".join(unreached[:MOST_LISTED])
            if len(unreached) > MOST_LISTED:
                site_list += f", and {len(unreached) - MOST_LISTED:,} more"
            sentences.append(f"None reaches {site_list}.")
        if count_in_full < route_count:
            sentences.append(f"The first {count_in_full} follow in full.")
        if route_count > MOST_LISTED:
            sentences.append(
                f"This map and the list below have the first {MOST_LISTED}; "
                "the output layer has them all."
            )
        map_figure = overview_map(self.land, classes, self.unit, listed_groups, self.sites)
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
        parts = self._list_table("List of routes", route_records)
        pair_records = [
            {"Pair": group.heading, **group.figures} for group in groups if group.figures
        ]
        if pair_records:
            parts += self._list_table("List of pairs", pair_records)
        return parts

    def _list_table(self, title: str, records: Sequence[Figures]) -> list[str]:
        """A heading, and a table with a row for each record and a column for each label."""
        labels = all_labels(records)
        rows = [
            [format_with_unit(record.get(label), self.unit) for label in labels]
            for record in records
        ]
        return [heading(title), table(labels, rows, "list")]

    def _shortfalls_box(self) -> str:
        """A box that lists what fell short, or nothing if nothing did."""
        if not self.shortfalls:
            return ""
        sentences = list(self.shortfalls[:_MOST_SHORTFALLS])
        if len(self.shortfalls) > _MOST_SHORTFALLS:
            sentences.append(f"The run's log has {len(self.shortfalls) - _MOST_SHORTFALLS:,} more.")
        title = heading("What fell short", level=3)
        return section(title, *map(paragraph, sentences), css_class="short")

    def _group_in_full(
        self, group: RouteGroup, classes: LegendClasses, shortfalls: str
    ) -> list[str]:
        """All the tables and figures of one group. The markup `shortfalls` goes before its map."""
        unit = self.unit
        rows_by_class = class_rows(group, classes, unit)
        has_many_classes = len(rows_by_class) > _MOST_CLASSES_IN_BRIEF
        parts = [
            self._in_brief(group, classes, rows_by_class, has_many_classes),
            shortfalls,
            group_map(self.land, classes, unit, group),
        ]
        if self.rules:
            rows = impact_rows(group, self.rules, unit)
            parts.append(side_by_side_tables("What is crossed", group, rows))
            parts.append(
                note(
                    "Each row is measured alone, so land that is two things counts in both. "
                    "Lengths and crossings are those of the centre line."
                )
            )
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
