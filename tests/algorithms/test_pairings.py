"""Many starts and ends in one run."""

import numpy as np
import pytest
from workbench import MINISUM, cells, error, every_path_algorithm, points, raster, run


def on_a_row(*columns, **fields):
    return points(*((0, column) for column in columns), **fields)


@every_path_algorithm
@pytest.mark.parametrize(
    ("pairing", "with_ends", "pairs"),
    [
        (0, True, ["cb", "ca", "ab", "aa", "bb", "ba"]),
        (0, False, ["ca", "cb", "ab"]),
        (1, True, ["cb", "ab", "ba"]),
        (2, True, ["aa", "bb"]),
        (3, False, ["ab", "bc"]),
        (4, False, ["ca", "ab"]),
    ],
)
def test_pairings(algorithm, pairing, with_ends, pairs):
    # The column of each site, by its name.
    starts = {"c": 0, "a": 4, "b": 15}
    ends = {"b": 6, "a": 19}
    parameters = {"START": on_a_row(*starts.values(), name=list(starts)), "START_ID": "name"}
    if with_ends:
        parameters.update(END=on_a_row(*ends.values(), site=list(ends)), END_ID="site")
    results = run(algorithm, raster(np.ones((1, 20))), PAIRING=pairing, **parameters)
    assert results.column("start_id", "end_id") == list(map(tuple, pairs))
    assert results.column("path_id") == list(range(1, results["PATH_COUNT"] + 1))
    for row in results.rows:
        assert cells(row)[0] == (0, starts[row["start_id"]])
        assert cells(row)[-1] == (0, (ends if with_ends else starts)[row["end_id"]])
    # Where sites are paired by name, the start "c" has no end.
    assert results["FAILED_COUNT"] == (1 if pairing == 2 else 0)


@every_path_algorithm
def test_failed_pairs_are_named_while_the_others_finish(algorithm):
    source = raster([[1, 1, 1, np.nan, 1]])
    results = run(algorithm, source, START=on_a_row(0), END=on_a_row(3, 2, 4))
    assert (results["PATH_COUNT"], results["FAILED_COUNT"], results["LENGTH"]) == (1, 2, 20)
    assert "from start 1 to end 1: the end 1 cannot be used" in results.log.warnings
    assert "from start 1 to end 3: impassable cells separate" in results.log.warnings
    assert "No path" in error(algorithm, source, START=on_a_row(0), END=on_a_row(3, 4))


def test_an_absurd_number_of_pairs():
    assert "124,750 paths" in error(MINISUM, raster(), START=on_a_row(*[0] * 500))


def test_ends_that_a_pairing_needs_or_cannot_use():
    assert "needs ends" in error(MINISUM, raster(), START=on_a_row(0, 1), PAIRING=2)
    for pairing in (3, 4, 5):
        given = {"START": on_a_row(0, 1), "PAIRING": pairing}
        assert "no use for an end" in error(MINISUM, raster(), END=on_a_row(5), **given)
        assert run(MINISUM, raster(), END=given["START"], **given)["PATH_COUNT"] == 1


def test_a_pairing_that_does_not_exist():
    assert "PAIRING" in error(MINISUM, raster(), START=on_a_row(0, 1), PAIRING=6)
