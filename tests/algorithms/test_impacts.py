"""What lines cross, rule by rule."""

from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsGeometry, QgsVectorLayer
from workbench import GRID, LAND, UTM, between, box, centre, error, layer, raster, rows, run, wkt

from ordinal_paths.gis.ranking import selector

ACROSS = wkt("LineString", (10, 0), (10, 29))
BENT = wkt("LineString", (2.3, 1.2), (9, 20.4), (21.1, 6), (19, 27.5))


def impacts(layers, *rules, lines=None, source=None, **more):
    """Rules are (layer, select, buffer) and may go on with a value and a label."""
    defaults = ("", "", "", 1, "", "")
    table = []
    for rule in rules:
        table += [*rule, *defaults[len(rule) :]]
    given = {"LAYERS": layers, "TABLE": table, "IMPACTS": "TEMPORARY_OUTPUT", **more}
    results = run("evaluatelines", source or raster(), LINES=lines or layer(ACROSS), **given)
    results.impacts = rows(results["IMPACTS"])
    results.figures = [
        tuple(row[name] for name in ("length", "crossings", "area") if name in row)
        for row in results.impacts
    ]
    return results


def reprojected(source, crs):
    dense = run("native:densifygeometriesgivenaninterval", source, INTERVAL=5)["OUTPUT"]
    return run("native:reprojectlayer", dense, TARGET_CRS=crs, OUTPUT="moved.gpkg")["OUTPUT"]


def by_qgis(lines, source, buffer, width):
    """The length, the number of crossings and the area, by QGIS's own algorithms."""

    def buffered(shapes, distance):
        return run("native:buffer", shapes, DISTANCE=distance, SEGMENTS=90, DISSOLVE=True)["OUTPUT"]

    zone = buffered(source, buffer)

    def parts_in_zone(shapes):
        common = run("native:intersection", shapes, OVERLAY=zone)["OUTPUT"]
        return [feature.geometry() for feature in common.getFeatures()]

    stretches = QgsGeometry.collectGeometry(parts_in_zone(lines)).mergeLines()
    area = sum(part.area() for part in parts_in_zone(buffered(lines, width / 2)))
    return stretches.length(), len(stretches.asGeometryCollection()), area


def scattered(kind, seed):
    """A layer of 25 points, short lines or boxes, on the raster and just off it."""
    random = np.random.default_rng(seed)
    shapes = []
    for place in random.uniform(-4, 30, (25, 2)):
        if kind == "Polygon":
            shapes.append(box(*place, *(place + random.uniform(1, 5, 2))))
        elif kind == "LineString":
            shapes.append(wkt(kind, place, place + random.normal(0, 3, 2)))
        else:
            shapes.append(wkt(kind, place))
    return layer(*shapes)


@pytest.mark.parametrize(
    ("kind", "buffer"), [("Polygon", 0), ("Polygon", 8), ("LineString", 6), ("Point", 17)]
)
@pytest.mark.parametrize("crs", [None, UTM, "EPSG:4326"])
@pytest.mark.parametrize("seed", [1, 2])
def test_vector_figures_are_those_of_buffer_and_intersection(kind, buffer, crs, seed):
    source = scattered(kind, seed)
    lines = layer(BENT)
    given = reprojected(source, crs) if crs else source
    (found,) = impacts([given], ("", "", buffer), lines=lines, WIDTH=25).figures
    assert found[1] > 1
    assert found == pytest.approx(by_qgis(lines, source, buffer, 25), rel=1e-3)


