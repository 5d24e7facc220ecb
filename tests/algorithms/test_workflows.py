"""The three whole jobs, from raw layers to what a client is sent."""

from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsProcessingModelAlgorithm
from workbench import (
    FIRST,
    LAND,
    LAST,
    MINIMAX,
    box,
    centre,
    created,
    layer,
    raster,
    read,
    real_raster,
    rows,
    run,
)

from ordinal_paths.algorithms.workflow import WORKFLOWS
from ordinal_paths.scripts.scratch_profile import run_command

every_workflow = pytest.mark.parametrize("name", ["powerline", "trail", "wildlifenetwork"])
HILL = np.indices(LAND.shape)[0] * 1.5 + 100  # a slope of 15%


def sites(first=None, last=None):
    ends = {"West": first or centre(FIRST), "East": last or centre(LAST)}
    lines = [f"{name},{x},{y}" for name, (x, y) in ends.items()]
    Path("sites.csv").write_text("\n".join(["name,x,y", *lines]))
    return str(Path("sites.csv").resolve())


def by_command(profile, name, inputs, outputs):
    """The outputs' paths, by the last part of their names."""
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
    options, impacts = rows(made["Options"]), rows(made["Impacts"])
    assert [one["option"] for one in options] == [1, 2, 3]
    for one in options:
        assert (one["model"], one["width"]) == ("minimax", 8)
        assert one["bends"] <= 5
        assert one["max_turn"] <= 90
        assert one["detour"] <= 40
        own = [row["area"] for row in impacts if row["name"] == f"Option {one['option']}"]
        assert sum(own) == pytest.approx(one["area"], rel=1e-3)
    assert len(rows(made["Bends"])) == sum(one["bends"] + 2 for one in options)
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


def test_a_wildlife_network(profile):
    corners = [(1, 1), (2, 24), (18, 3), (19, 25)]
    patches = layer(*(box(row, column, row + 3, column + 3) for row, column in corners))
    saved = run("native:savefeatures", patches, OUTPUT=str(Path("patches.gpkg").resolve()))
    inputs = {"HABITAT": raster(), "PATCHES": saved["OUTPUT"]}
    outputs = {"map:Corridors": "map.tif", "route:Links": "links.gpkg", "route:Report": "a.html"}
    made = by_command(profile, "wildlifenetwork", inputs, outputs)
    links, corridors = rows(made["Links"]), read(made["Corridors"])
    assert {link[end] for link in links for end in ("start_id", "end_id")} == {1, 2, 3, 4}
    assert all(link["model"] == "maximin" and link["detour"] <= 30 for link in links)
    for x, y in (vertex for link in links for vertex in link["vertices"]):
        assert corridors[int((5_000_000 - y) // 10), int((x - 500_000) // 10)] > 0
    assert "List of routes" in Path(made["Report"]).read_text("utf-8")


def test_a_steps_error_reaches_the_user(profile):
    inputs = {"ELEVATION": raster(HILL), "SITES": sites(), "MAX_GRADE": 1, "route:Trail": "a.gpkg"}
    done = profile.call(run_command("ordinalpaths:trail", inputs), check=False)
    assert done.returncode == 1
    assert "raise the limit (MAX_GRADE)" in done.stderr
    assert "Traceback" not in done.stdout + done.stderr


def test_a_trail_on_mongon_has_few_hairpins():
    import processing

    ends = sites((794_769, 8_931_975), (797_946, 8_935_122))
    inputs = {"ELEVATION": real_raster("mongon_dem.tif"), "SITES": ends}
    results = processing.run("ordinalpaths:trail", {**inputs, "route:Trail": "TEMPORARY_OUTPUT"})
    (trail,) = rows(results["route:Trail"])
    assert trail["length"] < 7000
    assert trail["hairpins"] <= 8
    assert round(trail["cut_fill"], 9) <= 3


@every_workflow
def test_a_job_has_at_most_six_inputs_and_each_has_help(name):
    job = created(name)
    inputs = [one for one in job.parameterDefinitions() if not one.isDestination()]
    assert job.validate() == (True, [])
    assert 0 < len([one for one in inputs if not one.flags() & one.Flag.FlagAdvanced]) <= 6
    assert all(job.helpContent()[one.name()] for one in inputs)
    assert all(one.createByDefault() for one in job.destinationParameterDefinitions())
    assert "modeler" in job.shortHelpString()


@every_workflow
def test_the_toolbox_opens_a_copy_in_the_modeler(name, plugin, monkeypatch):
    from processing.gui.ProviderActions import ProviderContextMenuActions

    from ordinal_paths import toolbox_menu

    (action,) = (
        one
        for one in ProviderContextMenuActions.actions
        if isinstance(one, toolbox_menu.OpenInModeler)
    )
    action.setData(created(MINIMAX), None)
    assert not action.isEnabled()
    action.setData(created(name), None)
    assert action.isEnabled()

    opened, shipped = [], QgsProcessingModelAlgorithm()
    monkeypatch.setattr("processing.modeler.ModelerDialog.iface", None)
    monkeypatch.setattr(toolbox_menu.ModelerDialog, "show", lambda dialog: opened.append(dialog))
    action.execute()
    assert shipped.fromFile(str(WORKFLOWS[name]))
    copy = opened[0].model()
    assert (copy.name(), copy.sourceFilePath()) == (shipped.name(), "")
    assert copy.childAlgorithms().keys() == shipped.childAlgorithms().keys()
