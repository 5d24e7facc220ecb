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

# A vector of (rows, columns) for a line's start, and one for its end. Either may be missing.
AtEnds = tuple[Optional[np.ndarray], Optional[np.ndarray]]


class Prices(NamedTuple):
    """What a unit of length is charged on top of its weight, to keep a line within its brief."""

    length: float = 0.0  # anywhere
    near: float = 0.0  # and this as well, near earlier lines


_NO_PRICES = Prices()


@dataclass(frozen=True)
class Brief:
    """The demands on one line. Its length and its overlap are called its *allowances*.

    Attributes:
        longest: The greatest length that it may have, in map units.
        earlier: The lines that it must keep away from, if it is an alternative to them.
        prices: The prices at which its path was found. Shaping starts from the same ones, so that
            the line is not drawn back to what the path avoided.
        site_offsets: From the centre of the path's first and last cell to the point site in each.
        headings: At a waypoint, the direction in which the whole route passes it. The line keeps
            within half its limit on turns of that, so the turn between two lines keeps the limit.
    """

    longest: float = np.inf
    earlier: EarlierLines | None = None
    prices: Prices = _NO_PRICES
    site_offsets: AtEnds = (None, None)
    headings: AtEnds = (None, None)

    def excess(self, land: Land, line: np.ndarray) -> np.ndarray:
        """By how much a line exceeds its two allowances, in the order of `Prices`; or 0.

        Excess length is a share of `longest`, and excess overlap a share of the line.
        """
        too_long = 0.0
        if self.longest < np.inf:
            too_long = Legs.of_lines(land, line).pieces.lengths.sum() / self.longest - 1
        too_near = 0.0
        if self.earlier:
            too_near = (self.earlier.overlap(line) - self.earlier.max_overlap) / 100
        return np.maximum([too_long, too_near], 0)

    def within(self, window: Window) -> Brief:
        """The same brief, for a line in the rows and columns of a window."""
        if self.earlier is None:
            return self
        return replace(self, earlier=self.earlier.in_window(window))

    def reversed(self) -> Brief:
        """The brief for the same line, drawn from its end to its start."""
        at_start, at_end = self.headings
        headings = (_opposite(at_end), _opposite(at_start))
        return replace(self, site_offsets=self.site_offsets[::-1], headings=headings)


# Gives the brief for a line, from the flat cells of its path.
BriefFor = Callable[[np.ndarray], Brief]


def no_brief(cells: np.ndarray) -> Brief:
    """The `BriefFor` that asks nothing but to join the centres of the path's two end cells."""
    return Brief()


def _opposite(heading: np.ndarray | None) -> np.ndarray | None:
    return None if heading is None else -heading
