"""The reports that the algorithms write."""

import math
import re
from html import unescape
from pathlib import Path

import numpy as np
import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsDistanceArea,
    QgsPointXY,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
)
from workbench import (
    EXAMPLES,
    FIRST,
    LAST,
    MAXIMIN,
    MINIMAX,
    MINISUM,
    between,
    box,
    centre,
    created,
    every_path_algorithm,
    layer,
    points,
    raster,
    run,
    wkt,
)

from ordinal_paths.gis.read.layer_names import readable_layer_name

THIRD = (3, 25)
LINES = wkt("LineString", FIRST, LAST), wkt("LineString", FIRST, (2, 40))


def report(algorithm, source, **parameters):
    """The results of a run, and its report's HTML with plain spaces."""
    results = run(algorithm, source, REPORT="TEMPORARY_OUTPUT", **parameters)
    page = Path(results["REPORT"]).read_text(encoding="utf-8")
    return results, page.replace("\N{NO-BREAK SPACE}", " ")


def fact(page, label):
    """The cell after a label in any table."""
    return re.search(rf"<td>{re.escape(label)}</td><td>(.*?)</td>", page)[1]


def words_of(page):
    """All the text that a reader sees."""
    return unescape(re.sub("<.*?>", " ", page.partition("<body>")[2]))


def job_report(job, **parameters):
    results = run(job, **{"route:Report": "job.html"}, **parameters)
    return results, Path("job.html").read_text("utf-8")


def network_report(values, patches, **parameters):
    outputs = {"route:Links": "TEMPORARY_OUTPUT", "map:Corridors": "TEMPORARY_OUTPUT"}
    return job_report(
        "wildlifenetwork", HABITAT=raster(values), PATCHES=patches, **outputs, **parameters
    )


def test_the_sample_is_reported_with_its_own_names():
    sites = str(EXAMPLES / "sites.geojson")
    results, page = report("comparepaths", str(EXAMPLES / "cost.tif"), START=sites)
    assert "<h2>West to East</h2>" in page
    assert "</span>4 Woodland" in page
    assert str(EXAMPLES) not in page
    assert fact(page, "Raster") == "cost"
    for label, name in [
        ("Sum, minimax / minisum", "SUM_RATIO"),
        ("Mean, minimax / minisum", "MEAN_RATIO"),
        ("Undesirable length, minisum / minimax", "UNDESIRABLE_RATIO"),
    ]:
        assert float(fact(page, label)) == pytest.approx(results[name], 1e-3)
    kilometres = results.rows[0]["undes_len"] / 1000
    assert fact(page, "Length over undesirable land") == f"{kilometres:.3g} km"


@pytest.mark.parametrize(
    ("terminals", "heading"),
    [
        (between, "From start to end"),
        (lambda: {"START": points(FIRST, LAST)}, "From start to end"),
        (lambda: {"START": points(FIRST, LAST, THIRD)}, "Site 1 to Site 2"),
        (lambda: {"START": points(FIRST), "END": points(LAST, THIRD)}, "Start 1 to End 2"),
        (lambda: {"START": points(FIRST, LAST, n=[7, 9]), "START_ID": "n"}, "Site 7 to Site 9"),
        (lambda: {"START": points(FIRST, LAST, n=["A", "B"]), "START_ID": "n"}, "A to B"),
        (lambda: {"START": points(FIRST, Name=["Mill"]), "END": points(LAST)}, "Mill to End"),
    ],
)
def test_a_pair_is_headed_with_its_terminals(terminals, heading):
    assert f"<h2>{heading}</h2>" in report("comparepaths", raster(), **terminals())[1]


