"""The numbers of a surface: how they compare while it is built, and how they are stored.

While a surface is built, its cells hold *badness*: a cost as it is, or a suitability negated, so
that higher is always worse. Two infinities stand for a cell to which no rule applies, and for a
barrier. The worst of any rules is then simply their maximum.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ..read.layers import Layer, RasterLayer
from .rules import Rule

NO_RULE = -np.inf
BARRIER = np.inf


class Storage(NamedTuple):
    """The type of a surface's cells in its file, and the value that marks NoData there."""

    dtype: np.dtype
    nodata: float


_LARGEST_FLOAT32 = float(np.finfo(np.float32).max)
_FLOAT_NODATA = -_LARGEST_FLOAT32
_INTEGER_STORAGES = (  # the smallest first
    Storage(np.dtype(np.uint8), 255),
    Storage(np.dtype(np.int16), -(2**15)),
    Storage(np.dtype(np.int32), -(2**31)),
)


class BadnessScale:
    """Turns values into badness, and back.

    Args:
        suitability: Whether higher values are better, and not worse.
        dtype: A type that holds all the values.

    Attributes:
        dtype: The float type of badness, which holds those values exactly.
    """

    def __init__(self, suitability: bool = False, dtype: DTypeLike = float) -> None:
        self._sign = -1 if suitability else 1
        self.dtype = np.result_type(dtype, np.float32)

    def badness(self, values: ArrayLike | None) -> np.ndarray:
        """The badness of a value, or of each in an array. None stands for a barrier."""
        if values is None:
            return np.array(BARRIER, self.dtype)
        return np.multiply(values, self._sign, dtype=self.dtype)

    def badness_where(self, marks: np.ndarray, value: float | None) -> np.ndarray:
        """The badness of a value in the marked cells, and NO_RULE in the rest."""
        return np.where(marks, self.badness(value), self.dtype.type(NO_RULE))

    def to_values(self, badness: np.ndarray) -> np.ndarray:
        """The costs or suitabilities, which are infinite for NO_RULE and BARRIER."""
        return badness * self._sign

    def to_stored_values(self, badness: np.ndarray, storage: Storage) -> np.ndarray:
        """The values to write. Both NO_RULE and BARRIER become NoData."""
        # Adding 0 turns -0 into 0.
        values = np.where(np.isfinite(badness), self.to_values(badness) + 0, storage.nodata)
        return values.astype(storage.dtype)


def storage_for(
    rules: Sequence[Rule], in_fields: Mapping[Rule, Sequence[float]], background: float, adds: bool
) -> Storage:
    """The smallest type that holds every possible result exactly, and a NoData value for it.

    Args:
        rules: All the rules of the surface.
        in_fields: For each rule that takes its values from a field, the numbers found there.
        background: The value where no rule applies, or 0 if there is none.
        adds: Whether the values of different layers are added up.
    """
    # What each layer can give. Where none of its rules applies, it adds 0 to a sum.
    by_layer: dict[Layer, list[float]] = {rule.layer: [0] for rule in rules}
    kept_types: list[np.dtype] = []  # of the rasters whose own values pass into the surface
    for rule in rules:
        by_layer[rule.layer] += in_fields.get(rule, [rule.value or 0])
        if rule.keeps_values and isinstance(rule.layer, RasterLayer):
            dtype = rule.layer.band.dtype
            if rule.selection.slope_unit:
                dtype = np.dtype(np.float32)
            kept_types.append(dtype)
            if dtype.kind != "f":
                by_layer[rule.layer] += [np.iinfo(dtype).min, np.iinfo(dtype).max]
    values = np.array([background, *chain.from_iterable(by_layer.values())], float)

    keeps_floats = any(dtype.kind == "f" for dtype in kept_types)
    if not keeps_floats and (values % 1 == 0).all():
        lowest = values.min()
        highest = values.max()
        if adds:
            lowest = min(lowest, sum(min(given) for given in by_layer.values()))
            highest = max(highest, sum(max(given) for given in by_layer.values()))
        for storage in _INTEGER_STORAGES:
            if _holds_range(storage, lowest, highest):
                return storage

    # A sum of float32 numbers may need more digits than they have.
    if not adds and _fit_float32(values, kept_types):
        return Storage(np.dtype(np.float32), _FLOAT_NODATA)
    return Storage(np.dtype(np.float64), _FLOAT_NODATA)


def _holds_range(storage: Storage, lowest: float, highest: float) -> bool:
    """Whether an integer type holds this range, with its NoData value outside it."""
    limits = np.iinfo(storage.dtype)
    is_in_limits = limits.min <= lowest and highest <= limits.max
    return is_in_limits and not lowest <= storage.nodata <= highest


def _fit_float32(values: np.ndarray, types: Sequence[np.dtype]) -> bool:
    """Whether float32 holds these values exactly, and every value of these types."""
    if np.result_type(np.float32, *types) != np.float32:
        return False
    return bool(abs(values).max() < _LARGEST_FLOAT32 and (values.astype("float32") == values).all())
