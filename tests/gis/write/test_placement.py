"""A run changes no file but its outputs, however they are spelled."""

import os
import shutil
import zipfile
from pathlib import Path

import pytest
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsRasterLayer, QgsVectorLayer
from saving import (
    absolute_path,
    error_without_changes,
    feature_counts,
    folder_contents,
    make_database,
    save_layer,
    table_address,
)
from stand_ins import hold_open, zero_inodes
from workbench import (
    FIRST,
    LAND,
    LAST,
    MINISUM,
    UTM,
    at,
    between,
    error,
    offered,
    points,
    raster,
    read,
    run,
)

COST = "accumulatedcost"


def farm(crs):
    """Save two sites as farm.shp in a CRS, and return its path."""
    sites = points(FIRST, LAST)
    target = QgsCoordinateReferenceSystem(crs)
    path = absolute_path("farm.shp")
    return run("native:reprojectlayer", sites, TARGET_CRS=target, OUTPUT=path)["OUTPUT"]


@pytest.mark.parametrize(
    "output", ["study.v2", "./sub/../study.v2.gpkg", "sub/study.gpkg", "ogr:study.v2.gpkg"]
)
def test_other_spellings_of_an_input(output):
    start = make_database("study.v2.gpkg", "study")  # the table that QGIS names after such a file
    os.mkdir("sub")
    os.link(start, "sub/study.gpkg")
    assert "START" in error_without_changes(MINISUM, raster(), START=start, OUTPUT=output)


@pytest.mark.parametrize(("name", "written"), [("notes.v2", "notes.v2.gpkg"), ("a.SHP", "a.shp")])
def test_the_result_names_the_file_that_was_written(name, written):
    Path("notes.v2").write_text("mine")
    results = run(MINISUM, raster(), OUTPUT=absolute_path(name), **between())
    assert results["OUTPUT"].lower() == absolute_path(written).lower()
    assert len(results.rows) == 1
    assert Path("notes.v2").read_text() == "mine"


def test_an_extension_that_qgis_adds_late_does_not_hide_an_input():
    start = run(MINISUM, raster(), OUTPUT=absolute_path("route.json"), **between())["OUTPUT"]
    assert "LINES" in error_without_changes(
        "evaluatelines", raster(), LINES=start, OUTPUT=absolute_path("route.json")
    )


@pytest.mark.parametrize("is_input", [True, False])
@pytest.mark.parametrize("has_prj", [True, False])
def test_a_prj_of_another_layer(is_input, has_prj):
    sites = farm("EPSG:4326")
    if not has_prj:
        os.remove("farm.prj")
    start = {"START": sites} if is_input and has_prj else {"START_POINT": at(FIRST)}
    assert "farm.prj" in error_without_changes(
        COST, raster(), OUTPUT=absolute_path("farm.asc"), **start
    )


def test_layers_in_one_crs_share_a_prj():
    sites = farm(UTM)
    source = raster()
    before = folder_contents()
    for _ in ("new", "replaced"):
        output = run(COST, source, START=sites, OUTPUT=absolute_path("farm.asc"))["OUTPUT"]
        assert QgsRasterLayer(output).crs().authid() == UTM
        assert before.items() <= folder_contents().items()


def test_a_lone_file_with_the_name_of_a_side_file():
    Path("survey.dat").write_text("mine")
    assert "survey.dat" in error_without_changes(
        MINISUM, raster(), OUTPUT=absolute_path("survey.tab"), **between()
    )


def test_the_remains_of_a_shapefile_are_replaced():
    os.remove(save_layer(points(FIRST, LAST), "route.shp"))
    Path("route.qix").write_text("an index of other features")
    assert len(run(MINISUM, raster(), OUTPUT=absolute_path("route.shp"), **between()).rows) == 1
    assert not Path("route.qix").exists()


def test_files_behind_virtual_inputs():
    gdal.BuildVRT("mosaic.vrt", [raster(name="tile.tif")]).FlushCache()
    assert "INPUT" in error_without_changes(
        "reversesuitability", absolute_path("mosaic.vrt"), OUTPUT=absolute_path("tile.tif")
    )
    view = QgsVectorLayer(f"?layer=ogr:{farm(UTM)}:farm", "view", "virtual")
    QgsProject.instance().addMapLayer(view)
    assert "START" in error_without_changes(
        MINISUM, raster(), START=view, OUTPUT=absolute_path("farm.shp")
    )


def test_a_view_of_the_old_output_is_no_obstacle():
    gdal.BuildVRT("cost.vrt", [raster(name="cost.tif")]).FlushCache()
    Path("cost.tif.aux.xml").write_text("<PAMDataset/>")
    run("reversesuitability", raster(), OUTPUT=absolute_path("cost.tif"))
    assert (read("cost.vrt") == 101 - LAND).all()


def test_an_archive_that_holds_an_input():
    with zipfile.ZipFile("land.zip", "w") as archive:
        archive.write(raster(), "land.tif")
    inside = f"/vsizip/{absolute_path('land.zip')}"
    assert "INPUT" in error_without_changes(
        "reversesuitability", f"{inside}/land.tif", OUTPUT=f"{inside}/new.tif"
    )


@pytest.mark.parametrize("escape", ["\\", "\\\\"])
def test_backslashes_in_the_address_of_a_table(escape):
    path = shutil.move(
        make_database("p.gpkg", "sites"),
        absolute_path("data\\p.gpkg" if os.sep == "/" else "q.gpkg"),
    )
    given = {"START": f"{path}|layername=sites"}
    spelled = path.replace("\\", escape)
    assert "START" in error_without_changes(
        MINISUM, raster(), OUTPUT=table_address(spelled, "sites"), **given
    )
    assert len(run(MINISUM, raster(), OUTPUT=table_address(spelled, "route"), **given).rows) == 1
    assert feature_counts(path) == {"sites": 2, "route": 1}


