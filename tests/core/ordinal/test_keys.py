"""Keys keep the order of the values, on both sides of every limit."""

import numpy as np
import pytest

from ordinal_paths.core import minimax_path

TYPES = ["uint8", "int8", "uint16", "int16", "int32", "float32", "float64"]


def spread_over(dtype, size):
    """Values from all over the type's range, with ties."""
    limits = np.iinfo("int32" if dtype.startswith("float") else dtype)
    random = np.random.default_rng(1)
    classes = np.append(random.integers(limits.min, limits.max, 300), [limits.min, limits.max])
    return random.choice(classes, size).astype(dtype)


@pytest.mark.parametrize("lowest", [0, 2**53 - 301, 2**53 - 300, 2**62, -(2**53), -(2**53) - 1])
def test_whole_numbers_that_floats_cannot_tell_apart_stay_apart(tune, lowest):
    tune(small_opening=0)  # it is arrays that hold levels as floats
    ranks = np.random.default_rng(2).permutation(np.arange(900) % 302).reshape(30, 30)
    ranks[14] = 300
    ranks[15] = 301  # which no path can avoid
    for values in (ranks, 301 - ranks):
        expected = minimax_path(values, (0, 0), (29, 29))
        found = minimax_path(values.astype(np.int64) + lowest, (0, 0), (29, 29))
        assert np.array_equal(found.cells, expected.cells)
