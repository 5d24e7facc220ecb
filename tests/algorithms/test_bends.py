"""The schedule of ends and bends."""

import re
from pathlib import Path

import numpy as np
import pytest
from osgeo import ogr
from qgis.core import QgsGeometry, QgsVectorLayer
from workbench import (
    FIRST,
    GRID,
    LAND,
    LAST,
    MAXIMIN,
    MINIMAX,
    MINISUM,
    UTM,
    between,
    centre,
    layer,
    points,
    raster,
    rows,
    run,
    wkt,
)

from ordinal_paths.gis.write import styles

# East, then north-east, north and north-west.
TRACK = np.full((6, 5), 99.0)
TRACK[5, :4] = 1
TRACK[2:5, 4] = 2
TRACK[1, 3] = 3
TRACK[0, 2] = 4


def schedule(algorithm=MINISUM, source=None, **given):
    """Runs an algorithm. Its results also get the schedule's rows, and a way to read a field."""
    results = run(algorithm, source or raster(), **{"BENDS": "TEMPORARY_OUTPUT", **given})
    results.bends = rows(results["BENDS"])
    results.bend_field = lambda name: [row[name] for row in results.bends]
    return results


@pytest.mark.parametrize("is_south_up", [False, True])
def test_a_known_line(is_south_up):
    grid = (GRID[0], 10, 0, GRID[3] - 60, 0, 10) if is_south_up else GRID
    source = raster(TRACK[::-1] if is_south_up else TRACK, grid=grid)
    results = schedule(source=source, **between((5, 0), (0, 2)))
    diagonal = 200**0.5
    fields = " ".join(results.bends[0])
    assert fields == "path_id point_no x y lon lat chainage leg_len bearing turn value vertices"
    assert results.bend_field("point_no") == [1, 2, 3, 4, 5]
    places = list(map(centre, [(5, 0), (5, 3), (4, 4), (2, 4), (0, 2)]))
    assert [(bend["x"], bend["y"]) for bend in results.bends] == places
    assert results.bend_field("vertices") == [[place] for place in places]
    leg_lengths = [30, diagonal, 20, 2 * diagonal]
    assert results.bend_field("leg_len") == pytest.approx([*leg_lengths, None])
    assert results.bend_field("chainage") == pytest.approx(np.cumsum([0, *leg_lengths]))
    assert results.bend_field("bearing") == pytest.approx([90, 45, 0, 315, None])
    assert results.bend_field("turn") == pytest.approx([None, -45, -45, -45, None])
    assert results.bend_field("value") == [1, 1, 2, 2, 4]
    start = results.bends[0]
    assert (start["lon"], start["lat"]) == pytest.approx((15.00006, 45.15298), abs=1e-5)


@pytest.mark.parametrize(
    "algorithm", [MINISUM, MINIMAX, MAXIMIN, "comparepaths", "tradeoffpaths", "alternativepaths"]
)
def test_it_agrees_with_the_lines(algorithm):
    results = schedule(algorithm, START=points(FIRST, LAST), MAX_BENDS=3, MAX_TURN=170)
    assert set(results.bend_field("path_id")) == set(results.column("path_id"))
    for line in results.rows:
        own = [row for row in results.bends if row["path_id"] == line["path_id"]]
        assert [row["vertices"][0] for row in own] == line["vertices"]
        assert own[-1]["chainage"] == pytest.approx(line["length"])
        assert max(abs(row["turn"] or 0) for row in own) == pytest.approx(line["max_turn"])


@pytest.mark.parametrize(
    ("grid", "crs", "bearing", "turn", "longitudes"),
    [
        ((0, 0, -10, 0, 10, 0), None, 0, 45, [None, None]),
        # At 60 degrees north a cell is half as wide as it is high.
        ((179.998, 0.001, 0, 60, 0, -0.001), "EPSG:4326", 90, -63.4, [179.9985, -179.9985]),
    ],
    ids=["turned and mirrored, with no CRS", "over the antimeridian"],
)
def test_other_grids(grid, crs, bearing, turn, longitudes):
    results = schedule(source=raster(TRACK, grid=grid, crs=crs), **between((5, 0), (0, 2), grid))
    assert results.bend_field("bearing")[0] == pytest.approx(bearing)
    assert results.bend_field("turn")[1] == pytest.approx(turn, abs=0.1)
    assert results.bend_field("lon")[:2] == pytest.approx(longitudes)


