"""Times *Draft rules from layers* against reading the raster, and measures its memory."""

from __future__ import annotations

import os
import tempfile
import tracemalloc
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsRasterLayer,
)

from ..algorithms.draft_rules import DraftRules
from ..core.progress import NO_PROGRESS
from ..core.studies import landscapes
from ..gis.read.sources.bands import open_band
from .layers import write_raster
from .measuring import Job, Row, medians, print_table, require

_SIDE = 5000  # in cells
_CELL_SIZE = 30
_WEST = 425_000
_NORTH = 5_000_000
_CLASSES = 16
_ROWS_FOR_HEIGHTS = 4
_STORAGES = {"compressed tiles": ["TILED=YES", "COMPRESS=DEFLATE"], "plain strips": []}


def print_against_reading(repeats: int) -> None:
    """Prints the time of a whole run in this process, as a share of reading the raster."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QgsApplication.instance() or QgsApplication([], False)
    application.initQgis()
    with tempfile.TemporaryDirectory() as folder:
        print_table(
            f"Drafting rules for {_SIDE} x {_SIDE} cells, as a share of reading them",
            ["Raster", "Reading (s)", "Drafting", "Arrays (MB)", "With four times the cells (MB)"],
            _measure_rows(Path(folder), repeats),
        )


def _measure_rows(folder: Path, repeats: int) -> Iterator[Row]:
    clouds = landscapes.cloudy_surface((_SIDE, _SIDE), 0.5, seed=1)
    codes = landscapes.classify_by_area(clouds, _CLASSES, 1, _CLASSES)
    rasters = {
        "Classes, bytes": codes.astype(np.uint8),
        "Classes, float32": codes.astype(np.float32),
        "Heights, float32": (1000 * (clouds - clouds.min()) / np.ptp(clouds)).astype(np.float32),
    }
    for kind, values in rasters.items():
        for storage, options in _STORAGES.items():
            path = _write_raster(folder / "raster.tif", values, options)
            expected_rows = _CLASSES if kind.startswith("Classes") else _ROWS_FOR_HEIGHTS
            require(_draft(path) == expected_rows, "the number of rows in the draft")
            jobs: dict[str, Job] = {
                "reading": partial(_read, path),
                "drafting": partial(_draft, path),
            }
            reading, drafting = medians(jobs, repeats).values()
            larger = _write_raster(folder / "larger.tif", np.tile(values, (2, 2)), options)
            peaks = [_peak_megabytes(path), _peak_megabytes(larger)]
            yield [f"{kind}, {storage}", reading, drafting / reading, *peaks]


def _draft(path: str) -> int:
    """The number of rows in the draft."""
    context = QgsProcessingContext()
    parameters = {"LAYERS": [path], "OUTPUT": "memory:"}
    results, _ = DraftRules().create().run(parameters, context, QgsProcessingFeedback())
    return int(context.getMapLayer(results["OUTPUT"]).featureCount())


def _peak_megabytes(path: str) -> float:
    """The most that a draft holds at once in arrays and other objects of Python."""
    tracemalloc.start()
    _draft(path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def _read(path: str) -> None:
    """As every algorithm reads a raster: it is opened, and gives its values and its NoData."""
    band = open_band(QgsRasterLayer(path), 1)
    band.read(slice(0, _SIDE), slice(0, _SIDE), NO_PROGRESS)


def _write_raster(path: Path, values: np.ndarray, options: list[str]) -> str:
    write_raster(path, values, _WEST, _NORTH, _CELL_SIZE, options, nodata=255)
    return str(path)
