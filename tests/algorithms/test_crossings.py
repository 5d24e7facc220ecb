"""What lines cross, feature by feature."""

from pathlib import Path
from zipfile import ZipFile

import numpy as np
import pytest
from qgis.core import QgsGeometry, QgsRectangle, QgsVectorLayer
from workbench import (
    between,
    box,
    error,
    layer,
    points,
    raster,
    real_raster,
    rows,
    run,
    wkt,
)

from ordinal_paths.algorithms.framework import impacts
from ordinal_paths.gis.read.layers import Layer, VectorLayer

ACROSS = wkt("LineString", (10, 0), (10, 29))  # 10 m to a column
BENT = wkt("LineString", (2.3, 1.2), (9, 20.4), (21.1, 6), (19, 27.5))
FIGURES = ("from_dist", "to_dist", "length", "area")


def crossings(*layers, lines=None, source=None, **more):
    """Evaluates lines. The results also get the crossings' rows, and their figures alone."""
    given = {"LAYERS": list(layers), "CROSSINGS": "TEMPORARY_OUTPUT", **more}
    results = run("evaluatelines", source or raster(), LINES=lines or layer(ACROSS), **given)
    results.crossings = rows(results["CROSSINGS"])
    results.field = lambda name: [row[name] for row in results.crossings]
    results.figures = [
        tuple(row[name] for name in FIGURES if name in row) for row in results.crossings
    ]
    return results


def near(*figures):
    return [pytest.approx(row, rel=1e-3, abs=1e-6) for row in figures]


@pytest.fixture
def read_counts(monkeypatch):
    """A list that gets the size of every batch of features that is read."""
    counts = []
    batches = VectorLayer.batches

    def counting_batches(*arguments):
        for batch in batches(*arguments):
            counts.append(len(batch))
            yield batch

    monkeypatch.setattr(VectorLayer, "batches", counting_batches)
    return counts


def collection(*geometries):
    return QgsGeometry.collectGeometry([QgsGeometry.fromWkt(text) for text in geometries]).asWkt()


def scattered(kind, seed):
    """Features that overlap, with their position in `number`. Polygons and lines have two parts."""
    random = np.random.default_rng(seed)
    features = []
    for place in random.uniform(-4, 30, (60, 2)):
        far = place + random.uniform(1, 5, 2)
        if kind == "Polygon":
            features.append(collection(box(*place, *far), box(*(far + 1), *(far + 3))))
        elif kind == "LineString":
            features.append(
                collection(wkt(kind, place, far), wkt(kind, far + 1, np.add(far, (4, -6))))
            )
        else:
            features.append(wkt(kind, place))
    return layer(*features, number=list(range(len(features))))


def by_qgis(lines, source, width, key):
    """The length and the area in each feature that the strip meets, by the field `key`."""
    strip = run("native:buffer", lines, DISTANCE=width / 2, SEGMENTS=32)["OUTPUT"]
    figures = {}
    for piece in run("native:intersection", source, OVERLAY=strip)["OUTPUT"].getFeatures():
        figures[piece[key]] = [0, piece.geometry().area()]
    for piece in run("native:intersection", lines, OVERLAY=source)["OUTPUT"].getFeatures():
        figures[piece[key]][0] = piece.geometry().length()
    return {str(name): pytest.approx(row, rel=1e-3, abs=1e-3) for name, row in figures.items()}


@pytest.mark.parametrize("kind", ["Polygon", "LineString", "Point"])
@pytest.mark.parametrize("crs", ["EPSG:32633", "EPSG:4326", "EPSG:3035"])
@pytest.mark.parametrize("seed", [1, 2])
def test_the_figures_are_those_of_buffer_and_intersection(kind, crs, seed):
    run("native:reprojectlayer", scattered(kind, seed), TARGET_CRS=crs, OUTPUT="moved.gpkg")
    moved = QgsVectorLayer("moved.gpkg")
    # The way to another CRS and back can move a vertex by a millimetre.
    source = run("native:reprojectlayer", moved, TARGET_CRS="EPSG:32633")["OUTPUT"]
    moved.setDisplayExpression("number")
    results = crossings(moved, lines=layer(BENT), WIDTH=25)
    figures = {row["name"]: [row["length"], row["area"]] for row in results.crossings}
    assert len(figures) == len(results.crossings) > 2
    assert figures == by_qgis(layer(BENT), source, 25, "number")
    assert results.field("from_dist") == sorted(results.field("from_dist"))

    line = QgsGeometry.fromWkt(BENT)
    for row in results.crossings:
        common = line.intersection(source.getFeature(int(row["name"]) + 1).geometry())
        along = [line.lineLocatePoint(QgsGeometry(vertex.clone())) for vertex in common.vertices()]
        if along:
            ends = (row["from_dist"], row["to_dist"])
            assert ends == pytest.approx((min(along), max(along)), abs=0.01)


