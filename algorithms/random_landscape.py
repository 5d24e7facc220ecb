"""A cloudy or patchy surface, as in the paper's experiments."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core.studies import Landscape, LandscapeKind
from ..gis.common.text import tr
from ..gis.runs.studies import LandscapeRun
from .framework import parameters
from .framework.arguments import Arguments
from .framework.base import Algorithm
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

    def read_run(self, arguments: Arguments) -> LandscapeRun:
        landscape = Landscape(
            kind=LandscapeKind(arguments.choice("KIND")),
            shape=(arguments.whole_number("ROWS"), arguments.whole_number("COLUMNS")),
            autocorrelation=arguments.number("AUTOCORRELATION"),
            patches=arguments.whole_number("PATCHES"),
            classes=arguments.whole_number("CLASSES"),
            minimum=arguments.whole_number("MINIMUM"),
            maximum=arguments.whole_number("MAXIMUM"),
            seed=arguments.whole_number("SEED"),
        )
        return LandscapeRun(landscape, arguments.main_output("OUTPUT"))
