"""Scores any line by its true length in each cell or, if it has a width, by its true area."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..land.land import Land
from ..land.legs import OUTSIDE, Legs, Pieces, cells_at, is_hairpin, snap_to_cells, turning_points
from ..land.strips import Brush
from ..progress import NO_PROGRESS, Progress
from .elevation_profile import ElevationProfile
from .metrics import Metrics, Profile


class LineScore(Metrics):
    """The metrics of any line on some land, whether a search found it or a person drew it.

    The line may cross impassable cells and leave the raster. Metrics about values cover only what
    lies on passable cells. With a width, they are those of the strip: the lengths of the profile
    are then its areas divided by the width. Lengths are in the land's unit, and heights in metres.
    Metrics about heights are None on land that has none.

    Attributes:
        land: What the line is measured on.
        parts: Its one or more parts, each an (n, 2) array of positions: (row, column), where whole
            numbers are cell centres.
        suitability: Whether high values are good.
        width: The width of its strip, or 0 for the centre line alone.
        is_graded: Whether it is built at an even grade from each vertex to the next. If not, it
            follows the ground.
    """

    is_graded = False

    def __init__(
        self, land: Land, parts: Sequence[np.ndarray], suitability: bool, width: float = 0.0
    ) -> None:
        self.land = land
        self.parts = [snap_to_cells(part) for part in parts]
        self.suitability = suitability
        self.width = width
        # Both are set by `measure`.
        self._profile: Profile | None = None
        self._lies_on_values = False

    @property
    def profile(self) -> Profile:
        return self.measure(NO_PROGRESS)

    def measure(self, progress: Progress) -> Profile:
        """Works the profile out now, and keeps it. A wide strip takes long enough for Cancel."""
        if self._profile is None:
            cells, lengths = self.ground(progress)
            is_passable = self._is_passable(cells)
            self._lies_on_values = bool(is_passable.all())
            values = self.land.values.take(cells[is_passable])
            self._profile = Profile.of_pieces(values, lengths[is_passable])
        return self._profile

    @cached_property
    def length(self) -> float:
        """The length of the whole centre line, whatever it lies on."""
        return float(self.pieces().lengths.sum())

    @cached_property
    def straight(self) -> float:
        return float(self.land.geometry.distance(self.parts[0][0], self.parts[-1][-1]))

    @cached_property
    def n_cells(self) -> int:
        return len(self.crossed_cells())

    @cached_property
    def off_len(self) -> float:
        """The length of the centre line that lies off the raster."""
        pieces = self.pieces()
        return float(pieces.lengths[pieces.cells == OUTSIDE].sum())

    @cached_property
    def nodata_len(self) -> float:
        """The length of the centre line that lies on impassable cells."""
        pieces = self.pieces()
        is_impassable = (pieces.cells != OUTSIDE) & ~self._is_passable(pieces.cells)
        return float(pieces.lengths[is_impassable].sum())

    @property
    def area(self) -> float:
        """The area of the strip, as far as it lies on passable cells."""
        return float(self.profile.lengths.sum()) * self.width

    @property
    def worst_area(self) -> float:
        """The area of the strip over its worst value."""
        return self.worst_len * self.width

    @property
    def bends(self) -> int:
        """The number of vertices at which the line changes direction."""
        return sum(len(turning_points(part)[1:-1]) for part in self.parts)

    @property
    def max_turn(self) -> float:
        """The greatest change of direction at a bend, in degrees."""
        return float(abs(self.turns()).max(initial=0))

    @property
    def hairpins(self) -> int:
        """The number of turns that are sharper than a right angle."""
        return int(np.count_nonzero(is_hairpin(self.turns())))

    @property
    def min_leg(self) -> float:
        """The least distance between two bends, or a bend and an end."""
        return float(self.straights().lengths.min())

    @cached_property
    def elevation(self) -> ElevationProfile | None:
        """The heights along the line."""
        if self.land.relief is None:
            return None
        return ElevationProfile.along(self.parts, self.land, self.is_graded)

    @property
    def climb(self) -> float | None:
        """The sum of all rises, in metres."""
        return None if self.elevation is None else self.elevation.climb

    @property
    def descent(self) -> float | None:
        """The sum of all falls, in metres."""
        return None if self.elevation is None else self.elevation.descent

    @property
    def max_grade(self) -> float | None:
        """The steepest grade, up or down, in percent."""
        return None if self.elevation is None else self.elevation.max_grade

    @cached_property
    def cut_fill(self) -> float | None:
        """The greatest height between the ground and legs whose ends lie on it, in metres."""
        if self.land.relief is None:
            return None
        return float(np.fmax.reduce(self.legs().cut_fill, initial=0))

    def turns(self) -> np.ndarray:
        """The change of direction at every vertex between two legs, in degrees to the right."""
        return np.concatenate([Legs.of_lines(self.land, part).turns for part in self.parts])

    def legs(self) -> Legs:
        """The legs from vertex to vertex.

        They are made anew each time, since the pieces of thousands of paths would fill the memory.
        """
        return Legs.of_lines(self.land, *self.parts)

    def straights(self) -> Legs:
        """The legs from bend to bend."""
        return Legs.between_bends(self.land, *self.parts)

    def pieces(self) -> Pieces:
        """The centre line, cut at the edges of cells. A line of no length has one piece."""
        pieces = self.legs().pieces
        if len(pieces.cells):
            return pieces
        cells = cells_at(self.land.shape, self.parts[0][:1])
        return Pieces(cells, lengths=np.zeros(1), legs=np.zeros(1, np.int64), ends=np.ones(1))

    def crossed_cells(self) -> np.ndarray:
        """The passable flat cells that the centre line crosses, each once, in ascending order."""
        cells = self.pieces().cells
        return np.unique(cells[self._is_passable(cells)])

    def ground(self, progress: Progress = NO_PROGRESS) -> tuple[np.ndarray, np.ndarray]:
        """What lies under the line, at its whole width.

        Returns:
            Flat cells, which may repeat or be OUTSIDE, and the length in each. For a strip, that is
            its area there divided by its width.
        """
        if not self.width:
            pieces = self.pieces()
            return pieces.cells, pieces.lengths
        land = self.land
        legs = self.straights()
        brush = Brush.for_width(self.width, land.geometry)
        positions, shares = brush.cover(legs.tails, legs.heads, land.shape, progress)
        cell_area = land.geometry.cell_sides().prod()
        return cells_at(land.shape, positions), shares * cell_area / self.width

    def lies_on_values(self, progress: Progress = NO_PROGRESS) -> bool:
        """Whether all of the line, at its whole width, is on passable cells."""
        self.measure(progress)
        return self._lies_on_values

    def _is_passable(self, cells: np.ndarray) -> np.ndarray:
        return (cells != OUTSIDE) & self.land.passable.take(cells)
