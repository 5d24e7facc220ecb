"""Keys keep the order of the values, on both sides of every limit."""

import numpy as np
import pytest

from ordinal_paths.core import minimax_path


@pytest.mark.parametrize("lowest", [0, 2**53 - 301, 2**53 - 300, 2**62, -(2**53), -(2**53) - 1])
def test_whole_numbers_that_floats_cannot_tell_apart_stay_apart(tune, lowest):
    tune(small_opening=0)  # it is arrays that hold levels as floats
    ranks = np.random.default_rng(2).permutation(np.arange(900) % 302).reshape(30, 30)
    ranks[14] = 300
    ranks[15] = 301  # which no path can avoid
    for values in (ranks, 301 - ranks):
        expected = minimax_path(values, (0, 0), (29, 29))
        path = minimax_path(values.astype(np.int64) + lowest, (0, 0), (29, 29))
        assert np.array_equal(path.cells, expected.cells)
