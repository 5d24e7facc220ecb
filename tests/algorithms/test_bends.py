"""The schedule of ends and bends."""

import numpy as np
import pytest
from osgeo import ogr
from qgis.core import QgsVectorLayer
from workbench import (
    FIRST,
    GRID,
    LAND,
    LAST,
    MAXIMIN,
    MINIMAX,
    MINISUM,
    between,
    centre,
    points,
    raster,
    rows,
    run,
)

from ordinal_paths.gis.write import styles

# East, then north-east, north and north-west.
TRACK = np.full((6, 5), 99.0)
TRACK[5, :4], TRACK[2:5, 4], TRACK[1, 3], TRACK[0, 2] = 1, 2, 3, 4


def schedule(algorithm=MINISUM, source=None, **given):
    results = run(algorithm, source or raster(), **{"BENDS": "TEMPORARY_OUTPUT", **given})
    results.bends = rows(results["BENDS"])
    results.of = lambda name: [row[name] for row in results.bends]
    return results


@pytest.mark.parametrize("is_south_up", [False, True])
def test_a_known_line(is_south_up):
    grid = (GRID[0], 10, 0, GRID[3] - 60, 0, 10) if is_south_up else GRID
    source = raster(TRACK[:: -1 if is_south_up else 1], grid=grid)
    found, diagonal = schedule(source=source, **between((5, 0), (0, 2))), 200**0.5
    assert (
        " ".join(found.bends[0])
        == "path_id point_no x y lon lat chainage leg_len bearing turn value vertices"
    )
    assert found.of("point_no") == [1, 2, 3, 4, 5]
    places = list(map(centre, [(5, 0), (5, 3), (4, 4), (2, 4), (0, 2)]))
    assert (
        list(zip(found.of("x"), found.of("y")))
        == [one for (one,) in found.of("vertices")]
        == places
    )
    assert found.of("leg_len") == pytest.approx([30, diagonal, 20, 2 * diagonal, None])
    assert found.of("chainage") == pytest.approx(np.cumsum([0, *found.of("leg_len")[:-1]]))
    assert found.of("bearing") == pytest.approx([90, 45, 0, 315, None])
    assert found.of("turn") == pytest.approx([None, -45, -45, -45, None])
    assert found.of("value") == [1, 1, 2, 2, 4]
    assert (found.of("lon")[0], found.of("lat")[0]) == pytest.approx((15.00006, 45.15298), abs=1e-5)


@pytest.mark.parametrize(
    "algorithm", [MINISUM, MINIMAX, MAXIMIN, "comparepaths", "tradeoffpaths", "alternativepaths"]
)
def test_it_agrees_with_the_lines(algorithm):
    found = schedule(algorithm, START=points(FIRST, LAST), MAX_BENDS=3, MAX_TURN=170)
    assert set(found.of("path_id")) == set(found.column("path_id"))
    for line in found.rows:
        own = [row for row in found.bends if row["path_id"] == line["path_id"]]
        assert [row["vertices"][0] for row in own] == line["vertices"]
        assert own[-1]["chainage"] == pytest.approx(line["length"])
        assert max(abs(row["turn"] or 0) for row in own) == pytest.approx(line["max_turn"])


@pytest.mark.parametrize(
    ("grid", "crs", "bearing"),
    [((0, 0, -10, 0, 10, 0), None, 0), ((179.998, 0.001, 0, 60, 0, -0.001), "EPSG:4326", 90)],
    ids=["turned, with no CRS", "over the antimeridian"],
)
def test_other_grids(grid, crs, bearing):
    found = schedule(source=raster(TRACK, grid=grid, crs=crs), **between((5, 0), (0, 2), grid))
    assert found.of("bearing")[0] == pytest.approx(bearing)
    # At 60 degrees north a cell is half as wide as it is high. The other grid is also mirrored.
    assert found.of("turn")[1] == pytest.approx(-63.4 if crs else 45, abs=0.1)
    assert found.of("lon")[:2] == (pytest.approx([179.9985, -179.9985]) if crs else [None, None])


def test_a_line_of_no_length_has_two_ends_and_no_bearing():
    found = schedule(**between(FIRST, FIRST))
    assert (found.of("leg_len"), found.of("bearing")) == ([0, None], [None, None])


@pytest.mark.parametrize("extension", ["csv", "xlsx", "ods", "shp", "kml"])
def test_it_keeps_its_figures_in_other_formats(extension):
    given = {"MAX_BENDS": 2, "ELEVATION": raster(), **between()}
    found, plain = schedule(BENDS=f"bends.{extension}", **given), schedule(**given)
    for name in ("lon", "y", "chainage", "z"):
        assert list(map(float, found.of(name))) == pytest.approx(plain.of(name), rel=1e-12)
    assert plain.of("z")[0] == LAND[FIRST]


def test_gpx_has_named_waypoints_with_heights_in_metres():
    given = {"MAX_BENDS": 2, "ELEVATION": raster(), "Z_FACTOR": 0.3048, **between()}
    found, plain = schedule(BENDS="bends.gpx", **given), schedule(**given)
    assert found["BENDS"].endswith("|layername=waypoints")
    file = ogr.Open("bends.gpx")
    first, *_ = waypoints = list(file.GetLayerByName("waypoints"))
    assert [one["name"] for one in waypoints] == ["1-1", "1-2", "1-3", "1-4"]
    assert first["ele"] == pytest.approx(LAND[FIRST] * 0.3048)
    assert first.geometry().GetPoint_2D() == pytest.approx((plain.of("lon")[0], plain.of("lat")[0]))


@pytest.mark.parametrize(
    ("sites", "file", "label"),
    [
        (2, "b.gpkg", "point_no"),
        (3, "b.gpkg", "concat(path_id, '-', point_no)"),
        (2, "b.gpx", "name"),
    ],
)
def test_the_style_has_labels(sites, file, label, tmp_path):
    found = schedule(START=points(*[FIRST, LAST, (3, 25)][:sites]), BENDS=str(tmp_path / file))
    styles.numbered(loaded := QgsVectorLayer(found["BENDS"]))
    assert loaded.labelsEnabled()
    assert loaded.labeling().settings().fieldName == label
