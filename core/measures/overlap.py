"""How much of a path runs near others."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import ior

import numpy as np

from ..land.geometry import CellGeometry
from ..land.land import Land
from ..land.legs import SLIVER, Legs, turning_points
from ..land.strips import Brush, without_overlaps
from ..movement.windows import Window
from ..progress import Progress
from .path import Path

# In cells. Longer legs are cut, since cells in degrees change their size along them.
_LONGEST = 16


@dataclass(frozen=True, eq=False)
class EarlierLines:
    """The options so far, from which the next must keep away. Lines are given by their vertices."""

    land: Land
    lines: Sequence[np.ndarray]
    separation: float
    max_overlap: float  # the percent of its length for which a line may come nearer than that
    is_near: np.ndarray  # by row and column: their `surroundings`
    progress: Progress

    @classmethod
    def of(
        cls, paths: Sequence[Path], separation: float, max_overlap: float, progress: Progress
    ) -> EarlierLines:
        land, lines = paths[0].land, [path.vertices for path in paths]
        is_near = reduce(ior, (surroundings(path, separation, progress) for path in paths))
        return cls(land, lines, separation, max_overlap, is_near, progress)

    def within(self, window: Window) -> EarlierLines:
        """The same, in the rows and columns of a window."""
        lines = [line - window.corner for line in self.lines]
        is_near = self.is_near[window.bounds]
        return replace(self, land=window.grid.land, lines=lines, is_near=is_near)

    def overlap(self, line: np.ndarray) -> float:
        """The percent of a line's length that is near them."""
        own = _short_legs(self.land, [line])
        return _overlap(own, self._legs, self.separation, self.progress)

    @cached_property
    def _legs(self) -> Legs:
        return _short_legs(self.land, self.lines)


def overlap(path: Path, others: Sequence[Path], separation: float, progress: Progress) -> float:
    """The percent of its length within `separation` of them."""
    own = _short_legs(path.land, [path.vertices])
    theirs = _short_legs(path.land, [other.vertices for other in others])
    return _overlap(own, theirs, separation, progress)


def _overlap(own: Legs, theirs: Legs, separation: float, progress: Progress) -> float:
    if not own.lengths.any():
        return 100.0
    geometry = own.land.geometry
    # Paths that run together are within a separation of 0, but for rounding.
    reach = separation + SLIVER * float(own.lengths.min())
    brush, near = Brush(reach, reach), 0.0
    for chunk in progress.silent().chunks(len(own.tails), max(1, (1 << 16) // len(theirs.tails))):
        apart = geometry.distance(own.tails[chunk, None], theirs.tails)
        one, other = np.nonzero(apart <= reach + own.lengths[chunk, None] + theirs.lengths)
        tails, lengths = own.tails[chunk][one], own.lengths[chunk]
        ahead = geometry.flat(tails, own.moves[chunk][one])
        size = np.hypot(*ahead.T)
        # Seen from each of its legs, that leg runs along row 0, where the other's strip is met.
        axes = np.stack([ahead[:, ::-1] * (1, -1), ahead], axis=1) / size[:, None, None]
        ends = (geometry.flat(tails, end[other] - tails) for end in (theirs.tails, theirs.heads))
        first, last = ((axes * end[:, None]).sum(axis=2) for end in ends)
        left, right = brush.spans(first, last, np.zeros(1))
        met = left < right
        starts, stops = without_overlaps(
            *((x[met] / size[met]).clip(0, 1) + 2 * one[met] for x in (left, right))
        )
        near += (stops - starts) @ lengths[(starts // 2).astype(np.int64)]
    return round(float(100 * near / own.lengths.sum()), 9)


def surroundings(path: Path, distance: float, progress: Progress) -> np.ndarray:
    """The cells from which a step can come within about that distance of the path."""
    land: Land = path.land
    near = np.zeros(land.shape, bool)
    positions = land.rows_and_columns(path.pieces().cells)
    discs: dict[CellGeometry, np.ndarray] = {}
    done = -np.inf
    for number, (row, column) in enumerate(positions.tolist()):
        # In degrees, cells change their size with the row, but slowly.
        geometry = land.geometry.from_row(row // 32 * 32)
        if geometry not in discs:
            discs[geometry] = _disc(geometry, distance, land.shape)
        disc = discs[geometry]
        # Large discs this far apart leave dents of a fraction of a cell between them.
        if (number - done) ** 2 >= min(disc.shape) / 2 or number == len(positions) - 1:
            progress.check()
            done, top, left = number, row - disc.shape[0] // 2, column - disc.shape[1] // 2
            under = near[max(top, 0) : top + disc.shape[0], max(left, 0) : left + disc.shape[1]]
            under |= disc[max(-top, 0) :, max(-left, 0) :][: under.shape[0], : under.shape[1]]
    return near


def _disc(geometry: CellGeometry, distance: float, shape: tuple[int, int]) -> np.ndarray:
    sides = np.maximum(geometry.distance((0, 0), np.eye(2)), 1e-9)
    radius = distance + sides.max() / 2
    down, right = (
        np.arange(-n, n + 1) for n in np.minimum(radius // sides, shape).astype(np.int64)
    )
    return (down[:, None] * sides[0]) ** 2 <= radius**2 - (right * sides[1]) ** 2


def _short_legs(land: Land, lines: Sequence[np.ndarray]) -> Legs:
    legs = Legs.of_lines(land, *(line[turning_points(line)] for line in lines))
    return legs.subdivided(np.maximum(-(-legs.spans // _LONGEST), 1).astype(np.int64))
