"""Which features are one site, what joins two in one cell, and waypoints that are whole."""

from pathlib import Path

import numpy as np
import pytest
from workbench import MINIMAX, MINISUM, at, box, centre, error, layer, points, raster, rows, run

LEVEL = np.ones((24, 30))


def test_polygons_with_one_id_are_one_site():
    cores = [box(2, 2, 4, 4), box(2, 8, 4, 10), box(15, 2, 18, 5), box(15, 20, 18, 24)]
    found = run(MINISUM, raster(LEVEL), START=layer(*cores, core=[1, 1, 2, 3]), START_ID="core")
    assert found.column("start_id", "end_id") == [(1, 2), (1, 3), (2, 3)]
    assert found.rows[1]["vertices"][0] == centre((4, 10))
    assert "the features with one id are one site: 1." in found.log.notes


def test_points_that_share_an_id_stay_apart():
    wells = points((2, 2), (9, 9), (20, 20), farm=[1, 1, 2])
    found = run(MINISUM, raster(LEVEL), START=wells, START_ID="farm")
    assert found["PATH_COUNT"] == 3
    assert "points that share an id stay separate sites: 1." in found.log.notes


@pytest.mark.parametrize(
    ("pairing", "pairs"),
    [
        (1, [(1, "b"), (2, "a"), (3, "b")]),
        (0, [(1, "b"), (1, "c"), (2, "a"), (2, "c"), (3, "a"), (3, "b")]),
    ],
)
def test_one_layer_on_both_sides_pairs_no_site_with_itself(pairing, pairs):
    sites = points((2, 2), (2, 6), (2, 20), name=["a", "b", "c"])
    found = run(MINISUM, raster(LEVEL), START=sites, END=sites, END_ID="name", PAIRING=pairing)
    assert found.column("start_id", "end_id") == pairs
    assert found["FAILED_COUNT"] == 0


@pytest.mark.parametrize("algorithm", [MINIMAX, "comparepaths", "alternativepaths"])
def test_a_route_through_waypoints_is_whole_or_absent(algorithm):
    holed = LEVEL.copy()
    holed[9, 9] = holed[:, 25] = np.nan
    given = {"INPUT": raster(holed), "PAIRING": 3}
    assert "start 3 at" in error(algorithm, START=points((1, 1), (1, 5), (9, 9), (20, 5)), **given)
    assert "start 2 to start 3" in error(algorithm, START=points((1, 1), (1, 5), (9, 28)), **given)
    far = points((1, 1), (1, 5), (20, 20))
    assert "would have a hole" in error(algorithm, START=far, MAX_DISTANCE=100, **given)


@pytest.mark.parametrize(
    ("middle", "said"),
    [("2,,", "rows, which have no coordinates: 3"), (",{}", "have no id"), ("3,{}", "the id 3")],
)
def test_a_waypoint_needs_a_place_and_an_id_of_its_own(middle, said):
    lines = ["id,x,y", f"1,{at((1, 1))}", middle.format(at((9, 9))), f"3,{at((20, 5))}"]
    Path("way.csv").write_text("\n".join(lines))
    given = {"START": str(Path("way.csv").absolute()), "START_ID": "id"}
    assert said in error(MINISUM, raster(LEVEL), PAIRING=3, **given)
    assert run(MINISUM, raster(LEVEL), **given)["PATH_COUNT"]


@pytest.mark.parametrize(
    "algorithm", [MINISUM, "comparepaths", "tradeoffpaths", "alternativepaths", "scalesensitivity"]
)
def test_two_sites_in_one_cell_get_the_line_between_them(algorithm):
    first = (1.7, 1.6)
    second = (2.3, 2.4)
    found = run(algorithm, raster(LEVEL * 3), START=points(first, second))
    assert found.rows
    for row in found.rows:
        assert np.allclose(row["vertices"], [centre(first), centre(second)], rtol=0, atol=1e-6)
        assert (row["length"], row["sum_value"]) == pytest.approx((10, 30))


@pytest.mark.parametrize(
    ("sites", "length"),
    [
        (lambda: layer(box(1, 1, 3, 2.8), box(1, 3.2, 3, 6)), 4),
        (lambda: layer(box(1, 1, 3, 3), box(1, 2, 3, 6)), 0),
        (lambda: points((2, 2), (2, 2)), 0),
    ],
    ids=["patches apart", "patches that overlap", "one place twice"],
)
def test_every_line_within_one_cell_is_valid(sites, length):
    more = {"ADD_M": True, "ELEVATION": raster(LEVEL), "BENDS": "memory:", "SEGMENTS": "memory:"}
    found = run(MINISUM, raster(LEVEL), START=sites(), **more)
    assert found["LENGTH"] == pytest.approx(length)
    assert [row["chainage"] for row in rows(found["BENDS"])] == pytest.approx([0, length])
    for name in ("OUTPUT", "SEGMENTS"):
        assert all(line.geometry().isGeosValid() for line in found[name].getFeatures())
    assert run("native:dissolve", found["OUTPUT"])["OUTPUT"].featureCount() == 1


@pytest.mark.parametrize(
    ("left", "said"), [(3.2, "share a cell, so they get no link. Finer cells"), (2, "overlap")]
)
def test_patches_in_one_cell_are_said_to_overlap_only_if_they_do(left, said):
    patches = layer(box(1, 1, 3, 2.8), box(1, left, 3, 6), box(15, 15, 18, 18))
    assert said in run(MINISUM, raster(LEVEL), START=patches, PAIRING=5).log.warnings


def test_failures_come_first_and_many_unusable_ends_take_one_line():
    moated = LEVEL.copy()
    moated[3:8, 3:8] = np.nan
    moated[5, 5] = 1
    ends = points((20, 20), *[(-5, n) for n in range(250)])
    found = run(MINISUM, raster(moated), START=points((1, 1), (5, 5)), END=ends)
    failure, unusable, count = found.log.warnings.splitlines()
    assert failure.startswith("No path from start 2 to end 1")
    assert "The same holds for 249 more" in unusable
    assert "500 pairs" in count
    assert (found["PATH_COUNT"], found["FAILED_COUNT"]) == (1, 501)