@pytest.mark.parametrize("width", [10, 20, 33])
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_tangled_line_among_parcels_that_follow_its_grid(width, seed):
    random = np.random.default_rng(seed)
    steps = random.choice([(0, 1), (1, 0), (1, 1), (-1, 1), (1, -1), (-1, 0)], 70)
    lines = layer(wkt("LineString", *steps.cumsum(axis=0).tolist()))
    corners = random.integers(-4, 60, (400, 2)) / 2
    sizes = random.integers(1, 6, (400, 2)) / 2
    boxes = [box(*corner, *(corner + size)) for corner, size in zip(corners, sizes)]
    parcels = layer(*boxes, number=list(range(len(boxes))))
    results = crossings(parcels, lines=lines, WIDTH=width)
    figures = {row["name"]: [row["length"], row["area"]] for row in results.crossings}
    assert len(figures) > 10
    assert figures == by_qgis(lines, parcels, width, "number")
    assert "cannot be measured" not in results.log.warnings


@pytest.mark.parametrize("width", [0, 2])
def test_a_long_feature_that_passes_at_a_distance_is_not_listed(width):
    line = layer(wkt("LineString", (10, 10), (20, 29)))
    road = layer(wkt("LineString", (0, 0), (8, 29)))
    assert crossings(road, lines=line, WIDTH=width or None).crossings == []


def test_a_point_beside_a_long_line_has_one_distance_even_near_a_bend():
    line = layer(wkt("LineString", (10, -5000), (10, 10), (0, 20)))
    results = crossings(points((12.9, 9.97)), lines=line, WIDTH=60)
    assert results.figures == [pytest.approx((50_099.7, 50_099.7, 0, 0), abs=1e-3)]


def test_a_layer_that_is_neither_raster_nor_vector_is_skipped(monkeypatch):
    take_layer_list = impacts.take_layer_list

    def with_annotations(*arguments):
        (farms,) = take_layer_list(*arguments)
        return [
            Layer("Notes", farms.crs, farms.extent, farms.transform_context, frozenset()),
            farms,
        ]

    monkeypatch.setattr(impacts, "take_layer_list", with_annotations)
    assert crossings(layer(box(5, 2, 15, 4))).figures == near((20, 40, 20))


def test_layers_are_merged_in_order_along_the_line_and_need_no_rules():
    farms = layer(box(5, 20, 15, 25), box(5, 2, 15, 6), box(0, 0, 3, 3), name=["B", "A", "Far"])
    farms.setName("farms")
    road = layer(wkt("LineString", (0, 12), (20, 12)))
    results = crossings(farms, raster(), road, points((10, 8), (11, 9)))
    assert " ".join(results.crossings[0]) == (
        "line layer feature name from_dist to_dist length vertices"
    )
    assert results.field("layer") == ["farms", "features (2)", "features (1)", "farms"]
    assert results.field("feature") == [2, 1, 1, 1]
    assert results.field("name") == ["A", None, None, "B"]
    assert results.figures == near((20, 60, 40), (80, 80, 0), (120, 120, 0), (200, 250, 50))
    assert not results.log.warnings


def test_the_tables_of_one_geopackage_are_told_apart():
    tables = {"farms": layer(box(5, 2, 15, 4)), "wells": points((10, 8))}
    for name, table in tables.items():
        table.setName(name)
    run("native:package", LAYERS=list(tables.values()), OUTPUT="study.gpkg")
    results = crossings(*(f"study.gpkg|layername={name}" for name in tables))
    assert [name.split()[-1] for name in results.field("layer")] == ["farms", "wells"]


