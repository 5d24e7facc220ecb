"""Listing the cells of a class by slices of the keys."""

import numpy as np
import pytest

from ordinal_paths.core.ordinal.openings import class_cells
from ordinal_paths.core.progress import NO_PROGRESS


@pytest.mark.parametrize("dtype", [np.uint8, np.int16, np.float32, np.float64])
@pytest.mark.parametrize("classes", [1, 5, 250])
def test_each_class_has_exactly_its_cells(dtype, classes):
    random = np.random.default_rng(classes)
    keys = (classes * random.random(20_000) ** 3).astype(np.int32).astype(dtype)
    if keys.dtype.kind == "f":
        keys[random.random(len(keys)) < 0.3] = np.nan
    finder = class_cells.ClassCells(keys)
    for level in [*range(classes, -1, -1), *random.permutation(classes)]:
        cells = finder.cells_at(float(level), NO_PROGRESS)
        assert cells.dtype == np.int32
        assert np.array_equal(cells, np.flatnonzero(keys == level))


def test_a_ramp_is_read_far_less_often_than_it_has_classes(monkeypatch):
    scans = []
    scan = class_cells.flatnonzero_int32

    def counted_scan(marks, progress):
        scans.append(len(marks))
        return scan(marks, progress)

    monkeypatch.setattr(class_cells, "flatnonzero_int32", counted_scan)
    finder = class_cells.ClassCells(np.repeat(np.arange(2000, dtype=np.int16), 10))
    for level in range(1999, -1, -1):
        finder.cells_at(level, NO_PROGRESS)
    assert len(scans) < 200
