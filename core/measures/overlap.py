"""How much of a path runs near others."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..land.geometry import CellGeometry
from ..land.land import Land
from ..land.legs import SLIVER, Legs, turning_points
from ..land.strips import Brush, without_overlaps
from ..progress import Progress
from .path import Path

# In cells. Longer legs are cut, since cells in degrees change their size along them.
_LONGEST = 16


def overlap(path: Path, others: Sequence[Path], separation: float, progress: Progress) -> float:
    """The percent of its length within `separation` of them."""
    if not path.length:
        return 100.0
    geometry, own, theirs = path.land.geometry, _short_legs([path]), _short_legs(others)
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


def _short_legs(paths: Sequence[Path]) -> Legs:
    legs = Legs.of_lines(paths[0].land, *(one.cells[turning_points(one.cells)] for one in paths))
    return legs.subdivided(np.maximum(-(-legs.spans // _LONGEST), 1).astype(np.int64))
