"""The three whole jobs, from raw layers to what a client is sent."""

import re
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelOutput,
    QgsProject,
    QgsVectorLayer,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source
from workbench import (
    FIRST,
    JOB_IDS,
    LAND,
    LAST,
    UTM,
    Log,
    centre,
    created,
    error,
    is_advanced,
    layer,
    loaded_layers,
    parameter_names,
    raster,
    real_raster,
    rows,
    run,
)

from ordinal_paths.gis.ranking.job_grid import JobGrid
from ordinal_paths.provider import ALGORITHMS
from ordinal_paths.scripts.scratch_profile import run_command

LINES_OUTPUT = {"powerline": "route:Options", "trail": "route:Trail"}
HILL = np.indices(LAND.shape)[0] * 1.5 + 100  # a slope of 15%


def sites(first=None, last=None):
    """A CSV file of two sites, at these (x, y) or else at FIRST and LAST."""
    ends = {"West": first or centre(FIRST), "East": last or centre(LAST)}
    lines = [f"{name},{x},{y}" for name, (x, y) in ends.items()]
    Path("sites.csv").write_text("\n".join(["name,x,y", *lines]))
    return str(Path("sites.csv").resolve())


def by_command(profile, name, inputs, outputs):
    """Runs a job in `qgis_process`. Returns the outputs' paths, by the ends of their names."""
    paths = {key: str(Path(file).resolve()) for key, file in outputs.items()}
    profile.run(f"ordinalpaths:{name}", {**inputs, **paths})
    return {key.partition(":")[2]: path for key, path in paths.items()}


def test_a_power_line(profile):
    Path("rules.csv").write_text("select,value,label\n..50,1,Open\n>50,2,Woods\n")
    inputs = {"LAYERS": raster(), "RULES": Path("rules.csv").resolve(), "SITES": sites()}
    outputs = {
        "rank:Surface": "ranks.tif",
        "route:Options": "options.gpkg",
        "route:Bends": "bends.gpkg",
        "route:Impacts": "impacts.gpkg",
        "route:Report": "report.html",
    }
    made = by_command(profile, "powerline", {**inputs, "WIDTH": 8, "MAX_BENDS": 5}, outputs)
    options = rows(made["Options"])
    impacts = rows(made["Impacts"])
    assert [line["option"] for line in options] == [1, 2, 3]
    for line in options:
        assert (line["model"], line["width"]) == ("minimax", 8)
        assert line["bends"] <= 5
        assert line["max_turn"] <= 90
        assert line["detour"] <= 40
        areas = [row["area"] for row in impacts if row["name"] == f"Option {line['option']}"]
        assert sum(areas) == pytest.approx(line["area"], rel=1e-3)
    assert len(rows(made["Bends"])) == sum(line["bends"] + 2 for line in options)
    page = Path(made["Report"]).read_text("utf-8")
    assert all(words in page for words in ("West to East", "What is crossed", "Woods", "Option 3"))


def test_a_trail_keeps_to_the_limits_that_a_command_leaves_out(profile):
    outputs = {"route:Trail": "trail.gpkg", "route:Bends": "a.gpx", "route:Report": "report.html"}
    made = by_command(profile, "trail", {"ELEVATION": raster(HILL), "SITES": sites()}, outputs)
    (trail,) = rows(made["Trail"])
    assert trail["climb"] == pytest.approx(19 * 1.5)
    assert trail["max_grade"] <= 10
    assert trail["hairpins"] == 0
    assert "<wpt" in Path(made["Bends"]).read_text()
    assert "Hillside up to 30%" in Path(made["Report"]).read_text("utf-8")


def test_a_steps_error_reaches_the_user(profile):
    inputs = {"ELEVATION": raster(HILL), "SITES": sites(), "MAX_GRADE": 1, "route:Trail": "a.gpkg"}
    done = profile.call(run_command("ordinalpaths:trail", inputs), check=False)
    assert done.returncode == 1
    assert "raise the limit (MAX_GRADE)" in done.stderr
    assert "Traceback" not in done.stdout + done.stderr


def test_a_trails_layer_is_named_by_the_users_settings_and_not_by_the_jobs_own_ranks():
    name = loaded_layers("trail", ELEVATION=raster(HILL), SITES=sites())["route:Trail"].name()
    assert "grade 10%" in name
    assert "good enough" not in name


