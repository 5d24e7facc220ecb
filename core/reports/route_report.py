"""The page on which routes are shown to a client."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ..land.land import Land
from ..progress import NO_PROGRESS, Progress
from .charts import elevation_chart
from .classes import Classes, Names
from .contents import Group
from .maps import group_map, overview_map
from .page import facts, figure, heading, note, page, paragraph, section, table
from .side_by_side import classes_table, figures_table, labels_of, main_figures, statistics
from .units import written

# These bound the page's size, however many routes there are.
MOST_GROUPS_IN_FULL, MOST_ROUTES_IN_FULL, MOST_LISTED = 10, 20, 400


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
        if has_overview:
            parts += self._overview(listed, classes, _count(groups), _count(in_full))
        for group, _ in progress.each(in_full):
            parts += self._in_full(group, classes)
        if has_overview:
            parts += self._lists(listed, progress)
        for title, paragraphs in self.closing.items():
            parts.append(section(heading(title), *map(paragraph, paragraphs)))
        if self.settings:
            parts.append(section(heading("How this was made"), facts(self.settings)))
        return page(self.title, parts)

    def _overview(self, listed: list[Group], classes: Classes, count: int, full: int) -> list[str]:
        words = [f"There are {count:,} routes."]
        if full < count:
            words.append(f"The first {full} follow in full.")
        if _count(listed) < count:
            words.append(
                f"This map and the list at the end have the first {MOST_LISTED}; "
                "the output layer has them all."
            )
        drawn = overview_map(self.land, classes, self.unit, listed)
        return [section(heading("Overview"), paragraph(" ".join(words)), drawn)]

    def _in_full(self, group: Group, classes: Classes) -> list[str]:
        routes, unit = group.routes, self.unit
        notes = []
        if len(routes) > 1:
            notes.append(
                "Bars compare the routes within one class, so each row has its own scale. "
                "A dash means none."
            )
        if classes.ends_overlap:
            notes.append("A range includes its lower end.")
        parts = [
            section(
                heading(group.heading),
                *map(paragraph, group.remarks),
                group_map(self.land, classes, unit, group),
            ),
            figures_table("In brief", group, [main_figures(r, self.names) for r in routes], unit),
            classes_table(group, classes, unit),
            note(" ".join(notes)),
        ]
        if chart := elevation_chart(group, unit):
            parts.append(section(heading("Elevation profile", 3), figure(chart)))
        parts.append(figures_table("Statistics", group, list(map(statistics, routes)), unit))
        if group.figures:
            rows = [(label, written(one, unit)) for label, one in group.figures.items()]
            parts.append(section(heading("The routes compared", 3), facts(rows)))
        return parts

    def _lists(self, groups: list[Group], progress: Progress) -> list[str]:
        rows = []
        for group, _ in progress.each(groups):
            pair = {"Pair": group.heading} if len(groups) > 1 else {}
            rows += [{**pair, "Route": r.name, **main_figures(r, self.names)} for r in group.routes]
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