@pytest.mark.parametrize(
    "grid", [GRID, (499_993, 4, 0, 5_000_011, 0, -6), (499_900, 35, 3, 5_000_050, 3, -35)]
)
def test_a_raster_counts_by_its_own_cells(grid):
    patches = np.random.default_rng(1).integers(1, 3, (20, 20)).repeat(4, axis=0)
    has_small_cells = grid[1] < 9
    marks = patches.repeat(4, axis=1) if has_small_cells else np.tile(patches, 4)
    cover = raster(marks.astype(np.uint8), grid=grid)
    corners = np.array([(-0.5, -0.5), (-0.5, 0.5), (0.5, 0.5), (0.5, -0.5), (-0.5, -0.5)])
    rings = [
        [centre(corner, grid) for corner in cell + corners] for cell in np.argwhere(marks == 2)
    ]
    cells = layer(*(f"Polygon (({', '.join(f'{x} {y}' for x, y in ring)}))" for ring in rings))
    found, true = impacts(
        [cover, cells], (1, "2", ""), (2, "", ""), lines=layer(BENT), WIDTH=25
    ).figures
    assert found[1] > 1
    assert found == pytest.approx(true, rel=1e-3)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
def test_a_raster_in_another_crs_is_measured_in_the_unit_of_the_input(crs):
    halves = np.tile(np.where(np.arange(300) < 150, 1, 2), (240, 1)).astype(np.uint8)
    gdal.Warp("cover.tif", raster(halves, grid=(GRID[0], 1, 0, GRID[3], 0, -1)), dstSRS=crs)
    line = layer(wkt("LineString", (10, 5), (10, 25)))
    (found,) = impacts(["cover.tif"], ("", "2", ""), lines=line, WIDTH=20).figures
    assert found == pytest.approx((105, 1, 105 * 20 + np.pi * 50), rel=0.01)


