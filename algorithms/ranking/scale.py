"""The numbers of a surface: how they compare while it is built, and how they are stored."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from .named_layers import Layer, RasterLayer
from .rules import Rule

# Badness is a value turned so that higher is worse. These lie below and above every value.
NOTHING, BARRIER = -np.inf, np.inf

_LOWEST_FLOAT = float(np.finfo(np.float32).min)


class Scale:
    def __init__(
        self, rules: Sequence[Rule], background: float | None, suitability: bool, adds: bool
    ) -> None:
        self._sign = -1 if suitability else 1
        self.dtype, self.nodata = _storage(rules, background or 0, adds)
        self.working = np.result_type(self.dtype, np.float32)

    def badness(self, values: ArrayLike | None) -> np.ndarray:
        """None stands for a barrier."""
        if values is None:
            return np.array(BARRIER, self.working)
        return np.multiply(values, self._sign, dtype=self.working)

    def marked(self, marks: np.ndarray, rule: Rule) -> np.ndarray:
        return np.where(marks, self.badness(rule.value), self.working.type(NOTHING))

    def stored(self, badness: np.ndarray) -> np.ndarray:
        # Adding 0 turns -0 into 0.
        values = np.where(np.isfinite(badness), badness * self._sign + 0, self.nodata)
        return values.astype(self.dtype)


def _storage(rules: Sequence[Rule], background: float, adds: bool) -> tuple[np.dtype, float]:
    """The smallest type that holds every possible result exactly, and a NoData value for it."""
    numbers: dict[Layer, list[float]] = {rule.layer: [0] for rule in rules}
    kept = [np.dtype(np.uint8)]
    for rule in rules:
        numbers[rule.layer].append(rule.value or 0)
        if rule.keeps_values and isinstance(rule.layer, RasterLayer):
            kept.append(dtype := rule.layer.band.dtype)
            if dtype.kind != "f":
                numbers[rule.layer] += [np.iinfo(dtype).min, np.iinfo(dtype).max]
    every = np.array([background, *(one for some in numbers.values() for one in some)], float)
    if all(dtype.kind != "f" for dtype in kept) and (every % 1 == 0).all():
        sums = [sum(map(end, numbers.values())) for end in (min, max)] if adds else []
        low, high = min(*every, *sums), max(*every, *sums)
        for name, nodata in (("uint8", 255), ("int16", -(2**15)), ("int32", -(2**31))):
            limits = np.iinfo(name)
            if limits.min <= low and high <= limits.max and not low <= nodata <= high:
                return np.dtype(name), nodata
    fits = abs(every).max() < -_LOWEST_FLOAT and (every.astype(np.float32) == every).all()
    is_single = fits and not adds and np.result_type(np.float32, *kept) == np.float32
    return np.dtype(np.float32 if is_single else np.float64), _LOWEST_FLOAT
