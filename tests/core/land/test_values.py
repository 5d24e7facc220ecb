"""The classes of the land's values, and their reversal."""

import numpy as np
import pytest

from ordinal_paths.core.land.land import Land
from ordinal_paths.core.land.values import reversed_values


def test_millions_of_values_have_the_classes_that_one_whole_sort_gives():
    values = np.random.default_rng(1).integers(10**6, size=(1500, 1500)).astype(np.float32)
    assert np.array_equal(Land.from_array(values).classes(), np.unique(values))


@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", "u4", "i8", "u8"])
def test_reversing_whole_numbers_never_overflows(dtype):
    low = np.iinfo(dtype).min + 3
    high = np.iinfo(dtype).max
    land = Land.from_array(np.array([[low, low + 1, high]], dtype))
    assert reversed_values(land).tolist() == [[high, high - 1, low]]