def test_the_report_says_how_the_run_was_made_but_not_where_its_files_are(tmp_path):
    _, page = report("comparepaths", raster(), LIMIT=1000.5, TIE_BREAK=1, **between())
    algorithm = created("comparepaths")
    limit, tie_break, snap = map(algorithm.parameterDefinition, ("LIMIT", "TIE_BREAK", "SNAP"))
    assert fact(page, limit.description()) == "1,000.5"
    assert fact(page, tie_break.description()) == tie_break.options()[1]
    assert fact(page, "Start") == "500015, 4999975"
    assert snap.description() not in page
    assert tmp_path.name not in page


@pytest.mark.parametrize(
    ("columns", "names"),
    [
        ({}, ["Line 1", "Line 2"]),
        ({"filename": ["a", "b"], "name": [1, 2]}, ["Line 1", "Line 2"]),
        ({"model": ["a", "b"], "ROUTE_NAME": ["<Hill>", " "]}, ["&lt;Hill&gt;", "Line 2"]),
    ],
)
def test_evaluated_lines_are_named_by_a_field_that_looks_like_a_name(columns, names):
    _, page = report("evaluatelines", raster(), LINES=layer(*LINES, **columns))
    assert re.findall("</span>(.*?)</th>", page)[:2] == names
    assert "<td>Length off the raster</td><td>\N{EN DASH}</td><td>105 m</td>" in page


def test_evaluate_lines_makes_a_report_only_when_asked():
    assert not created("evaluatelines").parameterDefinition("REPORT").createByDefault()
    assert "REPORT" not in run("evaluatelines", raster(), LINES=layer(*LINES))


def test_a_report_with_no_line_that_can_be_scored_says_so():
    lines = layer("LineString EMPTY", kind="LineString")
    assert "no route to show" in report("evaluatelines", raster(), LINES=lines)[1]


@pytest.mark.parametrize(
    ("algorithm", "options", "names"),
    [
        (MINISUM, {"PAIRING": 3}, ["Site 1 to Site 2", "Site 2 to Site 3"]),
        (MINISUM, {"PAIRING": 3, "START_ID": "name"}, ["A to B", "B to C"]),
        (
            "comparepaths",
            {"PAIRING": 3, "START_ID": "name"},
            ["A to B, minisum", "A to B, minimax"],
        ),
        ("alternativepaths", {"MAX_DISTANCE": 200}, ["Option 1", "Option 2"]),
    ],
)
def test_evaluated_paths_go_by_what_tells_them_apart(algorithm, options, names):
    paths = run(algorithm, raster(), START=points(FIRST, LAST, THIRD, name=list("ABC")), **options)
    results, page = report("evaluatelines", raster(), LINES=paths["OUTPUT"])
    assert re.findall("</span>(.*?)</th>", page)[:2] == names
    assert f'"{names[1]}" is' in results.log.notes


@pytest.mark.parametrize(("separation", "is_short"), [(35, True), (1, False)])
def test_the_report_says_that_options_were_not_found(separation, is_short):
    given = {"SEPARATION": separation, **between((1, 0), (1, 19))}
    _, page = report("alternativepaths", raster(np.ones((3, 20))), **given)
    shortfall = "Only 1 of 3 paths were found from Start to End that keep 35 m apart"
    assert (shortfall in page) == is_short
    assert ("were found" in page) == is_short


@every_path_algorithm
def test_a_path_has_a_report_that_leads_with_length_bends_and_classes(algorithm):
    assert not created(algorithm).parameterDefinition("REPORT").createByDefault()
    results, page = report(algorithm, raster(), WIDTH=15, MAX_BENDS=40, **between())
    first_table = page.split("</table>")[0]
    assert re.findall("<tr><td>(.*?)</td>", first_table)[:2] == ["Length", "Bends"]
    assert fact(page, "Bends") == str(results.row["bends"])
    worst = results.row["min_value" if algorithm == MAXIMIN else "max_value"]
    assert re.findall("</span>(.*?)</td>", first_table)[0] == f"{worst:g}"
    assert "<svg" not in first_table


