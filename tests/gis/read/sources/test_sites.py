"""Starts and ends from tables, and layers of the wrong kind."""

from pathlib import Path

import pytest
from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProject, QgsVectorLayer
from workbench import (
    FIRST,
    LAST,
    MINISUM,
    Log,
    at,
    between,
    cells,
    centre,
    error,
    layer,
    points,
    raster,
    read,
    run,
    workbook,
)

IN_METRES = "name,x,y\nMühle,500015,4999975\nBach,500275.5,4999785\n"


def text_file(text, name="sites.csv", encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return str(Path(name).absolute())


def assert_joins_the_sites(start):
    """Checks that a path runs from Mühle to Bach, and returns the log."""
    results = run(MINISUM, raster(), START=start, START_ID="name")
    assert results.column("start_id", "end_id") == [("Mühle", "Bach")]
    assert (cells(results.row)[0], cells(results.row)[-1]) == (FIRST, LAST)
    return results.log.notes + results.log.warnings


@pytest.mark.parametrize(
    ("text", "encoding", "note"),
    [
        (IN_METRES, "utf-8", "in the raster's CRS"),
        (IN_METRES.replace(",", "\t"), "utf-16", "in the raster's CRS"),
        ("name,lon,lat\nMühle,15.00019,45.15325\nBach,15.0035,45.15154", "utf-8", "in EPSG:4326"),
        ("name,X,Y\nMühle,15.00019,45.15325\nBach,15.0035,45.15154", "utf-8", "in EPSG:4326"),
        ("name;Breite;Länge\nMühle;45,15325;15,00019\nBach;45,15154;15,0035", "utf-8", "EPSG:4326"),
        ("name,lon,lat\nMühle,15.00019E,45.15325N\nBach,E15.0035,45.15154 n", "utf-8", "EPSG:4326"),
        (
            "name,x,y\nMühle,15°00'00.7\"E,45°09'11.7\"N\nBach,15 0 12.6,45° 9.0924'",
            "utf-8",
            "in EPSG:4326",
        ),
        (
            "name,Länge,Breite,x (km),y (km)\n"
            "Mühle,3,4,500.0150,4999.975\nBach,5,6,500.2755,4999.785",
            "utf-8",
            "in the raster's CRS",
        ),
        (IN_METRES.replace("\n", ',"a, b,\nc"\n'), "utf-8", "in the raster's CRS"),
        (
            "Sites\n\nNAME;East (m);North (m)\nMühle;500015;4999975\n;;\nBach;500.275,5;4999785",
            "utf-8",
            "in the raster's CRS",
        ),
        (
            "Name;Lat;Lon\n;deg;deg\nMu\u0308hle;45,15325°;15,00019°\nBach;45,15154;15,0035\nTotal;;",
            "utf-8-sig",
            "left out (1 in all): 5",
        ),
    ],
)
@pytest.mark.parametrize("name", ["sites.csv", "sites.txt", "sites.xy", "sites.xyz", "sites.dat"])
def test_text_files(text, encoding, note, name):
    assert note in assert_joins_the_sites(text_file(text, name, encoding))


@pytest.mark.parametrize("name", ["sites.xlsx", "sites.ods"])
@pytest.mark.parametrize("title", [[], [["Sites"], []]])
def test_workbooks_as_files_and_as_layers(name, title):
    rows = [*title, ["name", "x", "y"], ["Mühle", *centre(FIRST)], ["Bach", *centre(LAST)]]
    path = workbook(name, sites=rows, others=[["name", "x", "y"], ["elsewhere", 1, 2]])
    assert_joins_the_sites(path)
    assert_joins_the_sites(QgsProject.instance().addMapLayer(QgsVectorLayer(path)).id())
    assert "one start" in error(MINISUM, raster(), START=f"{path}|layername=others")


def test_the_selection_of_a_loaded_table_is_honoured():
    table = QgsVectorLayer(text_file(IN_METRES + "Hof,500100,4999900"))
    QgsProject.instance().addMapLayer(table).selectByIds([1, 2])
    assert_joins_the_sites(QgsProcessingFeatureSourceDefinition(table.id(), True))


def test_a_table_that_is_no_file():
    x, y = zip(centre(FIRST), centre(LAST))
    names = ["Mühle", "Bach"]
    assert_joins_the_sites(layer("", "", kind="None", name=names, x=x, y=y))


def test_whole_ids_in_a_real_field_of_a_table_equal_integers():
    x, y = zip(centre(FIRST), centre(LAST))
    starts = layer("", "", kind="None", n=[1.0, 2.0], x=x, y=y)
    ends = points((5, 5), (9, 9), n=[2, 1])
    results = run(MINISUM, raster(), START=starts, START_ID="n", END=ends, END_ID="n", PAIRING=2)
    assert results.column("start_id", "end_id") == [(1, 1), (2, 2)]


def test_dates_in_a_table_serve_as_ids():
    path = text_file(f"day,x,y\n2020-05-01,{at(FIRST)}\n2020-05-02,{at(LAST)}")
    text_file("Date,Real,Real", "sites.csvt")
    results = run(MINISUM, raster(), START=QgsVectorLayer(path), START_ID="day")
    assert results.column("start_id", "end_id") == [("2020-05-01", "2020-05-02")]


@pytest.mark.parametrize("given", [str, QgsVectorLayer], ids=["a file", "a layer"])
def test_a_point_that_may_part_thousands_is_refused(given):
    path = text_file("name;x;y\nA;500.015;4.999.975\nB;500.275,5;4.999.785")
    assert '"500.015" can be read in two ways' in error(MINISUM, raster(), START=given(path))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,place\nA,Oslo", "no columns of coordinates"),
        ("name,x\nA,1", "no columns of coordinates"),
        ("x,y\n1,2\n\n3,n/a", 'Row 4 of "sites.csv", column "y": "n/a" is not a number'),
        ("x,y\n500015,5,4999975,5", "decimal comma"),
        ("x,y\n1,", 'column "y": it is empty'),
        ("x,y\n", "is empty"),
        ('n,o,x,y\nA,Ann,1,2\nB,",3,4\nC,",5,6\nD,Bo,7,8', 'Row 3 of "sites.csv" has a quote (")'),
        ('n,x,y,o\nA,1,2,Ann\nB,3,4,"\nC,5,6,"', 'Row 3 of "sites.csv" has a quote'),
        ('n,x,y\nA,1,2\n"B,3,4', 'Row 3 of "sites.csv" has a quote'),
        ('n,x,y\n"A,1,2\n"B,3,4\nC,5,6', 'Row 2 of "sites.csv" has a quote'),
        ("lon,lat\n45N,15E", 'column "lon": "45N" does not fit this column'),
        ("lon,lat\n-15W,45N", "does not fit"),
        ("lon,lat\n15°75',45", "is not an angle"),
        (
            "x,y\n45.1532,15.0002\n45.1515,15.0035",
            "look like degrees. In a table, head the columns",
        ),
    ],
)
def test_a_table_that_gives_no_points(text, cause):
    assert cause in error(MINISUM, raster(), START=text_file(text))


