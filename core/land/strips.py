"""The strip within half a width of some legs, with round ends, and its area in each cell.

Everything rests on one question: where does a horizontal line enter and leave a leg's strip?
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..arrays import ranges
from ..errors import PathError
from ..progress import NO_PROGRESS, Progress
from .geometry import CellGeometry, GeographicCells

WIDEST = 500  # in cells

# A strip whose edge lies on a cell's edge, but for noise in the cell size, does not touch the cell.
_SHRINKING = 1 - 1e-7
# A touched cell has an area, in cells, however slight the touch.
_LEAST_AREA = 1e-12
# Gauss-Legendre quadrature with three points.
_NODES = np.array([-1, 0, 1]) * 0.6**0.5
_WEIGHTS = np.array([5, 8, 5]) / 9
_EVEN_BREAKS = np.linspace(0, 1, 9)
_MOST_BREAKS = 64


class Cover(NamedTuple):
    """The cells that a strip touches. Of those off the raster, only the nearest ring is listed."""

    positions: np.ndarray
    shares: np.ndarray  # of each cell's area


@dataclass(frozen=True)
class Brush:
    """The disc that draws a strip. On cells that are not square, its two radii differ."""

    rows: float
    columns: float

    @classmethod
    def of(cls, width: float, geometry: CellGeometry) -> Brush:
        if isinstance(geometry, GeographicCells) or abs(geometry.skew) > 1e-8:
            raise PathError(
                "A width needs cells that are equal rectangles on the ground, and this raster is "
                "in degrees, sheared, or too large for its projection. Reproject it to a local CRS "
                "such as UTM, or leave the width (WIDTH) out."
            )
        across = width / min(geometry.width, geometry.height)
        if across > WIDEST:
            raise PathError(
                f"The width (WIDTH) of {width:.10g} is {across:,.0f} cells, and the most is "
                f"{WIDEST}. Give it in the unit of the raster's CRS, or resample to larger cells."
            )
        radius = width / 2 * _SHRINKING
        return cls(radius / geometry.height, radius / geometry.width)

    def sideways(self, moves: np.ndarray) -> np.ndarray:
        """From each leg's centre line to one side of its strip; zero for a leg of no length."""
        down, right = moves[..., 0] / self.rows, moves[..., 1] / self.columns
        length = np.maximum(np.hypot(down, right), 1e-300)
        return np.stack([right / length * self.rows, -down / length * self.columns], axis=-1)

    def spans(
        self, tails: np.ndarray, heads: np.ndarray, rows: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The columns between which each leg's strip lies at a row position; NaN if it misses."""
        moves = heads - tails
        side = self.sideways(moves)
        met = []
        with np.errstate(invalid="ignore", divide="ignore"):
            for end in (tails, heads):
                half = self.columns * np.sqrt(1 - ((rows - end[..., 0]) / self.rows) ** 2)
                met += [end[..., 1] - half, end[..., 1] + half]
            for edge in (tails + side, tails - side):
                along = (rows - edge[..., 0]) / moves[..., 0]
                column = edge[..., 1] + along * moves[..., 1]
                met.append(np.where((along >= 0) & (along <= 1), column, np.nan))
        return reduce(np.fmin, met), reduce(np.fmax, met)

    def cover(
        self,
        tails: np.ndarray,
        heads: np.ndarray,
        shape: tuple[int, int],
        progress: Progress = NO_PROGRESS,
    ) -> Cover:
        """The true area of the legs' strips together, in the cells of a raster of that shape."""
        whole, partial, legs = self._touched(tails, heads, shape, progress)
        order = np.flatnonzero(~np.isin(partial, whole))
        order = order[np.argsort(partial[order], kind="stable")]
        cells, firsts, counts = np.unique(partial[order], return_index=True, return_counts=True)
        positions = np.stack(np.divmod(np.concatenate([cells, whole]), shape[1] + 2), axis=1) - 1
        shares = np.ones(len(positions))
        batches = np.flatnonzero(np.diff(firsts >> 12, prepend=-1)).tolist()
        for batch in map(slice, batches, [*batches[1:], len(cells)]):
            progress.check()
            own = legs[order[ranges(firsts[batch], counts[batch])]]
            corners = (positions[batch] - 0.5).repeat(counts[batch], axis=0)
            shares[batch] = self._areas(tails[own] - corners, heads[own] - corners, counts[batch])
        return Cover(positions, np.maximum(shares, _LEAST_AREA))

    def _touched(
        self, tails: np.ndarray, heads: np.ndarray, shape: tuple[int, int], progress: Progress
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The cells that one leg covers whole; and those that a leg covers in part, with that leg.

        Cells are counted on the raster with a ring of cells round it.
        """
        height, width = shape
        top = np.floor(np.minimum(tails[:, 0], heads[:, 0]) - self.rows + 0.5).clip(-1, height + 1)
        stop = np.ceil(np.maximum(tails[:, 0], heads[:, 0]) + self.rows + 0.5).clip(-1, height + 1)
        counts = (stop - top).astype(np.int64)
        all_legs = np.arange(len(tails), dtype=np.int64).repeat(counts)
        all_rows = ranges(top.astype(np.int64), counts)
        found = [np.empty((5, 0), np.int64)]
        for chunk in progress.silent().chunks(len(all_legs)):
            legs, rows = all_legs[chunk], all_rows[chunk]
            tail, head = tails[legs], heads[legs]
            # A strip is convex, so in a row it is widest at an edge or level with an end.
            levels = [end[:, 0].clip(rows - 0.5, rows + 0.5) for end in (tail, head)]
            left, right = self.spans(tail, head, np.stack([rows - 0.5, rows + 0.5, *levels]))
            first = np.floor(np.fmin.reduce(left) + 0.5).clip(-1, width + 1)
            last = np.ceil(np.fmax.reduce(right) + 0.5).clip(-1, width + 1)
            inner_first = np.fmin(np.ceil(left[:2].max(axis=0) + 0.5).clip(first), last)
            inner_last = np.fmax(np.floor(right[:2].min(axis=0) + 0.5).clip(max=last), inner_first)
            bounds = np.stack([first, inner_first, inner_last, last]) + (rows + 1) * (width + 2) + 1
            found.append(np.vstack([bounds, legs])[:, first < last].astype(np.int64))
        first, inner_first, inner_last, last, legs = np.hstack(found)
        sides = np.concatenate([inner_first - first, last - inner_last])
        partial = ranges(np.concatenate([first, inner_last]), sides)
        starts, stops = without_overlaps(inner_first, inner_last)
        return ranges(starts, stops - starts), partial, np.tile(legs, 2).repeat(sides)

    def _areas(self, tails: np.ndarray, heads: np.ndarray, counts: np.ndarray) -> np.ndarray:
        """The share of each cell under its `counts` legs, which are measured from its corner.

        It depends on those legs alone, so a change elsewhere on a line cannot decide a tie here.
        """
        # Where one leg's straight edges alone cross a cell, its own breaks are all that it needs.
        reach, firsts = np.add((self.rows, self.columns), 0.5), np.cumsum(counts) - counts
        near_an_end = [(abs(end[firsts] - 0.5) < reach).all(axis=1) for end in (tails, heads)]
        is_curved = (counts > 1) | near_an_end[0] | near_an_end[1]
        owners = np.arange(len(counts), dtype=np.int64).repeat(counts)
        cells, tops, heights = _slabs(owners, self._breaks(tails, heads), is_curved)
        levels = (tops[:, None] + heights[:, None] * (_NODES + 1) / 2).ravel()
        cells = cells.repeat(len(_NODES))
        legs = ranges(firsts[cells], counts[cells])
        lines = np.arange(len(cells), dtype=np.int64).repeat(counts[cells])
        left, right = self.spans(tails[legs], heads[legs], levels[lines])
        met = left < right
        # Set apart by their line, all spans can be merged in one pass.
        starts, stops = without_overlaps(
            *(x[met].clip(0, 1) + 2 * lines[met] for x in (left, right))
        )
        covered = np.bincount((starts // 2).astype(np.int64), stops - starts, len(cells))
        return np.bincount(cells, covered * np.outer(heights, _WEIGHTS / 2).ravel(), len(counts))

    def _breaks(self, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
        """For each leg, the levels at which its outline in the unit cell changes its form."""
        moves = heads - tails
        side = self.sideways(moves)
        breaks = []
        with np.errstate(invalid="ignore", divide="ignore"):
            for sign in (-1, 1):
                edge = tails + sign * side
                breaks += [
                    edge[:, 0] + (x - edge[:, 1]) * moves[:, 0] / moves[:, 1] for x in (0, 1)
                ]
                for end in (tails, heads):
                    # Closer towards the tip of a round end, where its outline turns fastest.
                    reaches = [side[:, 0], *(self.rows * np.array([1, 0.99, 0.9, 0.5]))]
                    for x in (0, 1):
                        reaches.append(
                            self.rows * np.sqrt(1 - ((x - end[:, 1]) / self.columns) ** 2)
                        )
                    breaks += [end[:, 0] + sign * reach for reach in reaches]
        return np.stack(breaks, axis=1)


def _slabs(
    cells: np.ndarray, breaks: np.ndarray, is_curved: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The cell, top and height of each slice between the breaks that fall inside a cell."""
    inside = (2 * cells[:, None] + breaks)[(breaks > 0) & (breaks < 1)]
    inside = np.unique(inside)
    owners = (inside // 2).astype(np.int64)
    strides = np.bincount(owners, minlength=len(is_curved)) // _MOST_BREAKS + 1
    inside = inside[(np.arange(len(inside)) - owners.searchsorted(owners)) % strides[owners] == 0]
    even = np.where(is_curved[:, None], _EVEN_BREAKS, _EVEN_BREAKS > 0)  # or just 0 and 1
    levels = np.union1d(inside, 2 * np.arange(len(is_curved))[:, None] + even)
    is_top = levels[:-1] % 2 < 1
    tops = levels[:-1][is_top]
    return (tops // 2).astype(np.int64), tops % 2, np.diff(levels)[is_top]


def without_overlaps(starts: np.ndarray, stops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Intervals that cover the same numbers, each number once."""
    order = np.argsort(starts, kind="stable")
    starts, stops = starts[order], np.maximum.accumulate(stops[order])
    starts[1:] = np.maximum(starts[1:], stops[:-1])
    return starts, stops
