"""Rules with `qgis_process`: a surface against GDAL's own programs, and impacts against that."""

from __future__ import annotations

from functools import partial
from itertools import starmap
from pathlib import Path
from typing import Callable

import numpy as np
from osgeo import gdal, ogr, osr

from ..core.studies import landscapes
from ..scripts.scratch_profile import ScratchProfile, profile_with_plugin, run_command
from .measuring import medians, print_table, require

_SIDE, _CELL, _ROADS = 5000, 30, 100_000
_CRS, _WEST, _SOUTH = "EPSG:32633", 425_000, 5_000_000
_EAST, _NORTH = _WEST + _SIDE * _CELL, _SOUTH + _SIDE * _CELL
_RANKS = {10: 3, 20: 1, 30: 6, 40: 2, 50: 8, 60: 4, 70: 7, 80: 5}
_COVERS = ("on the grid", _CRS), ("in another CRS", "EPSG:3035")
_ROAD = 9  # the worst rank, so that burning it last is the same as the worst winning


def against_gdal(repeats: int) -> None:
    def row(name: str, crs: str) -> list[object]:
        _write_cover(profile.folder, crs)
        inputs = {
            "LAYERS": "cover.tif",
            "RULES": "rules.csv",
            "REFERENCE": "grid.vrt",
            "OUTPUT": "ours.tif",
        }
        command = [*run_command("ordinalpaths:buildsurface", inputs), "LAYERS=roads.gpkg"]
        jobs: dict[str, Callable[[], object]] = {
            "GDAL": partial(_with_gdal, profile),
            "ours": partial(profile.call, command),
            "idle": profile.idle,
        }
        for job in jobs.values():
            job()
        ours, theirs = (
            gdal.Open(str(profile.folder / f"{one}.tif")).ReadAsArray() for one in ("ours", "gdal")
        )
        # GDAL places cells to within an eighth of their side, and rounds the ends of lines.
        roads_apart = ((ours == _ROAD) != (theirs == _ROAD)).sum() / (theirs == _ROAD).sum()
        require(max((ours != theirs).mean(), roads_apart) < 0.005, "gdalwarp and gdal_rasterize")
        peer, whole, idle = medians(jobs, repeats).values()
        return [name, f"{(ours == theirs).mean():.3%}", peer, whole / peer, (whole - idle) / peer]

    with profile_with_plugin() as profile:
        _write_roads_and_rules(profile.folder)
        print_table(
            f"{_SIDE} x {_SIDE} cells, {_ROADS:,} roads, as a share of gdalwarp and gdal_rasterize",
            ["Land cover", "Equal cells", "GDAL (s)", "Whole run", "Without starting QGIS"],
            starmap(row, _COVERS),
        )


def impacts(repeats: int) -> None:
    def row(name: str, crs: str) -> list[object]:
        _write_cover(profile.folder, crs)
        ruled = {"LAYERS": "cover.tif", "RULES": "rules.csv"}
        building = {**ruled, "REFERENCE": "grid.vrt", "OUTPUT": "ours.tif"}
        measuring = {**ruled, "INPUT": "ours.tif", "LINES": "lines.gpkg", "WIDTH": 60}
        measuring.update(OUTPUT="lines.csv", IMPACTS="impacts.csv")
        jobs: dict[str, Callable[[], object]] = {
            one: partial(
                profile.call, [*run_command(f"ordinalpaths:{one}", given), "LAYERS=roads.gpkg"]
            )
            for one, given in (("buildsurface", building), ("evaluatelines", measuring))
        }
        built, measured, idle = medians({**jobs, "idle": profile.idle}, repeats).values()
        return [name, built - idle, measured / built, (measured - idle) / (built - idle)]

    with profile_with_plugin() as profile:
        _write_roads_and_rules(profile.folder, buffer="50")
        # Each has 25 legs of 2 km.
        angles = np.random.default_rng(1).normal(0.8, 0.5, (3, 25, 1))
        legs = 2000 * np.concatenate([np.cos(angles), np.sin(angles)], axis=2)
        start = np.add((_WEST, _SOUTH), 40_000)
        _write_lines(
            profile.folder / "lines.gpkg", start + np.pad(legs, ((0, 0), (1, 0), (0, 0))).cumsum(1)
        )
        print_table(
            "Impacts of three lines of 50 km, as a share of building the surface",
            ["Land cover", "Building (s)", "Whole runs", "Without starting QGIS"],
            starmap(row, _COVERS),
        )


