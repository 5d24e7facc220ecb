"""Buffers legs: the strip within half a width of them, with round ends, and its area in each cell.

Everything rests on one question, which `Brush.spans` answers: where does a horizontal line enter
and leave a leg's strip? The row position of such a line is called its *level*.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..arrays import concatenated_ranges
from ..errors import PathError
from ..progress import NO_PROGRESS, Progress
from .geometry import TINY, CellGeometry, GeographicCells, cross_products

MAX_WIDTH_IN_CELLS = 500

# Cells with no more skew than this are rectangles, but for noise in the geotransform.
_MOST_SKEW = 1e-8
# A strip whose edge lies on a cell's edge, but for noise in the cell size, does not touch the cell.
_SHRINKING = 1 - 1e-7
# A touched cell has this share of its area covered, however slight the touch.
_LEAST_SHARE = 1e-12
# Areas are worked out for about so many pairs of a cell and a leg at a time.
_PAIRS_AT_ONCE = 1 << 12

# Gauss-Legendre quadrature with three points, from -1 to 1.
_GAUSS_NODES = np.array([-1, 0, 1], float) * 0.6**0.5
_GAUSS_WEIGHTS = np.array([5, 8, 5], float) / 9
# The levels at which a cell is always sliced: evenly if the outline in it may be curved, and
# otherwise only at its top and bottom. The second array repeats 1, to be as long as the first.
_EVEN_BREAKS = np.linspace(0, 1, 9)
_TOP_AND_BOTTOM = np.ceil(_EVEN_BREAKS)
# A round end is sliced at these shares of its radius: closer towards its tip, where it turns most.
_ROUND_END_BREAKS = np.array([1, 0.99, 0.9, 0.5])
# Where many legs cross a cell, their breaks are thinned out to about so many.
_MOST_BREAKS = 64
# The edges of a leg are tested for crossings with those of so many later legs in its cell. Testing
# all pairs would take quadratic time on a dense track, whose cells have many breaks anyway.
_LEGS_PAIRED = 8


class Cover(NamedTuple):
    """The cells that a strip touches. Of those off the raster, only the nearest ring is listed."""

    positions: np.ndarray  # (n, 2) integers, each cell once
    shares: np.ndarray  # how much of each cell's area is covered, above 0 and up to 1


@dataclass(frozen=True)
class Brush:
    """The disc that draws a strip as it moves along a leg.

    It is measured in cells, so on cells that are not square it is an ellipse.
    """

    rows: float  # its radius, in rows
    columns: float  # its radius, in columns

    @classmethod
    def for_width(cls, width: float, geometry: CellGeometry) -> Brush:
        """The brush for a strip of some width on the ground.

        Raises:
            PathError: If the cells are not equal rectangles, or the strip is too many cells wide.
        """
        if isinstance(geometry, GeographicCells) or abs(geometry.skew) > _MOST_SKEW:
            raise PathError(
                "A width needs cells that are equal rectangles on the ground, and this raster is "
                "in degrees, sheared, or too large for its projection. Reproject it to a local CRS "
                "such as UTM, or leave the width (WIDTH) out."
            )
        cells_across = width / min(geometry.width, geometry.height)
        if cells_across > MAX_WIDTH_IN_CELLS:
            raise PathError(
                f"The width (WIDTH) of {width:.10g} is {cells_across:,.0f} cells, and the most is "
                f"{MAX_WIDTH_IN_CELLS}. Give it in the unit of the raster's CRS, or resample to "
                "larger cells."
            )
        radius = width / 2 * _SHRINKING
        return cls(radius / geometry.height, radius / geometry.width)

    def spans(
        self, tails: np.ndarray, heads: np.ndarray, levels: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Finds where horizontal lines enter and leave the strips of legs.

        A strip is convex, and its outline is made of two discs and two straight edges. So its span
        runs from the leftmost to the rightmost point at which the line meets any of those four.

        Args:
            tails: (..., 2) positions at which the legs begin.
            heads: (..., 2) positions at which they end.
            levels: The row positions of the lines, which broadcast with the legs.

        Returns:
            The left and the right column position. Both are NaN where a line misses its strip.
        """
        moves = heads - tails
        to_edge = self._to_edge(moves)
        columns_met = []
        with np.errstate(invalid="ignore", divide="ignore"):
            for end in (tails, heads):
                half_chord = self.columns * np.sqrt(1 - ((levels - end[..., 0]) / self.rows) ** 2)
                columns_met += [end[..., 1] - half_chord, end[..., 1] + half_chord]
            for edge_start in (tails + to_edge, tails - to_edge):
                along = (levels - edge_start[..., 0]) / moves[..., 0]
                column = edge_start[..., 1] + along * moves[..., 1]
                columns_met.append(np.where((along >= 0) & (along <= 1), column, np.nan))
        return reduce(np.fmin, columns_met), reduce(np.fmax, columns_met)

    def cover(
        self,
        tails: np.ndarray,
        heads: np.ndarray,
        shape: tuple[int, int],
        progress: Progress = NO_PROGRESS,
    ) -> Cover:
        """The area that the strips of some legs cover in each cell. Overlaps count once.

        Args:
            tails: (n, 2) positions at which the legs begin.
            heads: (n, 2) positions at which they end.
            shape: The raster's rows and columns.
            progress: Only asked whether to cancel.
        """
        whole_cells, pair_cells, pair_legs = self._touched_cells(tails, heads, shape, progress)

        # Group the pairs by cell, without those in a cell that some leg covers whole.
        pairs = np.flatnonzero(~np.isin(pair_cells, whole_cells))
        pairs = pairs[np.argsort(pair_cells[pairs], kind="stable")]
        partial_cells, first_pairs, leg_counts = np.unique(
            pair_cells[pairs], return_index=True, return_counts=True
        )
        positions = _positions_of_ringed_cells(np.concatenate([partial_cells, whole_cells]), shape)

        shares = np.ones(len(positions))
        batch_starts = np.flatnonzero(np.diff(first_pairs // _PAIRS_AT_ONCE, prepend=-1)).tolist()
        for start, stop in zip(batch_starts, [*batch_starts[1:], len(partial_cells)]):
            progress.check()
            counts = leg_counts[start:stop]
            legs = pair_legs[pairs[concatenated_ranges(first_pairs[start:stop], counts)]]
            corners = (positions[start:stop] - 0.5).repeat(counts, axis=0)
            shares[start:stop] = self._shares(tails[legs] - corners, heads[legs] - corners, counts)
        return Cover(positions, np.maximum(shares, _LEAST_SHARE))

    def _to_edge(self, moves: np.ndarray) -> np.ndarray:
        """The move from each leg's centre line to one edge of its strip; 0 if it has no length."""
        # Counted in radii, the brush is a circle, and so the edge lies at right angles to the leg.
        down = moves[..., 0] / self.rows
        right = moves[..., 1] / self.columns
        length = np.maximum(np.hypot(down, right), TINY)
        return np.stack([right / length * self.rows, -down / length * self.columns], axis=-1)

    def _touched_cells(
        self, tails: np.ndarray, heads: np.ndarray, shape: tuple[int, int], progress: Progress
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Scans each leg's strip row by row, for the cells that it covers whole or in part.

        Cells are flat indices on the *ringed* raster, which has one more cell on every side.

        Returns:
            The cells that some one leg covers whole, each once. Then, for each pair of a cell and
            a leg that covers a part of it, the cell and the index of the leg.
        """
        row_count, column_count = shape
        top = np.floor(np.minimum(tails[:, 0], heads[:, 0]) - self.rows + 0.5)
        top = top.clip(-1, row_count + 1)
        below = np.ceil(np.maximum(tails[:, 0], heads[:, 0]) + self.rows + 0.5)
        below = below.clip(-1, row_count + 1)
        rows_per_leg = (below - top).astype(np.int64)
        scanned_legs = np.arange(len(tails), dtype=np.int64).repeat(rows_per_leg)
        scanned_rows = concatenated_ranges(top.astype(np.int64), rows_per_leg)

        # For each leg in each row: the four bounds from `_column_bounds` as cells, and the leg.
        runs = [np.empty((5, 0), np.int64)]
        for chunk in progress.silent().chunks(len(scanned_legs)):
            legs = scanned_legs[chunk]
            rows = scanned_rows[chunk]
            bounds = self._column_bounds(tails[legs], heads[legs], rows, column_count)
            is_touched = bounds[0] < bounds[-1]
            bounds += (rows + 1) * (column_count + 2) + 1
            runs.append(np.vstack([bounds, legs])[:, is_touched].astype(np.int64))
        start, whole_start, whole_stop, stop, legs = np.hstack(runs)

        # The partly covered cells lie to the left and to the right of the whole ones.
        partial_counts = np.concatenate([whole_start - start, stop - whole_stop])
        pair_cells = concatenated_ranges(np.concatenate([start, whole_stop]), partial_counts)
        pair_legs = np.tile(legs, 2).repeat(partial_counts)
        whole_start, whole_stop = _remove_overlaps(whole_start, whole_stop)
        return concatenated_ranges(whole_start, whole_stop - whole_start), pair_cells, pair_legs

    def _column_bounds(
        self, tails: np.ndarray, heads: np.ndarray, rows: np.ndarray, column_count: int
    ) -> np.ndarray:
        """The columns that each of n legs' strips covers in one row of cells, as (4, n) floats.

        They are start, whole_start, whole_stop and stop. The strip touches range(start, stop), and
        covers range(whole_start, whole_stop) whole. If it misses the row, they are NaN.
        """
        top = rows - 0.5
        bottom = rows + 0.5
        # A strip is convex, so within a row it is widest at the top, at the bottom, or level with
        # one of its ends. It covers a cell whole if it covers the cell's top and bottom.
        levels = [top, bottom, tails[:, 0].clip(top, bottom), heads[:, 0].clip(top, bottom)]
        left, right = self.spans(tails, heads, np.stack(levels))
        start = np.floor(np.fmin.reduce(left) + 0.5).clip(-1, column_count + 1)
        stop = np.ceil(np.fmax.reduce(right) + 0.5).clip(-1, column_count + 1)
        # If it misses the top or the bottom, `fmin` and `fmax` make an empty range of the NaN.
        whole_start = np.fmin(np.ceil(left[:2].max(axis=0) + 0.5).clip(start), stop)
        whole_stop = np.fmax(np.floor(right[:2].min(axis=0) + 0.5).clip(max=stop), whole_start)
        return np.stack([start, whole_start, whole_stop, stop])

    def _shares(self, tails: np.ndarray, heads: np.ndarray, leg_counts: np.ndarray) -> np.ndarray:
        """The share of each of some cells that lies under the strips of its legs.

        A cell is cut into horizontal slices, within which the outline is smooth. The covered width
        is then integrated down each slice, from three scan lines. A share depends on the cell's
        own legs alone, so a change elsewhere on a line cannot decide a tie here.

        Args:
            tails: The tails of the first cell's legs, then of the second's, and so on. Each is
                measured from the top left corner of its cell, which so runs from 0 to 1.
            heads: Their heads, likewise.
            leg_counts: How many legs each cell has.
        """
        cell_count = len(leg_counts)
        first_legs = np.cumsum(leg_counts) - leg_counts
        # Where one leg's straight edges alone cross a cell, its own breaks are all that it needs.
        is_curved = leg_counts > 1
        disc_reach = np.add((self.rows, self.columns), 0.5)
        for end in (tails, heads):
            is_curved |= (abs(end[first_legs] - 0.5) < disc_reach).all(axis=1)
        cell_of_leg = np.arange(cell_count, dtype=np.int64).repeat(leg_counts)
        own_breaks = self._breaks(tails, heads)
        crossing_legs, crossings = self._edge_crossings(tails, heads, leg_counts)
        cell_of_slice, tops, depths = _slices(
            np.append(cell_of_leg.repeat(own_breaks.shape[1]), cell_of_leg[crossing_legs]),
            np.append(own_breaks, crossings),
            is_curved,
        )

        levels = (tops[:, None] + depths[:, None] * (_GAUSS_NODES + 1) / 2).ravel()
        cell_of_scan = cell_of_slice.repeat(len(_GAUSS_NODES))
        # Each scan line is paired with every leg of its cell.
        legs = concatenated_ranges(first_legs[cell_of_scan], leg_counts[cell_of_scan])
        scans = np.arange(len(levels), dtype=np.int64).repeat(leg_counts[cell_of_scan])
        left, right = self.spans(tails[legs], heads[legs], levels[scans])
        is_met = left < right
        scans, widths = merge_spans(scans[is_met], left[is_met], right[is_met])

        covered_widths = np.bincount(scans, widths, len(levels))
        scan_weights = np.outer(depths, _GAUSS_WEIGHTS / 2).ravel()
        return np.bincount(cell_of_scan, covered_widths * scan_weights, cell_count)

    def _breaks(self, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
        """The levels at which each leg's outline changes its form in a cell that runs from 0 to 1.

        The result is (legs, breaks). Many lie outside the cell, or are NaN where there is none.
        """
        moves = heads - tails
        to_edge = self._to_edge(moves)
        breaks = []
        with np.errstate(invalid="ignore", divide="ignore"):
            # Where a straight edge crosses the left or the right side of the cell.
            for edge_start in (tails - to_edge, tails + to_edge):
                for side in (0, 1):
                    drop = (side - edge_start[:, 1]) * moves[:, 0] / moves[:, 1]
                    breaks.append(edge_start[:, 0] + drop)
            # Where a round end joins the edges, nears its tip, or crosses a side of the cell.
            for end in (tails, heads):
                drops = [to_edge[:, 0], *(self.rows * _ROUND_END_BREAKS)]
                for side in (0, 1):
                    drops.append(self.rows * np.sqrt(1 - ((side - end[:, 1]) / self.columns) ** 2))
                for drop in drops:
                    breaks += [end[:, 0] - drop, end[:, 0] + drop]
        return np.stack(breaks, axis=1)

    def _edge_crossings(
        self, tails: np.ndarray, heads: np.ndarray, leg_counts: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Finds where straight edges of two legs cross in a cell, as on the inside of a bend.

        The outline of their union has a corner there. The arguments are those of `_shares`.

        Returns:
            For each crossing, the index of one of its two legs, and its level.
        """
        legs = np.arange(len(tails), dtype=np.int64)
        later_in_cell = np.cumsum(leg_counts).repeat(leg_counts) - legs - 1
        partner_counts = np.minimum(later_in_cell, _LEGS_PAIRED)
        first = legs.repeat(partner_counts)
        second = concatenated_ranges(legs + 1, partner_counts)

        moves = heads - tails
        to_edge = self._to_edge(moves)
        edge_starts = np.stack([tails - to_edge, tails + to_edge])
        # What follows is by edge of the first leg, edge of the second, and pair of legs.
        first_starts = edge_starts[:, None, first]
        between_starts = edge_starts[None, :, second] - first_starts
        with np.errstate(invalid="ignore", divide="ignore"):  # parallel edges never cross
            determinants = cross_products(moves[first], moves[second])
            along_first = cross_products(between_starts, moves[second]) / determinants
            along_second = cross_products(between_starts, moves[first]) / determinants
            levels = first_starts[..., 0] + along_first * moves[first, 0]
            columns = first_starts[..., 1] + along_first * moves[first, 1]
        is_crossing = (columns > 0) & (columns < 1)
        for along in (along_first, along_second):
            is_crossing &= (along > 0) & (along < 1)
        return np.broadcast_to(first, is_crossing.shape)[is_crossing], levels[is_crossing]


def merge_spans(
    groups: np.ndarray, lefts: np.ndarray, rights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Measures the union of the spans in each group, as far as they lie between 0 and 1.

    Args:
        groups: For each span, the whole number that names its group.
        lefts: Where each span begins.
        rights: Where each span ends.

    Returns:
        The group and the length of as many spans, which cover the same but no longer overlap.
    """
    # Each group is moved to a stretch of the number line of its own, so one pass merges them all.
    starts, stops = _remove_overlaps(lefts.clip(0, 1) + 2 * groups, rights.clip(0, 1) + 2 * groups)
    return (starts // 2).astype(np.int64), stops - starts


def _remove_overlaps(starts: np.ndarray, stops: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Sorts intervals, and trims each to what no earlier one covers, which may be nothing."""
    order = np.argsort(starts, kind="stable")
    starts = starts[order]
    stops = np.maximum.accumulate(stops[order])
    starts[1:] = np.maximum(starts[1:], stops[:-1])
    return starts, stops


def _positions_of_ringed_cells(cells: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """Flat cells of a raster with a ring round it, as positions on the raster without."""
    return np.stack(np.divmod(cells, shape[1] + 2), axis=1) - 1


def _slices(
    cell_of_break: np.ndarray, breaks: np.ndarray, is_curved: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Cuts cells, each of which runs from level 0 to 1, into horizontal slices.

    Args:
        cell_of_break: For each break, the index of its cell.
        breaks: The levels at which to cut. Those outside the cell are ignored.
        is_curved: For each cell, whether it is also cut at even steps.

    Returns:
        For each slice, the index of its cell, the level of its top, and its depth.
    """
    # A cut is the one number 2 * cell + level, so that one sort orders the cuts of all cells.
    cuts = np.unique((2 * cell_of_break + breaks)[(breaks > 0) & (breaks < 1)])

    # A cell with too many cuts keeps every second one, or every third, and so on.
    cell_of_cut = (cuts // 2).astype(np.int64)
    strides = np.bincount(cell_of_cut, minlength=len(is_curved)) // _MOST_BREAKS + 1
    place_in_cell = np.arange(len(cuts), dtype=np.int64) - cell_of_cut.searchsorted(cell_of_cut)
    cuts = cuts[place_in_cell % strides[cell_of_cut] == 0]

    every_cell = np.arange(len(is_curved), dtype=np.int64)
    fixed_levels = np.where(is_curved[:, None], _EVEN_BREAKS, _TOP_AND_BOTTOM)
    cuts = np.union1d(cuts, 2 * every_cell[:, None] + fixed_levels)
    is_top = cuts[:-1] % 2 < 1  # all but the bottom of each cell
    tops = cuts[:-1][is_top]
    return (tops // 2).astype(np.int64), tops % 2, np.diff(cuts)[is_top]
