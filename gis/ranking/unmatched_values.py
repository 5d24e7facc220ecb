"""Keeps count of the values of a raster that no rule selects, for the message that lists them."""

from __future__ import annotations

import math
from collections import Counter

import numpy as np

from ...core.reports import Area, format_with_unit
from ..common.text import tr

_MOST_LISTED = 20


class UnmatchedValues:
    """The values of a raster that no rule selects, and how much of the grid they cover.

    Attributes:
        area: That of all of them, in the square of the grid's unit.
    """

    def __init__(self) -> None:
        self.area = 0.0
        self._lowest = math.inf
        self._highest = -math.inf
        # By each value as text. It is given up once there are too many to list.
        self._areas: Counter[str] = Counter()

    def add(self, values: np.ndarray, areas: np.ndarray) -> None:
        """Counts some cells, given the value and the area of each."""
        self.area += float(areas.sum())
        self._lowest = min(self._lowest, values.min())
        self._highest = max(self._highest, values.max())
        if len(self._areas) <= _MOST_LISTED:
            for value in np.unique(values)[: _MOST_LISTED + 1]:
                self._areas[str(value)] += areas[values == value].sum()

    def text(self, unit: str) -> str:
        """Each value with its area, the largest first; or just their range, if they are many."""
        if len(self._areas) > _MOST_LISTED:
            return tr(
                "more than {} values from {!s} to {!s} ({} in all)",
                _MOST_LISTED,
                self._lowest,
                self._highest,
                format_with_unit(Area(self.area), unit),
            )
        return ", ".join(
            f"{value} ({format_with_unit(Area(area), unit)})"
            for value, area in self._areas.most_common()
        )