def test_a_parcel_that_is_entered_twice_has_one_row():
    horseshoe = wkt(
        "Polygon", (5, 2), (5, 12), (15, 12), (15, 9), (7, 9), (7, 4), (15, 4), (15, 2), (5, 2)
    )
    assert crossings(layer(horseshoe), WIDTH=20).figures == near((20, 120, 50, 1000))


def test_what_only_the_strip_touches_lies_level_with_the_line():
    beside = layer(box(10.5, 3, 14, 7), box(11, 8, 14, 9), box(11.01, 10, 14, 12))
    fence = layer(wkt("LineString", (9.5, 14), (9.5, 16), (0, 16)))
    wells = points((10.9, 20), (11.1, 22), (10, 29.5))
    assert crossings(beside, fence, wells).crossings == []
    assert crossings(beside, fence, wells, WIDTH=20).figures == near(
        (30, 70, 0, 200), (140, 160, 0, 0), (200, 200, 0, 0), (290, 290, 0, 0)
    )


def test_a_corner_is_no_crossing_but_a_shared_boundary_is():
    diamond = wkt("Polygon", (10, 3), (8, 1), (6, 3), (8, 5), (10, 3))
    parcels = layer(diamond, box(5, 10, 10, 12), box(10, 10, 15, 12))
    assert crossings(parcels).figures == near((100, 120, 20), (100, 120, 20))


def test_distances_run_on_over_parts_and_round_a_loop():
    parts = collection(wkt("LineString", (10, 0), (10, 5)), wkt("LineString", (10, 20), (10, 9)))
    loop = collection(wkt("LineString", (10, 2), (10, 25), (20, 25), (20, 2), (10, 2)))
    parcels = layer(box(8, 1, 12, 3), box(8, 12, 12, 15))
    results = crossings(parcels, lines=layer(parts, loop))
    assert results.field("line") == [1, 1, 2, 2]
    assert results.figures == near((10, 30, 20), (100, 130, 30), (0, 660, 30), (100, 130, 30))


def test_a_line_that_is_not_scored_keeps_its_number_and_one_off_the_raster_counts():
    lines = layer("LineString EMPTY", wkt("LineString", (50, 0), (50, 9)), kind="LineString")
    results = crossings(layer(box(0, 2, 60, 4)), lines=lines)
    assert (results.field("line"), results.figures) == ([2], near((20, 40, 20)))
    no_lines = layer("LineString EMPTY", kind="LineString")
    assert crossings(layer(box(0, 2, 60, 4)), lines=no_lines).crossings == []


def test_a_line_of_no_length_has_a_disc_for_its_strip():
    lines = layer(wkt("LineString", (10, 3), (10, 3)))
    results = crossings(layer(box(0, 0, 20, 20)), lines=lines, WIDTH=20)
    assert results.figures == near((0, 0, 0, np.pi * 100))


def test_a_curved_feature_counts_by_its_arcs():
    arc = wkt("CircularString", (10, 5), (10, 7), (10, 5))
    results = crossings(layer(f"CurvePolygon ({arc})"), WIDTH=40)
    assert results.figures == near((50, 70, 20, np.pi * 100))


def test_a_mixed_collection_is_one_feature():
    mixed = f"GeometryCollection ({box(5, 2, 15, 4)}, {wkt('LineString', (0, 9), (20, 9))})"
    Path("mixed.csv").write_text(f'WKT,name\n"{box(0, 0, 1, 1)}",Plain\n"{mixed}",Mixed\n')
    assert crossings("mixed.csv", WIDTH=10).figures == near((20, 90, 20, 200))


BOW_TIE = wkt("Polygon", (5, 10), (15, 20), (5, 20), (15, 10), (5, 10))
SHORT_RING = wkt("", (9, 11), (11, 12))


