"""A cloudy or patchy surface, as in the paper's experiments."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core.studies.landscapes import BYTES_A_CELL, Kind, Landscape
from ..gis.common.free_memory import check_memory
from ..gis.common.georeference import Georeference
from ..gis.common.text import tr
from ..gis.write import styles
from .framework import parameters
from .framework.base import Algorithm
from .framework.job import Job
from .framework.parameters import whole_number

_MOST = 1_000_000  # rows, columns, patches or classes


class RandomLandscape(Algorithm):
    ID = "randomlandscape"
    GROUP = "experiments"
    SHOWN = ("KIND", "ROWS", "COLUMNS", "CLASSES", "SEED")

    def displayName(self) -> str:
        return tr("Random landscape")

    def search_words(self) -> str:
        return tr("neutral landscape,nlm,fractal,midpoint displacement,synthetic")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Makes a surface to try the models on: cloudy (midpoint displacement) or patchy "
                "(nearest random element). It can stand for cost or for suitability."
            ),
            tr(
                "The classes cover equal areas and are numbered evenly from the lowest value to "
                "the highest. Cells are 1 x 1, with the lower left corner at (0, 0) and no CRS."
            ),
        ]

    def parameters(self) -> list[Parameter]:
        return [
            parameters.landscape_kind(),
            whole_number("ROWS", tr("Rows"), tr("The height in cells."), 200, 1, _MOST),
            whole_number("COLUMNS", tr("Columns"), tr("The width in cells."), 200, 1, _MOST),
            parameters.real_number(
                "AUTOCORRELATION",
                tr("Autocorrelation (cloudy)"),
                tr("From 0, rough, to 1, smooth."),
                default=0.5,
                minValue=0,
                maxValue=1,
            ),
            whole_number(
                "PATCHES", tr("Patches (patchy)"), tr("How many patches to make."), 100, 1, _MOST
            ),
            whole_number(
                "CLASSES", tr("Classes"), tr("How many different values to use."), 8, 1, _MOST
            ),
            whole_number(
                "MINIMUM", tr("Lowest value"), tr("The value of the lowest class."), 1, -(10**9)
            ),
            whole_number(
                "MAXIMUM", tr("Highest value"), tr("The value of the highest class."), 100, -(10**9)
            ),
            parameters.seed(),
            parameters.raster_output(self.displayName(), tr("A raster of whole numbers.")),
        ]

    def perform(self, job: Job) -> dict[str, Any]:
        rows, columns = shape = job.whole_number("ROWS"), job.whole_number("COLUMNS")
        remedy = tr("Lower {} or {}.", job.named("ROWS"), job.named("COLUMNS"))
        check_memory(shape, rows * columns * BYTES_A_CELL, remedy)
        numbers = map(job.whole_number, ("PATCHES", "CLASSES", "MINIMUM", "MAXIMUM", "SEED"))
        landscape = Landscape(
            Kind(job.choice("KIND")), shape, job.number("AUTOCORRELATION"), *numbers
        )
        cells: np.ma.MaskedArray = np.ma.masked_array(landscape.values(job.working))
        grid = Georeference(QgsCoordinateReferenceSystem(), (0, 1, 0, rows, 0, -1), shape)
        job.outputs.add_raster("OUTPUT", cells, grid, styles.surface())
        seed = tr("seed {}", landscape.seed)
        job.conclude(tr("A landscape of {:,} x {:,} cells was made from {}.", *shape, seed), seed)
        return {}