def test_many_pairs_begin_with_one_map_and_a_list_and_name_what_failed():
    values = np.ones((24, 30))
    values[:6, 22] = np.nan
    values[6, 22:] = np.nan
    sites = points(FIRST, LAST, THIRD, (20, 2), name=["Mill", "Ford", "Isle", "Barn"])
    _, page = report(MINISUM, raster(values), START=sites, SQUEEZE=False)
    headings = re.findall("<h[23]>(.*?)</h", page)
    assert headings[:4] == ["Overview", "List of routes", "What fell short", "Mill to Ford"]
    assert "None reaches Isle." in page
    assert "No path from Mill to Isle: impassable cells separate the two." in page
    assert "Check NoData" not in page


def test_the_title_is_the_users_and_stays_text():
    _, page = report(MINISUM, raster(), TITLE="<b>Mill</b> & Ford", **between())
    for tag in ("h1", "title"):
        assert f"<{tag}>&lt;b&gt;Mill&lt;/b&gt; &amp; Ford</{tag}>" in page


def turned_grid(degrees, row_direction=1):
    """Cells of 10 m on the zone's central meridian, where the y axis points north."""
    cos = 10 * math.cos(math.radians(degrees))
    sin = 10 * math.sin(math.radians(degrees))
    return (500_000, cos, sin * row_direction, 5_000_000, sin, -cos * row_direction)


def bearing_on_page(page):
    """That of the first route, in degrees clockwise from the north arrow."""
    north = float(re.search(r'class="north" transform=".*?rotate\((.*?)\)', page)[1])
    vertices = re.search('class="line" d="M(.*?)"', page)[1].split()
    x0, y0 = map(float, vertices[0].split(","))
    x1, y1 = map(float, vertices[-1].split(","))
    return (math.degrees(math.atan2(x1 - x0, y0 - y1)) - north) % 360


@pytest.mark.parametrize(
    ("grid", "crs"),
    [
        *((turned_grid(angle), "EPSG:32633") for angle in (0, 30, 120, 200)),
        (turned_grid(0, -1), "EPSG:32633"),
        (turned_grid(30, -1), "EPSG:32633"),
        ((500_000, 0, 10, 5_000_000, -10, 0), "EPSG:32633"),  # a mirror image
        ((6_500_000, 10, 0, 4_000_000, 0, -10), "EPSG:3034"),  # far from its central meridian
        ((1_000_000, 10, 0, 1_000_000, 0, -10), "EPSG:3413"),  # round the pole
        ((10, 0.001, 0, 60, 0, 0.001), "EPSG:4326"),
    ],
)
def test_bearings_from_the_north_arrow_are_those_on_the_globe(grid, crs):
    ends = [centre(cell, grid) for cell in ((3, 4), (20, 25))]
    line = layer("LineString ({} {}, {} {})".format(*ends[0], *ends[1]), crs=crs)
    _, page = report("evaluatelines", raster(grid=grid, crs=crs), LINES=line)
    globe = QgsDistanceArea()
    globe.setSourceCrs(QgsCoordinateReferenceSystem(crs), QgsCoordinateTransformContext())
    globe.setEllipsoid("WGS84")
    bearing = math.degrees(globe.bearing(*(QgsPointXY(*end) for end in ends))) % 360
    assert bearing_on_page(page) == pytest.approx(bearing, abs=0.3)


def test_heights_with_a_gap_are_shaded():
    heights = np.indices((24, 30))[1] * 3.0
    heights[10:14, 5:9] = np.nan
    _, page = report(MINISUM, raster(), ELEVATION=raster(heights), **between())
    assert "Shaded relief" in page
    assert "Shaded relief" not in report(MINISUM, raster(), **between())[1]


TEMPORARY = "/tmp/processing_ab/0123456789abcdef0123456789abcdef"


