"""The models, projects and results that each release saved open whole, and run."""

import shutil
from pathlib import Path

import pytest
from interface import RELEASES
from qgis.core import QgsProcessingContext, QgsProcessingModelAlgorithm, QgsProject
from workbench import FIRST, MINIMAX, at, between, read, rows, run

# Releases up to 1.2.0 measured a strip less exactly on the inside of its bends.
STRIP_FIELDS = ("sum_value", "worst_len", "area", "worst_area")
STRIP_TOLERANCE = 3e-5


def saved_by(*versions):
    return pytest.mark.parametrize("saved", versions, indirect=True)


@pytest.fixture(autouse=True)
def saved(request, workspace, tmp_path):
    """Puts what a release saved into the test's current folder."""
    shutil.copytree(RELEASES / request.param, tmp_path, dirs_exist_ok=True)


def open_project():
    """Reads the saved project, and returns its valid layers by name."""
    project = QgsProject.instance()
    assert project.read(str(Path("study.qgz").absolute()))
    return {layer.name(): layer for layer in project.mapLayers().values() if layer.isValid()}


def project_context():
    """A context in which the project's layers can be given by name."""
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    return context


def open_model(name):
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(f"{name}.model3")
    assert model.validate() == (True, [])
    return model


def renderer_types(layers):
    return {name: layer.renderer().type() for name, layer in layers.items()}


def attributes(row):
    return {name: value for name, value in row.items() if name != "vertices"}


@saved_by("1.0.0", "1.1.0")
def test_the_model(tmp_path):
    import processing

    model = open_model("ranked_route")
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
    layers = open_project()
    assert renderer_types(layers) == {
        "land": "singlebandgray",
        "Minimax-cost path": "categorizedSymbol",
        "Path segments": "graduatedSymbol",
        "Accumulated cost": "singlebandpseudocolor",
    }
    route = layers["Minimax-cost path"]
    assert route.fields().field("worst_len").alias() == "Length over worst value"

    context = project_context()
    (stored,) = rows(route)
    scored = run("evaluatelines", "land", context=context, LINES=route.name()).row
    assert scored["worst_len"] == pytest.approx(stored["worst_len"])
    again = run(
        MINIMAX, "land", context=context, OUTPUT=str(tmp_path / "route.geojson"), **between()
    )
    assert attributes(again.row) == pytest.approx(attributes(stored))
    cost = run("accumulatedcost", "land", context=context, START_POINT=at(FIRST))["OUTPUT"]
    assert read(cost).ravel().tolist() == pytest.approx(read("cost.tif").ravel().tolist())


@saved_by("1.1.0")
def test_a_project_with_strips_and_options(tmp_path):
    layers = open_project()
    assert renderer_types(layers) == {
        "ranks": "singlebandpseudocolor",
        **dict.fromkeys(["route", "strips", "options"], "categorizedSymbol"),
    }
    assert [row["option"] for row in rows(layers["options"])] == [1, 2]

    context = project_context()
    given = {"START": "sites.geojson", "GOOD_ENOUGH": 2, "WIDTH": 60}
    again = run(MINIMAX, "ranks", context=context, OUTPUT=str(tmp_path / "a.geojson"), **given)
    for name in ("route", "strips"):
        (stored,) = rows(layers[name])
        found = attributes(again.row)
        for field in STRIP_FIELDS:
            assert found.pop(field) == pytest.approx(stored.pop(field), rel=STRIP_TOLERANCE)
        assert found == pytest.approx(attributes(stored))


@saved_by("1.1.0")
def test_a_ranked_surface_keeps_its_cells_and_names():
    again = run("buildsurface", LAYERS=["land_cover.tif"], RULES="rules.csv")["OUTPUT"]
    assert read(again).tolist() == read("ranks.tif").tolist()
    results = run("comparepaths", "ranks.tif", START="sites.geojson", REPORT="a.html")
    assert "Scrub" in Path(results["REPORT"]).read_text("utf-8")
    assert "palette" not in results.log.warnings


