"""How much of a path runs near others."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..land.geometry import CellGeometry
from ..land.land import Land
from ..progress import Progress
from .path import Path

_SAMPLES_A_CELL = 4
_IN_A_BLOCK = 16


def overlap(path: Path, others: Sequence[Path], separation: float, progress: Progress) -> float:
    """The percent of its length within `separation` of them, to a quarter of a cell."""
    geometry = path.land.geometry
    own, lengths = _sample_blocks(path)
    theirs = np.concatenate([_sample_blocks(other)[0] for other in others])
    own_radii, their_radii = _radii(own, geometry), _radii(theirs, geometry)
    middle = _IN_A_BLOCK // 2
    is_near = np.zeros(lengths.shape, bool)
    for chunk in progress.silent().chunks(len(own), max(1, (1 << 14) // len(theirs))):
        apart = geometry.distance(own[chunk, None, middle], theirs[:, middle])
        is_certain = (apart + own_radii[chunk, None] < separation).any(axis=1)
        is_near[chunk][is_certain] = True
        is_possible = apart - own_radii[chunk, None] - their_radii <= separation
        for block in np.flatnonzero(is_possible.any(axis=1) & ~is_certain).tolist():
            nearby = theirs[is_possible[block]].reshape(-1, 2)
            distances = geometry.distance(own[chunk][block][:, None], nearby).min(axis=1)
            is_near[chunk][block] = distances <= separation
    return float(100 * lengths[is_near].sum() / lengths.sum()) if lengths.any() else 100.0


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


def _sample_blocks(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Evenly spaced places along a path in blocks, and the length that each stands for."""
    legs = path.legs()
    legs = legs.subdivided(np.maximum(legs.spans, 1).astype(np.int64) * _SAMPLES_A_CELL)
    places, lengths = (legs.tails + legs.heads) / 2, legs.lengths
    missing = -len(lengths) % _IN_A_BLOCK
    places, lengths = np.pad(places, ((0, missing), (0, 0)), "edge"), np.pad(lengths, (0, missing))
    return places.reshape(-1, _IN_A_BLOCK, 2), lengths.reshape(-1, _IN_A_BLOCK)


def _radii(blocks: np.ndarray, geometry: CellGeometry) -> np.ndarray:
    return geometry.distance(blocks[:, [_IN_A_BLOCK // 2]], blocks).max(axis=1)