def test_a_trail_on_mongon_has_few_hairpins():
    ends = sites((794_769, 8_931_975), (797_946, 8_935_122))
    trail = job("trail", ELEVATION=real_raster("mongon_dem.tif"), SITES=ends).row
    assert trail["length"] < 7000
    assert trail["hairpins"] <= 8
    assert round(trail["cut_fill"], 9) <= 3


@pytest.mark.parametrize("name", JOB_IDS)
def test_a_job_opens_on_at_most_six_inputs_and_makes_all_its_outputs(name):
    job = created(name)
    inputs = [
        parameter for parameter in job.parameterDefinitions() if not parameter.isDestination()
    ]
    shown = [parameter for parameter in inputs if not is_advanced(parameter)]
    assert 0 < len(shown) <= 6
    assert all(parameter.help() for parameter in inputs)
    assert all(output.createByDefault() for output in job.destinationParameterDefinitions())


def job(name, **parameters):
    """Runs a job with its lines in a temporary layer. Its log must name only what it offers."""
    lines = LINES_OUTPUT[name]
    results = run(name, **{lines: "TEMPORARY_OUTPUT"}, **parameters)
    results["OUTPUT"] = results[lines]
    check_names_only_its_own(name, results.log.text)
    return results


def job_error(name, **parameters):
    message = error(name, **{LINES_OUTPUT[name]: "TEMPORARY_OUTPUT"}, **parameters)
    check_names_only_its_own(name, message)
    return message


def check_names_only_its_own(job_name, text):
    """Of all the algorithms' parameters, a text may name only those that the job has too."""
    all_names = {name for algorithm in ALGORITHMS for name in parameter_names(algorithm.ID)}
    text = re.sub(r"(?m)^Results: .*", "", text)  # which Processing adds
    words_in_capitals = set(re.findall(r"\b[A-Z_]{3,}\b", text))
    assert words_in_capitals & all_names <= parameter_names(job_name)


def rules(*lines):
    Path("rules.csv").write_text("\n".join(["layer,select,buffer,value,label", *lines]))
    return str(Path("rules.csv").resolve())


# A square of 3 km in UTM zone 33, with a site on either side of its middle.
WIDE = (500_000, 30, 0, 5_000_000, 0, -30)
WEST = (500_300, 4_998_500)
EAST = (502_700, 4_998_500)
RESERVE = (
    "Polygon ((501200 4998200, 501800 4998200, 501800 4998900, 501200 4998900, 501200 4998200))"
)
QUICK = {"MAX_BENDS": 4, "MAX_DETOUR": 30}


def point_layer(*places, crs=UTM, **columns):
    return layer(*(f"Point ({x} {y})" for x, y in places), crs=crs, **columns)


def level(grid=WIDE, crs=UTM, **more):
    return raster(np.ones((100, 100), np.uint8), grid=grid, crs=crs, **more)


def meets_reserve(lines):
    reserve = QgsGeometry.fromWkt(RESERVE)
    return next(lines.getFeatures()).geometry().intersects(reserve)


def test_vector_layers_alone_get_a_grid_of_half_the_width():
    given = {"LAYERS": [layer(RESERVE)], "RULES": rules(",,,5,Reserve"), **QUICK}
    made = job("powerline", SITES=point_layer(WEST, EAST), WIDTH=40, **given)
    assert "cells of 20 meters in EPSG:32633, the sites' UTM zone" in made.log.notes
    assert 'the best class, 1 "Other land"' in made.log.notes
    assert made.rows[0]["max_value"] == 1
    assert not meets_reserve(made["OUTPUT"])


@pytest.mark.parametrize("select", ["slope >40%", ">150"])
def test_heights_with_rules_only_for_what_to_avoid(select):
    rows, columns = np.indices((100, 100))
    hill = 100 + np.maximum(0, 200 - 20 * np.hypot(rows - 50, columns - 50))
    given = {"LAYERS": [raster(hill, grid=WIDE)], "RULES": rules(f",{select},,5,Hill"), **QUICK}
    made = job("powerline", SITES=point_layer(WEST, EAST), **given)
    assert made.rows[0]["max_value"] == 1
    assert ("climb" in made.rows[0]) == select.startswith("slope")


def test_a_forgotten_class_does_not_become_the_best_land():
    cover = np.where(np.indices((100, 100))[0] < 30, 11, 41).astype(np.uint8)
    given = {"LAYERS": [raster(cover, grid=WIDE)], "RULES": rules(",41,,3,Forest")}
    message = job_error("powerline", SITES=sites(WEST, EAST), **given)
    assert "No rule matches these values" in message


