"""How a raster's values are named and grouped for a reader."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..land.land import Land
from ..measures.metrics import Profile
from .colours import land_colours
from .page import shown
from .units import round_numbers

Names = Mapping[float, str]

_MOST_UNNAMED, _MOST_NAMED = 20, 40
_RANGES_MET, _RANGES_BEYOND = 10, 4
_SAMPLED_SIDE = 1000


def class_label(value: float, names: Names) -> str:
    """The value and its name, such as "4 Woodland"."""
    # A legend's 0.1 must name a 32-bit raster's 0.10000000149.
    near = (name for key, name in names.items() if math.isclose(key, value, rel_tol=1e-7))
    name = names.get(value) or ("" if float(value).is_integer() else next(near, ""))
    return f"{_number(value, 5)}{':' if name[:1].isdigit() else ''} {name}".strip()


@dataclass(frozen=True)
class Classes:
    """Single values where there are few, or else ranges. They are numbered in ascending order."""

    starts: np.ndarray  # the lowest value of each class but the first
    labels: list[str]
    suitability: bool
    ends_overlap: bool = False  # as in "1 to 2" and "2 to 3"

    @classmethod
    def of(
        cls, land: Land, profiles: Sequence[Profile], names: Names, suitability: bool
    ) -> Classes:
        """Classes that suit both the land and the routes over it."""
        sample = tuple(slice(None, None, -(-side // _SAMPLED_SIDE)) for side in land.shape)
        seen = np.unique(land.values[sample][land.passable[sample]])
        met = np.unique(np.concatenate([seen[:0], *(one.values for one in profiles)]))
        values = np.union1d(seen, met)
        if len(values) <= (_MOST_NAMED if names else _MOST_UNNAMED):
            labels = [class_label(value, names) for value in values.tolist()]
            return cls(values[1:], labels, suitability)
        starts = _range_starts(met if len(met) > 1 else values, values)
        return cls(starts, _range_labels(starts.tolist()), suitability, values.dtype.kind == "f")

    def numbers(self, values: np.ndarray) -> np.ndarray:
        return self.starts.searchsorted(values, "right")

    def lengths(self, profile: Profile) -> np.ndarray:
        return np.bincount(self.numbers(profile.values), profile.lengths, len(self.labels))

    def worst_first(self, numbers: np.ndarray) -> list[int]:
        return np.unique(numbers).tolist()[:: 1 if self.suitability else -1]

    @property
    def colours(self) -> np.ndarray:
        return land_colours(len(self.labels))[:: -1 if self.suitability else 1]


def _range_starts(met: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Narrow ranges over the values that the routes meet, and wide ones over the other land."""
    fine = _dividers(met, _RANGES_MET)
    coarse = _dividers(values, _RANGES_BEYOND)
    starts = np.union1d(fine, coarse[(coarse < fine[0]) | (coarse > fine[-1])])
    if values.dtype.kind != "f":
        starts = np.ceil(starts)
    starts = starts[(starts > values[0]) & (starts <= values[-1])]
    # In the raster's own type, so that a 32-bit 0.7 lies in the range that begins at 0.7.
    return np.unique(starts.astype(values.dtype)) if len(starts) else values[-1:]


def _dividers(values: np.ndarray, most: int) -> np.ndarray:
    """Round numbers at equal steps, unless outliers would leave most of the ranges empty."""
    even = np.array(round_numbers(float(values[0]), float(values[-1]), most))
    if 2 * len(np.unique(even.searchsorted(values, "right"))) > len(even):
        return even
    picks = np.unique(values[np.arange(1, most) * len(values) // most]).tolist()
    digits = _digits_to_tell_apart(picks, 2)
    return np.array([float(f"{pick:.{digits}g}") for pick in picks])


def _range_labels(starts: list[float]) -> list[str]:
    digits = _digits_to_tell_apart(starts, 6)
    lows = [_number(start, digits) for start in starts]
    highs = [_number(start - 1, digits) for start in starts] if isinstance(starts[0], int) else lows
    between = [low if low == high else f"{low} to {high}" for low, high in zip(lows, highs[1:])]
    return [f"Under {lows[0]}", *between, f"{lows[-1]} or more"]


def _digits_to_tell_apart(values: list[float], fewest: int) -> int:
    enough = (n for n in range(fewest, 17) if len({f"{v:.{n}g}" for v in values}) == len(values))
    return next(enough, 17)


def _number(value: float, digits: int) -> str:
    """Whole numbers are often codes, and so have no separators."""
    is_whole = float(value).is_integer() and abs(value) < 1e12
    return f"{value:.0f}" if is_whole else shown(value, digits)