def test_a_line_of_no_length_has_two_ends_and_no_bearing():
    results = schedule(**between(FIRST, FIRST))
    assert results.bend_field("leg_len") == [0, None]
    assert results.bend_field("bearing") == [None, None]


@pytest.mark.parametrize("extension", ["csv", "xlsx", "ods", "shp", "kml"])
def test_it_keeps_its_figures_in_other_formats(extension):
    given = {"MAX_BENDS": 2, "ELEVATION": raster(), **between()}
    results = schedule(BENDS=f"bends.{extension}", **given)
    plain = schedule(**given)
    for name in ("lon", "y", "chainage", "z"):
        assert list(map(float, results.bend_field(name))) == pytest.approx(
            plain.bend_field(name), rel=1e-12
        )
    assert plain.bend_field("z")[0] == LAND[FIRST]


def test_gpx_has_named_waypoints_with_heights_in_metres():
    given = {"MAX_BENDS": 2, "ELEVATION": raster(), "Z_FACTOR": 0.3048, **between()}
    results = schedule(BENDS="bends.gpx", **given)
    plain = schedule(**given)
    assert results["BENDS"].endswith("|layername=waypoints")
    file = ogr.Open("bends.gpx")
    waypoints = list(file.GetLayerByName("waypoints"))
    first = waypoints[0]
    assert [waypoint["name"] for waypoint in waypoints] == ["1-1", "1-2", "1-3", "1-4"]
    assert first["ele"] == pytest.approx(LAND[FIRST] * 0.3048)
    assert first.geometry().GetPoint_2D() == pytest.approx(
        (plain.bend_field("lon")[0], plain.bend_field("lat")[0])
    )


@pytest.mark.parametrize(
    ("sites", "file", "label"),
    [
        (2, "b.gpkg", "point_no"),
        (3, "b.gpkg", "concat(path_id, '-', point_no)"),
        (2, "b.gpx", "name"),
    ],
)
def test_the_style_has_labels(sites, file, label, tmp_path):
    results = schedule(START=points(*[FIRST, LAST, (3, 25)][:sites]), BENDS=str(tmp_path / file))
    loaded = QgsVectorLayer(results["BENDS"])
    styles.numbered_points(loaded)
    assert loaded.labelsEnabled()
    assert loaded.labeling().settings().fieldName == label


def drawn(*lines, source=None, **given):
    """The schedule of lines that are given as WKT."""
    return schedule("evaluatelines", source, LINES=layer(*lines), **given)


@pytest.mark.parametrize(
    "shape", [{}, {"STRAIGHTEN": True}, {"MAX_BENDS": 4, "MAX_TURN": 60, "MIN_LEG": 40}]
)
@pytest.mark.parametrize("crs", [UTM, "EPSG:4326"])
def test_a_route_gives_back_its_own_schedule_and_strips(shape, crs):
    given = {"ELEVATION": raster(), "WIDTH": 12, "STRIPS": "TEMPORARY_OUTPUT"}
    sites = between((2.2, 1.35), (20.7, 26.5))
    routes = schedule("alternativepaths", **given, **shape, **sites)
    lines = run("native:reprojectlayer", routes["OUTPUT"], TARGET_CRS=crs)["OUTPUT"]
    scored = schedule("evaluatelines", LINES=lines, **given)
    assert len(scored.bends) == len(routes.bends) > 4
    for own, again in zip(routes.bends, scored.bends):
        assert {**again, "vertices": 0} == pytest.approx({**own, "vertices": 0}, abs=1e-5)
    strips = list(zip(routes["STRIPS"].getFeatures(), scored["STRIPS"].getFeatures()))
    assert len(strips) == len(routes.rows)
    for own, again in strips:
        difference = own.geometry().symDifference(again.geometry())
        assert difference.area() < own.geometry().area() * 1e-4


