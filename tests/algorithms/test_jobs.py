"""The three whole jobs, from raw layers to what a client is sent."""

from pathlib import Path

import numpy as np
import pytest
from workbench import (
    FIRST,
    LAND,
    LAST,
    centre,
    created,
    raster,
    real_raster,
    rows,
)

from ordinal_paths.scripts.scratch_profile import run_command

every_job = pytest.mark.parametrize("name", ["powerline", "trail", "wildlifenetwork"])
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


@every_job
def test_a_job_opens_on_at_most_six_inputs_and_makes_all_its_outputs(name):
    job = created(name)
    inputs = [
        parameter for parameter in job.parameterDefinitions() if not parameter.isDestination()
    ]
    shown = [
        parameter for parameter in inputs if not parameter.flags() & parameter.Flag.FlagAdvanced
    ]
    assert 0 < len(shown) <= 6
    assert all(parameter.help() for parameter in inputs)
    assert all(output.createByDefault() for output in job.destinationParameterDefinitions())
