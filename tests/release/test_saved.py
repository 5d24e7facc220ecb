"""A model and a project that version 1.0.0 saved open whole, and run."""

import shutil

import pytest
from interface import SAVED
from qgis.core import QgsProcessingContext, QgsProcessingModelAlgorithm, QgsProject
from workbench import MINIMAX, between, read, rows, run


@pytest.fixture(autouse=True)
def saved(plugin, tmp_path, monkeypatch):
    shutil.copytree(SAVED, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    yield
    QgsProject.instance().clear()


def test_the_model():
    import processing

    model = QgsProcessingModelAlgorithm()
    assert model.fromFile("ranked_route.model3")
    assert model.validate() == (True, [])
    inputs = {"LAND_COVER": "land_cover.tif", "SITES": "sites.geojson", "DISTANCE": 100}
    outputs = {"path:Route": "route.gpkg", "buffer:Strip": "strip.gpkg"}
    processing.run(model, {**inputs, **outputs})
    for output in outputs.values():
        (row,) = rows(output)
        found = row["length"], row["max_value"], row["worst_len"]
        assert found == pytest.approx((13527.19912834643, 3, 1427.7564927611027))


def test_the_project(tmp_path):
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
    cost = run("accumulatedcost", "land", context=context, **between())["OUTPUT"]
    assert read(cost).ravel().tolist() == pytest.approx(read("cost.tif").ravel().tolist())
