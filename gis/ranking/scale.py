"""The numbers of a surface: how they compare while it is built, and how they are stored."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ..read.layers import Layer, RasterLayer
from .rules import Rule

# Badness is a value turned so that higher is worse. These lie below and above every value.
NOTHING, BARRIER = -np.inf, np.inf

_LOWEST_FLOAT = float(np.finfo(np.float32).min)


class Storage(NamedTuple):
    dtype: np.dtype
    nodata: float


class Scale:
    """Works in a type that holds those of `dtype` exactly."""

    def __init__(self, suitability: bool = False, dtype: DTypeLike = float) -> None:
        self._sign, self.working = -1 if suitability else 1, np.result_type(dtype, np.float32)

    def badness(self, values: ArrayLike | None) -> np.ndarray:
        """None stands for a barrier."""
        if values is None:
            return np.array(BARRIER, self.working)
        return np.multiply(values, self._sign, dtype=self.working)

    def marked(self, marks: np.ndarray, value: float | None) -> np.ndarray:
        return np.where(marks, self.badness(value), self.working.type(NOTHING))

    def stored(self, badness: np.ndarray, storage: Storage) -> np.ndarray:
        # Adding 0 turns -0 into 0.
        values = np.where(np.isfinite(badness), badness * self._sign + 0, storage.nodata)
        return values.astype(storage.dtype)


def storage_for(
    rules: Sequence[Rule], in_fields: Mapping[Rule, Sequence[float]], background: float, adds: bool
) -> Storage:
    """The smallest type that holds every possible result exactly, and a NoData value for it."""
    numbers: dict[Layer, list[float]] = {rule.layer: [0] for rule in rules}
    kept: list[np.dtype] = [np.dtype(np.uint8)]
    for rule in rules:
        numbers[rule.layer] += in_fields.get(rule, [rule.value or 0])
        if rule.keeps_values and isinstance(rule.layer, RasterLayer):
            dtype: np.dtype = np.dtype("f4") if rule.selection.slope else rule.layer.band.dtype
            kept.append(dtype)
            if dtype.kind != "f":
                numbers[rule.layer] += [np.iinfo(dtype).min, np.iinfo(dtype).max]
    every = np.array([background, *(one for some in numbers.values() for one in some)], float)
    if all(dtype.kind != "f" for dtype in kept) and (every % 1 == 0).all():
        sums = [sum(map(end, numbers.values())) for end in (min, max)] if adds else []
        low, high = min(*every, *sums), max(*every, *sums)
        for name, nodata in (("uint8", 255), ("int16", -(2**15)), ("int32", -(2**31))):
            limits = np.iinfo(name)
            if limits.min <= low and high <= limits.max and not low <= nodata <= high:
                return Storage(np.dtype(name), nodata)
    fits = abs(every).max() < -_LOWEST_FLOAT and (every.astype(np.float32) == every).all()
    is_single = fits and not adds and np.result_type(np.float32, *kept) == np.float32
    return Storage(np.dtype(np.float32 if is_single else np.float64), _LOWEST_FLOAT)
