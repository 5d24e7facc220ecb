"""Times the crossings of lines against their impacts, on the same parcels, with `qgis_process`."""

from __future__ import annotations

import csv
import math
from functools import partial
from pathlib import Path

import numpy as np

from ..scripts.scratch_profile import ScratchProfile, profile_with_plugin
from .layers import CRS, line_wkt, polygon_wkt, wandering_lines, write_features, write_raster
from .measuring import Job, Row, cpu_clock, medians, print_table, require

_PARCEL_CRSS = {"on the grid": CRS, "in another CRS": "EPSG:3035"}
_SOUTH_WEST = np.array([470_000.0, 5_000_000.0])
_PARCELS_A_SIDE = 317  # which makes about 100,000
_PARCEL_SIDE = 160  # in metres, as are the next three
_CELL_SIZE = 100
_LINE_LENGTH = 50_000
_WIDTH = 60
_LEG_COUNTS = (25, 500)  # as a line has when it is straightened, and when it keeps to the grid
_MOST_DISAGREEMENT = 0.001

_EVALUATING = {"INPUT": "grid.tif", "LINES": "lines.gpkg", "WIDTH": _WIDTH, "OUTPUT": "lines.csv"}
_ON_PARCELS = {**_EVALUATING, "LAYERS": ["parcels.gpkg"]}
_PARAMETERS_BY_RUN = {
    "neither": _EVALUATING,
    "impacts": {**_ON_PARCELS, "TABLE": ",,,1,,", "IMPACTS": "impacts.csv"},
    "crossings": {**_ON_PARCELS, "CROSSINGS": "crossings.csv"},
}


def print_against_impacts(repeats: int) -> None:
    """Prints the time of `CROSSINGS` as a share of that of `IMPACTS`, with one rule for all."""
    with profile_with_plugin() as profile:
        _write_grid(profile.folder)
        print_table(
            f"Crossings of three lines of 50 km and {_PARCELS_A_SIDE**2:,} parcels, as a share "
            "of their impacts",
            ["Parcels", "Legs a line", "Rows", "Impacts (CPU s)", "Whole runs", "The tables alone"],
            (
                [name, leg_count, *_time_tables(profile, crs, leg_count, repeats)]
                for name, crs in _PARCEL_CRSS.items()
                for leg_count in _LEG_COUNTS
            ),
        )


def _time_tables(profile: ScratchProfile, crs: str, leg_count: int, repeats: int) -> Row:
    _write_parcels(profile.folder, crs)
    _write_lines(profile.folder, leg_count)
    jobs: dict[str, Job] = {
        name: partial(profile.run, "ordinalpaths:evaluatelines", parameters)
        for name, parameters in _PARAMETERS_BY_RUN.items()
    }
    # The tables take less than starting QGIS, so the wall clock's noise would hide them.
    neither, impacts, crossings = medians(jobs, repeats, cpu_clock).values()
    row_count = _check_agreement(profile.folder)
    alone = (crossings - neither) / (impacts - neither)
    return [row_count, impacts - neither, crossings / impacts, alone]


def _check_agreement(folder: Path) -> int:
    """The number of crossings. Parcels do not overlap, so they must add up to the impacts."""
    impacts = list(csv.DictReader((folder / "impacts.csv").read_text().splitlines()))
    crossings = list(csv.DictReader((folder / "crossings.csv").read_text().splitlines()))
    for field in ("length", "area"):
        by_rule = sum(float(row[field]) for row in impacts)
        by_parcel = sum(float(row[field]) for row in crossings)
        require(math.isclose(by_rule, by_parcel, rel_tol=_MOST_DISAGREEMENT), f"the {field}s")
    return len(crossings)


def _write_grid(folder: Path) -> None:
    side = _PARCELS_A_SIDE * _PARCEL_SIDE // _CELL_SIZE
    west, south = _SOUTH_WEST.tolist()
    north = south + side * _CELL_SIZE
    write_raster(folder / "grid.tif", np.ones((side, side), np.uint8), west, north, _CELL_SIZE)


def _write_parcels(folder: Path, crs: str) -> None:
    """Quadrilaterals that share their sides: a lattice whose corners are shaken."""
    lattice = np.indices((_PARCELS_A_SIDE + 1,) * 2).transpose(1, 2, 0)
    shaking = np.random.default_rng(1).uniform(-0.3, 0.3, lattice.shape)
    corners = _SOUTH_WEST + (lattice + shaking) * _PARCEL_SIDE
    first = corners[:-1, :-1]
    rings = np.stack([first, corners[1:, :-1], corners[1:, 1:], corners[:-1, 1:], first], axis=2)
    write_features(folder / "parcels.gpkg", map(polygon_wkt, rings.reshape(-1, 5, 2)), crs)


def _write_lines(folder: Path, leg_count: int) -> None:
    start = _SOUTH_WEST + 30 * _PARCEL_SIDE
    lines = wandering_lines(start, _LINE_LENGTH, leg_count)
    write_features(folder / "lines.gpkg", map(line_wkt, lines))