@pytest.mark.parametrize(
    ("crs", "grid"),
    [
        ("EPSG:4326", (14.99, 0.0006, 0, 45.16, 0, -0.0004)),
        ("EPSG:3857", (1_669_000, 50, 0, 5_646_000, 0, -50)),
    ],
)
def test_a_raster_that_is_not_true_to_scale_gives_way_to_utm(crs, grid):
    made = job("powerline", LAYERS=[level(grid, crs)], SITES=point_layer(WEST, EAST), **QUICK)
    assert made["OUTPUT"].crs().authid() == UTM
    assert made.rows[0]["length"] == pytest.approx(2400)
    assert made.rows[0]["area"] == pytest.approx(2400 * 60 + np.pi * 30**2, rel=1e-3)
    assert "no data" not in made.log.warnings


def test_sites_on_both_sides_of_the_antimeridian():
    ends = point_layer((179.99, -17), (-179.99, -17), crs="EPSG:4326")
    reef = layer("Point (179.9 -17.1)", crs="EPSG:4326")
    made = job("powerline", LAYERS=[reef], RULES=rules(",,,5,Reef"), SITES=ends, **QUICK)
    assert made["OUTPUT"].crs().authid() in ("EPSG:32701", "EPSG:32760")
    assert made.rows[0]["length"] == pytest.approx(2130, rel=0.01)


def test_select_all_brings_layers_that_hold_no_land():
    project = QgsProject.instance()
    table = QgsVectorLayer(rules("features,,,5,Reserve"), "rules")
    loaded = project.addMapLayers([table, layer(RESERVE)])
    context = QgsProcessingContext()
    context.setProject(project)
    everything = [project.mainAnnotationLayer().id(), *(added.id() for added in loaded)]
    given = {"LAYERS": everything, "RULES": "rules.csv", "SITES": point_layer(WEST, EAST), **QUICK}
    assert not meets_reserve(job("powerline", context=context, **given)["OUTPUT"])


def test_lengths_that_are_left_empty_are_metres_in_a_crs_of_feet():
    feet = (1_000_000, 100, 0, 200_000, 0, -100)
    ends = point_layer((1_001_000, 195_000), (1_009_000, 195_000), crs="EPSG:2263")
    given = {"LAYERS": [level(feet, "EPSG:2263")], "SITES": ends, **QUICK}
    assert job("powerline", **given).rows[0]["width"] == pytest.approx(196.85, rel=1e-4)
    assert job("powerline", WIDTH=60, **given).rows[0]["width"] == 60


def test_the_power_line_has_a_ratio_a_least_leg_and_a_direct_line():
    values = np.ones((100, 100), np.uint8)
    values[25:75, 45:55] = 4
    made = job("powerline", LAYERS=[raster(values, grid=WIDE)], SITES=point_layer(WEST, EAST))
    *options, direct = made.rows
    assert options[0]["max_value"] == 1
    assert options[0]["detour"] > 10 >= direct["detour"]
    assert direct["rank_sum"] > options[0]["rank_sum"]
    assert all(row["min_leg"] >= 200 for row in made.rows)
    assert made["PATH_COUNT"] == len(made.rows)


def test_heights_for_the_profile_move_no_route():
    heights = np.indices((100, 100))[1] * 3.0
    heights[:, 60:] = np.nan
    given = {
        "LAYERS": [level()],
        "SITES": point_layer(WEST, EAST),
        "route:Report": "a.html",
        **QUICK,
    }
    first = job("powerline", ELEVATION=raster(heights, grid=WIDE), **given).rows[0]
    assert first["length"] == pytest.approx(2400)
    assert first["climb"] == pytest.approx(150, abs=4)
    page = Path("a.html").read_text("utf-8")
    assert "Elevation profile" in page
    assert "nan" not in re.findall(r"\w+", re.sub(r"base64,[^\"']*", "", page))


def test_only_one_raster_of_ranks_can_do_without_rules():
    def add_palette(dataset):
        table = gdal.ColorTable()
        table.SetColorEntry(1, (0, 99, 0, 255))
        dataset.GetRasterBand(1).SetColorTable(table)

    for layers in ([level(), layer(RESERVE)], [layer(RESERVE)], [level(edit=add_palette)]):
        assert "Draft rules" in job_error("powerline", LAYERS=layers, SITES=sites(WEST, EAST))


