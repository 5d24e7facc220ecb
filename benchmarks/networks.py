"""Networks of habitat patches, as whole Processing runs on numpy."""

from __future__ import annotations

import json
from collections.abc import Callable
from functools import partial

import numpy as np
from skimage.graph import route_through_array

from ..scripts.scratch_profile import ScratchProfile, profile_with_plugin
from .measuring import medians, print_table
from .processes import Run, metered, saved
from .rasters import LANDSCAPES, far_terminals
from .real import ranked_frederick, tiled

_SIDE, _PATCHES, _RADIUS = 2000, 50, 15
_LARGER_SIDE = round(_SIDE * 10**0.5)
_JOBS: tuple[tuple[str, str, dict], ...] = (
    ("Minisum links", "minisumcostpath", {}),
    ("Ordinal links, `MAX_DETOUR` 30", "minimaxcostpath", {"MAX_DETOUR": 30}),
    ("Links at a ratio of 2", "minimaxcostpath", {"CLASS_RATIO": 2}),
    ("Minisum corridors, `TOLERANCE` 10", "corridor", {"TOLERANCE": 10}),
)
_JOB_OUTPUTS = {
    "map:Corridors": "corridors.tif",
    "route:Links": "links.gpkg",
    "route:Report": "network.html",
}


def patch_networks(repeats: int) -> None:
    """One run each, since a run is hundreds of searches."""

    def row(land: np.ndarray, name: str, algorithm: str, options: dict) -> list[object]:
        def run(side: int, patches: int) -> tuple[float, float]:
            values = land[:side, :side]
            inputs = {"INPUT": saved(profile, values), "START": _patches(profile, side, patches)}
            seconds, peak = metered(profile, algorithm, {**inputs, "PAIRING": 5, **options})
            return seconds - idle.seconds, (peak - idle.peak_bytes) / values.size

        smaller = land[:_SIDE, :_SIDE]
        peer = partial(route_through_array, smaller, *far_terminals(smaller))
        (before,), (seconds, peak) = medians({"T": peer}, repeats).values(), run(_SIDE, _PATCHES)
        t = (before + medians({"T": peer}, repeats)["T"]) / 2  # since the machine's speed drifts
        larger, larger_peak = run(_LARGER_SIDE, 10 * _PATCHES)
        return [name, t, seconds / t, larger / seconds, f"{peak:.0f}; {larger_peak:.0f}"]

    with profile_with_plugin() as profile:
        idle = metered(profile, "randomlandscape", {"ROWS": 9, "COLUMNS": 9})
        header = ["50 patches, 2000 x 2000", "T (s)", "Share of T", "500 over 50", "Bytes a cell"]
        # Mirrored, so that the land is as rough at every size.
        cloudy = LANDSCAPES["cloudy, 8 classes"](_SIDE)
        lands = {"cloudy, 8 classes": np.pad(cloudy, (0, _LARGER_SIDE - _SIDE), "symmetric")}
        if ranked := ranked_frederick(profile):
            lands["Frederick"] = tiled(ranked, _LARGER_SIDE, "symmetric")
        for name, land in lands.items():
            rows = (row(land, *job) for job in _JOBS)
            print_table(f"Networks of neighbours: {name}", header, rows)


def wildlife_job(repeats: int) -> None:
    """The whole job with its report, and its memory with four times the patches."""

    def row(name: str, values: np.ndarray, options: dict) -> list[object]:
        def run(patches: int) -> Run:
            inputs = {
                "HABITAT": saved(profile, values),
                "PATCHES": _patches(profile, _SIDE, patches),
            }
            return metered(profile, "wildlifenetwork", {**inputs, **_JOB_OUTPUTS, **options})

        peer = partial(route_through_array, values, *far_terminals(values))
        runs: dict[str, Run] = {}
        jobs: dict[str, Callable[[], object]] = {
            "T": peer,
            "job": partial(run, _PATCHES),
            "idle": profile.idle,
        }
        t, whole, start_up = medians(jobs, repeats, results=runs).values()
        peaks = [
            (measured.peak_bytes - idle.peak_bytes) / values.size
            for measured in (runs["job"], run(4 * _PATCHES))
        ]
        return [name, t, (whole - start_up) / t, "{:.0f}; {:.0f}".format(*peaks)]

    with profile_with_plugin() as profile:
        idle = metered(profile, "randomlandscape", {"ROWS": 9, "COLUMNS": 9})
        lands = {"cloudy, 8 classes": LANDSCAPES["cloudy, 8 classes"](_SIDE)}
        if ranked := ranked_frederick(profile):
            lands["Frederick"] = tiled(ranked, _SIDE, "symmetric")
        rows = (
            row(f"{land_name}: {kind}", values, {"VALUES": 0, "MODEL": model})
            for land_name, values in lands.items()
            for model, kind in enumerate(("amounts", "ranks"))
        )
        header = ["50 patches, 2000 x 2000", "T (s)", "Share of T", "Bytes a cell: 50; 200 patches"]
        print_table("The wildlife job, without the start of QGIS", header, rows)


def _patches(profile: ScratchProfile, side: int, count: int) -> str:
    centres = np.random.default_rng(1).uniform(_RADIUS, side - _RADIUS, (count, 1, 2))
    angles = np.linspace(0, 2 * np.pi, 13)[np.arange(13) % 12]
    rings = centres + _RADIUS * np.column_stack([np.cos(angles), np.sin(angles)])
    shapes = [{"type": "Polygon", "coordinates": [ring]} for ring in rings.tolist()]
    layer = {
        "type": "FeatureCollection",
        "crs": {"type": "name", "properties": {"name": "EPSG:32633"}},
        "features": [{"type": "Feature", "properties": {}, "geometry": one} for one in shapes],
    }
    (profile.folder / "patches.geojson").write_text(json.dumps(layer))
    return "patches.geojson"
