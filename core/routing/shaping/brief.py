"""What is asked of one line, besides the rules of movement that hold for all."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Optional

import numpy as np

from ...land.land import Land
from ...land.legs import Legs
from ...measures.overlap import EarlierLines
from ...movement.windows import Window

# One for the start and one for the end, where that has any: (rows, columns).
AtEnds = tuple[Optional[np.ndarray], Optional[np.ndarray]]


class Prices(NamedTuple):
    """What a unit of length is charged on top of its weight, to keep a line within its brief."""

    length: float = 0.0  # anywhere
    near: float = 0.0  # and more, near earlier lines


FREE = Prices()


@dataclass(frozen=True)
class Brief:
    longest: float = np.inf
    earlier: EarlierLines | None = None  # to keep away from
    prices: Prices = FREE  # at which its path was found
    site_offsets: AtEnds = (None, None)  # from the centre of the path's cell to the site itself
    # At a waypoint, the direction of travel from which the line turns by at most half its limit.
    headings: AtEnds = (None, None)

    def excess(self, land: Land, line: np.ndarray) -> np.ndarray:
        """The shares by which a line exceeds the longest length, and the most overlap; or 0."""
        too_long, too_near = 0.0, 0.0
        if self.longest < np.inf:
            too_long = Legs.of_lines(land, line).pieces.lengths.sum() / self.longest - 1
        if self.earlier:
            too_near = (self.earlier.overlap(line) - self.earlier.max_overlap) / 100
        return np.maximum([too_long, too_near], 0)

    def within(self, window: Window) -> Brief:
        return replace(self, earlier=self.earlier and self.earlier.within(window))

    def reversed(self) -> Brief:
        """For the same line from its end to its start."""
        first, last = (None if one is None else -one for one in self.headings)
        return replace(self, site_offsets=self.site_offsets[::-1], headings=(last, first))


# Gives the brief for a line, from the flat cells of its path.
BriefFor = Callable[[np.ndarray], Brief]


def no_brief(cells: np.ndarray) -> Brief:
    """The `BriefFor` a line between the centres of two cells, and nothing else."""
    return Brief()
