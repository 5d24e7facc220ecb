"""How much of a line runs near others, which tells whether it is a real alternative to them.

`overlap` measures that on the lines themselves. `cells_near_path` marks roughly which cells are
near, for a search to put a price on.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..land.geometry import LEAST_CELL_SIDE, CellGeometry
from ..land.land import Land
from ..land.legs import SLIVER, Legs
from ..land.strips import Brush, merge_spans
from ..movement.windows import Window
from ..progress import CHUNK, Progress
from .path import Path

# Cells in degrees change their size from row to row, but slowly. So legs are cut to at most so many
# cells, and one disc serves for so many rows.
_LONGEST_LEG = 16
_ROWS_PER_DISC = 32


@dataclass(frozen=True, eq=False)
class EarlierLines:
    """The alternatives so far, from which the next must keep away.

    Attributes:
        land: The land that they lie on.
        lines: The (n, 2) positions of each one's vertices.
        separation: The distance, in the land's unit, within which a line is near them.
        max_overlap: The percent of its length for which the next line may be near them.
        is_near: A boolean raster of their `cells_near_path`.
        progress: Only asked whether to cancel.
    """

    land: Land
    lines: Sequence[np.ndarray]
    separation: float
    max_overlap: float
    is_near: np.ndarray
    progress: Progress

    @classmethod
    def from_paths(
        cls, paths: Sequence[Path], separation: float, max_overlap: float, progress: Progress
    ) -> EarlierLines:
        """Gathers one or more paths on the same land, and marks the cells near them."""
        is_near = cells_near_path(paths[0], separation, progress)
        for path in paths[1:]:
            is_near |= cells_near_path(path, separation, progress)
        lines = [path.vertices for path in paths]
        return cls(paths[0].land, lines, separation, max_overlap, is_near, progress)

    def in_window(self, window: Window) -> EarlierLines:
        """The same lines, in the rows and columns of a window."""
        lines = [line - window.corner for line in self.lines]
        is_near = self.is_near[window.bounds]
        return replace(self, land=window.grid.land, lines=lines, is_near=is_near)

    def overlap(self, line: np.ndarray) -> float:
        """The percent of a line's length that is near these. It is given by its vertices."""
        legs = _short_legs(self.land, [line])
        return _percent_near(legs, self._legs, self.separation, self.progress)

    @cached_property
    def _legs(self) -> Legs:
        return _short_legs(self.land, self.lines)


def overlap(path: Path, others: Sequence[Path], separation: float, progress: Progress) -> float:
    """The percent of a path's length that lies within `separation` of any of some other paths."""
    legs = _short_legs(path.land, [path.vertices])
    other_legs = _short_legs(path.land, [other_path.vertices for other_path in others])
    return _percent_near(legs, other_legs, separation, progress)


def _short_legs(land: Land, lines: Sequence[np.ndarray]) -> Legs:
    """The legs of some lines from bend to bend, with the long ones cut up."""
    legs = Legs.between_bends(land, *lines)
    part_counts = np.maximum(np.ceil(legs.extents_in_cells / _LONGEST_LEG), 1).astype(np.int64)
    return legs.subdivide(part_counts)


