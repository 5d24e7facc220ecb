"""The one measurement of legs: lengths, grades, turns, the ground, and pieces in each cell.

Positions are (row, column), where whole numbers are cell centres. A *leg* is one straight stretch.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..arrays import ranges
from .geometry import PlanarCells, turns
from .land import Land

OUTSIDE = -1

# In cells. Anything shorter is rounding: a line through a corner misses the cells beside it.
SLIVER = 1e-6
# A vertex this near a cell's centre was on it before it was reprojected or saved as text.
NEAR_CENTRE = 1e-3
# The longest step of a path, in rows or columns.
REACH = 4


class Pieces(NamedTuple):
    """The pieces of some legs, each within one cell, in order of travel."""

    cells: np.ndarray  # flat, or OUTSIDE; along an edge, the cell below it or to its right
    lengths: np.ndarray
    legs: np.ndarray
    ends: np.ndarray  # how far along its leg each piece ends, from 0 to 1

    def corners(self, land: Land) -> tuple[np.ndarray, np.ndarray]:
        """The pieces that end exactly on a corner, and the two cells that meet beside each."""
        rows, columns = np.divmod(self.cells, land.columns)
        down, right = np.diff(rows), np.diff(columns)
        pieces = np.flatnonzero((abs(down * right) == 1) & (np.diff(self.legs) == 0))
        pieces = pieces[(self.cells[pieces] != OUTSIDE) & (self.cells[pieces + 1] != OUTSIDE)]
        return pieces, self.cells[pieces] + np.stack([down[pieces] * land.columns, right[pieces]])


class Legs:
    """Straight stretches on some land, which need not join up. Each figure is one for each leg."""

    def __init__(self, land: Land, tails: np.ndarray, heads: np.ndarray) -> None:
        self.land, self.tails, self.heads = land, tails, heads

    @classmethod
    def of_lines(cls, land: Land, *lines: np.ndarray) -> Legs:
        """A line of one vertex is a leg of no length."""
        whole = [line.repeat(2, axis=0) if len(line) == 1 else line for line in lines]
        tails, heads = [line[:-1] for line in whole], [line[1:] for line in whole]
        return cls(land, np.concatenate(tails), np.concatenate(heads))

    @cached_property
    def moves(self) -> np.ndarray:
        return np.subtract(self.heads, self.tails, dtype=float)

    @cached_property
    def spans(self) -> np.ndarray:
        """The rows or the columns that it crosses, whichever are more."""
        return np.maximum(abs(self.moves[..., 0]), abs(self.moves[..., 1]))

    @cached_property
    def lengths(self) -> np.ndarray:
        return self.land.geometry.distance(self.tails, self.heads)

    def heights(self, along: float) -> np.ndarray:
        """Of the ground in metres, so far along from 0 to 1; NaN where it is unknown."""
        return self.land.known_relief.at(self.tails + self.moves * along)

    @property
    def grades(self) -> np.ndarray:
        """Rise over run, from tail to head."""
        runs = self.lengths * self.land.known_relief.metres_per_unit
        return (self.heights(1) - self.heights(0)) / np.where(runs > 0, runs, np.nan)

    @property
    def cut_fill(self) -> np.ndarray:
        """The greatest height between it and the ground, with its two ends on the ground."""
        legs, _, gaps = self.gaps()
        return np.fmax.reduceat(gaps, legs.searchsorted(np.arange(len(self.tails))))

    @property
    def turns(self) -> np.ndarray:
        """If they make a line: the degrees by which it turns between each leg and the next."""
        return turns(self.land.geometry, self.heads[:-1], self.moves[:-1], self.moves[1:])

    def stations(self) -> tuple[np.ndarray, np.ndarray]:
        """The leg, and how far along it, of each end and each pass between two cell centres.

        They are the cells of the finest heights. From one to the next, the ground is a parabola.
        """
        relief = self.land.known_relief
        rows, columns = self.land.shape
        shape = (rows * relief.parts, columns * relief.parts)
        return _cuts(shape, relief.to_finest(self.tails), self.moves * relief.parts)

    def gaps(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Between each two `stations`: the leg, how far along it, and the greatest `cut_fill`."""
        legs, along = self.stations()
        tails, rises = self.heights(0), self.heights(1) - self.heights(0)

        def gap(legs: np.ndarray, along: np.ndarray) -> np.ndarray:
            ground = self.land.known_relief.ground_at(self.places(legs, along))
            return ground - tails[legs] - rises[legs] * along

        ends, first = gap(legs, along), np.flatnonzero(legs[1:] == legs[:-1])
        legs, along = legs[first], (along[first] + along[first + 1]) / 2
        if self.land.known_relief.fine:  # between stations so close, the ground hardly bulges
            return legs, along, np.fmax(abs(ends[first]), abs(ends[first + 1]))
        return legs, along, farthest_from_zero(ends[first], gap(legs, along), ends[first + 1])

    def places(self, legs: np.ndarray, along: np.ndarray) -> np.ndarray:
        """The positions so far along some of the legs."""
        return self.tails[legs] + self.moves[legs] * along[:, None]

    def subdivided(self, parts: np.ndarray) -> Legs:
        """Each leg cut into so many equal ones."""
        legs, before = np.arange(len(parts)).repeat(parts), ranges(np.zeros_like(parts), parts)
        ends = (self.places(legs, (before + end) / parts[legs]) for end in (0, 1))
        return Legs(self.land, *ends)

    def totals(self, amounts: np.ndarray) -> np.ndarray:
        """The sum of an amount for each of its `pieces`."""
        return np.bincount(self.pieces.legs, amounts, len(self.tails))

    @cached_property
    def pieces(self) -> Pieces:
        """The legs, cut wherever they pass from one cell to another."""
        land, tails, moves = self.land, self.tails, self.moves
        legs, along = _cuts(land.shape, tails + 0.5, moves)
        shares = np.diff(along)
        kept = np.flatnonzero(shares * self.spans.take(legs[:-1]) > SLIVER)
        legs, shares, ends = legs.take(kept), shares.take(kept), along.take(kept + 1)
        middles = ends - shares / 2
        rows, columns = (
            tails[:, axis].take(legs) + moves[:, axis].take(legs) * middles for axis in (0, 1)
        )
        lengths = self.lengths.take(legs) * shares
        if not isinstance(land.geometry, PlanarCells):
            # A step is shared out as searches do it. Along a longer leg, cells change their size.
            long = np.flatnonzero(self.spans.take(legs) > REACH)
            bounds = (self.places(legs[long], at[long]) for at in (ends - shares, ends))
            lengths[long] = land.geometry.distance(*bounds)
        return Pieces(_cells(land.shape, rows, columns), lengths, legs, ends)


