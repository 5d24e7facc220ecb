"""A sort that is cut into pieces only on millions of values gives what one whole sort gives."""

import numpy as np

from ordinal_paths.core.land.land import Land


def test_the_classes_of_a_large_raster():
    values = np.random.default_rng(1).integers(10**6, size=(1500, 1500)).astype(np.float32)
    assert np.array_equal(Land.from_array(values).classes(), np.unique(values))
