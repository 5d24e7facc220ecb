"""The models, projects and results that each release saved open whole, and run."""

import shutil
from pathlib import Path

import pytest
from interface import RELEASES
from qgis.core import QgsProcessingContext, QgsProcessingModelAlgorithm, QgsProject
from workbench import FIRST, MINIMAX, at, between, read, rows, run


def saved_by(*versions):
    return pytest.mark.parametrize("saved", versions, indirect=True)


@pytest.fixture(autouse=True)
def saved(request, plugin, tmp_path, monkeypatch):
    shutil.copytree(RELEASES / request.param, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    yield
    QgsProject.instance().clear()


@saved_by("1.0.0", "1.1.0")
def test_the_model(tmp_path):
    import processing

    model = QgsProcessingModelAlgorithm()
    assert model.fromFile("ranked_route.model3")
    assert model.validate() == (True, [])
    inputs = {"LAND_COVER": "land_cover.tif", "SITES": "sites.geojson", "DISTANCE": 100}
    if model.parameterDefinition("RULES"):
        inputs["RULES"] = "rules.csv"
    outputs = {"path:Route": f"{tmp_path}/route.gpkg", "buffer:Strip": f"{tmp_path}/strip.gpkg"}
    processing.run(model, {**inputs, **outputs})
    for output in outputs.values():
        (row,) = rows(output)
        found = row["length"], row["max_value"], row["worst_len"]
        assert found == pytest.approx((13527.19912834643, 3, 1427.7564927611027))


@saved_by("1.0.0")
def test_the_first_project(tmp_path):
    project, context = QgsProject.instance(), QgsProcessingContext()
    assert project.read(str(tmp_path / "study.qgz"))
    layers = {one.name(): one for one in project.mapLayers().values() if one.isValid()}
    assert {name: one.renderer().type() for name, one in layers.items()} == {
        "land": "singlebandgray",
        "Minimax-cost path": "categorizedSymbol",
        "Path segments": "graduatedSymbol",
        "Accumulated cost": "singlebandpseudocolor",
    }
    route = layers["Minimax-cost path"]
    assert route.fields().field("worst_len").alias() == "Length over worst value"

    context.setProject(project)
    (stored,) = rows(route)
    scored = run("evaluatelines", "land", context=context, LINES=route.name()).row
    assert scored["worst_len"] == pytest.approx(stored["worst_len"])
    again = run(
        MINIMAX, "land", context=context, OUTPUT=str(tmp_path / "route.geojson"), **between()
    )
    assert {**again.row, "vertices": 0} == pytest.approx({**stored, "vertices": 0})
    cost = run("accumulatedcost", "land", context=context, START_POINT=at(FIRST))["OUTPUT"]
    assert read(cost).ravel().tolist() == pytest.approx(read("cost.tif").ravel().tolist())


@saved_by("1.1.0")
def test_a_project_with_strips_and_options(tmp_path):
    project, context = QgsProject.instance(), QgsProcessingContext()
    assert project.read(str(tmp_path / "study.qgz"))
    layers = {one.name(): one for one in project.mapLayers().values() if one.isValid()}
    assert {name: one.renderer().type() for name, one in layers.items()} == {
        "ranks": "singlebandpseudocolor",
        **dict.fromkeys(["route", "strips", "options"], "categorizedSymbol"),
    }
    assert [row["option"] for row in rows(layers["options"])] == [1, 2]

    context.setProject(project)
    given = {"START": "sites.geojson", "GOOD_ENOUGH": 2, "WIDTH": 60}
    again = run(MINIMAX, "ranks", context=context, OUTPUT=str(tmp_path / "a.geojson"), **given)
    for name in ("route", "strips"):
        (stored,) = rows(layers[name])
        assert {**again.row, "vertices": 0} == pytest.approx({**stored, "vertices": 0})


@saved_by("1.1.0")
def test_a_ranked_surface_keeps_its_cells_and_names():
    again = run("buildsurface", LAYERS=["land_cover.tif"], RULES="rules.csv")["OUTPUT"]
    assert read(again).tolist() == read("ranks.tif").tolist()
    results = run("comparepaths", "ranks.tif", START="sites.geojson", REPORT="a.html")
    assert "Scrub" in Path(results["REPORT"]).read_text("utf-8")
    assert "palette" not in results.log.warnings
