"""A rule is read as it was meant, or refused; and the log says what it really did."""

import zipfile
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingException
from workbench import GRID, box, error, layer, raster, read, run, wkt, workbook

HEIGHTS = [1, 400, 600, 1400, 1600, 2500]
CODES = np.array([[41, 42, 43]], np.uint8)
FLAT = np.ones((20, 20), np.uint8)


def marked(build, values, select, dtype=np.int16, **options):
    source = raster(np.array([values], dtype), **options)
    cells = build([source], {"select": select, "value": 1}).cells[0]
    return [value for value, cell in zip(values, cells) if cell == 1]


def ranked_by_file(path, source=None, **parameters):
    """Ranks one layer, by default CODES. The results also get the surface's `cells`."""
    results = run("buildsurface", LAYERS=[source or raster(CODES)], RULES=path, **parameters)
    results.cells = read(results["OUTPUT"])
    return results


def ranked(text, source=None, **parameters):
    """The same, by the text of a CSV file."""
    Path("rules.csv").write_text(text, "utf-8")
    return ranked_by_file("rules.csv", source, **parameters)


@pytest.mark.parametrize("dtype", [np.int16, np.float32])
@pytest.mark.parametrize("select", ["1 500..", "1.500..", "1,500..", "..1 500", ">1 500", "1 600"])
def test_what_may_be_thousands_is_refused(select, dtype, build):
    with pytest.raises(QgsProcessingException, match=r"Row 1 .* two ways"):
        marked(build, HEIGHTS, select, dtype)


@pytest.mark.parametrize(
    ("values", "select", "expected"),
    [
        (HEIGHTS, "1 000..2 000", [1400, 1600]),
        (HEIGHTS, "1\u00a0500..2\u00a0500", [1600, 2500]),
        (HEIGHTS, "1'500..", [1600, 2500]),
        (HEIGHTS, "1; 600", [1, 600]),
        ([111, 112, 211, 311], "111 112", [111, 112]),
        ([111, 112, 211, 311], "111 211..244", [111, 211]),
        ([111, 112, 211, 311], "111..112 311", [111, 112, 311]),
        ([-20, 5, 10, 20, 30, 31], "10-20", [10, 20]),
        ([-20, 5, 10, 20, 30, 31], "10 \u2013 20", [10, 20]),
        ([-20, 5, 10, 20, 30, 31], "10 -20", [-20, 10]),
        ([-20, 5, 10, 20, 30, 31], "-30--10", [-20]),
        ([-20, 5, 10, 20, 30, 31], ">30", [31]),
        ([-20, 5, 10, 20, 30, 31], "<= 5", [-20, 5]),
        ([-20, 5, 10, 20, 30, 31], "<5, \u226530", [-20, 30, 31]),
        ([-20, 5, 10, 20, 30, 31], ">10 <10", [-20, 5, 20, 30, 31]),
    ],
)
@pytest.mark.parametrize("dtype", [np.int32, np.float32])
def test_what_has_one_sensible_reading_is_read(values, select, expected, dtype, build):
    assert marked(build, values, select, dtype) == expected


def test_three_decimals_are_decimals_on_a_raster_of_small_numbers(build):
    assert marked(build, [1, 1.25, 1.5], "1.125..1.250", float) == [1.25]


@pytest.mark.parametrize(
    ("select", "expected"),
    [
        ("Forest", [1]),
        ("mixed forest", [2]),
        ("Developed, Open Space", [3]),
        ("'Forest'; Mixed Forest, 4", [1, 2, 4]),
    ],
)
def test_classes_are_selected_by_name(select, expected, build):
    def name(dataset):
        names = ["", "Forest", "Mixed Forest", "Developed, Open Space"]
        dataset.GetRasterBand(1).SetCategoryNames(names)

    assert marked(build, [1, 2, 3, 4], select, edit=name) == expected
    with pytest.raises(QgsProcessingException, match="named too: Forest, Mixed Forest"):
        marked(build, [1], "Woods", edit=name)


