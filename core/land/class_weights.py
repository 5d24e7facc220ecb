"""Weights that come from the order of the classes alone, so that no renumbering changes them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..models import Model
from ..progress import Progress
from .land import Land
from .values import worse_than

# The ratio that stands in for "class by class" wherever a line must be judged by one number.
STEEP_RATIO = 10.0

# With more classes than this, the ratio spans the whole land so many times, and not each class.
_MOST_BY_RANK = 10
_RATIOS_ACROSS_THE_LAND = 7


def weights_by_rank(cell_counts: np.ndarray, ratio: float) -> np.ndarray:
    """The weight of each class, given how many cells it has. Both are in order, best first.

    Each of a few classes weighs `ratio` times the one before. Many classes are spaced by their
    area, since weights would otherwise overflow, and a run of rare values would take the scale.
    """
    if len(cell_counts) <= _MOST_BY_RANK:
        return float(ratio) ** np.arange(len(cell_counts))
    better_and_half_of_equal = np.cumsum(cell_counts) - cell_counts / 2
    shares = better_and_half_of_equal / max(cell_counts.sum(), 1)
    return float(ratio) ** (_RATIOS_ACROSS_THE_LAND * shares)


class Classes(NamedTuple):
    """The classes of some land under an ordinal model."""

    values: np.ndarray  # the raster's distinct values, ascending
    ranks: np.ndarray  # of each value, from 0 for the best; all that are good enough share 0
    cell_counts: np.ndarray  # by rank

    @classmethod
    def of(cls, land: Land, model: Model, progress: Progress) -> Classes:
        """Those of the passable cells."""
        values = land.classes(progress)
        counts = np.zeros(len(values), np.int64)
        for rows in progress.strips(land.shape, 1 << 20):
            places = values.searchsorted(land.values[rows][land.passable[rows]])
            counts += np.bincount(places, minlength=len(values))
        ranks = np.arange(len(values))
        if model.suitability:
            ranks = ranks[::-1]
        if model.good_enough is not None:
            is_good = ~worse_than(values, model.good_enough, model.suitability)
            ranks = np.maximum(ranks - ranks[is_good].max(initial=0), 0)
        return cls(values, ranks, np.bincount(ranks, counts))


class ClassWeights(NamedTuple):
    """What a unit of length weighs on each of a raster's values."""

    values: np.ndarray  # ascending
    weights: np.ndarray  # of each value

    @classmethod
    def at_ratio(cls, land: Land, model: Model, ratio: float, progress: Progress) -> ClassWeights:
        """Cells that a limit or a barrier rules out still count among the classes."""
        classes = Classes.of(land.unrestricted or land, model, progress)
        weights = weights_by_rank(classes.cell_counts, ratio)[classes.ranks]
        narrow = weights.astype(np.float32)  # which halves a raster of them
        return cls(classes.values, narrow if (narrow == weights).all() else weights)

    def of(self, values: np.ndarray) -> np.ndarray:
        """The weights of some values. NoData gets that of a class nearby."""
        return self.weights.take(self.values.searchsorted(values), mode="clip")

    def total(self, values: np.ndarray, lengths: np.ndarray) -> float:
        """The sum of weight x length, given a length over each of some values."""
        return float(self.of(values) @ lengths)

    def of_raster(self, values: np.ndarray, progress: Progress) -> np.ndarray:
        """`of`, in pieces between which Cancel is heard."""
        weights = np.empty(values.shape, self.weights.dtype)
        for rows in progress.strips(values.shape):
            weights[rows] = self.of(values[rows])
        return weights