@pytest.mark.parametrize(
    ("polygon", "length"),
    [
        (BOW_TIE, 100),
        (collection(box(5, 2, 15, 9), box(4, 6, 16, 12)), 100),
        (collection(box(-50, -50, 90, 90), box(-60, -60, 80, 80)), 290),
        (wkt("Polygon", (5, 10), (5, 20), (15, 20), (15, 10)), 100),
        (f"{box(5, 10, 15, 20)[:-1]}, {SHORT_RING})", 100),
        (f"{box(5, 10, 15, 200)[:-1]}, {SHORT_RING})", 190),
        (wkt("Polygon", (5, 10), (15, 10), (5, 10)), 0),
        (f"MultiPolygon ({box(5, 10, 15, 200)[8:]}, ({SHORT_RING}))", 190),
    ],
    ids=[
        "bow tie",
        "overlapping parts",
        "large overlapping parts",
        "open ring",
        "collapsed hole",
        "large with a collapsed hole",
        "collapsed",
        "large with a collapsed part",
    ],
)
def test_an_invalid_polygon_is_mended(polygon, length):
    given = {"TABLE": ",,,1,,", "IMPACTS": "TEMPORARY_OUTPUT"}
    results = crossings(layer(polygon), **given)
    assert results.field("length") == pytest.approx([length])
    assert rows(results["IMPACTS"])[0]["length"] == pytest.approx(length)


def test_a_polygon_beyond_mending_is_named(monkeypatch):
    monkeypatch.setattr(QgsGeometry, "makeValid", lambda _: QgsGeometry())
    large = wkt("Polygon", (5, 10), (15, 200), (5, 200), (15, 10), (5, 10))
    results = crossings(layer(box(5, 2, 15, 4), BOW_TIE, large), REPORT="report.html")
    assert results.field("feature") == [1]
    for number in (2, 3):
        assert f'Feature {number} of "features" cannot be measured' in results.log.warnings
        assert f"Feature {number} of" in Path("report.html").read_text("utf-8")


def test_on_a_grid_in_degrees_distances_are_metres():
    source = raster(grid=(179.99, 0.001, 0, 60, 0, -0.001), crs="EPSG:4326")
    line = layer("LineString (179.992 59.99, 180.018 59.99)", crs="EPSG:4326")
    beyond = QgsGeometry.fromRect(QgsRectangle(-179.995, 59, -179.99, 61)).asWkt()
    results = crossings(layer(beyond, crs="EPSG:4326"), lines=line, source=source)
    step = results.row["length"] / 26  # a thousandth of a degree
    assert step == pytest.approx(55.8, abs=0.1)
    assert results.figures == near((13 * step, 18 * step, 5 * step))


def test_in_web_mercator_areas_are_those_on_the_ground():
    x, y = 1_670_000, 8_400_000  # near 60 degrees north, where the map doubles every length
    source = raster(grid=(x, 20, 0, y, 0, -20), crs="EPSG:3857")
    line = layer(f"LineString ({x + 50} {y - 200}, {x + 550} {y - 200})", crs="EPSG:3857")
    parcel = QgsGeometry.fromRect(QgsRectangle(x + 150, y - 400, x + 350, y)).asWkt()
    results = crossings(layer(parcel, crs="EPSG:3857"), lines=line, source=source, WIDTH=30)
    scale = results.row["length"] / 500
    assert scale == pytest.approx(0.5, rel=0.01)
    assert results.figures == near((100 * scale, 300 * scale, 200 * scale, 200 * scale * 30))


@pytest.mark.parametrize(
    ("expression", "name"),
    [
        ('"owner" || \', lot \' || "lot" -- as on the deed', "Müller, lot 7"),
        ("lot", "7"),
        ("code", "1000000"),
        ("round($area)", "2000"),
        ("to_date('2020-02-03')", "2020-02-03"),
        ("nullif(lot, 7)", None),
    ],
)
def test_the_name_is_the_display_expression(expression, name):
    parcels = layer(box(5, 2, 15, 4), owner=["Müller"], lot=[7], code=[1e6])
    parcels.setDisplayExpression(expression)
    results = crossings(parcels)
    assert (results.field("name"), results.log.warnings) == ([name], "")


@pytest.mark.parametrize("expression", ["gone", "owner ||", "to_int(owner)"])
def test_a_display_expression_that_fails_costs_only_the_name(expression):
    parcels = layer(box(5, 2, 15, 4), owner=["Ash"])
    parcels.setDisplayExpression(expression)
    results = crossings(parcels)
    assert results.field("name") == [None]
    assert 'The display name of "features" fails' in results.log.warnings


