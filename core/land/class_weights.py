"""Weights that come from the order of the classes alone, so that no renumbering changes them.

A *class* is all the cells of one value. Its *rank* is its place in order, from 0 for the best.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..models import Model
from ..progress import Progress
from .land import CELLS_AT_ONCE, Land
from .values import worse_than

# The ratio that stands in for "class by class" wherever a line must be judged by one number.
STEEP_RATIO = 10.0

# Up to so many classes, each weighs the ratio times the one before.
_MOST_CLASSES_BY_RANK = 10
# With more, the ratio applies so many times in all, from the best land to the worst.
_RATIOS_ACROSS_THE_LAND = 7


def weights_by_rank(cell_counts: np.ndarray, ratio: float) -> np.ndarray:
    """The weight of each class, given how many cells it has. Both are in order, best first.

    Each of a few classes weighs `ratio` times the one before. Many classes are spaced by their
    area, since weights would otherwise overflow, and a run of rare values would take the scale.
    """
    if len(cell_counts) <= _MOST_CLASSES_BY_RANK:
        return float(ratio) ** np.arange(len(cell_counts), dtype=np.int64)
    # A class's share is that of the better cells and half of its own. All the work is done in one
    # array, since every cell may be a class.
    shares = np.cumsum(cell_counts, dtype=np.float64)
    shares *= 2
    shares -= cell_counts
    shares /= 2 * max(cell_counts.sum(), 1)
    exponents = np.multiply(shares, _RATIOS_ACROSS_THE_LAND, out=shares)
    return np.power(float(ratio), exponents, out=exponents)


class Classes(NamedTuple):
    """The classes of some land under an ordinal model."""

    values: np.ndarray  # the distinct passable values, ascending
    ranks: np.ndarray  # of each value, from 0 for the best; all that are good enough share 0
    cell_counts: np.ndarray  # of each rank, as floats

    @classmethod
    def from_land(cls, land: Land, model: Model, progress: Progress) -> Classes:
        """Ranks the values of the passable cells, and counts the cells of each rank."""
        values = land.classes(progress)
        cell_counts = np.zeros(len(values))
        for rows in progress.strips(land.shape, CELLS_AT_ONCE):
            value_indices = values.searchsorted(land.values[rows][land.passable[rows]])
            cell_counts += np.bincount(value_indices, minlength=len(values))

        ranks = np.arange(len(values), dtype=np.int32)
        if model.suitability:
            ranks = ranks[::-1]
            cell_counts = cell_counts[::-1]
        if model.good_enough is not None:
            is_good_enough = ~worse_than(values, model.good_enough, model.suitability)
            last_good_rank = ranks[is_good_enough].max(initial=0)
            ranks = np.maximum(ranks - last_good_rank, 0)
            good_count = cell_counts[: last_good_rank + 1].sum()
            cell_counts = cell_counts[last_good_rank:]
            cell_counts[:1] = good_count
        return cls(values, ranks, cell_counts)


class ClassWeights(NamedTuple):
    """What a unit of length weighs on each of a raster's values."""

    values: np.ndarray  # the distinct values, ascending
    weights: np.ndarray  # of each value

    @classmethod
    def at_ratio(cls, land: Land, model: Model, ratio: float, progress: Progress) -> ClassWeights:
        """Weighs the land's classes by `weights_by_rank`.

        Cells that a limit or a barrier rules out still count among the classes, so that ruling
        them out changes no other cell's weight.
        """
        values, ranks, cell_counts = Classes.from_land(land.unrestricted or land, model, progress)
        weights = weights_by_rank(cell_counts, ratio)
        del cell_counts  # the next step needs its memory
        weights = weights[ranks]
        # Single precision halves a raster of weights, and is used where it loses nothing.
        in_single_precision = weights.astype(np.float32)
        if (in_single_precision == weights).all():
            weights = in_single_precision
        return cls(values, weights)

    def weights_of(self, values: np.ndarray) -> np.ndarray:
        """The weights of some values. One that is no class, such as NoData, gets a neighbour's."""
        return self.weights.take(self.values.searchsorted(values), mode="clip")

    def total(self, values: np.ndarray, lengths: np.ndarray) -> float:
        """The sum of weight x length, given a length over each of some values."""
        return float(self.weights_of(values) @ lengths)

    def weight_raster(self, values: np.ndarray, progress: Progress) -> np.ndarray:
        """The weight of each cell of a raster, some rows at a time so that Cancel is heard."""
        weights = np.empty(values.shape, self.weights.dtype)
        for rows in progress.strips(values.shape):
            weights[rows] = self.weights_of(values[rows])
        return weights
