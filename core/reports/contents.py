"""What a report on routes is given."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..measures.metrics import Metrics
from ..measures.ups_and_downs import Elevation
from .colours import option_colour
from .units import Area, Length

# By their labels: text, numbers, or a `Length` or `Area`, which is written with its unit.
Figures = Mapping[str, object]


class Impact(NamedTuple):
    """What a line crosses of the land that one rule selects."""

    length: float
    crossings: int  # separate stretches or points
    area: float | None = None  # of its strip


class Site(NamedTuple):
    """A terminal on the map of many routes."""

    name: str
    cells: np.ndarray  # flat
    is_reached: bool = True


@dataclass(frozen=True, eq=False)
class Route:
    name: str
    metrics: Metrics
    parts: Sequence[np.ndarray]  # vertices as (row, column)
    figures: Figures = field(default_factory=dict)
    width: float = 0  # of a strip, whose metrics' lengths are areas divided by this
    elevation: Elevation | None = None
    colour: str = ""  # that of its place in the group, if empty
    impacts: Sequence[Impact] = ()  # one for each of the report's rules

    def amount(self, length: float) -> Length | Area:
        """How much land one of the metrics' lengths stands for."""
        return Area(length * self.width) if self.width else Length(length)

    @property
    def measure(self) -> str:
        """What `amount` gives."""
        return "Area" if self.width else "Length"


@dataclass(frozen=True)
class Group:
    """Routes to be set side by side, the best or first one first."""

    heading: str
    routes: Sequence[Route]
    ends: tuple[str, str] | None = None  # the names of the start and end that all of them share
    remarks: Sequence[str] = ()
    figures: Figures = field(default_factory=dict)

    @property
    def colours(self) -> list[str]:
        return [route.colour or option_colour(place) for place, route in enumerate(self.routes)]
