"""A seed gives the same landscape whatever the width of numpy's default integer."""

import numpy as np

from ordinal_paths.core.studies.landscapes import Landscape, LandscapeKind


def test_many_classes_on_a_large_surface_cover_equal_areas(narrow_integers):
    values = Landscape(LandscapeKind.CLOUDY, (1100, 1100), 0.5, 1, 2000, 1, 2000, 1).values()
    assert np.bincount(values.ravel()).tolist() == [0] + [1100 * 1100 // 2000] * 2000
