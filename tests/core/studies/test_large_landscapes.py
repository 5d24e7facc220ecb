"""A sort that is cut into pieces only on millions of values gives what one whole sort gives."""

import numpy as np

from ordinal_paths.core.studies.landscapes import classify_by_area


def test_classes_of_equal_area():
    values = np.random.default_rng(1).integers(10**6, size=(1500, 1500)).astype(np.float32)
    breaks = np.sort(values, axis=None)[values.size // 5 :: values.size // 5]
    assert np.array_equal(classify_by_area(values, 5, 0, 4), np.digitize(values, breaks))
