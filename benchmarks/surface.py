"""Times ranking rules with `qgis_process`.

Building a surface is compared with GDAL's own programs, and measuring impacts with building.
"""

from __future__ import annotations

from functools import partial
from pathlib import Path

import numpy as np
from osgeo import gdal

from ..core.studies import landscapes
from ..scripts.scratch_profile import ScratchProfile, profile_with_plugin
from .layers import CRS, line_wkt, wandering_lines, write_features
from .measuring import Job, Row, medians, print_table, require

# The grid.
_SIDE = 5000  # in cells
_CELL_SIZE = 30
_WEST = 425_000
_SOUTH = 5_000_000
_EAST = _WEST + _SIDE * _CELL_SIZE
_NORTH = _SOUTH + _SIDE * _CELL_SIZE

_COVER_CRSS = {"on the grid": CRS, "in another CRS": "EPSG:3035"}
_COVER_RANKS = {10: 3, 20: 1, 30: 6, 40: 2, 50: 8, 60: 4, 70: 7, 80: 5}  # by code
_ROADS = 100_000
_ROAD_RANK = 9  # the worst, so that burning it last is the same as the worst winning
# A share of cells. GDAL places them to an eighth of their side, and rounds the ends of lines.
_MOST_DISAGREEMENT = 0.005

_RANKING = {"LAYERS": ["cover.tif", "roads.gpkg"], "RULES": "rules.csv"}
_BUILDING = {**_RANKING, "REFERENCE": "grid.vrt", "OUTPUT": "ours.tif"}
_MEASURING = {
    **_RANKING,
    "INPUT": "ours.tif",
    "LINES": "lines.gpkg",
    "WIDTH": 60,
    "OUTPUT": "lines.csv",
    "IMPACTS": "impacts.csv",
}


def print_against_gdal(repeats: int) -> None:
    """Prints the time of *Build ranked surface*, as a share of GDAL's for the same surface."""
    with profile_with_plugin() as profile:
        _write_roads(profile.folder)
        _write_rules(profile.folder)
        print_table(
            f"{_SIDE} x {_SIDE} cells, {_ROADS:,} roads, as a share of gdalwarp and gdal_rasterize",
            ["Land cover", "Equal cells", "GDAL (s)", "Whole run", "Without starting QGIS"],
            ([name, *_time_building(profile, crs, repeats)] for name, crs in _COVER_CRSS.items()),
        )


def print_impacts(repeats: int) -> None:
    """Prints the time of *Evaluate lines* with rules, as a share of building their surface."""
    with profile_with_plugin() as profile:
        _write_roads(profile.folder)
        _write_rules(profile.folder, road_buffer="50")
        _write_routes(profile.folder)
        print_table(
            "Impacts of three lines of 50 km, as a share of building the surface",
            ["Land cover", "Building (s)", "Whole runs", "Without starting QGIS"],
            ([name, *_time_impacts(profile, crs, repeats)] for name, crs in _COVER_CRSS.items()),
        )


def _time_building(profile: ScratchProfile, cover_crs: str, repeats: int) -> Row:
    _write_cover(profile.folder, cover_crs)
    jobs: dict[str, Job] = {
        "GDAL": partial(_build_with_gdal, profile),
        "ours": partial(profile.run, "ordinalpaths:buildsurface", _BUILDING),
        "idle": profile.idle,
    }
    for job in jobs.values():
        job()
    equal_share = _check_agreement(profile.folder)
    by_gdal, ours, idle = medians(jobs, repeats).values()
    return [f"{equal_share:.3%}", by_gdal, ours / by_gdal, (ours - idle) / by_gdal]


def _time_impacts(profile: ScratchProfile, cover_crs: str, repeats: int) -> Row:
    _write_cover(profile.folder, cover_crs)
    jobs: dict[str, Job] = {
        "building": partial(profile.run, "ordinalpaths:buildsurface", _BUILDING),
        "measuring": partial(profile.run, "ordinalpaths:evaluatelines", _MEASURING),
        "idle": profile.idle,
    }
    building, measuring, idle = medians(jobs, repeats).values()
    return [building - idle, measuring / building, (measuring - idle) / (building - idle)]


