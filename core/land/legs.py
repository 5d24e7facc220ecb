"""Measures straight lines on the land: lengths, grades, turns, the ground, and the cells crossed.

A *line* is an (n, 2) array of positions, its vertices. A *leg* is one straight stretch, from its
*tail* to its *head*. A *piece* is the part of a leg in one cell. `along` is always a share of a
leg, from 0 at its tail to 1 at its head.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import concatenated_ranges
from .bilinear import parabola_peak
from .geometry import PlanarCells, cross_products, turn_angles
from .land import Land

# Stands for the flat cell of a place that is off the raster.
OUTSIDE = -1

# In cells. Anything shorter is rounding: a line through a corner misses the cells beside it.
SLIVER = 1e-6
# In cells. A vertex this near a cell's centre was on it before it was reprojected or saved as text.
NEAR_CENTRE = 1e-3
# The most rows or columns that one step of a path on the grid can cross.
LONGEST_STEP = 4

# In degrees: a right angle, and a little for noise in the shape of cells.
_HAIRPIN_ANGLE = 90 + 1e-6


class Pieces(NamedTuple):
    """The pieces of some legs, leg by leg and in order of travel. Each array has one entry a piece.

    Attributes:
        cells: Its flat cell, or OUTSIDE. A piece that runs along an edge between two cells belongs
            to the one below it or to its right.
        lengths: Its length on the ground.
        legs: The index of its leg.
        ends: How far along that leg it ends, from 0 to 1.
    """

    cells: np.ndarray
    lengths: np.ndarray
    legs: np.ndarray
    ends: np.ndarray

    def corner_crossings(self, land: Land) -> tuple[np.ndarray, np.ndarray]:
        """Finds where a leg passes diagonally from cell to cell, exactly through their corner.

        Returns:
            The indices of the n pieces that end on such a corner, and as (2, n) the two other flat
            cells that meet at each.
        """
        rows, columns = np.divmod(self.cells, land.columns)
        down = np.diff(rows)
        right = np.diff(columns)
        pieces = np.flatnonzero((abs(down * right) == 1) & (np.diff(self.legs) == 0))
        pieces = pieces[(self.cells[pieces] != OUTSIDE) & (self.cells[pieces + 1] != OUTSIDE)]
        to_cells_beside = np.stack([down[pieces] * land.columns, right[pieces]])
        return pieces, self.cells[pieces] + to_cells_beside


class Legs:
    """Straight stretches on some land, which need not join up, nor keep to the raster.

    A figure is an array with one entry a leg, unless it says otherwise. Those about heights need
    land with a relief.

    Attributes:
        land: What they are measured on.
        tails: (n, 2) positions at which they begin: (row, column), with whole numbers at centres.
        heads: (n, 2) positions at which they end.
    """

    def __init__(self, land: Land, tails: np.ndarray, heads: np.ndarray) -> None:
        self.land = land
        self.tails = tails
        self.heads = heads

    @classmethod
    def of_lines(cls, land: Land, *lines: np.ndarray) -> Legs:
        """The legs from vertex to vertex of some lines. A lone vertex gives a leg of no length."""
        tails = []
        heads = []
        for line in lines:
            if len(line) == 1:
                line = line.repeat(2, axis=0)
            tails.append(line[:-1])
            heads.append(line[1:])
        return cls(land, np.concatenate(tails), np.concatenate(heads))

    @classmethod
    def between_bends(cls, land: Land, *lines: np.ndarray) -> Legs:
        """The legs of some lines, without the vertices at which they run straight on."""
        return cls.of_lines(land, *(line[turning_points(line)] for line in lines))

    @cached_property
    def moves(self) -> np.ndarray:
        """(n, 2) floats: the rows down and the columns to the right from tail to head."""
        return np.subtract(self.heads, self.tails, dtype=float)

    @cached_property
    def extents_in_cells(self) -> np.ndarray:
        """The extent of each leg in rows or in columns, whichever is more."""
        return np.maximum(abs(self.moves[..., 0]), abs(self.moves[..., 1]))

    @cached_property
    def lengths(self) -> np.ndarray:
        """The horizontal lengths, in the unit of the land's geometry."""
        return self.land.geometry.distance(self.tails, self.heads)

    @property
    def turns(self) -> np.ndarray:
        """For the legs of one line, the n - 1 turns between them, in degrees to the right."""
        return turn_angles(self.land.geometry, self.heads[:-1], self.moves[:-1], self.moves[1:])

    def positions_along(self, legs: np.ndarray, along: np.ndarray) -> np.ndarray:
        """The position for each pair of a leg's index and a share along that leg."""
        return self.tails[legs] + self.moves[legs] * along[:, None]

    def subdivide(self, part_counts: np.ndarray) -> Legs:
        """The same stretches, with each leg cut into its own number of equal legs."""
        legs = np.arange(len(part_counts), dtype=np.int64).repeat(part_counts)
        parts_before = concatenated_ranges(np.zeros_like(part_counts), part_counts)
        tails = self.positions_along(legs, parts_before / part_counts[legs])
        heads = self.positions_along(legs, (parts_before + 1) / part_counts[legs])
        return Legs(self.land, tails, heads)

    @cached_property
    def pieces(self) -> Pieces:
        """The legs, cut wherever they pass from cell to cell. A leg of no length has no piece."""
        land = self.land
        # Half a cell on, the edges of cells lie at whole numbers.
        legs, along = _cut_at_whole_numbers(land.shape, self.tails + 0.5, self.moves)
        shares = np.diff(along)
        # This drops slivers, and also the share of -1 from one leg's head to the next one's tail.
        kept = np.flatnonzero(shares * self.extents_in_cells.take(legs[:-1]) > SLIVER)
        legs = legs.take(kept)
        shares = shares.take(kept)
        ends = along.take(kept + 1)

        # A piece's middle tells its cell. One axis at a time is quicker than `positions_along`.
        middles = ends - shares / 2
        rows = self.tails[:, 0].take(legs) + self.moves[:, 0].take(legs) * middles
        columns = self.tails[:, 1].take(legs) + self.moves[:, 1].take(legs) * middles

        lengths = self.lengths.take(legs) * shares
        if not isinstance(land.geometry, PlanarCells):
            # A step's length is shared out evenly, as searches do it. Along a longer leg, cells
            # change their size, so each piece is measured by itself.
            on_long_leg = np.flatnonzero(self.extents_in_cells.take(legs) > LONGEST_STEP)
            lengths[on_long_leg] = land.geometry.distance(
                self.positions_along(legs[on_long_leg], (ends - shares)[on_long_leg]),
                self.positions_along(legs[on_long_leg], ends[on_long_leg]),
            )
        return Pieces(_flat_cells(land.shape, rows, columns), lengths, legs, ends)

    def sum_by_leg(self, amounts: np.ndarray) -> np.ndarray:
        """Adds up, leg by leg, an amount that is given for each of the `pieces`."""
        return np.bincount(self.pieces.legs, amounts, len(self.tails))

    def heights(self, along: float) -> np.ndarray:
        """The ground's height in metres, at one share along every leg; NaN where it is unknown."""
        return self.land.known_relief.at(self.tails + self.moves * along)

    @property
    def grades(self) -> np.ndarray:
        """Rise over run from tail to head, where 1 is 100%. NaN without a height or a length."""
        runs = self.lengths * self.land.known_relief.metres_per_unit
        return (self.heights(1) - self.heights(0)) / np.where(runs > 0, runs, np.nan)

    @property
    def cut_fill(self) -> np.ndarray:
        """The deepest cut or highest fill, in metres, if each leg is built at an even grade.

        That is the greatest height between the ground and a leg whose two ends lie on it.
        """
        relief = self.land.known_relief
        tail_heights = self.heights(0)
        rises = self.heights(1) - tail_heights

        def ground_above_leg(legs: np.ndarray, along: np.ndarray) -> np.ndarray:
            ground = relief.ground_at(self.positions_along(legs, along))
            return ground - tail_heights[legs] - rises[legs] * along

        legs, along = self.stations()
        at_stations = ground_above_leg(legs, along)
        # Each stretch runs from one of these stations to the next, which is on the same leg.
        starts = np.flatnonzero(legs[1:] == legs[:-1])
        legs = legs[starts]
        if relief.fine:  # between stations so close, the ground hardly bulges
            by_stretch = np.fmax(abs(at_stations[starts]), abs(at_stations[starts + 1]))
        else:
            along = (along[starts] + along[starts + 1]) / 2
            at_middles = ground_above_leg(legs, along)
            by_stretch = parabola_peak(at_stations[starts], at_middles, at_stations[starts + 1])
        first_stretches = legs.searchsorted(np.arange(len(self.tails), dtype=np.int64))
        return np.fmax.reduceat(by_stretch, first_stretches)

    def stations(self) -> tuple[np.ndarray, np.ndarray]:
        """The points between which the ground under a leg is one parabola.

        They are each leg's two ends, and the points at which it crosses a row or a column of cell
        centres. The cells are those of the finest heights.

        Returns:
            For each station, in order of travel, the index of its leg and how far along that it is.
        """
        relief = self.land.known_relief
        rows, columns = self.land.shape
        finest_shape = (rows * relief.parts, columns * relief.parts)
        finest_tails = relief.to_finest(self.tails)
        return _cut_at_whole_numbers(finest_shape, finest_tails, self.moves * relief.parts)