@pytest.mark.parametrize("field", ["id", "Tower_ID"])
def test_waypoints_go_by_their_own_ids(field):
    middle = (501_500, 4_999_000)
    ends = point_layer(WEST, EAST, middle, name=["West", "East", "Hut"], **{field: [10, 30, 20]})
    made = job("trail", ELEVATION=level(), SITES=ends, **{"route:Report": "a.html"})
    assert made.column("start_id", "end_id") == [(10, 20), (20, 30)]
    assert f'in the field "{field}"' in made.log.notes
    assert "West to Hut" in Path("a.html").read_text("utf-8")


@pytest.mark.parametrize("columns", [{"id": [7, 7]}, {"a_id": [2, 1], "b_id": [2, 1]}])
def test_a_field_that_cannot_be_the_id_leaves_the_order_of_the_rows(columns):
    made = job("trail", ELEVATION=level(), SITES=point_layer(WEST, EAST, **columns))
    assert made.row["vertices"][0] == pytest.approx(WEST)


def test_sites_in_a_text_file():
    Path("sites.txt").write_text("x\ty\n{}\t{}\n{}\t{}\n".format(*WEST, *EAST))
    made = job("trail", ELEVATION=level(), SITES=str(Path("sites.txt").resolve()))
    assert made.row["length"] == pytest.approx(2400)


def test_coarse_heights_are_resampled_for_a_trail():
    coarse = (500_000, 90, 0, 5_000_000, 0, -90)
    heights = raster(np.indices((34, 34))[1] * 9.0, grid=coarse)
    made = job("trail", ELEVATION=heights, SITES=point_layer(WEST, EAST), MAX_GRADE=8)
    assert "cells of 25 meters" in made.log.notes
    assert made.row["max_grade"] <= 8 + 1e-6
    assert made.row["climb"] == pytest.approx(240, abs=1)


def test_no_output_replaces_an_input_and_that_is_known_before_any_step(monkeypatch):
    monkeypatch.setattr(JobGrid, "choose", lambda *_: pytest.fail("a step was taken"))
    study = str(Path("study.gpkg").resolve())
    run("native:savefeatures", point_layer(WEST, EAST), OUTPUT=study, LAYER_NAME="sites")
    message = job_error("powerline", LAYERS=[level()], SITES=study, **{"rank:Surface": study})
    assert 'belongs to "Sites" (SITES)' in message
    assert len(rows(study)) == 2


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"SITES": [WEST, (509_000, 4_998_500)]}, "(SNAP)"),
        ({"SITES": [WEST]}, "at least two features"),
        ({"CELL_SIZE": 1e-4}, "(CELL_SIZE)"),
        ({"CELL_SIZE": 0}, "(CELL_SIZE)"),
        ({"WIDTH": 5000}, "(WIDTH)"),
        ({"AREA": RESERVE}, "(AREA)"),
    ],
)
def test_errors_name_what_the_job_offers(given, words):
    given = {**given, "SITES": point_layer(*given.get("SITES", [WEST, EAST]))}
    if "AREA" in given:
        given["AREA"] = layer(given["AREA"])
    assert words in job_error("powerline", LAYERS=[level()], **given)


def test_one_bar_covers_a_job():
    log = Log()
    seen = []
    log.progressChanged.connect(seen.append)
    job("powerline", LAYERS=[level()], SITES=point_layer(WEST, EAST), log=log, **QUICK)
    assert max(np.maximum.accumulate(seen) - seen) < 2
    assert seen[0] < 5
    assert seen[-1] > 90


def test_a_job_is_a_step_in_a_model():
    import processing

    model = QgsProcessingModelAlgorithm()
    step = QgsProcessingModelChildAlgorithm("ordinalpaths:trail")
    step.setChildId("trail")
    ends = sites(WEST, EAST)
    for name, value in {"ELEVATION": level(), "SITES": ends}.items():
        step.addParameterSources(name, [Source.fromStaticValue(value)])
    model.addChildAlgorithm(step)
    buffer = QgsProcessingModelChildAlgorithm("native:buffer")
    buffer.setChildId("buffer")
    buffer.addParameterSources("INPUT", [Source.fromChildOutput("trail", "route:Trail")])
    buffer.addParameterSources("DISTANCE", [Source.fromStaticValue(1)])
    output = QgsProcessingModelOutput("Tread")
    output.setChildId("buffer")
    output.setChildOutputName("OUTPUT")
    buffer.setModelOutputs({"Tread": output})
    model.addChildAlgorithm(buffer)
    model.updateDestinationParameters()
    (name,) = (parameter.name() for parameter in model.destinationParameterDefinitions())
    (tread,) = rows(processing.run(model, {name: "TEMPORARY_OUTPUT"})[name])
    assert tread["length"] == pytest.approx(2400)
