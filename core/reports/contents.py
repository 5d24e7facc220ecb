"""What a report on routes is given. Lengths are in the map's unit, and areas in its square."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple, Optional

import numpy as np

from ..measures.elevation_profile import ElevationProfile
from ..measures.metrics import Metrics
from .colours import option_colour
from .page import Html, badge
from .units import Area, Length

# Values by their labels: text, numbers, or a `Length` or `Area`, which is written with its unit.
Figures = Mapping[str, object]
# Given a (row, column), it gives a 2 x 2 array: the move in rows and columns of a step east from
# there, and that of a step north. It gives None where there is no north.
Compass = Callable[[np.ndarray], Optional[np.ndarray]]


class Statistics(Enum):
    """Which statistics of the values under a route mean something, and so are shown."""

    NONE = auto()  # the values are ranks, of which a sum or a mean depends on the numbering
    SUM = auto()  # they are classes, but the route was chosen for its sum
    ALL = auto()  # they are amounts


class Impact(NamedTuple):
    """What a line crosses of the land that one rule selects."""

    length: float  # of its centre line on that land
    crossings: int  # separate stretches or points
    area: float | None = None  # of its strip on that land, if it has a width


class MapSite(NamedTuple):
    """A terminal on the map of many routes."""

    name: str
    cells: np.ndarray  # flat cells of the report's land
    is_reached: bool = True  # by some route
    short_name: str = ""  # for a map that is crowded with sites


@dataclass(frozen=True, eq=False)
class Route:
    """One line, as a report shows it.

    Attributes:
        name: Its heading in tables and in the legend.
        metrics: Its lengths and values.
        parts: For each of its parts, an (n, 2) array of the rows and columns of the vertices.
        figures: More rows for the tables. That labelled "Bends" is shown beside the length.
        width: The width of its strip, or 0 for a thin line.
        elevation: Its profile of heights, if it has one.
        colour: A CSS colour. If this is empty, it gets that of its place in the group.
        impacts: One for each of the report's rules.
        statistics: Those of its values that are shown.
    """

    name: str
    metrics: Metrics
    parts: Sequence[np.ndarray]
    figures: Figures = field(default_factory=dict)
    width: float = 0
    elevation: ElevationProfile | None = None
    colour: str = ""
    impacts: Sequence[Impact] = ()
    statistics: Statistics = Statistics.NONE

    def extent(self, length: float) -> Length | Area:
        """How much land a length over some values stands for.

        The metrics of a strip give each area divided by the width, so this multiplies it back.
        """
        return Area(length * self.width) if self.width else Length(length)

    @property
    def extent_name(self) -> str:
        """The word for what `extent` gives."""
        return "Area" if self.width else "Length"


@dataclass(frozen=True)
class RouteGroup:
    """Routes to be set side by side, such as the options between one pair of terminals.

    Attributes:
        heading: The title of their section.
        routes: The best or first one comes first.
        ends: The names of the start and the end, if all the routes share them.
        remarks: Paragraphs that follow the first table.
        figures: Those that compare the routes, and so belong to none of them.
    """

    heading: str
    routes: Sequence[Route]
    ends: tuple[str, str] | None = None
    remarks: Sequence[str] = ()
    figures: Figures = field(default_factory=dict)

    @property
    def colours(self) -> list[str]:
        """The colour of each route."""
        return [route.colour or option_colour(place) for place, route in enumerate(self.routes)]

    @property
    def badges(self) -> list[Html]:
        """The number and name of each route, for legends and for the heads of tables."""
        return [
            badge(number, colour, route.name)
            for number, (route, colour) in enumerate(zip(self.routes, self.colours), 1)
        ]