@pytest.mark.parametrize(
    ("select", "expected"), [("NoData", [0, 1, 0]), ("no data, 43", [0, 1, 1])]
)
def test_nodata_is_selected_beyond_the_edge_too(select, expected, build, small_blocks):
    rule = {"select": select, "value": 1}
    wider = raster(FLAT[:1])
    found = build([raster(CODES, nodata=42)], rule, REFERENCE=wider, BACKGROUND=0).cells
    assert found.tolist() == [expected + [1] * 17]


@pytest.mark.parametrize(
    ("stored", "scale", "offset"),
    [([101, 102, 103, 104], 0.1, -10), ([1, 2, 3, 4], np.float32(0.1), 0)],
)
@pytest.mark.parametrize("dtype", [np.int16, np.float32])
def test_a_range_includes_both_ends_of_scaled_values(stored, scale, offset, dtype, build):
    def scaled(dataset):
        dataset.GetRasterBand(1).SetScale(float(scale))
        dataset.GetRasterBand(1).SetOffset(offset)

    assert marked(build, stored, "0.1..0.3", dtype, edit=scaled) == stored[:3]
    assert marked(build, stored, ">0.3", dtype, edit=scaled) == stored[3:]


def edited(path, part, *changes):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for old, new in changes:
        assert old.encode() in parts[part]
        parts[part] = parts[part].replace(old.encode(), new.encode(), 1)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize("kind", ["xlsx", "ods"])
def test_a_merged_cell_counts_for_all_its_rows(kind):
    path = workbook(f"r.{kind}", rules=[["select", "value"], [41, 3], [42], [43]])
    merge = '</sheetData><mergeCells count="1"><mergeCell ref="B2:B4"/></mergeCells>'
    value = 'office:value-type="float" office:value="3'
    changes = {
        "xlsx": ("xl/worksheets/sheet1.xml", ("</sheetData>", merge)),
        "ods": ("content.xml", (value, f'table:number-rows-spanned="3" {value}')),
    }
    results = ranked_by_file(edited(path, *changes[kind]))
    assert (results.cells.tolist(), results.log.warnings) == ([[3, 3, 3]], "")


@pytest.mark.parametrize("kind", ["xlsx", "ods"])
def test_a_hidden_sheet_is_read_only_by_its_name(kind):
    sheets = {name: [["select", "value"], [41, rank]] for name, rank in (("old", 9), ("new", 3))}
    style = (
        '<style:style style:name="h"><style:table-properties table:display="false"/></style:style>'
    )
    changes = {
        "xlsx": (
            "xl/workbook.xml",
            ('name="old" sheetId="1" state="visible"', 'name="old" sheetId="1" state="hidden"'),
        ),
        "ods": (
            "content.xml",
            ("<office:automatic-styles>", f"<office:automatic-styles>{style}"),
            ('table:name="old"', 'table:name="old" table:style-name="h"'),
        ),
    }
    path = edited(workbook(f"r.{kind}", **sheets), *changes[kind])
    found = [
        ranked_by_file(path + end).cells[0, 0] for end in ("", "|layername=old", "|layername=new")
    ]
    assert found == [3, 9, 3]
    assert "one of: old, new" in error(
        "buildsurface", LAYERS=[raster()], RULES=f"{path}|layername=x"
    )


def test_a_forgotten_value():
    with pytest.raises(QgsProcessingException, match=r"Row 3 of rules\.csv has no value"):
        ranked("select,value\n41,3\n42,\n43,3")
    for rows in ("41,3\n42,keep\n43,3", "41 42,\n43,barrier", "41..43,"):
        assert 42 in ranked(f"select,value\n{rows}").cells


@pytest.mark.parametrize("rules", ["from,to,value\n0,10,1", "gridcode,value\n41,1\n42,2"])
def test_columns_that_stand_for_select_are_refused(rules):
    with pytest.raises(QgsProcessingException, match="Write values and ranges under select"):
        ranked(rules)


@pytest.mark.parametrize(
    ("header", "distance"),
    [
        ("buffer (km)", 0.045),
        ("Buffer [ft]", 45 / 0.3048),
        ("buffer (m)", 45),
        ("buffer_m", 45),
        ("buffer (optional)", 45),
    ],
)
def test_the_unit_of_buffers(header, distance):
    site = layer(wkt("Point", (10, 10)))
    grid = raster(FLAT)
    expected = ranked("buffer,value\n45,1", site, REFERENCE=grid).cells
    found = ranked(f"{header},value\n{distance},1", site, REFERENCE=grid).cells
    assert found.tolist() == expected.tolist()