@pytest.mark.parametrize(
    ("name", "address", "readable"),
    [
        ("DEM", "/data/DEM.tif", "DEM"),
        ("Roads/tracks", "/data/a.shp", "Roads/tracks"),
        ("Slope > 1.5", "memory?geometry=Point", "Slope > 1.5"),
        ("Ranks", f"{TEMPORARY}/OUTPUT.tif", "Ranks"),
        ("OUTPUT", f"{TEMPORARY}/OUTPUT.tif", "?"),
        ("rank_Surface", f"{TEMPORARY}/rank_Surface.tif", "?"),
        ("OUTPUT.csv", "", "?"),
        ("output", "memory?geometry=Point", "?"),
        ("Buffered_ecaa938f_eefc_42a6_8b08_bc4c66d9405a", "", "Buffered"),
        ("study", "/data/study.gpkg|layername=streams", "streams"),
        ("C:\\Users\\ann\\cover.tif", "", "cover"),
        ("data/cover.tif", "data/cover.tif", "cover"),
        ("/vsicurl/https://example.org/a/cover.tif?token=1", "", "cover"),
        ("dbname='gis' password='x' table=\"public\".\"roads\" (geom)", "", "roads"),
    ],
)
def test_a_layer_goes_by_a_name_that_a_person_gave(name, address, readable):
    assert readable_layer_name(name, address, unnamed="?") == readable


def test_the_results_of_earlier_steps_bring_no_internal_names(tmp_path):
    step = raster(name=QgsProcessingUtils.generateTempFilename("OUTPUT.tif"))
    lines = layer(*LINES)
    lines.setName("output")
    Path("rules.csv").write_text("select,value,label\n..50,1,Open\n")
    path = raster(name="frame.tif")
    by_path = QgsProject.instance().addMapLayer(QgsRasterLayer(path, path))
    for extent in (path, by_path, by_path.id()):
        given = {"LINES": lines, "LAYERS": [step], "RULES": "rules.csv", "EXTENT": extent}
        _, page = report("evaluatelines", step, **given)
        assert fact(page, "Raster") == "Made in an earlier step"
        assert "<td>frame</td>" in page
        assert "output" not in words_of(page).lower()
        assert tmp_path.name not in page


def test_a_job_names_the_layers_that_its_rules_use():
    Path("rules.csv").write_text("layer,select,value\ncover,..50,1\ncover,>50,2\n")
    layers = [raster(name="cover.tif"), raster(name="unused.tif")]
    given = {"LAYERS": layers, "RULES": "rules.csv", "SITES": points((3, 3), (20, 26)), "WIDTH": 8}
    _, page = job_report("powerline", **given, **{"route:Options": "TEMPORARY_OUTPUT"})
    assert fact(page, "Layers") == "cover"
    assert fact(page, "Width of the route") == "8"
    assert not re.search(r"[A-Z]+_[A-Z]+|Sum of|Mean|percentile", words_of(page))


WALL = np.ones((24, 30))
WALL[:20, 15] = np.nan
CLIFF = np.where(np.indices(WALL.shape)[1] > 15, 50.0, 0)
CHASM = np.where(np.indices(WALL.shape)[1] == 15, np.nan, 0)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"MAX_BENDS": 0, "MAX_TURN": 10}, "keeps to the limits on its bends on passable land."),
        ({"ELEVATION": CLIFF, "MAX_GRADE": 7.5}, "no route keeps to a grade of 7.5%."),
        ({"ELEVATION": CHASM}, "gaps in the elevation block the way, for instance at"),
    ],
)
def test_what_fell_short_has_the_cause_but_no_parameter(options, cause):
    if "ELEVATION" in options:
        options = {**options, "ELEVATION": raster(options["ELEVATION"])}
    sites = points((2, 2), (2, 10), (2, 28), name=["St. Ann (RC_A)", "Barn", "Far"])
    _, page = report(MINISUM, raster(WALL), START=sites, **options)
    box = page.partition("What fell short</h3>")[2].partition("</section>")[0]
    first, second = re.findall("<p>(.*?)</p>", box)
    assert first.startswith("No path from St. Ann (RC_A) to Far: ")
    assert cause in second
    assert not re.search(r"[A-Z]{3}|\. ", second)