def cells_at(shape: tuple[int, int], positions: np.ndarray) -> np.ndarray:
    """The flat cell that holds each of (n, 2) positions, or OUTSIDE. The outer edge is inside."""
    rows, columns = snap_to_cells(positions).T
    return _flat_cells(shape, rows, columns)


def snap_to_cells(positions: np.ndarray) -> np.ndarray:
    """A copy of (n, 2) positions, in which those almost on a centre or an edge are exactly so."""
    nearest_halves = np.rint(positions * 2) / 2
    is_at_centre = (abs(positions - np.rint(positions)) < NEAR_CENTRE).all(axis=1, keepdims=True)
    is_at_half = abs(positions - nearest_halves) < SLIVER
    return np.where(is_at_centre | is_at_half, nearest_halves, positions)


def turning_points(vertices: np.ndarray) -> np.ndarray:
    """The indices of a line's ends, and of the vertices at which it does not run straight on."""
    moves = np.diff(vertices, axis=0)
    before = moves[:-1]
    after = moves[1:]
    dot = (before * after).sum(axis=1)
    is_kept = np.ones(len(vertices), bool)
    is_kept[1:-1] = (cross_products(before, after) != 0) | (dot <= 0)
    return np.flatnonzero(is_kept)


def is_hairpin(degrees: np.ndarray) -> np.ndarray:
    """Which turns are sharper than a right angle."""
    return abs(degrees) > _HAIRPIN_ANGLE


