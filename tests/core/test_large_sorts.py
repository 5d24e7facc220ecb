"""Sorts that are cut into pieces only on millions of values give what one whole sort gives."""

import numpy as np
import pytest

from ordinal_paths.core.land.land import Land
from ordinal_paths.core.ordinal.tree import _sort_order
from ordinal_paths.core.progress import NO_PROGRESS
from ordinal_paths.core.studies.landscapes import classed


@pytest.fixture(scope="module")
def values():
    """With ties, some of which fall where the pieces meet."""
    return np.random.default_rng(1).integers(10**6, size=(1500, 1500)).astype(np.float32)


def test_the_classes_of_a_grid(values):
    assert np.array_equal(Land.from_array(values).classes(), np.unique(values))


def test_classes_of_equal_area(values):
    breaks = np.sort(values, axis=None)[values.size // 5 :: values.size // 5]
    assert np.array_equal(classed(values, 5, 0, 4), np.digitize(values, breaks))


def test_the_order_of_saddles(values):
    order = _sort_order(values.ravel(), NO_PROGRESS)
    assert np.array_equal(values.take(order), np.sort(values, axis=None))
    assert np.bincount(order).max() == 1