def test_each_rule_counts_alone_whatever_wins_and_no_metric_changes():
    cover = np.tile(np.arange(30) // 5 % 2, (24, 1)).astype(np.uint8)
    heights = np.tile(np.clip(np.arange(30.0) - 9, 0, 6) * 5, (24, 1))[:, :20]
    river = layer(wkt("LineString", (0, 3), (20, 4), (0, 5)), wkt("LineString", (10, 7), (10, 9)))
    layers = [raster(cover, "cover.tif"), raster(heights, "dem.tif"), river]
    rules = [
        ("cover", "1", "", 9, "Forest"),
        ("cover", "1", 10),
        ("cover", "7", ""),
        ("dem", "slope >40%", ""),
        ("dem", "nodata", ""),
        (3, "", "", "barrier"),
    ]
    found = impacts(layers, *rules)
    known = [(145, 3), (195, 3), (0, 0), (50, 1), (95, 1), (20, 3)]
    np.testing.assert_allclose(found.figures, known)
    assert list(found.impacts[0].items())[:5] == [
        ("line", 1),
        ("name", "Line 1"),
        ("rule", 1),
        ("layer", "cover"),
        ("label", "Forest"),
    ]
    assert found.rows == run("evaluatelines", raster(), LINES=layer(ACROSS)).rows


def test_every_line_has_its_rows_and_its_parts_cross_apart():
    def parts(*stretches):
        texts = (wkt("", (10, first), (10, last)) for first, last in stretches)
        return f"MultiLineString ({', '.join(texts)})"

    shapes = parts((0, 5), (5, 9)), "MultiLineString EMPTY", parts((0, 5), (7, 9)), parts((50, 60))
    given = [raster(), layer(box(-1, -1, 24, 30))], (1, "", ""), (2, "", "")
    found = impacts(*given, lines=layer(*shapes), REPORT="report.html")
    assert [(row["line"], row["rule"]) for row in found.impacts] == [
        (line, rule) for line in (1, 2, 3, 4) for rule in (1, 2)
    ]
    assert found.figures[::2] == found.figures[1::2] == [(90, 1), (None, None), (70, 2), (0, 0)]
    assert "Feature 2 is not scored" in Path("report.html").read_text("utf-8")


def test_touching_a_corner_is_no_crossing_and_a_bow_tie_counts_whole():
    diamond = wkt("Polygon", (10, 3), (8, 1), (6, 3), (8, 5), (10, 3))
    bow_tie = wkt("Polygon", (5, 10), (15, 20), (5, 20), (15, 10), (5, 10))
    assert impacts([layer(diamond, bow_tie)], ("", "", "")).figures == [(100, 1)]


def test_in_degrees_buffers_and_lengths_are_metres():
    source = raster(grid=(15, 0.001, 0, 60, 0, -0.001), crs="EPSG:4326")
    line = layer("LineString (15.002 59.99, 15.028 59.99)", crs="EPSG:4326")
    mast = layer("Point (15.015 59.99)", crs="EPSG:4326")
    found = impacts([mast, source], (1, "", 200), (2, "", ""), lines=line, source=source)
    assert found.figures == [(pytest.approx(400, 1e-3), 1), (pytest.approx(found.row["length"]), 1)]


def test_only_what_lies_near_the_lines_is_read(monkeypatch):
    places = np.random.default_rng(1).uniform(0, 1000, (3000, 2))
    many = layer(*(wkt("Point", place) for place in places), rank=[1] * 3000)
    indexed = run("native:savefeatures", many, OUTPUT="many.gpkg")["OUTPUT"]
    read = []
    filter_features = selector._filter_features

    def note_and_filter(rule, source, features):
        read.extend(features)
        return filter_features(rule, source, features)

    monkeypatch.setattr(selector, "_filter_features", note_and_filter)
    lines = layer(wkt("LineString", (0, 0), (1000, 1000)))
    near = impacts([indexed], ("", "", 50, "rank"), lines=lines).figures
    assert 30 < len(read) < 450
    assert near[0] == pytest.approx(impacts([many], ("", "", 50), lines=lines).figures[0])


def test_the_rule_is_its_row_in_the_file_and_users_text_stays_text():
    Path("rules.csv").write_text("select,value,label\n\n..50,1,=1+1 <b>\n")
    given = {"LAYERS": [raster()], "RULES": "rules.csv", "IMPACTS": "out.csv", "REPORT": "r.html"}
    run("evaluatelines", raster(), LINES=layer(ACROSS, name=["@A"]), **given)
    (row,) = rows(QgsVectorLayer("out.csv"))
    assert (row["rule"], row["label"], row["name"]) == ("3", "'=1+1 <b>", "'@A")
    assert float(row["length"]) == np.where(LAND[10] <= 50, [5, *[10] * 28, 5], 0).sum()
    page = Path("r.html").read_text("utf-8")
    assert "=1+1 &lt;b&gt;" in page
    assert "<b>" not in page


def test_what_is_missing_or_wrong_is_said():
    def given(**more):
        return {"INPUT": raster(), "LINES": layer(ACROSS), **more}

    table = ["", "", "", 1, "", ""]
    wanted = {"IMPACTS": "TEMPORARY_OUTPUT"}
    assert "(LAYERS)" in error("evaluatelines", **given(**wanted))
    assert "(LAYERS)" in error("evaluatelines", **given(TABLE=table))
    assert "Give the rules once" in error("evaluatelines", **given(LAYERS=[raster()], **wanted))
    bad = given(LAYERS=[raster()], TABLE=[*table, "", "x", "", 1, "", ""], **wanted)
    assert error("evaluatelines", **bad).startswith("Row 2 of the table")
    unused = run("evaluatelines", **given(LAYERS=[raster()], TABLE=table))
    assert "The rules are not used" in unused.log.warnings


def test_alternatives_have_the_impacts_that_evaluating_them_gives():
    rules = {"LAYERS": [raster()], "TABLE": ",..40,,1,,,,>40,12,2,,", "WIDTH": 8}
    given = {**rules, "IMPACTS": "TEMPORARY_OUTPUT"}
    options = run("alternativepaths", raster(), **given, **between())
    scored = run("evaluatelines", raster(), LINES=options["OUTPUT"], **given)
    assert len(rows(options["IMPACTS"])) == len(rows(scored["IMPACTS"])) == 6
    for own, other in zip(rows(options["IMPACTS"]), rows(scored["IMPACTS"])):
        assert {**own, "vertices": 0} == pytest.approx({**other, "vertices": 0})
