"""Scores straight legs between any two cells, so that the scores of a line's legs add up."""

from __future__ import annotations

import math

import numpy as np

from ..land.legs import OUTSIDE, Legs, Pieces
from ..measures.path import Path
from ..models import Criterion, Model
from ..progress import Progress
from .objective import Objective

# So many classes on either side of a path's worst are told apart; farther ones are grouped.
_SINGLE_CLASSES = 16
_PIECES_AT_ONCE = 1 << 15
# Totals that differ by less than this share are equal but for rounding.
_ROUNDING = 1e-11


class LegScores:
    """A score is a row of numbers, of which the first that differs decides and lower is better.

    They are the length on forbidden ground, the length over each class that counts from the worst
    down, the sum of costs, the length, and 1 for the leg itself.

    A strip is scored as a bundle of thin legs, and far classes in groups, so what comes out must
    still be held against the model itself.
    """

    def __init__(self, objective: Objective, path: np.ndarray, progress: Progress) -> None:
        grid, model = objective.ranked, objective.model
        self._grid, self._progress = grid, progress.silent()
        self._allowed = grid.passable if grid.permitted is None else grid.passable & grid.permitted
        self._costs = objective.costs.values if model.adds_values else None
        measured = objective.measured(path)
        self._worst = measured.profile.values[-1]
        self._floors = _class_floors(objective, self._worst)
        # So many columns are for ground that is forbidden, or worse than any on the path.
        self.dire = 1 + int(np.count_nonzero(self._floors > self._worst))
        self._sines, self._weights = _bundle(
            max(grid.brush.rows, grid.brush.columns) if grid.brush else 0
        )
        self.threads = len(self._sines)

        self.tolerance = np.full(len(self._floors) + 4, measured.length * _ROUNDING)
        if model.adds_values:
            total = Path(objective.costs, path, Model.minisum()).sum_value
            self.tolerance[-3] = max(total * _ROUNDING, 1e-300)
        self.tolerance[-1] = 1

    def of(self, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
        """The score of each leg. Its ends are (row, column)."""
        scores = np.zeros((len(tails), len(self.tolerance)))
        legs = Legs(self._grid.land, tails, heads)
        scores[:, 0] = self._grid.movement.forbids(legs)
        scores[:, -2], scores[:, -1] = legs.lengths, 1
        pieces = np.cumsum(abs(heads - tails).sum(axis=1) + 2) * self.threads
        firsts = np.flatnonzero(np.diff(pieces // _PIECES_AT_ONCE, prepend=-1)).tolist()
        for batch in map(slice, firsts, [*firsts[1:], len(tails)]):
            self._progress.check()
            self._score(tails[batch], heads[batch], scores[batch])
        if self._grid.brush:
            self._score_discs(heads, scores)
        return scores

    def _score(self, tails: np.ndarray, heads: np.ndarray, scores: np.ndarray) -> None:
        grid, count = self._grid, len(tails)
        if grid.brush is None:
            pieces = Legs(grid.land, tails, heads).pieces
            legs, lengths = pieces.legs, pieces.lengths
            scores[:, 0] += np.bincount(legs[self._slips(pieces)], minlength=count)
        else:
            # What a disc sweeps is the leg, moved to each point on the front half of its rim.
            side = grid.brush.sideways(heads - tails)
            front = side[:, ::-1] * (
                -grid.brush.rows / grid.brush.columns,
                grid.brush.columns / grid.brush.rows,
            )
            rim = side[:, None] * self._sines[:, None]
            rim += front[:, None] * np.sqrt(1 - self._sines**2)[:, None]
            ends = ((end[:, None] + rim).reshape(-1, 2) for end in (tails, heads))
            pieces = Legs(grid.land, *ends).pieces
            legs, threads = np.divmod(pieces.legs, self.threads)
            lengths = pieces.lengths * self._weights.take(threads)

        cells = pieces.cells
        is_allowed = (cells != OUTSIDE) & self._allowed.take(cells)
        scores[:, 0] += np.bincount(legs, lengths * ~is_allowed, count)
        if self._costs is not None:
            costs = np.where(is_allowed, self._costs.take(cells), 0)
            scores[:, -3] = np.bincount(legs, lengths * costs, count)
        if groups := len(self._floors):
            group = self._floors.searchsorted(grid.values.take(cells), "right")
            over = np.bincount(legs * (groups + 1) + group, lengths, count * (groups + 1))
            scores[:, 1:-3] = over.reshape(count, -1)[:, :0:-1]

    def _slips(self, pieces: Pieces) -> np.ndarray:
        """The pieces that end on a corner through which the rules let no path pass."""
        grid = self._grid
        before, beside = pieces.corners(grid.land)
        is_free = grid.passable.take(beside)
        if grid.neighbours == 4:
            # Four neighbours are chosen to keep a path from slipping through a thin line.
            crossed = grid.values.take(pieces.cells[[before, before + 1]]).max(axis=0)
            return before[~(is_free & (grid.values.take(beside) <= crossed)).any(axis=0)]
        is_closed = ~is_free.any(axis=0)
        if grid.movement.squeeze:
            barrier = grid.land.barrier
            is_closed &= barrier is not None and barrier.take(beside).any(axis=0)
        return before[is_closed]

    def _score_discs(self, heads: np.ndarray, scores: np.ndarray) -> None:
        """A round end may just touch a forbidden or worse cell between two threads."""
        grid = self._grid
        disc = np.array(list(grid.footprints.disc), np.int64)
        reach = abs(disc).max(axis=0)
        cells, which = np.unique(heads @ (grid.columns, 1), return_inverse=True)
        blocked, worse = np.zeros((2, len(cells)))
        for chunk in self._progress.chunks(len(cells), max(1, (1 << 18) // len(disc))):
            under = cells[chunk, None] + disc @ (grid.columns, 1)
            blocked[chunk] = (~self._allowed.take(under, mode="clip")).sum(axis=1)
            worse[chunk] = (grid.values.take(under, mode="clip") > self._worst).sum(axis=1)
        scores[:, 0] += blocked[which] + ((heads < reach) | (heads + reach >= grid.shape)).any(
            axis=1
        )
        if column := self.dire - 1:
            scores[:, column] += worse[which] * self.tolerance[column] * 1e3


def _class_floors(objective: Objective, worst: np.generic) -> np.ndarray:
    """The lowest value of each class, or group of classes, over which length counts."""
    model = objective.model
    if not model.ordinal:
        return np.empty(0, objective.ranked.values.dtype)
    classes = objective.classes
    growing = _SINGLE_CLASSES * 2 ** np.arange(28, dtype=np.int64)
    apart = np.concatenate([np.arange(1, _SINGLE_CLASSES, dtype=np.int64), growing])
    if Criterion.CLASSES in model.criteria:
        apart = np.concatenate([-apart[::-1], [0], apart])
    ranks = classes.searchsorted(worst) + apart
    # The best class needs no column: where all others tie, the length decides.
    return classes[ranks[(ranks > 0) & (ranks < len(classes))]]


def _bundle(radius: float) -> tuple[np.ndarray, np.ndarray]:
    """Where the threads lie across a strip, from -1 to 1, and the share that each stands for.

    They are less than a cell apart and both edges have one, so no cell slips between them.
    """
    if not radius:
        return np.zeros(1), np.ones(1)
    gaps = max(8, math.ceil(2.2 * radius))
    weights = np.full(gaps + 1, 1 / gaps)
    weights[[0, -1]] /= 2
    return np.linspace(-1, 1, gaps + 1), weights
