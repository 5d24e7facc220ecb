"""Times whole runs of `qgis_process` that combine several options, on numpy."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from osgeo import gdal

from ..scripts.scratch_profile import ScratchProfile, profile_with_plugin
from .measuring import Job, Row, medians, on_engine, print_table
from .processes import save_input_raster
from .rasters import RASTERS, Cell, far_terminals
from .real import FOLDER, ranked_frederick, ranked_spearfish, tile_raster
from .searches import scikit_search

_MINISUM = "minisumcostpath"
_MINIMAX = "minimaxcostpath"
_ALTERNATIVES = "alternativepaths"
_ZION = FOLDER / "zion_ranked.tif"
_ZION_TERMINALS = [(1041, 77), (292, 906)]
_FREDERICK_TERMINALS = [(590, 98), (121, 647)]
_SPEARFISH_TERMINALS = [(50, 86), (416, 491)]
_WIDTH_METRES = 60
_LEG_METRES = 200


class _RouteRun(NamedTuple):
    name: str
    values: np.ndarray  # costs, with NaN for NoData
    terminals: list[Cell]
    algorithm: str
    options: Mapping[str, object]  # lengths are in cells


def print_combined_options(repeats: int) -> None:
    """Prints the times on invented land, and on those real rasters that are at hand."""
    with profile_with_plugin() as profile:
        frederick = ranked_frederick(profile)
        runs = [
            *_runs_on_invented_land(),
            *_runs_on_zion(),
            *_power_line("Zion", _ZION, _ZION_TERMINALS),
            *_power_line("Frederick", frederick, _FREDERICK_TERMINALS),
            *_power_line("Spearfish", ranked_spearfish(profile), _SPEARFISH_TERMINALS),
            *_runs_on_mirrored_frederick(frederick),
        ]
        _print_runs(profile, runs, repeats)


def print_power_line_on_zion(repeats: int) -> None:
    """Prints the time of three finished options on real land, if that is at hand."""
    if _ZION.exists():
        with profile_with_plugin() as profile:
            _print_runs(profile, _power_line("Zion", _ZION, _ZION_TERMINALS), repeats)


def _print_runs(profile: ScratchProfile, runs: Iterable[_RouteRun], repeats: int) -> None:
    rows = (_measure_row(profile, run, repeats) for run in runs)
    print_table("Whole runs, without the start of QGIS", ["Job", "T (s)", "Share of T"], rows)


def _measure_row(profile: ScratchProfile, run: _RouteRun, repeats: int) -> Row:
    rows = len(run.values)
    start, end = (f"{column + 0.5},{rows - row - 0.5}" for row, column in run.terminals)
    inputs = {
        "INPUT": save_input_raster(profile, run.values),
        "START_POINT": start,
        "END_POINT": end,
        "OUTPUT": "TEMPORARY_OUTPUT",
        **run.options,
    }
    jobs: dict[str, Job] = {
        "T": scikit_search(run.values, run.terminals),
        "whole": on_engine("numpy", partial(profile.run, f"ordinalpaths:{run.algorithm}", inputs)),
        "idle": profile.idle,
    }
    seconds = medians(jobs, repeats)
    return [run.name, seconds["T"], (seconds["whole"] - seconds["idle"]) / seconds["T"]]


def _runs_on_invented_land() -> Iterator[_RouteRun]:
    wide = {"WIDTH": 5}
    shaped = {**wide, "MAX_BENDS": 10}
    for raster_name, name, algorithm, options in (
        ("cloudy, 8 classes", "minisum, 5 wide, 10 bends", _MINISUM, shaped),
        ("cloudy, 8 classes", "minimax, 5 wide, 10 bends", _MINIMAX, shaped),
        ("cloudy, 8 classes", "the same at a ratio of 10", _MINIMAX, {**shaped, "CLASS_RATIO": 10}),
        ("cloudy, 8 classes", "three minisum options, 5 wide, 10 bends", _ALTERNATIVES, shaped),
        ("cloudy, 8 classes", "minimax, 5 wide", _MINIMAX, wide),
        ("cloudy, 100 classes", "minimax, 5 wide", _MINIMAX, wide),
        ("distance to a road", "minimax, 5 wide", _MINIMAX, wide),
        ("terrain, 250 levels", "minimax, 16 neighbours", _MINIMAX, {"NEIGHBOURS": 2}),
    ):
        values = RASTERS[raster_name](1000)
        yield _RouteRun(f"{raster_name}: {name}", values, far_terminals(values), algorithm, options)


def _runs_on_zion() -> Iterator[_RouteRun]:
    if not _ZION.exists():
        return
    values, cell_size = _read_raster(_ZION)
    shaped = {"WIDTH": _WIDTH_METRES / cell_size, "MAX_BENDS": 25}
    ranked = {**shaped, "GOOD_ENOUGH": 3, "MAX_DETOUR": 25}
    for name, algorithm, options in (
        ("Zion, 60 m wide, 25 bends: minisum", _MINISUM, shaped),
        ("the same, minimax, good enough 3, detour 25%", _MINIMAX, ranked),
    ):
        yield _RouteRun(name, values, _ZION_TERMINALS, algorithm, options)


def _power_line(place: str, raster: Path | None, terminals: list[Cell]) -> list[_RouteRun]:
    """The run for three options with the power line job's defaults, if the raster is at hand."""
    if raster is None or not raster.exists():
        return []
    values, cell_size = _read_raster(raster)
    options = {
        "MODEL": 1,
        "CLASS_RATIO": 10,
        "MAX_DETOUR": 40,
        "MAX_OVERLAP": 50,
        "WIDTH": _WIDTH_METRES / cell_size,
        "MAX_BENDS": 25,
        "MAX_TURN": 90,
        "MIN_LEG": _LEG_METRES / cell_size,
    }
    name = f"{place}: three options for a power line"
    return [_RouteRun(name, values, terminals, _ALTERNATIVES, options)]


def _runs_on_mirrored_frederick(ranked: Path | None) -> Iterator[_RouteRun]:
    if ranked is None:
        return
    values = tile_raster(ranked, 3000, "symmetric")
    for name, terminals in (
        ("Frederick, 3000 x 3000: minisum, corner to corner", far_terminals(values)),
        ("the same, a third of the way in", [(1000, 1000), (2000, 2000)]),
    ):
        yield _RouteRun(name, values, terminals, _MINISUM, {})


def _read_raster(path: Path) -> tuple[np.ndarray, float]:
    """The values, with NaN for NoData, and the width of a cell."""
    dataset = gdal.Open(str(path))
    band = dataset.GetRasterBand(1)
    values = np.where(band.GetMaskBand().ReadAsArray(), band.ReadAsArray(), np.nan)
    return values, dataset.GetGeoTransform()[1]
