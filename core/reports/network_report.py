"""The page on which a wildlife network is shown: its corridors, its patches and every link."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..land.land import Land
from ..progress import NO_PROGRESS, Progress
from .classes import ClassNames, LegendClasses, class_label
from .contents import Compass, Figures, MapSite, Route
from .maps import BaseMap, network_map
from .page import heading, note, page, paragraph
from .sections import list_table, method_section, shortfalls_box, unreached_sentences
from .units import Length, format_with_unit


@dataclass(frozen=True)
class NetworkLink:
    """The best route between two patches, which go by their names in the list."""

    start: str
    end: str
    route: Route
    cost: float | None = None  # the sum that it makes least; None if the values are only ranks


@dataclass(frozen=True, eq=False)
class NetworkReport:
    """All that goes on the page, which `html` writes.

    Attributes:
        links: One or more, in the order of the list.
        patches: All of them, whether or not a link reaches them.
        excess: By row and column of the land, how much worse than its link the best route through
            a cell is. It is 0 in the heart of a corridor, and masked outside the corridors.

    The others are as in `RouteReport`.
    """

    title: str
    land: Land
    suitability: bool
    unit: str
    links: Sequence[NetworkLink]
    patches: Sequence[MapSite]
    excess: np.ma.MaskedArray
    names: ClassNames = field(default_factory=dict)
    settings: Sequence[tuple[str, str]] = ()
    shortfalls: Sequence[str] = ()
    compass: Compass | None = None

    def html(self, progress: Progress = NO_PROGRESS) -> str:
        """The whole page, which leads with the map."""
        records = [self._record(link) for link, _ in progress.each(self.links)]
        classes = LegendClasses.for_background(self.land, self.names, self.suitability)
        land_title = "Habitat" if self.suitability else "Resistance"
        base = BaseMap(self.land, classes, self.unit, self.compass, land_title)
        routes = [link.route for link in self.links]
        parts = [
            heading("Corridors"),
            paragraph(self._summary()),
            network_map(base, routes, self.patches, self.excess, progress),
            note(
                "A link is the best route between two patches. Its corridor is the land on routes "
                "that are nearly as good, and the best of those run through its heart. Where a "
                "corridor is narrow, there is little other way to go."
            ),
            shortfalls_box(self.shortfalls),
            *list_table("Links", records, self.unit),
            note(self._note_on_costs()),
            method_section(self.settings),
        ]
        return page(self.title, parts)

    def _summary(self) -> str:
        total = Length(sum(link.route.metrics.length for link in self.links))
        length = format_with_unit(total, self.unit)
        linked_count = sum(patch.is_reached for patch in self.patches)
        patches = f"{linked_count:,} patches"
        if linked_count < len(self.patches):
            patches = f"{linked_count:,} of the {len(self.patches):,} patches"
        lead = f"{len(self.links):,} links, {length} long in all, reach {patches}."
        if len(self.links) == 1:
            lead = f"One link of {length} reaches {patches}."
        noun = "patch" if len(self.patches) - linked_count == 1 else "patches"
        unreached = unreached_sentences(self.patches, f"No link reaches {noun} {{}}.")
        return " ".join([lead, *unreached])

    def _note_on_costs(self) -> str:
        if self.links[0].cost is None:
            return ""
        text = f"A link's cost is the sum of resistance times length in {self.unit}."
        if self.suitability:
            return f"{text} Resistance is suitability turned upside down, over the same range."
        return text

    def _record(self, link: NetworkLink) -> Figures:
        """A link's row in the list."""
        metrics = link.route.metrics
        record: dict[str, object] = {
            "From patch": link.start,
            "To patch": link.end,
            "Length": Length(metrics.length),
            "Straight distance": Length(metrics.straight),
        }
        if link.cost is not None:
            record["Cost"] = link.cost
        worst = metrics.worst_value
        worst_label = "Poorest habitat" if self.suitability else "Highest resistance"
        record[worst_label] = None if worst is None else class_label(worst, self.names)
        record["Length over that land"] = Length(metrics.worst_len)
        return record