def test_names_stay_text_in_spreadsheets():
    parcels = layer(box(5, 2, 15, 4), box(5, 6, 15, 8), name=["=1+1", "007"])
    parcels.setName("@farms")
    in_csv = crossings(parcels, CROSSINGS="out.csv")
    assert (in_csv.field("name"), in_csv.field("layer")) == (["'=1+1", "007"], ["'@farms"] * 2)
    assert crossings(parcels, CROSSINGS="out.xlsx").field("name") == ["=1+1", "007"]
    with ZipFile("out.xlsx") as workbook:
        assert b"<f>" not in workbook.read("xl/worksheets/sheet1.xml")


@pytest.mark.parametrize("extension", ["csv", "xlsx", "gpkg"])
def test_nothing_crossed_is_an_empty_table(extension):
    results = crossings(points((0, 0)), layer(kind="Polygon"), CROSSINGS=f"out.{extension}")
    assert not any(row.get("line") for row in results.crossings)
    assert Path(f"out.{extension}").exists()


def test_rules_neither_select_nor_buffer():
    roads = layer(wkt("LineString", (0, 3), (20, 3)), wkt("LineString", (12, 0), (12, 9)), n=[1, 2])
    layers = (roads, layer(box(5, 6, 15, 8)))
    ruled = crossings(*layers, TABLE="1,n = 2,50,1,,", IMPACTS="TEMPORARY_OUTPUT")
    assert ruled.figures == near((30, 30, 0), (60, 80, 20))
    assert rows(ruled["IMPACTS"])[0]["length"] > 90
    assert not ruled.log.warnings
    assert crossings(*layers, TABLE="1,n = 2,50,1,,").crossings == ruled.crossings


def test_what_is_missing_is_said():
    given = {"INPUT": raster(), "LINES": layer(ACROSS), "CROSSINGS": "TEMPORARY_OUTPUT"}
    message = error("evaluatelines", **given)
    assert "(CROSSINGS) lists the features of vector layers" in message
    assert "(LAYERS)" in message
    assert "(LAYERS) has no vector layer" in crossings(raster()).log.warnings
    with_impacts = {"LAYERS": [points((0, 0))], "IMPACTS": "TEMPORARY_OUTPUT"}
    assert "Give the rules once" in error("evaluatelines", **given, **with_impacts)


def test_only_what_lies_near_the_lines_is_read(read_counts):
    places = np.random.default_rng(1).uniform(0, 1000, (3000, 2))
    many = points(*places)
    indexed = run("native:savefeatures", many, OUTPUT="many.gpkg")["OUTPUT"]
    lines = layer(wkt("LineString", (0, 0), (1000, 1000)))
    results = crossings(indexed, lines=lines, WIDTH=100)
    assert sum(read_counts) < 600
    in_strip = abs(places[:, 0] - places[:, 1]) / 2**0.5 < 5
    assert sorted(results.field("feature")) == list(np.flatnonzero(in_strip) + 1)


def test_alternatives_have_the_crossings_that_evaluating_them_gives():
    given = {"LAYERS": [scattered("Polygon", 1)], "WIDTH": 8, "CROSSINGS": "TEMPORARY_OUTPUT"}
    options = run("alternativepaths", raster(), REPORT="report.html", **given, **between())
    own = rows(options["CROSSINGS"])
    assert {row["line"] for row in own} == set(options.column("path_id")) == {1, 2, 3}
    assert own == rows(
        run("evaluatelines", raster(), LINES=options["OUTPUT"], **given)["CROSSINGS"]
    )


def test_the_streams_and_roads_of_spearfish():
    vectors = real_raster("spearfish.gpkg")
    line = "LineString (592600 4926500, 597000 4917000, 601000 4924000, 604744 4915521)"
    lines = layer(line, crs="EPSG:26713")
    for name in ("streams", "roads"):
        source = QgsVectorLayer(f"{vectors}|layername={name}")
        results = crossings(source, lines=lines, source=real_raster("spearfish_dem.tif"), WIDTH=60)
        figures = {str(row["feature"]): [row["length"], row["area"]] for row in results.crossings}
        assert len(figures) > 5
        assert figures == by_qgis(lines, source, 60, "fid")
