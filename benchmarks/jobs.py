"""Whole Processing runs with several options together, on numpy."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import starmap
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal
from skimage.graph import route_through_array

from ..scripts.scratch_profile import ScratchProfile, profile_with_plugin
from .measuring import medians, on_engine, print_table
from .processes import saved
from .rasters import RASTERS, far_terminals
from .real import FOLDER, ranked_frederick, ranked_spearfish, tiled

Job = tuple[str, np.ndarray, Any, str, dict[str, object]]  # with its terminals and its algorithm
_SUM, _RANK, _OPTIONS = "minisumcostpath", "minimaxcostpath", "alternativepaths"
_ZION_ENDS = [(1041, 77), (292, 906)]


def whole_jobs(repeats: int) -> None:
    def row(name: str, values: np.ndarray, ends: Any, algorithm: str, more: dict) -> list[object]:
        start, end = (f"{column + 0.5},{len(values) - row - 0.5}" for row, column in ends)
        inputs = {"INPUT": saved(profile, values), "START_POINT": start, "END_POINT": end, **more}
        costs = np.nan_to_num(values, nan=-1)  # which scikit-image does not cross
        peer = partial(route_through_array, costs, *ends)
        return [name, *share_of_t(profile, peer, algorithm, inputs, repeats)]

    with profile_with_plugin() as profile:
        rows = starmap(
            row, [*_on_made_land(), *_on_zion(), *_power_lines(profile), *_on_frederick(profile)]
        )
        print_table("Whole runs, without the start of QGIS", ["Job", "T (s)", "Share of T"], rows)


def share_of_t(
    profile: ScratchProfile, peer: Any, algorithm: str, inputs: dict, repeats: int
) -> list[float]:
    """The peer's seconds, and a run's as a share of them."""
    run = partial(
        profile.run, f"ordinalpaths:{algorithm}", {"OUTPUT": "TEMPORARY_OUTPUT", **inputs}
    )
    jobs = {"T": peer, "whole": on_engine("numpy", run), "idle": profile.idle}
    t, whole, idle = medians(jobs, repeats).values()
    return [t, (whole - idle) / t]


def _on_made_land() -> Iterator[Job]:
    wide, shaped = {"WIDTH": 5}, {"WIDTH": 5, "MAX_BENDS": 10}
    for name, raster, algorithm, more in (
        ("minisum, 5 wide, 10 bends", "cloudy, 8 classes", _SUM, shaped),
        ("minimax, 5 wide, 10 bends", "cloudy, 8 classes", _RANK, shaped),
        ("the same at a ratio of 10", "cloudy, 8 classes", _RANK, {**shaped, "CLASS_RATIO": 10}),
        ("three minisum options, 5 wide, 10 bends", "cloudy, 8 classes", _OPTIONS, shaped),
        ("minimax, 5 wide", "cloudy, 8 classes", _RANK, wide),
        ("minimax, 5 wide", "cloudy, 100 classes", _RANK, wide),
        ("minimax, 5 wide", "distance to a road", _RANK, wide),
        ("minimax, 16 neighbours", "terrain, 250 levels", _RANK, {"NEIGHBOURS": 2}),
    ):
        values = RASTERS[raster](1000)
        yield f"{raster}: {name}", values, far_terminals(values), algorithm, dict(more)


def _on_zion() -> Iterator[Job]:
    if (path := FOLDER / "zion_ranked.tif").exists():
        (values, cell_size), ends = _read(path), _ZION_ENDS
        pipe: dict[str, object] = {"WIDTH": 60 / cell_size, "MAX_BENDS": 25}
        ranked = {**pipe, "GOOD_ENOUGH": 3, "MAX_DETOUR": 25}
        yield "Zion, 60 m wide, 25 bends: minisum", values, ends, _SUM, pipe
        yield "the same, minimax, good enough 3, detour 25%", values, ends, _RANK, ranked


def _power_lines(profile: ScratchProfile) -> Iterator[Job]:
    """Three options at a ratio of 10: 60 m wide, 25 bends, turns of 90°, legs of 200 m."""
    for name, path, ends in (
        ("Zion", FOLDER / "zion_ranked.tif", _ZION_ENDS),
        ("Frederick", ranked_frederick(profile), [(590, 98), (121, 647)]),
        ("Spearfish", ranked_spearfish(profile), [(50, 86), (416, 491)]),
    ):
        if path and path.exists():
            values, cell_size = _read(path)
            model = {"MODEL": 1, "CLASS_RATIO": 10, "MAX_DETOUR": 40, "MAX_OVERLAP": 50}
            shape = {"WIDTH": 60 / cell_size, "MAX_BENDS": 25, "MAX_TURN": 90}
            more = {**model, **shape, "MIN_LEG": 200 / cell_size}
            yield f"{name}: three options for a power line", values, ends, _OPTIONS, dict(more)


def _read(path: Path) -> tuple[np.ndarray, float]:
    """The values, with NaN for NoData, and the width of a cell."""
    dataset = gdal.Open(str(path))
    band = dataset.GetRasterBand(1)
    values = np.where(band.GetMaskBand().ReadAsArray(), band.ReadAsArray(), np.nan)
    return values, dataset.GetGeoTransform()[1]


def _on_frederick(profile: ScratchProfile) -> Iterator[Job]:
    if ranked := ranked_frederick(profile):
        values, name = tiled(ranked, 3000, "symmetric"), "Frederick, 3000 x 3000"
        yield f"{name}: minisum, corner to corner", values, far_terminals(values), _SUM, {}
        yield "the same, a third of the way in", values, [(1000, 1000), (2000, 2000)], _SUM, {}
