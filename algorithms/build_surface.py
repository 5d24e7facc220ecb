"""From land cover and other layers to the surface that routes are found on."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..gis.common.text import tr
from ..gis.ranking.grid_choice import GridSettings
from ..gis.ranking.surface import SurfaceSettings
from ..gis.runs.ranked_surface import RankedSurfaceRun
from .framework import lenient, options, parameters, settings
from .framework.arguments import Arguments
from .framework.base import Algorithm
from .framework.layer_arguments import take_raster
from .framework.parameters import with_help
from .framework.rules import read_rule_settings, rule_parameters


class BuildSurface(Algorithm):
    ID = "buildsurface"
    GROUP = "surfaces"
    SHOWN = ("LAYERS", "RULES", "TABLE")

    def displayName(self) -> str:
        return tr("Build ranked surface")

    def search_words(self) -> str:
        return tr("reclassify,rank,land cover,cost surface,resistance,friction,overlay,constraints")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Turns land cover, slope, protected areas, roads and rivers into one surface for "
                "the path algorithms, by a table of rules. Where several rules apply, the worst "
                "value wins. <i>Draft rules from layers</i> writes such a table for you to fill in."
            ),
            tr(
                "A rule names its <b>layer</b>, by name or position. It may <b>select</b> raster "
                "values, such as 41 42, 10..20, Forest, nodata or slope &gt;30%, or features by an "
                "expression, and widen them by a <b>buffer</b>. Its <b>value</b> is a number, a "
                "field's name, the word barrier, or keep for a raster's own values. The "
                "<b>label</b> names that value in legends and reports. With <b>override</b> set to "
                "yes, it replaces what the other rules gave, as a bridge does. Set to values "
                "such as ..3, it replaces only those, and so can prefer roadsides."
            ),
            tr(
                "Classes are never interpolated. A finer raster gives a cell its worst value, and "
                "a feature marks every cell that it covers in part."
            ),
        ]

    def parameters(self) -> list[Parameter]:
        return [
            *rule_parameters(tr("Layers")),
            with_help(parameters.values(), tr("It says which of two values is the worse.")),
            parameters.choice(
                "COMBINE",
                tr("Where several layers give a value"),
                [tr("The worst wins"), tr("Add them up")],
                tr("In a sum, each layer gives the worst of its rules that apply."),
            ),
            parameters.raster_value(
                "BACKGROUND",
                tr("Value where no rule applies"),
                tr("If left empty, such cells are NoData, which no route can cross."),
            ),
            with_help(
                lenient.RasterLayer("REFERENCE", tr("Reference grid"), optional=True),
                tr("The result has this raster's CRS and cells. By default, the first raster's."),
            ),
            with_help(
                lenient.Extent("EXTENT", tr("Extent"), optional=True),
                tr("The area to cover. By default, that of the reference grid."),
            ),
            parameters.real_number(
                "CELL_SIZE",
                tr("Cell size"),
                tr("In the unit of the grid's CRS. By default, that of the reference grid."),
                decimals=8,  # it may be in degrees
                minValue=0,
            ),
            options.z_factor(),
            parameters.raster_output(
                tr("Ranked surface"), tr("The value of each cell, with barriers as NoData.")
            ),
        ]

    def read_run(self, arguments: Arguments) -> RankedSurfaceRun:
        return RankedSurfaceRun(
            rules=read_rule_settings(arguments),
            grid=GridSettings(
                reference=take_raster(arguments, "REFERENCE"),
                cell_size=arguments.optional_number("CELL_SIZE"),
                extent=arguments.extent("EXTENT"),
            ),
            combining=SurfaceSettings(
                suitability=settings.read_suitability(arguments),
                adds=arguments.choice("COMBINE") == 1,
                background=arguments.optional_number("BACKGROUND"),
            ),
            output=arguments.main_output("OUTPUT"),
        )
