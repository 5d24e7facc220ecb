"""The page on which routes are shown to a client."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ..land.land import Land
from ..progress import NO_PROGRESS, Progress
from .charts import elevation_chart
from .classes import Classes, Names
from .contents import Group, Site
from .maps import group_map, overview_map
from .page import facts, figure, heading, note, page, paragraph, section, table
from .side_by_side import (
    across,
    class_rows,
    figure_rows,
    impact_rows,
    labels_of,
    lead_figures,
    other_figures,
    statistics,
    worst_land,
)
from .units import written

# These bound the page's size, however many routes there are.
MOST_GROUPS_IN_FULL, MOST_ROUTES_IN_FULL, MOST_LISTED = 10, 20, 400
_MOST_SHORTFALLS = 20
# With more classes than this, only the worst few come before the map.
_ALL_IN_BRIEF, _WORST_IN_BRIEF = 9, 5


@dataclass(frozen=True)
class RouteReport:
    title: str
    land: Land
    suitability: bool
    unit: str
    groups: Sequence[Group]
    names: Names = field(default_factory=dict)
    settings: Sequence[tuple[str, str]] = ()  # how the run was made
    closing: Mapping[str, Sequence[str]] = field(default_factory=dict)  # paragraphs, by heading
    shortfalls: Sequence[str] = ()  # what was asked for, and not achieved
    rules: Sequence[tuple[str, str]] = ()  # the label of each, and what it selects
    sites: Sequence[Site] = ()

    def html(self, progress: Progress = NO_PROGRESS) -> str:
        groups = [group for group in self.groups if group.routes]
        listed = _first_routes(groups, MOST_LISTED)
        in_full = [
            replace(group, routes=group.routes[:MOST_ROUTES_IN_FULL])
            for group in groups[:MOST_GROUPS_IN_FULL]
        ]
        profiles = [route.metrics.profile for group in in_full for route in group.routes]
        classes = Classes.of(self.land, profiles, self.names, self.suitability)

        has_overview = len(groups) > 1 or _count(in_full) < _count(groups)
        parts = [] if groups else [paragraph("There is no route to show.")]
        shortfalls = self._shortfalls()
        if has_overview:
            parts += self._overview(listed, classes, _count(groups), _count(in_full))
            parts += [*self._lists(listed, progress), shortfalls]
        for group, _ in progress.each(in_full):
            parts += self._in_full(group, classes, "" if has_overview else shortfalls)
        for title, paragraphs in self.closing.items():
            parts.append(section(heading(title), *map(paragraph, paragraphs)))
        if self.settings:
            parts.append(section(heading("How this was made"), facts(self.settings)))
        return page(self.title, parts)

    def _overview(self, listed: list[Group], classes: Classes, count: int, full: int) -> list[str]:
        words = [f"There are {count:,} routes."]
        if alone := [site.name for site in self.sites if not site.is_reached]:
            more = f", and {len(alone) - MOST_LISTED:,} more" * (len(alone) > MOST_LISTED)
            words.append(f"None reaches {', '.join(alone[:MOST_LISTED])}{more}.")
        if full < count:
            words.append(f"The first {full} follow in full.")
        if _count(listed) < count:
            words.append(
                f"This map and the list below have the first {MOST_LISTED}; "
                "the output layer has them all."
            )
        drawn = overview_map(self.land, classes, self.unit, listed, self.sites)
        return [section(heading("Overview"), paragraph(" ".join(words)), drawn)]

    def _shortfalls(self) -> str:
        said = list(self.shortfalls[:_MOST_SHORTFALLS])
        if left := len(self.shortfalls) - len(said):
            said.append(f"The run's log has {left:,} more.")
        box = section(heading("What fell short", 3), *map(paragraph, said), kind="short")
        return box if said else ""

    def _in_full(self, group: Group, classes: Classes, shortfalls: str) -> list[str]:
        routes, unit = group.routes, self.unit
        measure, by_class = routes[0].measure, class_rows(group, classes, unit)
        first = by_class if len(by_class) <= _ALL_IN_BRIEF else by_class[:_WORST_IN_BRIEF]
        notes = [f"{measure} over {'each class' if first is by_class else 'the worst classes'}."]
        if len(routes) > 1:
            notes.append("Each row of bars has its own scale, and a dash means none.")
        if classes.ends_overlap:
            notes.append("A range includes its lower end.")
        lead = figure_rows(list(map(lead_figures, routes)), unit)
        parts = [
            section(
                heading(group.heading),
                across("In brief", group, lead + first),
                note(" ".join(notes)),
                *map(paragraph, group.remarks),
            ),
            shortfalls,
            group_map(self.land, classes, unit, group),
        ]
        if self.rules:
            parts += [
                across("What is crossed", group, impact_rows(group, self.rules, unit)),
                note(
                    "Each row is measured alone, so land that is two things counts in both. "
                    "Lengths and crossings are those of the centre line."
                ),
            ]
        if first is not by_class:
            parts.append(across(f"{measure} over each class, worst first", group, by_class))
        if chart := elevation_chart(group, unit):
            parts.append(section(heading("Elevation profile", 3), figure(chart)))
        details = [
            {**worst_land(route, self.names), **other_figures(route), **statistics(route)}
            for route in routes
        ]
        parts.append(across("In detail", group, figure_rows(details, unit)))
        if group.figures:
            rows = [(label, written(one, unit)) for label, one in group.figures.items()]
            parts.append(section(heading("The routes compared", 3), facts(rows)))
        return parts

    def _lists(self, groups: list[Group], progress: Progress) -> list[str]:
        rows, has_one_each = [], _count(groups) == len(groups)
        for group, _ in progress.each(groups):
            pair = {"Pair": group.heading} if len(groups) > 1 else {}
            for route in group.routes:
                name = {} if pair and has_one_each else {"Route": route.name}
                rows.append(
                    {**pair, **name, **lead_figures(route), **worst_land(route, self.names)}
                )
        pairs = [{"Pair": one.heading, **one.figures} for one in groups if one.figures]
        parts = []
        for title, records in ("List of routes", rows), ("List of pairs", pairs):
            if labels := labels_of(records):
                cells = [[written(one.get(key), self.unit) for key in labels] for one in records]
                parts += [heading(title), table(labels, cells, "list")]
        return parts


def _count(groups: Sequence[Group]) -> int:
    return sum(len(group.routes) for group in groups)


def _first_routes(groups: Sequence[Group], most: int) -> list[Group]:
    """The groups, cut off after that many routes."""
    kept = []
    for group in groups:
        if most > 0:
            kept.append(replace(group, routes=group.routes[:most]))
        most -= len(group.routes)
    return kept
