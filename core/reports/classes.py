"""How a raster's values are named and grouped for a reader."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..land.land import Land
from ..measures.metrics import Profile
from .colours import land_colours
from .page import TOO_LARGE_TO_SPELL_OUT, format_value
from .units import round_ticks

ClassNames = Mapping[float, str]  # what the legend calls some of the raster's values

# With more distinct values than these, they are grouped into ranges.
_MAX_UNNAMED_VALUES = 20
_MAX_NAMED_VALUES = 40
# About so many ranges span the values that the routes cross, and so many all those of the land.
_FINE_RANGES = 10
_COARSE_RANGES = 4
# In the background, at most so many greys can be told apart, and ranges get this many.
_MAX_BACKGROUND_VALUES = 8
_BACKGROUND_RANGES = 5
# The land's values are sampled in at most so many rows and columns.
_SAMPLED_SIDE = 1000
# A single value is written with so many significant digits.
_LABEL_DIGITS = 5
# So many significant digits tell any two floats apart.
_ALL_DIGITS = 17


def class_label(value: float, names: ClassNames) -> str:
    """The value and its name if it has one, such as "4 Woodland"."""
    return _join_label(_format_class_value(value, _LABEL_DIGITS), _name_of(value, names))


def class_labels(values: np.ndarray, names: ClassNames) -> list[str]:
    """A label for each of some distinct values. Those that would read alike are written in full."""
    numbers = [_format_class_value(value, _LABEL_DIGITS) for value in values.tolist()]
    uses = Counter(numbers)
    labels = []
    for value, number in zip(values, numbers):
        if uses[number] > 1:
            number = str(value)  # the fewest digits that tell it apart in the array's type
        labels.append(_join_label(number, _name_of(value.item(), names)))
    return labels


def _join_label(number: str, name: str) -> str:
    separator = ": " if name[:1].isdigit() else " "  # as in "5: 10 - 20 m"
    return f"{number}{separator}{name}".strip()


def _name_of(value: float, names: ClassNames) -> str:
    if name := names.get(value):
        return name
    if not float(value).is_integer():
        # A legend's 0.1 must name a 32-bit raster's 0.10000000149.
        for named_value, name in names.items():
            if math.isclose(named_value, value, rel_tol=1e-7):
                return name
    return ""


@dataclass(frozen=True)
class LegendClasses:
    """The classes of a report's map and tables: single values if there are few, or else ranges.

    A class is known by its index, which rises with its values.

    Attributes:
        breaks: The lowest value of each class but the first, in ascending order.
        labels: The text for each class.
        suitability: Whether high values are good.
        labels_share_ends: Whether they read like "1 to 2" and "2 to 3", and so need explaining.
        is_background: Whether they are drawn in greys.
    """

    breaks: np.ndarray
    labels: list[str]
    suitability: bool
    labels_share_ends: bool = False
    is_background: bool = False

    @classmethod
    def choose(
        cls, land: Land, profiles: Sequence[Profile], names: ClassNames, suitability: bool
    ) -> LegendClasses:
        """Classes that suit both the land and the routes, whose `profiles` hold what they cross."""
        sampled = np.unique(_sample_values(land))
        no_values = np.empty(0, sampled.dtype)  # for a report without routes
        crossed = np.unique(np.concatenate([no_values, *(profile.values for profile in profiles)]))
        values = np.union1d(sampled, crossed)

        max_values = _MAX_NAMED_VALUES if names else _MAX_UNNAMED_VALUES
        if len(values) <= max_values:
            return cls._of_single_values(values, names, suitability)
        breaks = _range_breaks(crossed if len(crossed) > 1 else values, values)
        labels = _range_labels(breaks.tolist())
        return cls(breaks, labels, suitability, labels_share_ends=values.dtype.kind == "f")

    @classmethod
    def for_background(cls, land: Land, names: ClassNames, suitability: bool) -> LegendClasses:
        """A few classes in greys. If they are ranges, each has about the same area."""
        sampled = np.sort(_sample_values(land))
        values = np.unique(sampled)
        if len(values) <= _MAX_BACKGROUND_VALUES:
            return cls._of_single_values(values, names, suitability, is_background=True)
        above_lowest = sampled[sampled > values[0]]  # one value may cover most of the land
        breaks = _usable_breaks(_round_quantiles(above_lowest, _BACKGROUND_RANGES), values)
        return cls(breaks, _range_labels(breaks.tolist()), suitability, is_background=True)

    @classmethod
    def _of_single_values(
        cls, values: np.ndarray, names: ClassNames, suitability: bool, is_background: bool = False
    ) -> LegendClasses:
        """A class for each of some ascending values."""
        # If there are none, a map may still show cells that the sample missed. They need a class.
        labels = class_labels(values, names) or [""]
        return cls(values[1:], labels, suitability, is_background=is_background)

    def classify(self, values: np.ndarray) -> np.ndarray:
        """The index of the class of each value."""
        return self.breaks.searchsorted(values, "right")

    def length_by_class(self, profile: Profile) -> np.ndarray:
        """A route's length over each class."""
        indices = self.classify(profile.values)
        return np.bincount(indices, weights=profile.lengths, minlength=len(self.labels))

    def worst_first(self, indices: np.ndarray) -> list[int]:
        """The distinct classes among these, from the worst to the best."""
        ascending = np.unique(indices).tolist()
        return ascending if self.suitability else ascending[::-1]

    @property
    def colours(self) -> np.ndarray:
        """A row of red, green and blue bytes for each class. The worst class is the darkest."""
        best_first = land_colours(len(self.labels), self.is_background)
        return best_first[::-1] if self.suitability else best_first


