"""Measures the memory of whole runs: against its estimate, and on a giant raster."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..core.memory import bytes_needed
from ..core.models import Model
from ..scripts.scratch_profile import ScratchProfile, profile_with_plugin
from .measuring import Row, print_table
from .processes import far_points, measure_process, save_input_raster
from .rasters import LANDSCAPES

_SIDE = 5000
_IDLE_SIDE = 50  # on so few cells, a run takes only the memory of QGIS and the plugin
_GIANT_SIDE = 18_000


class _Estimated(NamedTuple):
    """A run, with the arguments from which it estimates its memory: see `bytes_needed`."""

    name: str
    algorithm: str
    options: Mapping[str, object]
    model: Model | None  # None if it searches nothing
    holds_several: bool = False


class _Raster(NamedTuple):
    values: np.ndarray
    is_suitability: bool


_SUM = Model.minisum()
_RANKED = Model.ranked()
_AT_RATIO = Model.ranked(class_ratio=10)
_ESTIMATED_RUNS = (
    _Estimated("Minisum", "minisumcostpath", {}, _SUM),
    _Estimated("Minimax, maximin", "minimaxcostpath", {}, _RANKED),
    _Estimated("The same, least sum-cost", "minimaxcostpath", {"TIE_BREAK": 2}, _RANKED),
    _Estimated("The same, at a ratio", "minimaxcostpath", {"CLASS_RATIO": 10}, _AT_RATIO),
    _Estimated("Compare path models", "comparepaths", {}, _RANKED),
    _Estimated("Trade-off paths", "tradeoffpaths", {"MAX_PATHS": 2, "FRONT": 0}, _RANKED, True),
    _Estimated("The same, `FRONT` 1", "tradeoffpaths", {"MAX_PATHS": 2, "FRONT": 1}, _RANKED, True),
    _Estimated("Alternatives, minisum", "alternativepaths", {"COUNT": 2}, _SUM, True),
    _Estimated("The same, ordinal", "alternativepaths", {"COUNT": 2, "MODEL": 1}, _RANKED, True),
    _Estimated("Scale sensitivity", "scalesensitivity", {"TRIALS": 2}, _RANKED, True),
    _Estimated("Allocation", "accumulatedcost", {"ALLOCATION": "zones.tif"}, _SUM, True),
    _Estimated("Bottleneck surface", "bottlenecksurface", {}, _RANKED),
    _Estimated("Corridor, minisum", "corridor", {}, _SUM, True),
    _Estimated("Corridor, ordinal", "corridor", {"MODEL": 1}, _RANKED),
    _Estimated("Reverse suitability", "reversesuitability", {}, None),
)


def print_estimates(repeats: int) -> None:
    """Prints the bytes a cell that each algorithm uses, beside its estimate. Each runs once."""
    classes = LANDSCAPES["cloudy, 8 classes"](_SIDE)
    distinct = LANDSCAPES["cloudy, all distinct"](_SIDE).astype(np.float32)
    rasters = {
        "Byte cost, 8 classes": _Raster(classes, is_suitability=False),
        "Float32 cost": _Raster(distinct, is_suitability=False),
        "Float32 suitability": _Raster(distinct, is_suitability=True),
    }
    corner = _Raster(classes[:_IDLE_SIDE, :_IDLE_SIDE], is_suitability=False)

    def measure_row(run: _Estimated) -> Row:
        idle_bytes = _peak_bytes(profile, run, corner)
        row: Row = [run.name]
        for raster in rasters.values():
            used = (_peak_bytes(profile, run, raster) - idle_bytes) / raster.values.size
            row.append(f"{used:.0f} of {_estimate_a_cell(run, raster):.0f}")
        return row

    with profile_with_plugin() as profile:
        header = [f"Cloudy, {_SIDE} x {_SIDE}", *rasters]
        rows = map(measure_row, _ESTIMATED_RUNS)
        print_table("Bytes a cell used on numpy, of those estimated", header, rows)


def _peak_bytes(profile: ScratchProfile, run: _Estimated, raster: _Raster) -> float:
    algorithm = run.algorithm
    if raster.is_suitability and algorithm == "minimaxcostpath":
        algorithm = "maximinsuitabilitypath"
    inputs = {
        "INPUT": save_input_raster(profile, raster.values),
        "VALUES": int(raster.is_suitability),
        **far_points(len(raster.values)),
        **run.options,
    }
    return measure_process(profile, algorithm, inputs).peak_bytes


def _estimate_a_cell(run: _Estimated, raster: _Raster) -> float:
    model = run.model
    if model is not None:
        model = replace(model, suitability=raster.is_suitability)
    return bytes_needed(1, raster.values.dtype, model, holds_several=run.holds_several)


def print_giant_raster(repeats: int) -> None:
    """Prints the seconds and gigabytes of whole runs on a giant raster. Each runs once."""
    far = {"INPUT": "giant.tif", **far_points(_GIANT_SIDE)}
    middle = _GIANT_SIDE // 2 + 0.5
    near = {
        "INPUT": "giant.tif",
        "START_POINT": f"{middle},{middle}",
        "END_POINT": f"{middle + 100},{middle + 60}",
    }
    runs = {
        "reading it, to score a short line": ("evaluatelines", {**far, "LINES": "line.geojson"}),
        "minisum, points 117 cells apart": ("minisumcostpath", near),
        "minimax, points 117 cells apart": ("minimaxcostpath", near),
        "minisum, opposite corners": ("minisumcostpath", far),
        "minimax, opposite corners": ("minimaxcostpath", far),
    }

    def measure_row(name: str) -> Row:
        run = measure_process(profile, *runs[name])
        return [name, f"{run.seconds:.1f}", f"{run.peak_bytes / 1e9:.1f}"]

    with profile_with_plugin() as profile:
        size = {"ROWS": _GIANT_SIDE, "COLUMNS": _GIANT_SIDE}
        measure_process(profile, "randomlandscape", {**size, "OUTPUT": "giant.tif"})
        line = {"type": "LineString", "coordinates": [(1, 1), (2, 2)]}
        (profile.folder / "line.geojson").write_text(json.dumps(line))
        header = [f"{_GIANT_SIDE:,} x {_GIANT_SIDE:,} Byte, 8 classes", "Seconds", "Peak GB"]
        print_table("A giant raster on numpy", header, map(measure_row, runs))