def _percent_near(legs: Legs, other_legs: Legs, separation: float, progress: Progress) -> float:
    """The percent of some legs' length that lies in the buffer of others; 100 if they have none."""
    if not legs.lengths.any():
        return 100.0
    geometry = legs.land.geometry
    # Paths that run together are within a separation of 0, but for rounding.
    radius = separation + SLIVER * float(legs.lengths.min())
    near_length = 0.0
    for chunk in progress.silent().chunks(len(legs.tails), max(1, CHUNK // len(other_legs.tails))):
        tails = legs.tails[chunk]
        lengths = legs.lengths[chunk]
        # Only pairs of legs whose tails are this close can come within the radius.
        tails_apart = geometry.distance(tails[:, None], other_legs.tails)
        indices, other_indices = np.nonzero(
            tails_apart <= radius + lengths[:, None] + other_legs.lengths
        )
        enters, leaves = _stretches_in_buffers(
            geometry,
            tails[indices],
            legs.moves[chunk][indices],
            other_legs.tails[other_indices],
            other_legs.heads[other_indices],
            radius,
        )
        is_met = enters < leaves
        indices, shares = merge_spans(indices[is_met], enters[is_met], leaves[is_met])
        near_length += shares @ lengths[indices]
    return round(float(100 * near_length / legs.lengths.sum()), 9)


def _stretches_in_buffers(
    geometry: CellGeometry,
    tails: np.ndarray,
    moves: np.ndarray,
    other_tails: np.ndarray,
    other_heads: np.ndarray,
    radius: float,
) -> tuple[np.ndarray, np.ndarray]:
    """For pairs of legs, finds where the line through the first meets the buffer of the second.

    Each pair is turned so that its first leg runs from the origin along row 0, in lengths on the
    ground. The answer is then the span of the second leg's strip at that row.

    Returns:
        The shares along the first leg at which its line enters and leaves the buffer. They may lie
        beyond 0 and 1, and are NaN if it misses.
    """
    ahead = geometry.ground_vectors(tails, moves)
    lengths = np.hypot(ahead[:, 0], ahead[:, 1])
    across = ahead[:, ::-1] * (1, -1)
    rotations = np.stack([across, ahead], axis=1) / lengths[:, None, None]

    def rotate(positions: np.ndarray) -> np.ndarray:
        from_tails = geometry.ground_vectors(tails, positions - tails)
        return (rotations * from_tails[:, None]).sum(axis=2)

    brush = Brush(radius, radius)
    enters, leaves = brush.spans(rotate(other_tails), rotate(other_heads), np.zeros(1))
    return enters / lengths, leaves / lengths


def cells_near_path(path: Path, distance: float, progress: Progress) -> np.ndarray:
    """A boolean raster of the cells from which a step can come within about a distance of a path.

    It stamps discs along the path. That is rougher than `Brush.cover`, but works at any distance,
    and on cells in degrees.
    """
    land = path.land
    is_near = np.zeros(land.shape, bool)
    positions = land.rows_and_columns(path.pieces().cells)
    discs: dict[CellGeometry, np.ndarray] = {}
    last_stamped = -np.inf
    for index, (row, column) in enumerate(positions.tolist()):
        geometry = land.geometry.from_row(row - row % _ROWS_PER_DISC)
        if geometry not in discs:
            discs[geometry] = _disc(geometry, distance, land.shape)
        disc = discs[geometry]
        # Large discs this far apart leave dents of a fraction of a cell between them.
        is_due = (index - last_stamped) ** 2 >= min(disc.shape) / 2
        if is_due or index == len(positions) - 1:
            progress.check()
            _stamp(is_near, disc, row, column)
            last_stamped = index
    return is_near


def _disc(geometry: CellGeometry, distance: float, shape: tuple[int, int]) -> np.ndarray:
    """A boolean array of the cells within a distance, plus half a cell, of its middle cell.

    Its cells are those of row 0, and it reaches no farther than a raster of that shape needs.
    """
    height = max(geometry.cell_sides((0.5, 0))[0], LEAST_CELL_SIDE)  # from row 0 to row 1
    width = max(geometry.cell_sides((0, 0))[1], LEAST_CELL_SIDE)
    radius = distance + max(height, width) / 2
    row_reach = int(min(radius // height, shape[0]))
    column_reach = int(min(radius // width, shape[1]))
    down = np.arange(-row_reach, row_reach + 1, dtype=np.int64) * height
    right = np.arange(-column_reach, column_reach + 1, dtype=np.int64) * width
    return down[:, None] ** 2 <= radius**2 - right**2


def _stamp(raster: np.ndarray, disc: np.ndarray, row: int, column: int) -> None:
    """Sets the cells of a boolean raster under a disc on one cell, as far as the raster goes."""
    top = row - disc.shape[0] // 2
    left = column - disc.shape[1] // 2
    under = raster[max(top, 0) : top + disc.shape[0], max(left, 0) : left + disc.shape[1]]
    on_raster = disc[max(-top, 0) :, max(-left, 0) :]
    under |= on_raster[: under.shape[0], : under.shape[1]]
