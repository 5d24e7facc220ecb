"""Makes the sample data in this folder: an invented landscape of 9 x 6 km, from fixed seeds.

Run it with `.venv/bin/python -m ordinal_paths.examples.make_sample`.
"""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, gdal_array, osr

from ..core.studies.landscapes import classify_by_area, cloudy_surface, patchy_surface

HERE = Path(__file__).parent
SHAPE, CELL, CORNER, EPSG = (200, 300), 30, (500_000, 5_006_000), 32633

# Code: (name, rank as cost, colour).
GRASSLAND, CROPLAND, SCRUB, WOODLAND, WETLAND, WATER = range(10, 70, 10)
LAND_COVER = {
    GRASSLAND: ("Grassland", 1, "#f0f0cd"),
    CROPLAND: ("Cropland", 2, "#e4d8a0"),
    SCRUB: ("Scrub", 3, "#bac896"),
    WOODLAND: ("Woodland", 4, "#789e76"),
    WETLAND: ("Wetland", 5, "#968cb2"),
    WATER: ("Water", 6, "#5c688c"),
}
SITES = {"West": (500_615, 5_001_185), "East": (508_385, 5_004_785)}
PATCHES = ("Alder", "Birch", "Cedar", "Elm", "Fir", "Hazel")


def main() -> None:
    gdal.UseExceptions()
    # The seed is one on which the models clearly disagree.
    wetness = cloudy_surface(SHAPE, 0.65, seed=377)
    fields = np.array([GRASSLAND, CROPLAND])[
        classify_by_area(patchy_surface(SHAPE, 150, seed=1), 2, 0, 1)
    ]
    wild = np.array([0, 0, 0, 0, SCRUB, SCRUB, WOODLAND, WOODLAND, WETLAND, WATER])
    wild = wild[classify_by_area(wetness, len(wild), 0, len(wild) - 1)]
    cover = np.where(wild, wild, fields)

    ranks = np.zeros(256)
    for code, (_, rank, _) in LAND_COVER.items():
        ranks[code] = rank
    _write("land_cover.tif", cover)
    _write("cost.tif", ranks[cover])
    _write_style("land_cover.qml", {code: code for code in LAND_COVER})
    _write_style("cost.qml", {code: int(ranks[code]) for code in LAND_COVER})
    rules = "".join(f"{code},{rank},{name}\n" for code, (name, rank, _) in LAND_COVER.items())
    (HERE / "rules.csv").write_text(f"select,value,label\n{rules}")
    # The same seed with less roughness gives smooth hills, between which the wet land lies low.
    depth = cloudy_surface(SHAPE, 1.0, seed=377)
    _write("elevation.tif", np.rint(100 + 700 * (depth.max() - depth) / np.ptp(depth)), np.int16)
    habitat = classify_by_area(cloudy_surface(SHAPE, 0.5, seed=2) / 2 - wetness, 100, 1, 100)
    _write("habitat.tif", habitat)

    points = {name: {"type": "Point", "coordinates": point} for name, point in SITES.items()}
    _write_features("sites.geojson", points, indent=1)
    _write_features("patches.geojson", dict(zip(PATCHES, _best_patches(habitat))))


def _best_patches(habitat: np.ndarray) -> Iterator[dict[str, Any]]:
    """Octagons round the best cells, some way apart."""
    rows, columns = np.indices(SHAPE)
    left = np.pad(habitat[10:-10, 10:-10], 10)
    angles = np.pi / 4 * (np.arange(9) % 8)
    while True:
        row, column = np.unravel_index(left.argmax(), SHAPE)
        left[np.hypot(rows - row, columns - column) < 70] = 0
        x, y = column + 0.5 + 8 * np.cos(angles), row + 0.5 - 8 * np.sin(angles)
        ring = np.rint(CORNER + CELL * np.column_stack([x, -y]))
        yield {"type": "Polygon", "coordinates": [ring.tolist()]}


def _write_features(name: str, shapes: dict[str, Any], indent: int | None = None) -> None:
    features = [
        {"type": "Feature", "properties": {"name": label}, "geometry": shape}
        for label, shape in shapes.items()
    ]
    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{EPSG}"}}
    collection = {"type": "FeatureCollection", "crs": crs, "features": features}
    (HERE / name).write_text(json.dumps(collection, indent=indent) + "\n")


def _write(name: str, values: np.ndarray, dtype: type = np.uint8) -> None:
    driver, crs = gdal.GetDriverByName("GTiff"), osr.SpatialReference()
    crs.ImportFromEPSG(EPSG)
    kind = gdal_array.NumericTypeCodeToGDALTypeCode(dtype)
    dataset = driver.Create(str(HERE / name), *SHAPE[::-1], 1, kind, options=["COMPRESS=DEFLATE"])
    dataset.SetSpatialRef(crs)
    dataset.SetGeoTransform((CORNER[0], CELL, 0, CORNER[1], 0, -CELL))
    dataset.GetRasterBand(1).WriteArray(values.astype(dtype))


def _write_style(name: str, values: dict[int, int]) -> None:
    """The legend that QGIS loads with a raster which has these values for the codes."""
    entries = "".join(
        f'<paletteEntry value="{values[code]}" label="{values[code]} {label}" color="{colour}"/>\n'
        for code, (label, _, colour) in LAND_COVER.items()
    )
    (HERE / name).write_text(
        '<qgis version="3.22.0"><pipe><rasterrenderer type="paletted" band="1"><colorPalette>\n'
        f"{entries}</colorPalette></rasterrenderer></pipe></qgis>\n"
    )


if __name__ == "__main__":
    main()