def test_buffers_in_cells_are_refused():
    with pytest.raises(QgsProcessingException, match='headed "cells"'):
        ranked("buffer (cells),value\n3,1")


@pytest.mark.parametrize(
    ("values", "select"),
    [
        ([1, 0], "flag"),
        (["true", "false"], "flag"),
        (["1", "0"], "flag"),
        (["ab", "c"], "regexp_match(flag, 'b')"),
    ],
)
def test_conditions_that_compare_nothing(values, select, build):
    reserves = layer(box(0, 0, 1, 1), box(5, 5, 6, 6), kind="Polygon", flag=values)
    rule = {"select": select, "value": 1}
    assert np.argwhere(build([reserves], rule, REFERENCE=raster(FLAT)).cells == 1).max() == 1


@pytest.mark.parametrize("stored", ["For\u00eat", "Fore\u0302t"])
@pytest.mark.parametrize("typed", ["For\u00eat", "Fore\u0302t"])
def test_accents_match_however_they_are_stored(stored, typed):
    woods = layer(box(0, 0, 1, 1), **{stored: [stored]})
    rules = f"select;value\n{typed} = '{typed}';1"
    assert ranked(rules, woods, REFERENCE=raster(FLAT)).cells.count() == 4


def test_the_log_counts_the_barrier_cells_that_each_override_opens(build, small_blocks):
    river = layer(wkt("LineString", (0, 10), (19, 10)))
    road = layer(wkt("LineString", (2, 0), (2, 10), (17, 10), (17, 19)))
    rules = [{"layer": 1, "value": 1}, {"layer": 2, "value": "barrier"}]
    rules += [{"layer": 3, "value": 2, "override": "yes"}]
    log = build([raster(FLAT), river, road], *rules).log
    assert "Row 3 of the table is an override, and makes 16 barrier cells passable" in log.notes
    without_river = build([raster(FLAT), road], rules[0], {**rules[2], "layer": 2})
    assert "barrier cells" not in without_river.log.text


@pytest.mark.parametrize(
    ("track", "options", "loses"),
    [
        ({"value": 1}, {}, True),
        ({"value": 4}, {"VALUES": 1}, True),
        ({"value": 3}, {}, False),
        ({"value": 1, "override": "yes"}, {}, False),
        ({"value": 1}, {"COMBINE": 1}, False),
        ({"value": 1, "layer": 1, "select": 1}, {}, True),
        ({"value": 1, "layer": 1, "select": 7}, {}, False),
    ],
)
def test_a_rule_that_decides_no_cell_is_named(track, options, loses, build, small_blocks):
    layers = [raster(FLAT), layer(wkt("LineString", (5, 0), (5, 19)))]
    log = build(layers, {"layer": 1, "value": 3}, {"layer": 2, **track}, **options).log
    assert ("Row 2 of the table decides no cell" in log.warnings) == loses
    assert "Row 1" not in log.text


def test_parts_that_overlap_and_reach_off_the_grid_leave_no_hole(build):
    parts = [box(-3000, -0.5, 14.5, 19.5), box(3.5, 3.5, 9.5, 9.5)]
    both = layer(f"MultiPolygon ({', '.join(part.removeprefix('Polygon') for part in parts)})")
    assert (build([both], {"value": 1}, REFERENCE=raster(FLAT)).cells == 1).sum() == 300


@pytest.mark.parametrize(
    "ends", [((7.5, -0.5), (7.5, 7.5)), ((-0.5, 7.5), (7.5, 7.5)), ((-0.5, -0.5), (-0.5, 7.5))]
)
def test_a_line_along_the_outer_edge_marks_the_cells_that_it_bars(ends, build):
    line = layer(wkt("LineString", *ends))
    land = raster(FLAT[:8, :8])
    start = f"{GRID[0] + 35},{GRID[3] - 35}"
    barred = read(run("accumulatedcost", land, START_POINT=start, BARRIERS=line)["OUTPUT"]).mask
    assert barred.sum() == 8
    assert ((build([line], {"value": 1}, REFERENCE=land).cells == 1) == barred).all()
