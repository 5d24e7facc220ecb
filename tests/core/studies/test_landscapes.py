"""Random surfaces, and their classes of equal area."""

import numpy as np
import pytest

from ordinal_paths.core import PathError
from ordinal_paths.core.studies.landscapes import (
    Landscape,
    LandscapeKind,
    classify_by_area,
    cloudy_surface,
    patchy_surface,
)


def test_classes_cover_equal_areas_and_span_the_range():
    values = classify_by_area(cloudy_surface((40, 90), 0.5, 1), 4, 10, 100)
    classes, counts = np.unique(values, return_counts=True)
    assert (classes.tolist(), counts.tolist()) == ([10, 40, 70, 100], [900] * 4)
    with pytest.raises(PathError, match="5 classes do not fit"):
        classify_by_area(values, 5, 1, 4)


def test_more_autocorrelation_is_smoother():
    surfaces = [cloudy_surface((100, 100), h, 1) for h in (0, 0.3, 0.6, 1)]
    roughness = [np.diff(surface).std() / surface.std() for surface in surfaces]
    assert roughness == sorted(roughness, reverse=True)
    assert roughness[0] > 5 * roughness[-1]


def test_a_patchy_cell_takes_the_value_of_the_nearest_centre():
    random = np.random.default_rng(5)  # it is drawn from in the product's order
    centre_rows, centre_columns = np.divmod(random.choice(70 * 90, 30, replace=False), 90)
    values = random.random(30)
    rows, columns = np.indices((70, 90, 1))[:2]  # the last axis is for the centres
    nearest = ((rows - centre_rows) ** 2 + (columns - centre_columns) ** 2).argmin(axis=-1)
    np.testing.assert_array_equal(patchy_surface((70, 90), 30, 5), values[nearest])


def test_millions_of_values_get_the_classes_that_one_whole_sort_gives():
    values = np.random.default_rng(1).integers(10**6, size=(1500, 1500)).astype(np.float32)
    breaks = np.sort(values, axis=None)[values.size // 5 :: values.size // 5]
    assert np.array_equal(classify_by_area(values, 5, 0, 4), np.digitize(values, breaks))


def test_many_classes_cover_equal_areas_where_default_integers_have_32_bits(narrow_integers):
    values = Landscape(LandscapeKind.CLOUDY, (1100, 1100), 0.5, 1, 2000, 1, 2000, 1).values()
    assert np.bincount(values.ravel()).tolist() == [0] + [1100 * 1100 // 2000] * 2000
