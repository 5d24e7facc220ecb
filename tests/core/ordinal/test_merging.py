"""Saddles are sorted a band at a time, in the order that one stable sort would give."""

import numpy as np
import pytest

from ordinal_paths.core.ordinal import merging
from ordinal_paths.core.ordinal.basins import Basins
from ordinal_paths.core.progress import NO_PROGRESS, Progress

SADDLE_COUNT = 5000
SADDLES_PER_BAND = 256


@pytest.fixture(autouse=True)
def _small_bands(monkeypatch):
    monkeypatch.setattr(merging, "_SADDLES_PER_BAND", SADDLES_PER_BAND)
    monkeypatch.setattr(merging, "_SAMPLE_STRIDE", 16)


def sorted_saddle_cells(keys, progress):
    """Make every cell a saddle, and sort them."""
    cells = np.arange(len(keys), dtype=np.int32)
    basins = Basins(of_cell=cells, total=len(cells), saddles=cells, first=cells, second=cells)
    return merging.sort_saddles(basins, keys, progress).saddles


@pytest.mark.parametrize("dtype", ["int16", "int32", "uint64", "float32", "float64"])
@pytest.mark.parametrize("class_count", [1, 3, 100, 30_000])
def test_saddles_come_lowest_first_and_ties_keep_their_order(dtype, class_count):
    keys = np.random.default_rng(1).integers(class_count, size=SADDLE_COUNT).astype(dtype)
    np.testing.assert_equal(sorted_saddle_cells(keys, NO_PROGRESS), keys.argsort(kind="stable"))


def test_each_band_is_a_chance_to_cancel():
    chances = []

    def is_cancelled():
        chances.append(True)
        return False

    keys = np.random.default_rng(1).random(SADDLE_COUNT)
    sorted_saddle_cells(keys, Progress(is_cancelled=is_cancelled))
    assert len(chances) >= SADDLE_COUNT // SADDLES_PER_BAND