def _sample_values(land: Land) -> np.ndarray:
    """The values of the passable cells in evenly spaced rows and columns."""
    row_step, column_step = (math.ceil(side / _SAMPLED_SIDE) for side in land.shape)
    sample = np.s_[::row_step, ::column_step]
    return land.values[sample][land.passable[sample]]


def _range_breaks(crossed: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Breaks for narrow ranges over the values that routes cross, and wide ones over the rest.

    Both arrays hold distinct values in ascending order, and `values` includes `crossed`.
    """
    fine = _round_breaks(crossed, _FINE_RANGES)
    coarse = _round_breaks(values, _COARSE_RANGES)
    breaks = np.union1d(fine, coarse[(coarse < fine[0]) | (coarse > fine[-1])])
    return _usable_breaks(breaks, values)


def _usable_breaks(breaks: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Those breaks that part some ascending values, in the type of those. There is one at least."""
    if values.dtype.kind != "f":
        breaks = np.ceil(breaks)
    breaks = breaks[(breaks > values[0]) & (breaks <= values[-1])]
    if not len(breaks):
        return values[-1:]
    # In the raster's own type, so that a 32-bit 0.7 lies in the range that begins at 0.7.
    return np.unique(breaks.astype(values.dtype))


def _round_breaks(values: np.ndarray, range_count: int) -> np.ndarray:
    """Round numbers that cut some ascending values into about so many ranges.

    They are at equal steps, unless outliers would leave most ranges empty. Then they are quantiles.
    """
    even_breaks = np.array(round_ticks(float(values[0]), float(values[-1]), range_count))
    filled_ranges = len(np.unique(even_breaks.searchsorted(values, "right")))
    if 2 * filled_ranges > len(even_breaks):
        return even_breaks
    return _round_quantiles(values, range_count)


def _round_quantiles(values: np.ndarray, range_count: int) -> np.ndarray:
    """Numbers of few digits that cut some ascending values into at most so many equal shares."""
    places = np.arange(1, range_count, dtype=np.int64) * len(values) // range_count
    quantiles = np.unique(values[places]).tolist()
    digits = _digits_to_tell_apart(quantiles, fewest=2)
    return np.array([float(f"{quantile:.{digits}g}") for quantile in quantiles])


def _range_labels(breaks: list[float]) -> list[str]:
    """Labels such as "Under 10", "10 to 19" and "20 or more": one more than there are breaks."""
    digits = _digits_to_tell_apart(breaks, fewest=6)
    lows = [_format_class_value(value, digits) for value in breaks]
    highs = lows[1:]
    if isinstance(breaks[0], int):  # a range of whole numbers ends just before the next
        highs = [_format_class_value(value - 1, digits) for value in breaks[1:]]
    between = [low if low == high else f"{low} to {high}" for low, high in zip(lows, highs)]
    return [f"Under {lows[0]}", *between, f"{lows[-1]} or more"]


def _digits_to_tell_apart(values: list[float], fewest: int) -> int:
    """How many significant digits it takes for no two of the values to read the same."""
    for digits in range(fewest, _ALL_DIGITS):
        if len({f"{value:.{digits}g}" for value in values}) == len(values):
            return digits
    return _ALL_DIGITS


def _format_class_value(value: float, digits: int) -> str:
    """Whole numbers are often codes, and so are written in full and without separators."""
    if float(value).is_integer() and abs(value) < TOO_LARGE_TO_SPELL_OUT:
        return f"{value:.0f}"
    return format_value(value, digits)