def test_the_table_of_sites_is_not_overwritten():
    path = text_file(IN_METRES)
    assert "START" in error(MINISUM, raster(), START=path, OUTPUT=path)
    assert Path(path).read_text(encoding="utf-8") == IN_METRES


def test_layers_of_the_wrong_kind():
    assert "Polygonize" in error(MINISUM, raster(), START=raster(), END_POINT=at(LAST))
    assert "Polygonize" in error(MINISUM, raster(), BARRIERS=raster(), **between())
    assert "no geometry" in error(MINISUM, raster(), BARRIERS=text_file(IN_METRES), **between())
    assert "a raster is needed" in error(MINISUM, points(FIRST), **between())


@pytest.mark.parametrize(
    ("ids", "codes"), [(["2", "1"], [2, 1]), (["07", "-3"], [7, -3]), (["7", "07"], [1, 2])]
)
def test_the_allocation_holds_whole_ids_that_are_stored_as_text(ids, codes):
    starts = points(FIRST, LAST, site=ids)
    results = run("accumulatedcost", raster(), START=starts, START_ID="site", ALLOCATION="a.tif")
    zones = read(results["ALLOCATION"])
    assert [zones[FIRST], zones[LAST]] == codes


def test_a_table_and_decimal_commas_on_the_command_line(profile):
    start = text_file("Sites\n" + IN_METRES.replace(",", ";").replace(".", ","), encoding="utf-16")
    parameters = {"INPUT": raster(), "START": start, "LIMIT": "100,5", "SNAP": "2,5"}
    results = profile.run(f"ordinalpaths:{MINISUM}", {**parameters, "OUTPUT": "sites.gpkg"})
    assert results["SUM_VALUE"] == run(MINISUM, raster(), **between())["SUM_VALUE"]


@pytest.mark.parametrize("encoding", ["cp1250", "cp852", "mac_latin2"])
def test_text_that_is_not_unicode_is_refused(encoding):
    text = IN_METRES.replace("Mühle", "Łódź").replace("Bach", "Płock")
    message = error(MINISUM, raster(), START=text_file(text, encoding=encoding))
    assert "save it as CSV UTF-8, or as xlsx" in message


def test_very_many_sites_move_the_bar_and_list_only_some_problems():
    places = [centre((n % 24, n % 30)) for n in range(1000)] + [centre((-5, 0))] * 300
    log = Log()
    seen = []
    log.progressChanged.connect(seen.append)
    text = "x,y\n" + "\n".join(f"{x},{y}" for x, y in places)
    costs = read(run("accumulatedcost", raster(), START=text_file(text), log=log)["OUTPUT"])
    assert (costs == 0).sum() == 120
    assert len([percent for percent in seen if percent < 8]) > 3
    assert log.warnings.count("The nearest usable cell") == 1
    assert "The same holds for 299 more: start 1002, start 1003" in log.warnings