def cells_at(land: Land, positions: np.ndarray) -> np.ndarray:
    """The flat cell that holds each position, or OUTSIDE. The land's outer edge is inside."""
    rows, columns = tidied(positions).T
    return _cells(land.shape, rows, columns)


def tidied(positions: np.ndarray) -> np.ndarray:
    """Positions that are on a centre or an edge but for rounding, put exactly there."""
    centres, halves = np.rint(positions), np.rint(positions * 2) / 2
    at_centre = (abs(positions - centres) < NEAR_CENTRE).all(axis=1, keepdims=True)
    return np.where(at_centre | (abs(positions - halves) < SLIVER), halves, positions)


def turning_points(vertices: np.ndarray) -> np.ndarray:
    """The indices of a line's ends, and of the vertices at which it changes direction."""
    moves = np.diff(vertices, axis=0)
    before, after = moves[:-1], moves[1:]
    turn = before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0]
    is_kept = np.ones(len(vertices), bool)
    is_kept[1:-1] = (turn != 0) | ((before * after).sum(axis=1) <= 0)
    return np.flatnonzero(is_kept)


def is_hairpin(degrees: np.ndarray) -> np.ndarray:
    """Whether turns are sharper than a right angle, by more than noise in the shape of cells."""
    return abs(degrees) > 90 + 1e-6


