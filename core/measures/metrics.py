"""The paper's measures of a path or line. All follow from its length over each value."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ..land.values import worse_than
from ..rounding import ROUNDING


class Profile(NamedTuple):
    """Distinct values in ascending order, and the length over each."""

    values: np.ndarray
    lengths: np.ndarray

    @classmethod
    def of_pieces(cls, values: np.ndarray, lengths: np.ndarray) -> Profile:
        classes, inverse = np.unique(values, return_inverse=True)
        return cls(classes, np.bincount(inverse, lengths, len(classes)).astype(float))


class Metrics(ABC):
    """The measures that follow from a profile. A value is None if the profile is empty."""

    suitability: bool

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
    def length(self) -> float:
        return float(self.profile.lengths.sum())

    @property
    def sinuosity(self) -> float | None:
        return ratio(self.length, self.straight)

    @property
    def sum_value(self) -> float:
        """Equation 1: the sum of value times length."""
        with np.errstate(over="ignore", invalid="ignore"):
            return float((self.profile.values.astype(float) * self.profile.lengths).sum())

    @property
    def mean_value(self) -> float | None:
        """Equation 4: the mean value, weighted by length."""
        if len(self.profile.values) < 2:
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
        return self.profile.values[-1].item() if len(self.profile.values) else None

    @property
    def worst_value(self) -> float | None:
        """The highest cost, or the lowest suitability."""
        return self.min_value if self.suitability else self.max_value

    @property
    def worst_len(self) -> float:
        """The length over the worst value."""
        lengths = self.profile.lengths
        return float((lengths[:1] if self.suitability else lengths[-1:]).sum())

    def percentile(self, percent: float) -> float | None:
        """The lowest value such that at least `percent` of the length lies no higher."""
        values, lengths = self.profile
        if not len(values):
            return None
        running = np.cumsum(lengths)
        return values[running.searchsorted(running[-1] * percent / 100 * (1 - ROUNDING))].item()

    def undesirable_length(self, threshold: float) -> float:
        """The length over values as bad as `threshold`, or worse."""
        is_better = worse_than(self.profile.values, threshold, not self.suitability)
        return float(self.profile.lengths[~is_better].sum())


def ratio(numerator: float | None, denominator: float | None) -> float | None:
    """A quotient, or None where there is none."""
    return numerator / denominator if numerator is not None and denominator else None
