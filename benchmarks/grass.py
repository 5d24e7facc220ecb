"""Times whole runs of `qgis_process` against GRASS, and splits ours into its stages."""

from __future__ import annotations

import json
import math
import shutil
import statistics
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..core import SlopeCost
from ..scripts.build_zip import PACKAGE
from ..scripts.scratch_profile import QGIS_PROCESS, ScratchProfile, profile_with_plugin
from .measuring import ENGINES, Job, Row, cpu_clock, medians, on_engine, print_table, require
from .processes import far_points, save_input_raster
from .rasters import LANDSCAPES, hills

_MINISUM = "ordinalpaths:minisumcostpath"
_RASTER_NAME = "cloudy, 8 classes"
_TOLERANCE = 1e-6  # of the difference between our total and GRASS's, as a share
_WALKING_SIDE = 3000
_STOPWATCH = Path(__file__).with_name("inside_qgis") / "stopwatch.py"


def print_against_r_cost(
    repeats: int, sides: Sequence[int] = (1000, 3000), engines: Sequence[str] = ENGINES
) -> None:
    """Prints a whole minisum run's time over GRASS's, and then where our time goes."""
    with profile_with_plugin() as profile:
        rows = (_r_cost_row(profile, side, engines, repeats) for side in sides)
        header = [_RASTER_NAME, "GRASS (s)", *engines]
        print_table("A whole minisum run, as a share of r.cost with r.path", header, rows)

        _install_stopwatch(profile)
        header = [_RASTER_NAME, "Starting QGIS", "Loading", "Reading", "Searching", "Writing"]
        rows = (_stages_row(profile, side, repeats) for side in sides)
        print_table("The stages of that run on numpy, in CPU seconds", header, rows)


def _minisum_inputs(profile: ScratchProfile, side: int) -> dict[str, str]:
    source = save_input_raster(profile, LANDSCAPES[_RASTER_NAME](side))
    return {"INPUT": source, **far_points(side), "OUTPUT": "path.gpkg"}


def _run_minisum(profile: ScratchProfile, inputs: dict[str, Any]) -> dict[str, Any]:
    """Writes a new file each time, as GRASS does: adding to an older GeoPackage is more work."""
    (profile.folder / inputs["OUTPUT"]).unlink(missing_ok=True)
    return profile.run(_MINISUM, inputs)


def _r_cost_row(profile: ScratchProfile, side: int, engines: Sequence[str], repeats: int) -> Row:
    inputs = _minisum_inputs(profile, side)
    start = inputs["START_POINT"]
    end = inputs["END_POINT"]
    script = f"""
        r.external input={inputs["INPUT"]} output=cost
        g.region raster=cost
        r.cost input=cost output=total outdir=back start_coordinates={start} \
            stop_coordinates={end} memory=4000
        r.path input=back vector_path=path start_coordinates={end}
        r.what map=total coordinates={end}
    """
    grass = partial(_run_grass, profile, inputs["INPUT"], script)
    ours = {engine: on_engine(engine, partial(_run_minisum, profile, inputs)) for engine in engines}
    # These runs also compile the plugin and numba's kernels, which no timed run should pay for.
    total = grass()
    for run in ours.values():
        require(math.isclose(run()["SUM_VALUE"], total, rel_tol=_TOLERANCE), "r.cost")
    seconds = medians({"GRASS": grass, **ours}, repeats)
    shares = [seconds[engine] / seconds["GRASS"] for engine in engines]
    return [f"{side} x {side}", seconds["GRASS"], *shares]


def _install_stopwatch(profile: ScratchProfile) -> None:
    """From now on, the plugin is loaded by the stopwatch, and no longer by QGIS."""
    folder = profile.plugins / "stopwatch"
    folder.mkdir()
    shutil.copy(_STOPWATCH, folder / "__init__.py")
    shutil.copy(profile.plugins / PACKAGE / "metadata.txt", folder)
    profile.call([QGIS_PROCESS, "plugins", "disable", PACKAGE])
    profile.call([QGIS_PROCESS, "plugins", "enable", folder.name])


def _stages_row(profile: ScratchProfile, side: int, repeats: int) -> Row:
    run = on_engine("numpy", partial(_run_minisum, profile, _minisum_inputs(profile, side)))
    runs = [_time_stages(profile, run) for _ in range(repeats)]
    return [f"{side} x {side}", *map(statistics.median, zip(*runs))]


def _time_stages(profile: ScratchProfile, run: Job) -> list[float]:
    """The CPU seconds of starting QGIS, loading, reading, searching and writing, in one run.

    Starting is all that the stopwatch does not see, so it includes ending QGIS. Writing is what
    remains of the algorithm's work, so it includes measuring the path.
    """
    start = cpu_clock()
    run()
    whole = cpu_clock() - start
    seconds = json.loads((profile.folder / "stages.json").read_text())
    ours = [
        seconds["loading"],
        seconds["opening"] + seconds["reading"],
        seconds["searching"],
        seconds["processing"] - seconds["reading"] - seconds["searching"],
    ]
    return [whole - sum(ours), *ours]


def print_against_r_walk(repeats: int) -> None:
    """Prints the time of a whole run across heights alone, over GRASS's."""
    with profile_with_plugin() as profile:
        header = ["Hills", "GRASS (s)", "numpy"]
        rows = [_r_walk_row(profile, repeats)]
        print_table("A whole walk, as a share of r.walk with r.path", header, rows)


def _r_walk_row(profile: ScratchProfile, repeats: int) -> Row:
    # The hills are made for cells of 30 m, and saved with cells of 1 m.
    source = save_input_raster(profile, (hills(_WALKING_SIDE) / 30).astype(np.float32))
    points = far_points(_WALKING_SIDE)
    start, end = points.values()
    script = f"""
        r.external input={source} output=ground
        g.region raster=ground
        r.mapcalc 'zero = 0.0'
        r.walk elevation=ground friction=zero output=total outdir=back \
            start_coordinates={start} stop_coordinates={end} memory=4000
        r.path input=back vector_path=path start_coordinates={end}
        r.what map=total coordinates={end}
    """
    inputs = {"ELEVATION": source, "SLOPE_COST": SlopeCost.R_WALK.value, "OUTPUT": "path.geojson"}
    jobs: dict[str, Job] = {
        "GRASS": partial(_run_grass, profile, source, script),
        "numpy": on_engine("numpy", partial(_run_minisum, profile, {**inputs, **points})),
    }
    results: dict[str, Any] = {}
    seconds = medians(jobs, repeats, results=results)
    (path,) = json.loads((profile.folder / "path.geojson").read_text())["features"]
    our_total = path["properties"]["slope_sum"]
    require(math.isclose(our_total, results["GRASS"], rel_tol=_TOLERANCE), "r.walk")
    size = f"{_WALKING_SIDE} x {_WALKING_SIDE}"
    return [size, seconds["GRASS"], seconds["numpy"] / seconds["GRASS"]]


def _run_grass(profile: ScratchProfile, source: str, script: str) -> float:
    """Runs a script that ends in r.what, in the CRS of the raster `source`. Returns its value."""
    grass = ["env", f"HOME={profile.folder}", "grass", "--tmp-location", source, "--exec"]
    printed = profile.call([*grass, "sh", "-ec", script]).stdout
    return float(printed.split("|")[-1])
