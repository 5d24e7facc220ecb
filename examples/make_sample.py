"""Makes the sample data in this folder: an invented landscape of 9 x 6 km, from fixed seeds.

Run it with `.venv/bin/python -m ordinal_paths.examples.make_sample`.
"""

from __future__ import annotations

import json
from pathlib import Path

import numpy as np
from osgeo import gdal, osr

from ..core.landscapes import classed, cloudy, patchy

HERE = Path(__file__).parent
SHAPE, CELL, CORNER, EPSG = (200, 300), 30, (500_000, 5_006_000), 32633

# Code: (rank as cost, colour).
GRASSLAND, CROPLAND, SCRUB, WOODLAND, WETLAND, WATER = range(10, 70, 10)
LAND_COVER = {
    GRASSLAND: (1, (240, 240, 205)),
    CROPLAND: (2, (228, 216, 160)),
    SCRUB: (3, (186, 200, 150)),
    WOODLAND: (4, (120, 158, 118)),
    WETLAND: (5, (150, 140, 178)),
    WATER: (6, (92, 104, 140)),
}
SITES = {"West": (500_615, 5_001_185), "East": (508_385, 5_004_785)}


def main() -> None:
    gdal.UseExceptions()
    wetness = cloudy(SHAPE, 0.65, seed=12)
    fields = np.array([GRASSLAND, CROPLAND])[classed(patchy(SHAPE, 150, seed=1), 2, 0, 1)]
    wild = np.array([0, 0, 0, 0, SCRUB, SCRUB, WOODLAND, WOODLAND, WETLAND, WATER])
    wild = wild[classed(wetness, len(wild), 0, len(wild) - 1)]
    cover = np.where(wild, wild, fields)

    ranks, palette = np.zeros(256), gdal.ColorTable()
    for code, (rank, colour) in LAND_COVER.items():
        ranks[code] = rank
        palette.SetColorEntry(code, colour)
    _write("land_cover.tif", cover, palette)
    _write("cost.tif", ranks[cover])
    _write("habitat.tif", classed(wetness + cloudy(SHAPE, 0.5, seed=2) / 2, 100, 1, 100))

    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {"type": "Point", "coordinates": point},
        }
        for name, point in SITES.items()
    ]
    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{EPSG}"}}
    collection = {"type": "FeatureCollection", "crs": crs, "features": features}
    (HERE / "sites.geojson").write_text(json.dumps(collection, indent=1) + "\n")


def _write(name: str, values: np.ndarray, palette: gdal.ColorTable | None = None) -> None:
    driver, crs = gdal.GetDriverByName("GTiff"), osr.SpatialReference()
    crs.ImportFromEPSG(EPSG)
    dataset = driver.Create(str(HERE / name), *SHAPE[::-1], options=["COMPRESS=DEFLATE"])
    dataset.SetSpatialRef(crs)
    dataset.SetGeoTransform((CORNER[0], CELL, 0, CORNER[1], 0, -CELL))
    if palette:
        dataset.GetRasterBand(1).SetColorTable(palette)
    dataset.GetRasterBand(1).WriteArray(values.astype(np.uint8))


if __name__ == "__main__":
    main()
