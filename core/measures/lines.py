"""Scores any line by its true length in each cell or, if it has a width, by its true area."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..land.land import Land
from ..land.legs import OUTSIDE, Legs, Pieces, cells_at, is_hairpin, tidied, turning_points
from ..land.strips import Brush
from ..progress import NO_PROGRESS, Progress
from .metrics import Metrics, Profile
from .ups_and_downs import Elevation


class LineScore(Metrics):
    """The metrics of any line. Those about values cover only the part that lies over values.

    With a width, the lengths of its profile are the strip's areas divided by the width.
    """

    is_graded = False  # whether it is built at an even grade from each vertex to the next

    def __init__(
        self, land: Land, parts: Sequence[np.ndarray], suitability: bool, width: float = 0.0
    ) -> None:
        self.land, self.suitability, self.width = land, suitability, width
        self.parts = [tidied(part) for part in parts]
        self._profile: Profile | None = None
        self._lies_on_values = False  # known once it is measured

    @property
    def profile(self) -> Profile:
        return self.measure(NO_PROGRESS)

    def measure(self, progress: Progress) -> Profile:
        """Works the profile out now. A wide strip takes long enough for Cancel to matter."""
        if self._profile is not None:
            return self._profile
        cells, lengths = self.ground(progress)
        has_value = self._has_value(cells)
        self._lies_on_values = bool(has_value.all())
        self._profile = Profile.of_pieces(
            self.land.values.take(cells[has_value]), lengths[has_value]
        )
        return self._profile

    @cached_property
    def length(self) -> float:
        return float(self.pieces().lengths.sum())

    @cached_property
    def straight(self) -> float:
        return float(self.land.geometry.distance(self.parts[0][0], self.parts[-1][-1]))

    @cached_property
    def n_cells(self) -> int:
        return len(self.crossed_cells())

    @cached_property
    def off_len(self) -> float:
        pieces = self.pieces()
        return float(pieces.lengths[pieces.cells == OUTSIDE].sum())

    @cached_property
    def nodata_len(self) -> float:
        cells, lengths, *_ = self.pieces()
        return float(lengths[(cells != OUTSIDE) & ~self._has_value(cells)].sum())

    @property
    def area(self) -> float:
        """The area of the strip, as far as it lies over values."""
        return float(self.profile.lengths.sum()) * self.width

    @property
    def worst_area(self) -> float:
        return self.worst_len * self.width

    @property
    def bends(self) -> int:
        return sum(len(turning_points(part)[1:-1]) for part in self.parts)

    @property
    def max_turn(self) -> float:
        """The greatest change of direction at a bend, in degrees."""
        return float(abs(self.turns()).max(initial=0))

    @property
    def hairpins(self) -> int:
        return int(np.count_nonzero(is_hairpin(self.turns())))

    @property
    def min_leg(self) -> float:
        """The least distance between two bends, or a bend and an end."""
        return float(self.straights().lengths.min())

    @cached_property
    def elevation(self) -> Elevation | None:
        """Its profile, if the land has heights."""
        return Elevation.along(self.parts, self.land, self.is_graded)

    @property
    def climb(self) -> float | None:
        return self.elevation and self.elevation.climb

    @property
    def descent(self) -> float | None:
        return self.elevation and self.elevation.descent

    @property
    def max_grade(self) -> float | None:
        return self.elevation and self.elevation.max_grade

    @cached_property
    def cut_fill(self) -> float | None:
        """The greatest height between the ground and legs whose ends lie on it, in metres."""
        if self.land.relief is None:
            return None
        return float(np.fmax.reduce(self.legs().cut_fill, initial=0))

    def turns(self) -> np.ndarray:
        """The degrees at every vertex between two legs."""
        return np.concatenate([Legs.of_lines(self.land, part).turns for part in self.parts])

    def straights(self) -> Legs:
        """Its legs from bend to bend."""
        return Legs.of_lines(self.land, *(part[turning_points(part)] for part in self.parts))

    def lies_on_values(self, progress: Progress = NO_PROGRESS) -> bool:
        """Whether all of it, at its whole width, is on passable cells."""
        self.measure(progress)
        return self._lies_on_values

    def crossed_cells(self) -> np.ndarray:
        """The flat indices of the cells with values that the centre line crosses."""
        cells = self.pieces().cells
        return np.unique(cells[self._has_value(cells)])

    def legs(self) -> Legs:
        """Not kept, since the pieces of thousands of paths would fill the memory."""
        return Legs.of_lines(self.land, *self.parts)

    def pieces(self) -> Pieces:
        """The centre line, cut at the edges of cells. A line of no length has one piece."""
        if len((pieces := self.legs().pieces).cells):
            return pieces
        cell = cells_at(self.land, self.parts[0][:1])
        return Pieces(cell, np.zeros(1), np.zeros(1, np.int64), np.ones(1))

    def ground(self, progress: Progress = NO_PROGRESS) -> tuple[np.ndarray, np.ndarray]:
        """The cells that it lies on, which may repeat or be OUTSIDE, and its length in each."""
        if not self.width:
            return self.pieces()[:2]
        land, legs = self.land, self.straights()
        brush = Brush.of(self.width, land.geometry)
        positions, shares = brush.cover(legs.tails, legs.heads, land.shape, progress)
        cell_area = land.geometry.distance((0, 0), [(0, 1), (1, 0)]).prod()
        return cells_at(land, positions), shares * cell_area / self.width

    def _has_value(self, cells: np.ndarray) -> np.ndarray:
        return (cells != OUTSIDE) & self.land.passable.take(cells)