def _check_agreement(folder: Path) -> float:
    """The share of equal cells in our surface and GDAL's. Stops the benchmark if it is too low."""
    ours = gdal.Open(str(folder / "ours.tif")).ReadAsArray()
    theirs = gdal.Open(str(folder / "gdal.tif")).ReadAsArray()
    equal_share = float((ours == theirs).mean())
    our_roads = ours == _ROAD_RANK
    their_roads = theirs == _ROAD_RANK
    roads_apart = (our_roads != their_roads).sum() / their_roads.sum()
    require(max(1 - equal_share, roads_apart) < _MOST_DISAGREEMENT, "gdalwarp and gdal_rasterize")
    return equal_share


def _build_with_gdal(profile: ScratchProfile) -> None:
    """Compressing comes last, since burning into a compressed file takes five times as long."""
    script = f"""
        gdalwarp -overwrite -t_srs {CRS} -te {_WEST} {_SOUTH} {_EAST} {_NORTH} \
            -tr {_CELL_SIZE} {_CELL_SIZE} ranks.vrt plain.tif
        gdal_rasterize -at -burn {_ROAD_RANK} roads.gpkg plain.tif
        gdal_translate -co TILED=YES -co COMPRESS=DEFLATE -co ZLEVEL=1 plain.tif gdal.tif
    """
    profile.call(["sh", "-ec", script])


def _write_cover(folder: Path, crs: str) -> None:
    """Writes the land cover, the grid, and a VRT through which GDAL reads the codes as ranks."""
    margin = 0 if crs == CRS else 50  # in cells, so that it still covers the grid once warped
    side = _SIDE + 2 * margin
    west = _WEST - margin * _CELL_SIZE
    north = _NORTH + margin * _CELL_SIZE
    clouds = landscapes.cloudy_surface((side, side), 0.5, seed=1)
    codes = landscapes.classify_by_area(
        clouds, len(_COVER_RANKS), min(_COVER_RANKS), max(_COVER_RANKS)
    )
    dataset = gdal.GetDriverByName("MEM").Create("", side, side)
    dataset.SetGeoTransform((west, _CELL_SIZE, 0, north, 0, -_CELL_SIZE))
    dataset.SetProjection(CRS)
    dataset.GetRasterBand(1).WriteArray(codes)

    cover = str(folder / "cover.tif")
    resolution = {"xRes": _CELL_SIZE, "yRes": _CELL_SIZE}
    gdal.Warp(cover, dataset, dstSRS=crs, dstNodata=0, **resolution)
    bounds = (_WEST, _SOUTH, _EAST, _NORTH)
    gdal.Warp(str(folder / "grid.vrt"), cover, dstSRS=CRS, outputBounds=bounds, **resolution)

    ranks = folder / "ranks.vrt"
    gdal.BuildVRT(str(ranks), [cover])
    table = ",".join(f"{code}:{rank}" for code, rank in _COVER_RANKS.items())
    ranks.write_text(ranks.read_text().replace("</NODATA>", f"</NODATA><LUT>{table}</LUT>"))


def _write_rules(folder: Path, road_buffer: str = "") -> None:
    cover_rules = [f"cover,{code},,{rank}" for code, rank in _COVER_RANKS.items()]
    rows = ["layer,select,buffer,value", *cover_rules, f"roads,,{road_buffer},{_ROAD_RANK}"]
    (folder / "rules.csv").write_text("\n".join(rows))


def _write_roads(folder: Path) -> None:
    """Each road wanders through six vertices, about 150 m apart."""
    rng = np.random.default_rng(1)
    starts = rng.uniform((_WEST, _SOUTH), (_EAST, _NORTH), (_ROADS, 1, 2))
    headings = rng.normal(0, 100, (_ROADS, 1, 2))
    wobbles = rng.normal(0, 60, (_ROADS, 6, 2))
    roads = starts + (headings + wobbles).cumsum(axis=1)
    write_features(folder / "roads.gpkg", map(line_wkt, roads))


def _write_routes(folder: Path) -> None:
    start = np.array([_WEST + 40_000, _SOUTH + 40_000], float)
    lines = wandering_lines(start, length=50_000, leg_count=25)
    write_features(folder / "lines.gpkg", map(line_wkt, lines))