def self_intersections(line: np.ndarray) -> np.ndarray:
    """Finds where a line meets itself: its legs that cross, touch or double back.

    Args:
        line: (n, 2) positions. They must be whole numbers, which makes every test exact.

    Returns:
        (pairs, 2) indices of legs, the earlier one first.
    """
    tails = line[:-1]
    heads = line[1:]
    moves = heads - tails
    box_low = np.minimum(tails, heads)
    box_high = np.maximum(tails, heads)
    longer_axis = int(np.ptp(line, axis=0).argmax())
    earlier, later = _overlapping_pairs(box_low[:, longer_axis], box_high[:, longer_axis])

    def side_of(legs: np.ndarray, points: np.ndarray) -> np.ndarray:
        """1 or -1 for the side of its leg on which each point lies, and 0 if it is in line."""
        return np.sign(cross_products(points - tails[legs], moves[legs]))

    # Two legs meet if their boxes do, and neither lies wholly to one side of the other.
    meets = (box_low[earlier] <= box_high[later]) & (box_low[later] <= box_high[earlier])
    meets = meets.all(axis=1)
    side_of_earlier_tail = side_of(later, tails[earlier])
    meets &= side_of_earlier_tail * side_of(later, heads[earlier]) <= 0
    meets &= side_of(earlier, tails[later]) * side_of(earlier, heads[later]) <= 0

    # A leg always meets the next at their shared vertex. That counts only if it doubles back.
    doubles_back = (side_of_earlier_tail == 0) & ((moves[earlier] * moves[later]).sum(axis=1) <= 0)
    meets &= (later > earlier + 1) | doubles_back
    return np.column_stack([earlier, later])[meets]


def _overlapping_pairs(lows: np.ndarray, highs: np.ndarray) -> np.ndarray:
    """The (2, pairs) indices of closed intervals that overlap, with the lower index first."""
    # In order of their low ends, those that begin within an interval follow it in one run.
    order = lows.argsort(kind="stable")
    run_starts = np.arange(1, len(lows) + 1, dtype=np.int64)
    run_lengths = lows[order].searchsorted(highs[order], "right") - run_starts
    return np.sort(
        [order.repeat(run_lengths), order[concatenated_ranges(run_starts, run_lengths)]], axis=0
    )


def _cut_at_whole_numbers(
    shape: tuple[int, int], tails: np.ndarray, moves: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Cuts legs at their ends, and wherever their row or column is a whole number.

    Only the numbers from 0 to those of `shape` count, so a leg far off the raster costs nothing.

    Returns:
        For each cut, in order of travel, the index of its leg and how far along that it is.
    """
    every_leg = np.arange(len(tails), dtype=np.int64)
    leg_lists = [every_leg, every_leg]
    along_lists = [np.zeros(len(tails)), np.ones(len(tails))]
    for axis, cells_across in enumerate(shape):
        start = tails[:, axis]
        move = moves[:, axis]
        # The whole numbers strictly between a leg's ends are range(first, stop).
        first = np.clip(np.floor(np.minimum(start, start + move)) + 1, 0, cells_across + 1)
        stop = np.clip(np.ceil(np.maximum(start, start + move)), first, cells_across + 1)
        counts = (stop - first).astype(np.int64)
        # They are listed as they are met, which leaves the sort below little to do.
        to_nearest = np.where(move > 0, first - start, start - (stop - 1))
        to_each = concatenated_ranges(np.zeros_like(counts), counts) + to_nearest.repeat(counts)
        leg_lists.append(every_leg.repeat(counts))
        along_lists.append(to_each / abs(move).repeat(counts))
    legs = np.concatenate(leg_lists)
    along = np.concatenate(along_lists)
    # No share exceeds 1, so this one key sorts by leg, and then along it.
    order = np.argsort(2 * legs + along, kind="stable")
    return legs.take(order), along.take(order)


def _flat_cells(shape: tuple[int, int], rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """The flat cell that holds each position, or OUTSIDE, with no allowance for rounding."""
    row_count, column_count = shape
    from_top = rows + 0.5
    from_left = columns + 0.5
    is_inside = (from_top >= 0) & (from_top <= row_count)
    is_inside &= (from_left >= 0) & (from_left <= column_count)
    cells = np.clip(from_top, 0, row_count - 1).astype(np.int64) * column_count
    cells += np.clip(from_left, 0, column_count - 1).astype(np.int64)
    return np.where(is_inside, cells, OUTSIDE)
