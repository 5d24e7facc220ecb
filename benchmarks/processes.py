"""Whole runs of `qgis_process`, from starting QGIS to the written result. Needs Linux."""

from __future__ import annotations

import json
import math
import sys
from dataclasses import replace
from functools import partial
from itertools import starmap
from typing import Any, NamedTuple

import numpy as np
from osgeo import gdal

from ..core.memory import bytes_needed
from ..core.models import Model
from ..scripts.scratch_profile import ScratchProfile, profile_with_plugin, run_command
from .measuring import ENGINES, medians, on_engine, print_table, require
from .rasters import LANDSCAPES, hills

# A process starts with the peak memory of its parent, so a small one stands in between.
_METER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
print()
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024)
"""


class Run(NamedTuple):
    seconds: float
    peak_bytes: float


def against_grass(repeats: int) -> None:
    def row(profile: ScratchProfile, side: int) -> list[object]:
        source = saved(profile, LANDSCAPES["cloudy, 8 classes"](side))
        inputs = {"INPUT": source, **_far_apart(side), "OUTPUT": "path.gpkg"}
        start, end = inputs["START_POINT"], inputs["END_POINT"]
        script = f"""
            r.external input={source} output=cost
            g.region raster=cost
            r.cost input=cost output=total outdir=back start_coordinates={start} \
                stop_coordinates={end} memory=4000
            r.path input=back vector_path=path start_coordinates={end}
            r.what map=total coordinates={end}
        """
        grass = partial(_grass, profile, source, script)
        job = partial(profile.run, "ordinalpaths:minisumcostpath", inputs)
        ours = {engine: on_engine(engine, job) for engine in ENGINES}
        total = grass()
        require(
            all(math.isclose(one()["SUM_VALUE"], total, rel_tol=1e-6) for one in ours.values()),
            "r.cost",
        )
        seconds = medians({"GRASS": grass, **ours}, repeats)
        return [
            f"{side} x {side}",
            seconds["GRASS"],
            *(seconds[one] / seconds["GRASS"] for one in ours),
        ]

    with profile_with_plugin() as profile:
        rows = (row(profile, side) for side in (1000, 3000))
        header = ["Cloudy, 8 classes", "GRASS (s)", *ENGINES]
        print_table("A whole minisum run, as a share of r.cost with r.path", header, rows)


def against_r_walk(repeats: int) -> None:
    with profile_with_plugin() as profile:
        source, ends = saved(profile, (hills(3000) / 30).astype(np.float32)), _far_apart(3000)
        start, end = ends.values()
        script = f"""
            r.external input={source} output=ground
            g.region raster=ground
            r.mapcalc 'zero = 0.0'
            r.walk elevation=ground friction=zero output=total outdir=back \
                start_coordinates={start} stop_coordinates={end} memory=4000
            r.path input=back vector_path=path start_coordinates={end}
            r.what map=total coordinates={end}
        """
        inputs = {"ELEVATION": source, "SLOPE_COST": 3, "OUTPUT": "path.geojson", **ends}
        ours = on_engine("numpy", partial(profile.run, "ordinalpaths:minisumcostpath", inputs))
        totals: dict[str, Any] = {}
        jobs: dict[str, Any] = {"GRASS": partial(_grass, profile, source, script), "numpy": ours}
        grass, seconds = medians(jobs, repeats, results=totals).values()
        (path,) = json.loads((profile.folder / "path.geojson").read_text())["features"]
        require(
            math.isclose(path["properties"]["slope_sum"], totals["GRASS"], rel_tol=1e-6), "r.walk"
        )
    header, rows = ["Hills", "GRASS (s)", "numpy"], [["3000 x 3000", grass, seconds / grass]]
    print_table("A whole walk, as a share of r.walk with r.path", header, rows)


def estimates(repeats: int) -> None:
    side = 5000
    summed, ranked, weighted = Model.minisum(), Model.ranked(), Model.ranked(class_ratio=10)
    # Each has its model, and whether it holds several searches.
    jobs: list[tuple[str, str, Model | None, bool, dict[str, object]]] = [
        ("Minisum", "minisumcostpath", summed, False, {}),
        ("Minimax, maximin", "minimaxcostpath", ranked, False, {}),
        ("The same, least sum-cost", "minimaxcostpath", ranked, False, {"TIE_BREAK": 2}),
        ("The same, at a ratio", "minimaxcostpath", weighted, False, {"CLASS_RATIO": 10}),
        ("Compare path models", "comparepaths", ranked, False, {}),
        ("Trade-off paths", "tradeoffpaths", ranked, True, {"MAX_PATHS": 2, "FRONT": 0}),
        ("The same, `FRONT` 1", "tradeoffpaths", ranked, True, {"MAX_PATHS": 2, "FRONT": 1}),
        ("Alternatives, minisum", "alternativepaths", summed, True, {"COUNT": 2}),
        ("Alternatives, ordinal", "alternativepaths", ranked, True, {"COUNT": 2, "MODEL": 1}),
        ("Scale sensitivity", "scalesensitivity", ranked, True, {"TRIALS": 2}),
        ("Allocation", "accumulatedcost", summed, True, {"ALLOCATION": "zones.tif"}),
        ("Bottleneck surface", "bottlenecksurface", ranked, False, {}),
        ("Corridor, minisum", "corridor", summed, True, {}),
        ("Corridor, ordinal", "corridor", ranked, False, {"MODEL": 1}),
        ("Reverse suitability", "reversesuitability", None, False, {}),
    ]
    classed = LANDSCAPES["cloudy, 8 classes"](side)
    continuous = LANDSCAPES["cloudy, all distinct"](side).astype(np.float32)
    columns = {
        "Byte cost, 8 classes": (classed, False),
        "Float32 cost": (continuous, False),
        "Float32 suitability": (continuous, True),
    }

    def peak(algorithm: str, options: dict, values: np.ndarray, suitability: bool) -> float:
        if suitability:
            algorithm = algorithm.replace("minimaxcost", "maximinsuitability")
        inputs = {"INPUT": saved(profile, values), "VALUES": int(suitability), **options}
        return metered(profile, algorithm, {**inputs, **_far_apart(len(values))}).peak_bytes

    def row(
        name: str, algorithm: str, model: Model | None, holds_several: bool, options: dict
    ) -> list[object]:
        idle, cells = peak(algorithm, options, classed[:50, :50], False), []
        for values, suitability in columns.values():
            used = (peak(algorithm, options, values, suitability) - idle) / values.size
            own = model and replace(model, suitability=suitability)
            estimate = bytes_needed(1, values.dtype, own, holds_several=holds_several)
            cells.append(f"{used:.0f} of {estimate:.0f}")
        return [name, *cells]

    with profile_with_plugin() as profile:
        header = [f"Cloudy, {side} x {side}", *columns]
        print_table("Bytes a cell used on numpy, of those estimated", header, starmap(row, jobs))


def giant(repeats: int) -> None:
    side = 18_000
    far = {"INPUT": "giant.tif", **_far_apart(side)}
    near = {**far, "START_POINT": "9000.5,9000.5", "END_POINT": "9100.5,9060.5"}
    line = {"type": "LineString", "coordinates": [(1, 1), (2, 2)]}
    jobs = {
        "reading it, to score a short line": ("evaluatelines", {**far, "LINES": "line.geojson"}),
        "minisum, points 117 cells apart": ("minisumcostpath", near),
        "minimax, points 117 cells apart": ("minimaxcostpath", near),
        "minisum, opposite corners": ("minisumcostpath", far),
        "minimax, opposite corners": ("minimaxcostpath", far),
    }
    with profile_with_plugin() as profile:
        metered(profile, "randomlandscape", {"ROWS": side, "COLUMNS": side, "OUTPUT": "giant.tif"})
        (profile.folder / "line.geojson").write_text(json.dumps(line))
        runs = ((name, metered(profile, *job)) for name, job in jobs.items())
        rows = ([name, f"{run.seconds:.1f}", f"{run.peak_bytes / 1e9:.1f}"] for name, run in runs)
        header = ["18,000 x 18,000 Byte, cloudy, 8 classes", "Seconds", "Peak GB"]
        print_table("A giant raster on numpy, one run each", header, rows)


def _grass(profile: ScratchProfile, source: str, script: str) -> float:
    """Runs a script that ends in r.what, and returns its value."""
    command = ["env", f"HOME={profile.folder}", "grass", "--tmp-location", source, "--exec"]
    return float(profile.call([*command, "sh", "-ec", script]).stdout.split("|")[-1])


def metered(profile: ScratchProfile, algorithm: str, inputs: dict[str, Any]) -> Run:
    command = run_command(f"ordinalpaths:{algorithm}", {"OUTPUT": "TEMPORARY_OUTPUT", **inputs})
    done = on_engine("numpy", partial(profile.call, [sys.executable, "-c", _METER, *command]))()
    return Run(*map(float, done.stdout.splitlines()[-1].split()))


def _far_apart(side: int) -> dict[str, str]:
    near, far = side // 20 + 0.5, side - side // 20 - 0.5
    return {"START_POINT": f"{near},{far}", "END_POINT": f"{far},{near}"}


def saved(profile: ScratchProfile, values: np.ndarray) -> str:
    path, (rows, columns) = str(profile.folder / "input.tif"), values.shape
    kind = gdal.GDT_Byte if values.dtype == np.uint8 else gdal.GDT_Float32
    dataset = gdal.GetDriverByName("GTiff").Create(path, columns, rows, 1, kind)
    dataset.SetGeoTransform((0, 1, 0, rows, 0, -1))
    dataset.SetProjection("EPSG:32633")
    dataset.GetRasterBand(1).WriteArray(values)
    return path
