"""Times the crossings of lines against their impacts, on the same parcels, with `qgis_process`."""

from __future__ import annotations

import csv
import math
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from osgeo import gdal, ogr, osr

from ..scripts.scratch_profile import ScratchProfile, profile_with_plugin, run_command
from .measuring import medians, print_table, require

_GRID_CRS = "EPSG:32633"
_PARCEL_CRSS = {"on the grid": _GRID_CRS, "in another CRS": "EPSG:3035"}
_SOUTH_WEST = np.array([470_000.0, 5_000_000.0])
_PARCELS_A_SIDE = 317  # which makes about 100,000
_PARCEL_SIDE = 160  # in metres, as are the next three
_CELL_SIZE = 100
_LINE_LENGTH = 50_000
_WIDTH = 60
_LEG_COUNTS = (25, 500)  # as a line has when it is straightened, and when it keeps to the grid
_MOST_DISAGREEMENT = 0.001

_EVALUATING = {
    "INPUT": "grid.tif",
    "LINES": "lines.gpkg",
    "LAYERS": ["parcels.gpkg"],
    "WIDTH": _WIDTH,
    "OUTPUT": "lines.csv",
}
_OUTPUTS: dict[str, dict[str, str]] = {
    "neither": {},
    "impacts": {"TABLE": ",,,1,,", "IMPACTS": "impacts.csv"},
    "crossings": {"CROSSINGS": "crossings.csv"},
}


def against_impacts(repeats: int) -> None:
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


def _time_tables(profile: ScratchProfile, crs: str, leg_count: int, repeats: int) -> list[object]:
    _write_parcels(profile.folder, crs)
    _write_lines(profile.folder, leg_count)
    jobs: dict[str, Callable[[], object]] = {}
    for name, outputs in _OUTPUTS.items():
        parameters = {**_EVALUATING, **outputs}
        if not outputs:
            del parameters["LAYERS"]
        jobs[name] = partial(profile.call, run_command("ordinalpaths:evaluatelines", parameters))
    neither, impacts, crossings = medians(jobs, repeats, _cpu_time_of_children).values()
    row_count = _check_agreement(profile.folder)
    alone = (crossings - neither) / (impacts - neither)
    return [row_count, impacts - neither, crossings / impacts, alone]


def _cpu_time_of_children() -> float:
    """The tables take less than starting QGIS, so the wall clock's noise would hide them."""
    times = os.times()
    return times.children_user + times.children_system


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
    dataset = gdal.GetDriverByName("GTiff").Create(str(folder / "grid.tif"), side, side)
    dataset.SetGeoTransform((west, _CELL_SIZE, 0, south + side * _CELL_SIZE, 0, -_CELL_SIZE))
    dataset.SetProjection(_GRID_CRS)
    dataset.GetRasterBand(1).Fill(1)


def _write_parcels(folder: Path, crs: str) -> None:
    """Quadrilaterals that share their sides: a lattice whose corners are shaken."""
    lattice = np.indices((_PARCELS_A_SIDE + 1,) * 2).transpose(1, 2, 0)
    shaking = np.random.default_rng(1).uniform(-0.3, 0.3, lattice.shape)
    corners = _SOUTH_WEST + (lattice + shaking) * _PARCEL_SIDE
    first = corners[:-1, :-1]
    rings = np.stack([first, corners[1:, :-1], corners[1:, 1:], corners[:-1, 1:], first], axis=2)
    polygons = [f"POLYGON (({_as_wkt(ring)}))" for ring in rings.reshape(-1, 5, 2)]
    _write_layer(folder / "parcels.gpkg", polygons, crs)


def _write_lines(folder: Path, leg_count: int) -> None:
    """Three lines wander north-east from one point."""
    angles = np.random.default_rng(1).normal(0.8, 0.5, (3, leg_count, 1))
    legs = _LINE_LENGTH / leg_count * np.concatenate([np.cos(angles), np.sin(angles)], axis=2)
    from_start = np.pad(legs, ((0, 0), (1, 0), (0, 0))).cumsum(axis=1)
    lines = _SOUTH_WEST + 30 * _PARCEL_SIDE + from_start
    texts = [f"LINESTRING ({_as_wkt(line)})" for line in lines]
    _write_layer(folder / "lines.gpkg", texts, _GRID_CRS)


def _as_wkt(vertices: np.ndarray) -> str:
    return ", ".join(f"{x} {y}" for x, y in vertices.tolist())


def _write_layer(path: Path, geometries: list[str], crs: str) -> None:
    """Writes a GeoPackage in `crs`, with a name for each feature, from WKT in the grid's CRS."""
    grid_crs = osr.SpatialReference()
    grid_crs.SetFromUserInput(_GRID_CRS)
    dataset = gdal.GetDriverByName("GPKG").Create("/vsimem/layer.gpkg", 0, 0, 0, gdal.GDT_Unknown)
    kind = ogr.CreateGeometryFromWkt(geometries[0]).GetGeometryType()
    layer = dataset.CreateLayer(path.stem, grid_crs, kind)
    layer.CreateField(ogr.FieldDefn("name"))
    layer.StartTransaction()
    for number, text in enumerate(geometries, 1):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetField("name", f"No. {number}")
        feature.SetGeometry(ogr.CreateGeometryFromWkt(text))
        layer.CreateFeature(feature)
    layer.CommitTransaction()
    path.unlink(missing_ok=True)
    gdal.VectorTranslate(str(path), dataset, dstSRS=crs)
    del layer, dataset
    gdal.Unlink("/vsimem/layer.gpkg")
