"""The reports that the algorithms write."""

import re
from pathlib import Path

import numpy as np
import pytest
from workbench import (
    EXAMPLES,
    FIRST,
    LAST,
    MAXIMIN,
    MINISUM,
    between,
    created,
    every_path_algorithm,
    layer,
    points,
    raster,
    run,
    wkt,
)

THIRD = (3, 25)
LINES = wkt("LineString", FIRST, LAST), wkt("LineString", FIRST, (2, 40))


def report(algorithm, source, **parameters):
    results = run(algorithm, source, REPORT="TEMPORARY_OUTPUT", **parameters)
    page = Path(results["REPORT"]).read_text(encoding="utf-8")
    return results, page.replace("\N{NO-BREAK SPACE}", " ")


def fact(page, label):
    return re.search(rf"<td>{re.escape(label)}</td><td>(.*?)</td>", page)[1]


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
    assert (
        fact(page, "Length over undesirable land")
        == f"{results.rows[0]['undes_len'] / 1000:.3g} km"
    )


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
    values[:6, 22], values[6, 22:] = np.nan, np.nan
    sites = points(FIRST, LAST, THIRD, (20, 2), name=["Mill", "Ford", "Isle", "Barn"])
    _, page = report(MINISUM, raster(values), START=sites, SQUEEZE=False)
    headings = re.findall("<h[23]>(.*?)</h", page)
    assert headings[:4] == ["Overview", "List of routes", "What fell short", "Mill to Ford"]
    assert "None reaches Isle." in page
    assert "No path from Mill to Isle: impassable cells separate the two." in page