def built_surface(combine):
    Path("rules.csv").write_text("select,value\n..50,1\n>50,2\n")
    given = {"LAYERS": [raster()], "RULES": "rules.csv", "COMBINE": combine}
    return run("buildsurface", **given)["OUTPUT"]


STATISTICS = ("Sum of", "Mean value", "Median")


@pytest.mark.parametrize(
    ("algorithm", "combine", "options", "shown"),
    [
        (MINISUM, None, {}, STATISTICS),
        (MINISUM, 0, {}, ("Sum of",)),
        (MINIMAX, None, {}, ()),
        (MAXIMIN, None, {"CLASS_RATIO": 2}, ()),
        ("tradeoffpaths", None, {}, ()),
        ("comparepaths", 0, {}, STATISTICS),
        ("evaluatelines", None, {}, STATISTICS),
        ("evaluatelines", 0, {}, ()),
        ("evaluatelines", 1, {}, STATISTICS),
    ],
)
def test_ranks_get_no_statistics(algorithm, combine, options, shown):
    source = raster() if combine is None else built_surface(combine)
    where = {"LINES": layer(*LINES)} if algorithm == "evaluatelines" else between()
    _, page = report(algorithm, source, **options, **where)
    assert tuple(label for label in STATISTICS if f"<td>{label}" in page) == shown


@pytest.mark.parametrize("straighten", [False, True])
def test_only_a_straightened_line_has_bends_even_when_it_is_evaluated(straighten):
    results, page = report(MINISUM, raster(WALL), STRAIGHTEN=straighten, **between((2, 2), (2, 28)))
    assert ("Bends" in page) == straighten
    _, page = report("evaluatelines", raster(WALL), LINES=results["OUTPUT"])
    assert ("Bends" in page) == straighten


def test_a_network_leads_with_corridors_and_lists_links_by_the_patches_ids():
    boxes = box(2, 2, 5, 5), box(2, 22, 5, 26), box(17, 10, 20, 14)
    patches = layer(*boxes, core_id=[30, 4, 12], name=["<Elm>", "", "Yew"])
    _, page = network_report(np.ones((24, 30)), patches)
    assert re.findall("<h2>(.*?)</h2>", page) == ["Corridors", "Links", "How this was made"]
    assert page.index("</span>Heart") < page.index("<table")
    listed = page.partition("<h2>Links")[2].partition("</table>")[0]
    pairs = [set(pair) for pair in re.findall("<tr><td>(.*?)</td><td>(.*?)</td>", listed)]
    elm = "30 (&lt;Elm&gt;)"
    assert sorted(map(sorted, pairs)) == [["12 (Yew)", elm], ["12 (Yew)", "4"], [elm, "4"]]
    assert f">{elm}</text>" in page
    assert not re.search("Bends|Sum|Mean|Cost", words_of(page))


def test_a_network_names_the_patch_that_it_misses():
    values = np.ones((24, 30))
    values[:, 20] = np.nan
    _, page = network_report(values, points((2, 2), (20, 2), (9, 27), id=[5, 6, 9]))
    assert "reaches 2 of the 3 patches. No link reaches patch 9." in page
    assert "No path for patch 9: " in page


def test_a_network_of_many_links_has_them_all_on_a_small_page():
    cells = [(row, column) for row in range(1, 60, 3) for column in range(1, 60, 3)]
    results, page = network_report(np.ones((60, 60)), points(*cells))
    link_count = results["PATH_COUNT"]
    assert link_count >= 726
    assert re.findall('class="line" d="(.*?)"', page)[-1].count("M") == link_count
    assert page.partition("<h2>Links")[2].partition("</table>")[0].count("<tr><td>") == link_count
    assert len(page) < 400_000
