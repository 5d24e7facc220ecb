"""Networks of habitat patches, as whole runs of `qgis_process` on numpy."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from ..scripts.scratch_profile import ScratchProfile, profile_with_plugin
from .layers import polygon_wkt, write_features
from .measuring import Job, Row, Run, medians, print_table
from .processes import measure_process, save_input_raster
from .rasters import LANDSCAPES
from .real import ranked_frederick, tile_raster
from .searches import scikit_search

_SIDE = 2000
_LARGER_SIDE = round(_SIDE * 10**0.5)  # ten times the land
_PATCH_COUNT = 50
_PATCH_RADIUS = 15  # in cells
_PATCH_CORNERS = 12
_NEIGHBOURS = 5  # as a choice of PAIRING
_WILDLIFE_OUTPUTS = {
    "map:Corridors": "corridors.tif",
    "route:Links": "links.gpkg",
    "route:Report": "network.html",
}


class _Network(NamedTuple):
    name: str
    algorithm: str
    options: dict[str, object]


_NETWORKS = (
    _Network("Minisum links", "minisumcostpath", {}),
    _Network("Ordinal links, `MAX_DETOUR` 30", "minimaxcostpath", {"MAX_DETOUR": 30}),
    _Network("Links at a ratio of 2", "minimaxcostpath", {"CLASS_RATIO": 2}),
    _Network("Minisum corridors, `TOLERANCE` 10", "corridor", {"TOLERANCE": 10}),
)


def print_patch_networks(repeats: int) -> None:
    """Prints the time and memory of networks of two sizes. Each runs once, since it is long."""

    def measure(network: _Network, values: np.ndarray, patch_count: int) -> tuple[float, float]:
        """The seconds, and the peak bytes a cell, beyond those of starting QGIS."""
        inputs = {
            "INPUT": save_input_raster(profile, values),
            "START": _save_patches(profile, len(values), patch_count),
            "PAIRING": _NEIGHBOURS,
            **network.options,
        }
        run = measure_process(profile, network.algorithm, inputs)
        return run.seconds - idle.seconds, (run.peak_bytes - idle.peak_bytes) / values.size

    def measure_row(network: _Network, larger: np.ndarray) -> Row:
        smaller = larger[:_SIDE, :_SIDE]
        peer = {"T": scikit_search(smaller)}
        # The peer runs before and after, since the machine's speed drifts.
        peer_before = medians(peer, repeats)["T"]
        seconds, peak = measure(network, smaller, _PATCH_COUNT)
        peer_seconds = (peer_before + medians(peer, repeats)["T"]) / 2
        larger_seconds, larger_peak = measure(network, larger, 10 * _PATCH_COUNT)
        growth = larger_seconds / seconds
        peaks = f"{peak:.0f}; {larger_peak:.0f}"
        return [network.name, peer_seconds, seconds / peer_seconds, growth, peaks]

    with profile_with_plugin() as profile:
        idle = _measure_idle_run(profile)
        header = ["50 patches, 2000 x 2000", "T (s)", "Share of T", "500 over 50", "Bytes a cell"]
        for name, land in _lands(profile, _LARGER_SIDE).items():
            rows = (measure_row(network, land) for network in _NETWORKS)
            print_table(f"Networks of neighbours: {name}", header, rows)


def print_wildlife_job(repeats: int) -> None:
    """Prints the time of the whole job with its report, and its memory with more patches too."""

    def run_job(values: np.ndarray, model: int, patch_count: int) -> Run:
        inputs = {
            "HABITAT": save_input_raster(profile, values),
            "PATCHES": _save_patches(profile, _SIDE, patch_count),
            "VALUES": 0,
            "MODEL": model,
            **_WILDLIFE_OUTPUTS,
        }
        return measure_process(profile, "wildlifenetwork", inputs)

    def measure_row(name: str, values: np.ndarray, model: int) -> Row:
        jobs: dict[str, Job] = {
            "T": scikit_search(values),
            "job": partial(run_job, values, model, _PATCH_COUNT),
            "idle": profile.idle,
        }
        runs: dict[str, Run] = {}
        seconds = medians(jobs, repeats, results=runs)
        share = (seconds["job"] - seconds["idle"]) / seconds["T"]
        with_more_patches = run_job(values, model, 4 * _PATCH_COUNT)
        peak = (runs["job"].peak_bytes - idle.peak_bytes) / values.size
        peak_with_more = (with_more_patches.peak_bytes - idle.peak_bytes) / values.size
        return [name, seconds["T"], share, f"{peak:.0f}; {peak_with_more:.0f}"]

    with profile_with_plugin() as profile:
        idle = _measure_idle_run(profile)
        rows = (
            measure_row(f"{name}: {kind}", values, model)
            for name, values in _lands(profile, _SIDE).items()
            for model, kind in enumerate(("amounts", "ranks"))
        )
        header = ["50 patches, 2000 x 2000", "T (s)", "Share of T", "Bytes a cell: 50; 200 patches"]
        print_table("The wildlife job, without the start of QGIS", header, rows)


def _lands(profile: ScratchProfile, side: int) -> dict[str, np.ndarray]:
    """Rasters by their names. They are mirrored to the size, and so are as rough at any."""
    cloudy = LANDSCAPES["cloudy, 8 classes"](_SIDE)
    lands = {"cloudy, 8 classes": np.pad(cloudy, (0, side - _SIDE), "symmetric")}
    frederick = ranked_frederick(profile)
    if frederick:
        lands["Frederick"] = tile_raster(frederick, side, "symmetric")
    return lands


def _measure_idle_run(profile: ScratchProfile) -> Run:
    return measure_process(profile, "randomlandscape", {"ROWS": 9, "COLUMNS": 9})


def _save_patches(profile: ScratchProfile, side: int, count: int) -> str:
    """Saves round patches at random places on a square raster, and returns the file's name."""
    random = np.random.default_rng(1)
    centres = random.uniform(_PATCH_RADIUS, side - _PATCH_RADIUS, (count, 1, 2))
    angles = np.linspace(0, 2 * np.pi, _PATCH_CORNERS + 1)
    angles[-1] = 0  # so that a ring closes exactly
    rings = centres + _PATCH_RADIUS * np.column_stack([np.cos(angles), np.sin(angles)])
    write_features(profile.folder / "patches.gpkg", map(polygon_wkt, rings))
    return "patches.gpkg"
