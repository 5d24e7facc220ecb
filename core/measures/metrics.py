"""The paper's measures of a path or line. All follow from its length over each value."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ..land.values import worse_than
from ..rounding import ROUNDING


class Profile(NamedTuple):
    """A line's length over each value: a histogram, which does not tell the order of travel."""

    values: np.ndarray  # distinct and ascending, in the raster's own type
    lengths: np.ndarray  # over each value, in the land's unit

    @classmethod
    def of_pieces(cls, values: np.ndarray, lengths: np.ndarray) -> Profile:
        """Adds up the lengths of a line's pieces by the value under each."""
        classes, class_of_piece = np.unique(values, return_inverse=True)
        return cls(classes, np.bincount(class_of_piece, lengths, len(classes)).astype(float))


class Metrics(ABC):
    """The measures that follow from a profile.

    The mean, the extremes and the percentiles are None if the profile is empty.
    """

    suitability: bool  # whether high values are good

    @property
    @abstractmethod
    def profile(self) -> Profile:
        """The length over each value."""

    @property
    @abstractmethod
    def straight(self) -> float:
        """The distance between the two ends."""

    @property
    @abstractmethod
    def n_cells(self) -> int:
        """The number of different cells crossed."""

    @property
    @abstractmethod
    def length(self) -> float:
        """The length of the whole line, which may be more than that of its profile."""

    @property
    def sinuosity(self) -> float | None:
        """The length over the distance between the ends, or None if they are one place."""
        return ratio(self.length, self.straight)

    @property
    def sum_value(self) -> float:
        """The sum of value times length, which is the paper's equation 1."""
        with np.errstate(over="ignore", invalid="ignore"):
            return float((self.profile.values.astype(float) * self.profile.lengths).sum())

    @property
    def mean_value(self) -> float | None:
        """The mean value, weighted by length, which is the paper's equation 4."""
        if len(self.profile.values) < 2:  # one value is its own mean, even over no length
            return self.min_value
        return ratio(self.sum_value, float(self.profile.lengths.sum()))

    @property
    def min_value(self) -> float | None:
        return self.percentile(0)

    @property
    def p25_value(self) -> float | None:
        return self.percentile(25)

    @property
    def p50_value(self) -> float | None:
        return self.percentile(50)

    @property
    def p75_value(self) -> float | None:
        return self.percentile(75)

    @property
    def max_value(self) -> float | None:
        values = self.profile.values
        return values[-1].item() if len(values) else None

    @property
    def worst_value(self) -> float | None:
        """The highest cost, or the lowest suitability."""
        return self.min_value if self.suitability else self.max_value

    @property
    def worst_len(self) -> float:
        """The length over the worst value."""
        lengths = self.profile.lengths
        if not len(lengths):
            return 0.0
        return float(lengths[0] if self.suitability else lengths[-1])

    def percentile(self, percent: float) -> float | None:
        """The lowest value such that at least `percent` of the length lies no higher."""
        values, lengths = self.profile
        if not len(values):
            return None
        length_up_to = np.cumsum(lengths)
        wanted_length = length_up_to[-1] * percent / 100 * (1 - ROUNDING)
        return values[length_up_to.searchsorted(wanted_length)].item()

    def undesirable_length(self, threshold: float) -> float:
        """The length over values that are as bad as a typed threshold, or worse."""
        # What would be worse on the opposite scale is better on this one.
        is_better = worse_than(self.profile.values, threshold, not self.suitability)
        return float(self.profile.lengths[~is_better].sum())


def ratio(numerator: float | None, denominator: float | None) -> float | None:
    """A quotient, or None if either number is missing or the denominator is zero."""
    if numerator is None or not denominator:
        return None
    return numerator / denominator
