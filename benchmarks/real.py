"""Third-party rasters, tiled to the benchmark's size. They are not part of the project."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Literal

import numpy as np
from osgeo import gdal

from ..scripts.scratch_profile import ScratchProfile

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "data"
_FILES = {
    "Frederick land cover": "nlcd_2016_frederick_md.tif",
    "Zion land cover": "zion_nlcd.tif",
    "Mongón elevation": "mongon_dem.tif",
    "Luxembourg elevation": "lux_elev.tif",
    "Salt Spring habitat": "salt_features.tif",
}


def tiled_rasters(side: int) -> Iterator[tuple[str, np.ndarray]]:
    """Each raster that is at hand, repeated and mirrored. Either makes whole routes tie."""
    for name, file in _FILES.items():
        if (FOLDER / file).exists():
            yield f"{name}, repeated", tile_raster(FOLDER / file, side, "wrap")
            yield f"{name}, mirrored", tile_raster(FOLDER / file, side, "symmetric")


def mirrored_frederick(side: int) -> np.ndarray | None:
    """The land cover as it is stored, if it is at hand."""
    path = FOLDER / _FILES["Frederick land cover"]
    return tile_raster(path, side, "symmetric") if path.exists() else None


def ranked_frederick(profile: ScratchProfile) -> Path | None:
    """The land cover as ranked for a power line, if it is at hand."""
    rules = FOLDER / "frederick_rules.csv"
    if not rules.exists():
        return None
    inputs = {"LAYERS": FOLDER / _FILES["Frederick land cover"], "RULES": rules}
    profile.run("ordinalpaths:buildsurface", {**inputs, "OUTPUT": "ranked.tif"})
    return profile.folder / "ranked.tif"


def ranked_spearfish(profile: ScratchProfile) -> Path | None:
    """The land cover, slopes, streams and restricted areas, ranked likewise."""
    rules = FOLDER / "spearfish_rules.csv"
    if not rules.exists():
        return None
    layers = [str(FOLDER / f"spearfish_{name}.tif") for name in ("cover", "dem")]
    layers += [f"{FOLDER}/spearfish.gpkg|layername={name}" for name in ("streams", "restricted")]
    inputs = {"LAYERS": layers, "RULES": rules, "OUTPUT": "spearfish.tif"}
    profile.run("ordinalpaths:buildsurface", inputs)
    return profile.folder / "spearfish.tif"


def tile_raster(path: Path, side: int, mode: Literal["wrap", "symmetric"]) -> np.ndarray:
    """A raster cut or extended to a square, by repeating it ("wrap") or mirroring it."""
    values = _read_without_gaps(path)[:side, :side]
    return np.pad(values, [(0, side - length) for length in values.shape], mode)


def _read_without_gaps(path: Path) -> np.ndarray:
    """The first band, with the lowest value for NoData, which would cut the tiles apart."""
    dataset = gdal.Open(str(path))
    band = dataset.GetRasterBand(1)
    values = band.ReadAsArray()
    is_data = np.isfinite(values) & (values != band.GetNoDataValue())
    return np.where(is_data, values, values[is_data].min())