def test_a_vertex_that_is_repeated_or_runs_straight_on_is_no_bend():
    corners = [(2.3, 1.2), (9.1, 20.4), (21.7, 6.9)]
    line = QgsGeometry.fromWkt(wkt("LineString", corners[0], *corners[:2], *corners[1:]))
    results = drawn(line.densifyByCount(6).asWkt())
    assert results.bend_field("vertices") == [[pytest.approx(centre(cell))] for cell in corners]
    assert results.bend_field("turn") == pytest.approx([None, 117.472, None], abs=1e-3)
    assert results.bend_field("chainage")[-1] == pytest.approx(line.length())


def test_parts_are_joined_where_they_meet_and_a_gap_has_no_leg():
    parts = [wkt("", (1, 1), (1, 5)), wkt("", (1, 5), (4, 5)), wkt("", (9, 9), (9, 7), (9, 8))]
    results = drawn(f"MultiLineString ({', '.join(parts)})")
    assert results.bend_field("point_no") == [1, 2, 3, 4, 5, 6]
    assert results.bend_field("chainage") == [0, 40, 70, 70, 90, 100]
    assert results.bend_field("leg_len") == [40, 30, None, 20, 10, None]
    assert results.bend_field("bearing") == [90, 180, None, 270, 90, None]
    turns = [None if turn is None else abs(turn) for turn in results.bend_field("turn")]
    assert turns == [None, 90, None, None, 180, None]


def test_a_line_that_is_not_scored_keeps_its_number():
    lines = layer("LineString EMPTY", wkt("LineString", FIRST, LAST), kind="LineString")
    assert schedule("evaluatelines", LINES=lines).bend_field("path_id") == [2, 2]


@pytest.mark.parametrize("extension", ["gpkg", "shp", "csv", "geojson", "kml", "gpx"])
def test_a_bend_on_nodata_or_off_the_raster_has_no_value_and_no_height(extension):
    source = raster(TRACK, nodata=99)
    line = wkt("LineString", (5, 0), (0, 0), (-3, 9))
    given = {"source": source, "ELEVATION": source}
    plain = drawn(line, **given)
    assert plain.bend_field("value") == plain.bend_field("z") == [1, None, None]
    saved = drawn(line, BENDS=f"bends.{extension}", **given)
    assert len(saved.bends) == 3
    if extension != "csv":
        assert all(saved.bend_field("vertices"))
    if extension not in ("gpkg", "shp"):
        assert not re.search(r"\bnan\b", Path(f"bends.{extension}").read_text("utf-8").lower())


@pytest.mark.parametrize("start", [(5, 0.5), (4.5, 0), (5.5, -0.5), (4.5, 3.5), (3.6, 3.4)])
def test_an_end_on_the_edge_of_nodata_has_the_value_of_its_own_cell(start):
    results = schedule(
        source=raster(TRACK, nodata=99),
        STRAIGHTEN=True,
        SNAP=30,
        SQUEEZE=True,
        **between(start, (2, 4.5)),
    )
    assert None not in results.bend_field("value")


def test_every_drawn_line_has_its_strip_even_off_the_raster():
    parts = [wkt("", (3, 1), (3, 5)), wkt("", (9, 9), (9, 15))]
    lines = layer(
        f"MultiLineString ({', '.join(parts)})",
        f"MultiLineString ({wkt('', (50, 0), (50, 10))})",
        "MultiLineString EMPTY",
    )
    strips = run("evaluatelines", raster(), LINES=lines, WIDTH=20, STRIPS="memory:")["STRIPS"]
    areas = [max(strip.geometry().area(), 0) for strip in strips.getFeatures()]
    assert areas == pytest.approx([2000 + 200 * np.pi, 2000 + 100 * np.pi, 0], rel=1e-3)
