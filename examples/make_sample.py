"""Makes the sample data in this folder: an invented landscape of 9 x 6 km, from fixed seeds.

Run it with `.venv/bin/python -m ordinal_paths.examples.make_sample`.
"""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from osgeo import gdal, gdal_array, osr

from ..core.studies.landscapes import classify_by_area, cloudy_surface, patchy_surface

HERE = Path(__file__).parent
SHAPE = (200, 300)  # rows and columns
CELL_SIZE = 30
WEST = 500_000
NORTH = 5_006_000
EPSG = 32633
WETNESS_SEED = 377  # one on which the models clearly disagree


class Cover(NamedTuple):
    name: str
    rank: int  # as a cost
    colour: str


# The codes of the land cover.
GRASSLAND, CROPLAND, SCRUB, WOODLAND, WETLAND, WATER = range(10, 70, 10)
LAND_COVER = {
    GRASSLAND: Cover("Grassland", 1, "#f0f0cd"),
    CROPLAND: Cover("Cropland", 2, "#e4d8a0"),
    SCRUB: Cover("Scrub", 3, "#bac896"),
    WOODLAND: Cover("Woodland", 4, "#789e76"),
    WETLAND: Cover("Wetland", 5, "#968cb2"),
    WATER: Cover("Water", 6, "#5c688c"),
}
SITES = {"West": (500_615, 5_001_185), "East": (508_385, 5_004_785)}
PATCH_NAMES = ("Alder", "Birch", "Cedar", "Elm", "Fir", "Hazel")
# These three are in cells.
PATCH_RADIUS = 8
PATCH_SPACING = 70  # the least between two centres
PATCH_MARGIN = 10  # the least between a centre and the raster's edge


def main() -> None:
    gdal.UseExceptions()
    wetness = cloudy_surface(SHAPE, 0.65, seed=WETNESS_SEED)
    _write_land_cover(_land_cover(wetness))
    _write_raster("elevation.tif", _heights(), np.int16)

    dryness_and_chance = cloudy_surface(SHAPE, 0.5, seed=2) / 2 - wetness
    habitat = classify_by_area(dryness_and_chance, 100, 1, 100)
    _write_raster("habitat.tif", habitat)
    _write_features("patches.geojson", dict(zip(PATCH_NAMES, _best_patches(habitat))))

    points = {name: {"type": "Point", "coordinates": point} for name, point in SITES.items()}
    _write_features("sites.geojson", points, indent=1)


def _land_cover(wetness: np.ndarray) -> np.ndarray:
    """The code of each cell. The driest land is a patchwork of fields, and the rest is wild."""
    is_cropland = classify_by_area(patchy_surface(SHAPE, 150, seed=1), 2, 0, 1)
    fields = np.where(is_cropland, CROPLAND, GRASSLAND)
    farmed = 0
    # One entry for each tenth of the land, from the driest to the wettest.
    by_wetness = np.array([*[farmed] * 4, SCRUB, SCRUB, WOODLAND, WOODLAND, WETLAND, WATER])
    wild = by_wetness[classify_by_area(wetness, len(by_wetness), 0, len(by_wetness) - 1)]
    return np.where(wild == farmed, fields, wild)


def _heights() -> np.ndarray:
    """Whole metres from 100 to 800."""
    # The same seed with less roughness gives smooth hills, between which the wet land lies low.
    depth = cloudy_surface(SHAPE, 1.0, seed=WETNESS_SEED)
    return np.rint(100 + 700 * (depth.max() - depth) / np.ptp(depth))


def _best_patches(habitat: np.ndarray) -> Iterator[dict[str, Any]]:
    """Octagons in GeoJSON round the best cells, some way apart, the best first."""
    rows, columns = np.indices(SHAPE)
    inner = slice(PATCH_MARGIN, -PATCH_MARGIN)
    candidates = np.pad(habitat[inner, inner], PATCH_MARGIN)  # 0 where no centre may lie
    angles = np.pi / 4 * (np.arange(9) % 8)  # the last is the first again, to close the ring
    while True:
        row, column = np.unravel_index(candidates.argmax(), SHAPE)
        candidates[np.hypot(rows - row, columns - column) < PATCH_SPACING] = 0
        x = WEST + CELL_SIZE * (column + 0.5 + PATCH_RADIUS * np.cos(angles))
        y = NORTH - CELL_SIZE * (row + 0.5 - PATCH_RADIUS * np.sin(angles))
        ring = np.rint(np.column_stack([x, y]))
        yield {"type": "Polygon", "coordinates": [ring.tolist()]}


def _write_land_cover(codes: np.ndarray) -> None:
    """Writes the codes, their ranks as a cost raster, a legend for each, and the rules."""
    ranks = np.zeros(SHAPE, np.uint8)
    rules = ["select,value,label\n"]
    for code, cover in LAND_COVER.items():
        ranks[codes == code] = cover.rank
        rules.append(f"{code},{cover.rank},{cover.name}\n")
    _write_raster("land_cover.tif", codes)
    _write_style("land_cover.qml", LAND_COVER)
    _write_raster("cost.tif", ranks)
    _write_style("cost.qml", {cover.rank: cover for cover in LAND_COVER.values()})
    (HERE / "rules.csv").write_text("".join(rules))


def _write_features(name: str, shapes: dict[str, Any], indent: int | None = None) -> None:
    features = [
        {"type": "Feature", "properties": {"name": label}, "geometry": shape}
        for label, shape in shapes.items()
    ]
    crs = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{EPSG}"}}
    collection = {"type": "FeatureCollection", "crs": crs, "features": features}
    (HERE / name).write_text(json.dumps(collection, indent=indent) + "\n")


def _write_raster(name: str, values: np.ndarray, dtype: type = np.uint8) -> None:
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(EPSG)
    rows, columns = SHAPE
    data_type = gdal_array.NumericTypeCodeToGDALTypeCode(dtype)
    driver = gdal.GetDriverByName("GTiff")
    dataset = driver.Create(str(HERE / name), columns, rows, 1, data_type, ["COMPRESS=DEFLATE"])
    dataset.SetSpatialRef(crs)
    dataset.SetGeoTransform((WEST, CELL_SIZE, 0, NORTH, 0, -CELL_SIZE))
    dataset.GetRasterBand(1).WriteArray(values.astype(dtype))


def _write_style(name: str, covers: dict[int, Cover]) -> None:
    """Writes the legend that QGIS loads with a raster, from the cover that each value means."""
    entries = "".join(
        f'<paletteEntry value="{value}" label="{value} {cover.name}" color="{cover.colour}"/>\n'
        for value, cover in covers.items()
    )
    (HERE / name).write_text(
        '<qgis version="3.22.0"><pipe><rasterrenderer type="paletted" band="1"><colorPalette>\n'
        f"{entries}</colorPalette></rasterrenderer></pipe></qgis>\n"
    )


if __name__ == "__main__":
    main()