def _with_gdal(profile: ScratchProfile) -> None:
    """Compressing comes last, since burning into a compressed file takes five times as long."""
    script = f"""
        gdalwarp -overwrite -t_srs {_CRS} -te {_WEST} {_SOUTH} {_EAST} {_NORTH} \
            -tr {_CELL} {_CELL} ranks.vrt plain.tif
        gdal_rasterize -at -burn {_ROAD} roads.gpkg plain.tif
        gdal_translate -co TILED=YES -co COMPRESS=DEFLATE -co ZLEVEL=1 plain.tif gdal.tif
    """
    profile.call(["sh", "-ec", script])


def _write_cover(folder: Path, crs: str) -> None:
    """The land cover, the grid, and a VRT through which GDAL reads the codes as ranks."""
    margin = 0 if crs == _CRS else 50
    side = _SIDE + 2 * margin
    codes = landscapes.classed(landscapes.cloudy((side, side), 0.5, seed=1), 8, 10, 80)
    dataset = gdal.GetDriverByName("MEM").Create("", side, side)
    dataset.SetGeoTransform((_WEST - margin * _CELL, _CELL, 0, _NORTH + margin * _CELL, 0, -_CELL))
    dataset.SetProjection(_CRS)
    dataset.GetRasterBand(1).WriteArray(codes)
    cover, ranks = str(folder / "cover.tif"), folder / "ranks.vrt"
    gdal.Warp(cover, dataset, dstSRS=crs, xRes=_CELL, yRes=_CELL, dstNodata=0)
    bounds = (_WEST, _SOUTH, _EAST, _NORTH)
    gdal.Warp(
        str(folder / "grid.vrt"), cover, dstSRS=_CRS, outputBounds=bounds, xRes=_CELL, yRes=_CELL
    )
    gdal.BuildVRT(str(ranks), [cover])
    table = ",".join(f"{code}:{rank}" for code, rank in _RANKS.items())
    ranks.write_text(ranks.read_text().replace("</NODATA>", f"</NODATA><LUT>{table}</LUT>"))


def _write_roads_and_rules(folder: Path, buffer: str = "") -> None:
    """Each road wanders through six vertices, about 150 m apart."""
    rng = np.random.default_rng(1)
    starts = rng.uniform((_WEST, _SOUTH), (_EAST, _NORTH), (_ROADS, 1, 2))
    lines = starts + (
        rng.normal(0, 100, (_ROADS, 1, 2)) + rng.normal(0, 60, (_ROADS, 6, 2))
    ).cumsum(1)
    _write_lines(folder / "roads.gpkg", lines)
    rules = [f"cover,{code},,{rank}" for code, rank in _RANKS.items()]
    rows = ["layer,select,buffer,value", *rules, f"roads,,{buffer},{_ROAD}"]
    (folder / "rules.csv").write_text("\n".join(rows))


def _write_lines(path: Path, lines: np.ndarray) -> None:
    crs = osr.SpatialReference()
    crs.SetFromUserInput(_CRS)
    dataset = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    layer = dataset.CreateLayer(path.stem, crs, ogr.wkbLineString)
    layer.StartTransaction()
    for vertices in lines.tolist():
        feature, line = ogr.Feature(layer.GetLayerDefn()), ogr.Geometry(ogr.wkbLineString)
        for x, y in vertices:
            line.AddPoint_2D(x, y)
        feature.SetGeometry(line)
        layer.CreateFeature(feature)
    layer.CommitTransaction()