@pytest.mark.parametrize("folder", ["", "/vsimem/"])
def test_stale_side_files_go(folder):
    output = f"{folder}old.asc"
    run("reversesuitability", raster(), OUTPUT=output)
    gdal.Open(output).SetMetadataItem("NOTE", "of the old raster")
    assert "of the old raster" in gdal.Info(output)
    assert len(gdal.Open(output).GetFileList()) == 3
    run("randomlandscape", OUTPUT=output, ROWS=5, COLUMNS=6)
    assert not gdal.Open(output).GetProjection()
    assert "of the old raster" not in gdal.Info(output)
    assert read(output).shape == (5, 6)
    gdal.Unlink(output)


def test_a_replaced_file_keeps_its_permissions():
    Path(raster(name="old.tif")).chmod(0o660)
    before = Path("old.tif").stat().st_mode
    run("reversesuitability", raster(), OUTPUT=absolute_path("old.tif"))
    assert Path("old.tif").stat().st_mode == before


@pytest.mark.parametrize(
    ("algorithm", "output", "held"),
    [
        (MINISUM, "old.shp", "old.dbf"),
        (MINISUM, "old.csv", "old.csv"),
        (COST, "old.tif", "old.tif"),
    ],
)
def test_a_file_that_windows_holds_is_refused(algorithm, output, held, monkeypatch):
    source = raster()
    run(algorithm, source, OUTPUT=absolute_path(output), **offered(algorithm, **between()))
    hold_open(monkeypatch, held)
    message = error_without_changes(
        algorithm, source, OUTPUT=absolute_path(output), **offered(algorithm, **between())
    )
    assert f"{held} is open in QGIS" in message
    assert "Remove that layer" in message


def test_a_file_that_is_opened_during_the_search(monkeypatch, before_writing):
    source = raster()
    outputs = {"OUTPUT": absolute_path("a.shp"), "SEGMENTS": absolute_path("b.shp")}
    run(MINISUM, source, **outputs, **between())
    before = folder_contents()
    before_writing(lambda: hold_open(monkeypatch, "b.shp"))
    assert "open in QGIS" in error(MINISUM, source, **outputs, **between(LAST, FIRST))
    assert folder_contents() == before


def test_a_folder_is_never_replaced():
    os.makedirs("route.gpkg/mine")
    assert "cannot be written" in error_without_changes(
        MINISUM, raster(), OUTPUT=absolute_path("route.gpkg"), **between()
    )


def test_an_unknown_provider():
    assert '"postgre"' in error_without_changes(
        MINISUM, raster(), OUTPUT="postgre:table=route", **between()
    )


@pytest.mark.parametrize("folder", ["vsingh", "vsis3", "vsicurl_old"])
def test_a_folder_that_is_named_like_one_of_gdals(folder):
    os.mkdir(folder)
    gdal.BuildVRT(f"{folder}/m.vrt", [raster(name=f"{folder}/tile.tif")]).FlushCache()
    source = absolute_path(f"{folder}/m.vrt")
    output = absolute_path(f"{folder}/tile.tif")
    assert "INPUT" in error_without_changes("reversesuitability", source, OUTPUT=output)


def test_a_disk_that_gives_every_file_one_number(monkeypatch):
    source = raster()
    zero_inodes(monkeypatch)
    for _ in ("new", "replaced"):
        output = run("reversesuitability", source, OUTPUT="a.tif")["OUTPUT"]
        assert (read(output) == 101 - LAND).all()
    assert "INPUT" in error_without_changes(
        "reversesuitability", source, OUTPUT=f"./{Path(source).name}"
    )


@pytest.mark.parametrize("name", ["a.tif", f"{'a' * 100}.tif"])
def test_no_path_gets_too_long_for_windows(name, monkeypatch):
    folder = Path.cwd() / ("d" * (250 - len(absolute_path(name)) - 1))
    folder.mkdir()
    staged = []
    replace = Path.replace

    def note_and_replace(source, target):
        staged.extend([source, target])
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", note_and_replace)
    run("buildsurface", LAYERS=[raster()], TABLE=",,,1,Open,", OUTPUT=str(folder / name))
    assert read(str(folder / name)).all()
    assert 250 < max(len(str(path)) for path in staged) < 260


def build_ranks(name="ranks.tif"):
    """Build a surface of two named classes, which is saved with its style. Return its path."""
    rules = ["", "..50", "", 1, "Open", "", "", ">50", "", 5, "Forest", ""]
    return run("buildsurface", LAYERS=[raster()], TABLE=rules, OUTPUT=absolute_path(name))["OUTPUT"]


def test_a_ranked_surface_opens_with_its_colours_and_labels():
    for _ in ("new", "replaced"):
        surface = QgsRasterLayer(build_ranks())
        legend = surface.renderer().legendSymbologyItems()
        assert [label for label, _ in legend] == ["1 Open", "5 Forest"]
        assert len({colour.name() for _, colour in legend}) == 2


def test_our_style_goes_with_its_raster_and_the_users_stays():
    build_ranks()
    run("reversesuitability", raster(), OUTPUT=absolute_path("ranks.tif"))
    assert not Path("ranks.qml").exists()
    os.remove(build_ranks())
    QgsRasterLayer(build_ranks()).saveNamedStyle(absolute_path("ranks.qml"))
    own = Path("ranks.qml").read_bytes()
    build_ranks()
    assert Path("ranks.qml").read_bytes() == own