@saved_by("1.2.0")
def test_a_project_with_the_results_of_the_three_jobs():
    layers = open_project()
    assert len(rows(layers.pop("Impacts"))) == 6
    assert renderer_types(layers) == {
        **dict.fromkeys(["Surface", "Corridors"], "singlebandpseudocolor"),
        **dict.fromkeys(["Options", "Trail", "Links"], "categorizedSymbol"),
        **dict.fromkeys(["Bends", "Bends 2"], "singleSymbol"),
    }

    context = project_context()
    scored = run("evaluatelines", "Surface", context=context, LINES="Options", WIDTH=8)
    for name in ("length", "area", "worst_area"):
        stored = [row[name] for row in rows(layers["Options"])]
        tolerance = STRIP_TOLERANCE if name in STRIP_FIELDS else 1e-6
        assert scored.column(name) == pytest.approx(stored, rel=tolerance)


def run_saved_job(name, inputs, outputs):
    """Runs a copy of a job as the modeler saved it. Returns its results by their short names."""
    import processing

    model = open_model(name)
    results = processing.run(model, {**inputs, **dict.fromkeys(outputs, "TEMPORARY_OUTPUT")})
    return {key.partition(":")[2]: results[key] for key in outputs}


@saved_by("1.2.0")
def test_a_copy_of_the_power_line_job():
    inputs = {"LAYERS": ["land.tif"], "RULES": "rules.csv", "SITES": "sites.geojson"}
    inputs.update(WIDTH=8, MAX_BENDS=5, MAX_DETOUR=40)
    outputs = ["rank:Surface", "route:Options", "route:Bends", "route:Impacts", "route:Report"]
    made = run_saved_job("powerline", inputs, outputs)
    assert read(made["Surface"]).tolist() == read("ranks.tif").tolist()
    options = rows(made["Options"])
    assert [row["option"] for row in options] == [1, 2, 3]
    assert options[0].keys() == rows("options.gpkg")[0].keys() - {"fid"}
    assert all(row["bends"] <= 5 and row["detour"] <= 40 for row in options)
    assert rows(made["Bends"])[0].keys() == rows("bends.geojson")[0].keys()


@saved_by("1.2.0")
def test_a_copy_of_the_trail_job():
    inputs = {"ELEVATION": "heights.tif", "SITES": "sites.geojson"}
    inputs.update(MAX_GRADE=10, MAX_CUT_FILL=3, HAIRPIN=300)
    made = run_saved_job("trail", inputs, ["route:Trail", "route:Bends", "route:Report"])
    (trail,) = rows(made["Trail"])
    (stored,) = rows("trail.geojson")
    assert trail.keys() == stored.keys()
    assert trail["max_value"] == stored["max_value"]
    assert trail["max_grade"] <= 10


@saved_by("1.2.0")
def test_a_copy_of_the_wildlife_job():
    inputs = {"HABITAT": "land.tif", "PATCHES": "patches.geojson", "MAX_DETOUR": 30}
    outputs = ["map:Corridors", "route:Links", "route:Report"]
    made = run_saved_job("wildlifenetwork", inputs, outputs)
    assert read(made["Corridors"]).tolist() == read("corridors.tif").tolist()
    for link, stored in zip(rows(made["Links"]), rows("links.geojson")):
        assert attributes(link) == pytest.approx(attributes(stored))
    assert len(rows(made["Links"])) == len(rows("links.geojson"))


@saved_by("2.0.0")
def test_a_project_with_drafted_rules_and_the_results_of_the_jobs():
    layers = open_project()
    assert layers.keys() == {"land", "Rules", "Surface", "Options", "Corridors", "Links"}
    assert layers["Options"].renderer().type() == "categorizedSymbol"
    assert layers["Links"].fields().field("cost").alias() == "Cost-weighted distance"

    surface = run("buildsurface", LAYERS=[layers["land"]], RULES=layers["Rules"])["OUTPUT"]
    assert read(surface).tolist() == read("ranks.tif").tolist()


@saved_by("2.0.0")
def test_a_model_with_a_job_as_its_step():
    inputs = {"HABITAT": "land.tif", "PATCHES": "patches.geojson"}
    made = run_saved_job("network", inputs, ["job:Corridors", "job:Links"])
    stored_costs = [link["cost"] for link in rows("links.geojson")]
    assert [link["cost"] for link in rows(made["Links"])] == pytest.approx(stored_costs)
    assert read(made["Corridors"]).mask.tolist() == read("corridors.tif").mask.tolist()
