"""An ordinary use of every algorithm and job, on an invented study area of any size."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..core.studies import landscapes
from .layers import line_wkt, polygon_wkt, wandering_lines, write_features, write_raster
from .rasters import far_terminals, hills

CELL_SIZE = 30
# Nothing else uses this seed, so that no threshold has been tuned to this land.
_SEED = 8191
_WEST = 485_000
_NORTH = 5_030_000
_CLASSES = 8
_PATCHES_A_SIDE = 3
_ROADS = 20


@dataclass(frozen=True)
class StudyArea:
    """The folder that holds its layers, and the values of `ranks.tif` there."""

    folder: Path
    ranks: np.ndarray


@dataclass(frozen=True)
class Case:
    """One run. Whatever is not given keeps the dialog's default."""

    algorithm: str
    inputs: dict[str, object]
    outputs: dict[str, str]  # the file name for each output that the dialog makes by default

    @property
    def algorithm_id(self) -> str:
        return f"ordinalpaths:{self.algorithm}"

    def parameters(self, output_folder: Path) -> dict[str, object]:
        """The inputs, and the outputs in a folder of their own inside `output_folder`."""
        folder = output_folder / self.algorithm
        folder.mkdir()
        paths = {name: str(folder / file) for name, file in self.outputs.items()}
        return {**self.inputs, **paths}


def write_study_area(folder: Path, side: int) -> StudyArea:
    """Writes land of `side` x `side` cells, and the sites, patches, roads and lines on it."""
    folder.mkdir()
    clouds = landscapes.cloudy_surface((side, side), 0.5, seed=_SEED)
    ranks = landscapes.classify_by_area(clouds, _CLASSES, 1, _CLASSES).astype(np.uint8)
    heights = hills(side, _SEED + 1)
    heights = (heights - heights.min()).astype(np.float32)
    write_raster(folder / "ranks.tif", ranks, _WEST, _NORTH, CELL_SIZE)
    write_raster(folder / "heights.tif", heights, _WEST, _NORTH, CELL_SIZE)

    sites = [
        f"POINT ({_WEST + (column + 0.5) * CELL_SIZE} {_NORTH - (row + 0.5) * CELL_SIZE})"
        for row, column in far_terminals(ranks)
    ]
    write_features(folder / "sites.gpkg", sites)

    width = side * CELL_SIZE
    south_west = np.array([_WEST, _NORTH - width], float)
    rng = np.random.default_rng(_SEED)
    roads = south_west + width * rng.random((_ROADS, 2, 2))
    write_features(folder / "roads.gpkg", map(line_wkt, roads))
    patches = south_west + width * _patch_rings(rng)
    write_features(folder / "patches.gpkg", map(polygon_wkt, patches))
    lines = wandering_lines(south_west + width / 20, length=width, leg_count=25)
    write_features(folder / "lines.gpkg", map(line_wkt, lines))

    rules = ["layer,select,value"]
    rules += [f"ranks,{rank},{rank}" for rank in range(1, _CLASSES + 1)]
    rules += [f"roads,,{_CLASSES // 2}"]
    (folder / "rules.csv").write_text("\n".join(rules))
    return StudyArea(folder, ranks)


def _patch_rings(rng: np.random.Generator) -> np.ndarray:
    """Small squares on a shaken lattice in the unit square, by patch, vertex and (x, y)."""
    lattice = np.indices((_PATCHES_A_SIDE, _PATCHES_A_SIDE)).reshape(2, -1).T
    corners = (lattice + rng.uniform(0.2, 0.7, lattice.shape)) / _PATCHES_A_SIDE
    square = 0.03 * np.array([(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)])
    return corners[:, np.newaxis] + square


def algorithm_cases(area: StudyArea) -> list[Case]:
    """A case for each algorithm but the whole jobs."""
    side = len(area.ranks)
    ranks = str(area.folder / "ranks.tif")
    layers = [ranks, str(area.folder / "roads.gpkg")]
    between: dict[str, object] = {"INPUT": ranks, "START": str(area.folder / "sites.gpkg")}
    features = {"OUTPUT": "output.gpkg"}
    raster = {"OUTPUT": "output.tif"}
    with_report = {**features, "REPORT": "report.html"}
    return [
        Case("minisumcostpath", between, features),
        Case("minimaxcostpath", between, features),
        Case("maximinsuitabilitypath", between, features),
        Case("tradeoffpaths", between, features),
        Case("alternativepaths", between, features),
        Case("draftrules", {"LAYERS": layers}, features),
        Case("buildsurface", {"LAYERS": layers, "RULES": str(area.folder / "rules.csv")}, raster),
        Case("accumulatedcost", between, raster),
        Case("bottlenecksurface", between, raster),
        Case("corridor", between, raster),
        Case("reversesuitability", {"INPUT": ranks}, raster),
        Case("comparepaths", between, with_report),
        Case("evaluatelines", {"INPUT": ranks, "LINES": str(area.folder / "lines.gpkg")}, features),
        Case("scalesensitivity", between, {**features, "DENSITY": "density.tif"}),
        Case("randomlandscape", {"ROWS": side, "COLUMNS": side, "SEED": _SEED}, raster),
        Case("runexperiment", {"SIZE": side, "TRIALS": 5, "SEED": _SEED}, with_report),
    ]


def job_cases(area: StudyArea) -> list[Case]:
    """A case for each of the three whole jobs."""
    ranks = str(area.folder / "ranks.tif")
    sites = str(area.folder / "sites.gpkg")
    power_line = Case(
        "powerline",
        inputs={
            "LAYERS": [ranks, str(area.folder / "roads.gpkg")],
            "RULES": str(area.folder / "rules.csv"),
            "SITES": sites,
        },
        outputs={
            "rank:Surface": "surface.tif",
            **_route_outputs("Options", "Strips", "Bends", "Impacts", "Crossings"),
        },
    )
    trail = Case(
        "trail",
        inputs={"ELEVATION": str(area.folder / "heights.tif"), "SITES": sites},
        outputs=_route_outputs("Trail", "Bends"),
    )
    wildlife = Case(
        "wildlifenetwork",
        inputs={"HABITAT": ranks, "PATCHES": str(area.folder / "patches.gpkg")},
        outputs={"map:Corridors": "corridors.tif", **_route_outputs("Links")},
    )
    return [power_line, trail, wildlife]


def _route_outputs(*layer_names: str) -> dict[str, str]:
    """A job's report, and a GeoPackage for each of these layers."""
    layers = {f"route:{name}": f"{name}.gpkg" for name in layer_names}
    return {**layers, "route:Report": "report.html"}