def crossings(line: np.ndarray) -> np.ndarray:
    """The pairs of a line's legs that cross, touch or double back. Its vertices are whole."""
    tails, heads = line[:-1], line[1:]
    low, high, moves = np.minimum(tails, heads), np.maximum(tails, heads), heads - tails
    # Sorted along the longer side of the line's extent, only a run of legs can meet each one.
    axis = int(np.ptp(line, axis=0).argmax())
    order, every = low[:, axis].argsort(kind="stable"), np.arange(len(tails), dtype=np.int64)
    counts = low[order, axis].searchsorted(high[order, axis], "right") - every - 1
    one, other = np.sort([order.repeat(counts), order[ranges(every + 1, counts)]], axis=0)

    def sides(leg: np.ndarray, of: np.ndarray) -> list[np.ndarray]:
        apart = [(end[leg] - tails[of]) * moves[of, ::-1] for end in (tails, heads)]
        return [np.sign(products[:, 0] - products[:, 1]) for products in apart]

    (first, second), (third, fourth) = sides(one, other), sides(other, one)
    meets = ((low[one] <= high[other]) & (low[other] <= high[one])).all(axis=1)
    meets &= (first * second <= 0) & (third * fourth <= 0)
    turns_back = (first == 0) & ((moves[one] * moves[other]).sum(axis=1) <= 0)
    return np.column_stack([one, other])[meets & ((other > one + 1) | turns_back)]


def farthest_from_zero(first: Any, middle: np.ndarray, last: Any) -> np.ndarray:
    """How far the parabola through three evenly spaced numbers gets, between the outer two."""
    half = (last - first) / 2
    bulge = middle - first - half
    with np.errstate(over="ignore", divide="ignore"):
        top = np.maximum(np.minimum(half / (2 * bulge + 1e-30), 1), -1)
    peak = abs(middle + top * (half - top * bulge))
    return np.maximum(peak, abs(first + half) + abs(half))


def _cuts(
    shape: tuple[int, int], tails: np.ndarray, moves: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The leg, and how far along it, of each end and whole row or column, in order of travel."""
    every = np.arange(len(tails), dtype=np.int64)
    legs, along = [every, every], [np.zeros(len(every)), np.ones(len(every))]
    for axis, cells_across in enumerate(shape):
        start, move = tails[:, axis], moves[:, axis]
        first = np.clip(np.floor(np.minimum(start, start + move)) + 1, 0, cells_across + 1)
        stop = np.clip(np.ceil(np.maximum(start, start + move)), first, cells_across + 1)
        counts = (stop - first).astype(np.int64)
        # Edges are listed as they are met, which leaves the sort below little to do.
        nearest = np.where(move > 0, first - start, start - (stop - 1))
        ahead = ranges(np.zeros_like(counts), counts) + nearest.repeat(counts)
        legs.append(every.repeat(counts))
        along.append(ahead / abs(move).repeat(counts))
    all_legs, all_along = np.concatenate(legs), np.concatenate(along)
    order = np.argsort(2 * all_legs + all_along, kind="stable")
    return all_legs.take(order), all_along.take(order)


def _cells(shape: tuple[int, int], rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    height, width = shape
    rows, columns = rows + 0.5, columns + 0.5
    is_inside = (rows >= 0) & (rows <= height) & (columns >= 0) & (columns <= width)
    cells = np.clip(rows, 0, height - 1).astype(np.int64) * width
    cells += np.clip(columns, 0, width - 1).astype(np.int64)
    return np.where(is_inside, cells, OUTSIDE)
