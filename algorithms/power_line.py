"""The whole job for a power line or pipeline."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core.models import Model
from ..core.planning import Pairing
from ..gis.common.georeference import Georeference
from ..gis.common.text import InputError, tr
from ..gis.ranking.layer_lookup import rankable_layers
from ..gis.ranking.rule_table import built_in_rules
from ..gis.ranking.rules import RuleSettings
from ..gis.read.layers import Layer, RasterLayer
from ..gis.results.routes import RouteOutputs
from ..gis.runs.power_line import MIN_LEG_METRES, WIDTH_METRES, PowerLineRun
from .framework import options, parameters, settings
from .framework.arguments import Arguments
from .framework.job_algorithm import JobAlgorithm, cell_size_parameter, job_output, waypoints_help
from .framework.layer_arguments import take_features, take_layer_list, take_raster
from .framework.parameters import feature_output, optional, real_number, with_help
from .framework.rules import read_rules_table, rules_table_parameter


class PowerLine(JobAlgorithm):
    ID = "powerline"
    SHOWN = ("LAYERS", "RULES", "SITES", "WIDTH", "MAX_BENDS", "MAX_DETOUR")

    def displayName(self) -> str:
        return tr("Power line or pipeline")

    def shortDescription(self) -> str:
        return tr("From layers and rules to three options, their impacts and a report")

    def search_words(self) -> str:
        return tr("power line,transmission,pipeline,cable,route,options,right of way")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Ranks the land by a table of rules, finds up to three different routes that keep "
                "off the worst of it, and reports what each one crosses. It adds the most direct "
                "line too, so that you see what the longer ones buy."
            ),
            tr(
                'The rules give a rank to each kind of land, with 1 the best. "Draft rules from '
                'layers" makes a table to fill in. Land that no rule marks is the best of all. One '
                "raster that is ranked already needs no rules."
            ),
            tr(
                "The layers may be in any CRS. The grid is that of the first raster, or if that is "
                "not true to scale, a new one in the UTM zone of the sites. The log says which."
            ),
        ]

    def parameters(self) -> list[Parameter]:
        layers_help = tr("Land cover, heights, reserves and whatever else the rules name.")
        width_help = tr(
            "All the land under a strip this wide counts. In the unit of the grid's CRS."
        )
        leg_help = tr("Between two bends, or a bend and an end. In the unit of the grid's CRS.")
        direct_help = tr(
            "One more line: the best that is at most this much longer than the shortest. It is "
            "left out if an option is that short."
        )
        return [
            parameters.layer_list(tr("Layers"), layers_help),
            rules_table_parameter(),
            self.sites_parameter(tr("Sites"), waypoints_help()),
            real_number(
                "WIDTH",
                tr("Width of the route ({} m if not set)", WIDTH_METRES),
                width_help,
                minValue=0,
            ),
            with_help(options.max_bends(25), tr("Between two sites.")),
            with_help(
                options.max_detour(40),
                tr("No option is more than this much longer than the shortest route."),
            ),
            with_help(
                options.class_ratio(10),
                tr(
                    "A metre of one class is as bad as this many metres of the next better one: "
                    "above 1, and at most 20. A lower ratio gives more direct routes."
                ),
            ),
            with_help(options.max_turn(90), tr("The greatest change of direction at any bend.")),
            real_number(
                "MIN_LEG",
                tr("Shortest leg ({} m if not set)", MIN_LEG_METRES),
                leg_help,
                minValue=0,
            ),
            optional(
                real_number(
                    "DIRECT",
                    tr("Add a direct line, within this detour (%)"),
                    direct_help,
                    default=10,
                    minValue=0,
                )
            ),
            cell_size_parameter(
                tr(
                    "In the unit of the grid's CRS. If empty, that of the rasters, or with vector "
                    "layers alone half the width."
                )
            ),
            with_help(
                options.elevation(),
                tr("Heights for the profile. If empty, those of a slope rule. They move no route."),
            ),
            options.z_factor(),
            *self.shared_parameters(),
            *self._outputs(),
        ]

    def _outputs(self) -> list[Parameter]:
        table = parameters.ANY_GEOMETRY_OR_NONE
        lines = feature_output(tr("Options"), tr("The lines, the best first."), "route:Options")
        surface_help = tr("The rank of each cell, with barriers as NoData.")
        impacts_help = tr("For each line and rule: the length, the crossings and the area.")
        crossings_help = tr("Each feature that a line's strip touches, in order along the line.")
        return [
            job_output(parameters.raster_output(tr("Surface"), surface_help, "rank:Surface")),
            job_output(parameters.strips("route:Strips")),
            job_output(lines, is_optional=False),
            job_output(parameters.bends("route:Bends")),
            job_output(feature_output(tr("Impacts"), impacts_help, "route:Impacts", table)),
            job_output(feature_output(tr("Crossings"), crossings_help, "route:Crossings", table)),
            job_output(parameters.report_output(name="route:Report")),
        ]

    def read_run(self, arguments: Arguments) -> PowerLineRun:
        layers = take_layer_list(arguments, "LAYERS")
        usable = rankable_layers(layers)
        sheet = read_rules_table(arguments)
        is_ranked_already = sheet is None
        if sheet is None:
            layers = [_ranked_raster(usable, arguments)]
            sheet = built_in_rules([{"value": "keep"}])
        width = arguments.optional_number("WIDTH")
        crossings = arguments.output("route:Crossings")
        return PowerLineRun(
            rules=RuleSettings(
                layers,
                sheet,
                z_factor=arguments.optional_number("Z_FACTOR"),
                lists_crossings=crossings is not None,
            ),
            is_ranked_already=is_ranked_already,
            sites=self.read_sites(arguments, _frame_of_sites(usable), Pairing.IN_ORDER),
            area=take_features(arguments, "AREA"),
            cell_size=arguments.optional_number("CELL_SIZE"),
            elevation=take_raster(arguments, "ELEVATION"),
            model=Model.ranked(
                max_detour=arguments.number("MAX_DETOUR"),
                class_ratio=arguments.number("CLASS_RATIO"),
            ),
            width=width,
            min_leg=arguments.optional_number("MIN_LEG"),
            max_bends=arguments.whole_number("MAX_BENDS"),
            max_turn=arguments.number("MAX_TURN"),
            direct_detour=arguments.number("DIRECT"),
            surface=arguments.output("rank:Surface"),
            impacts=arguments.output("route:Impacts"),
            crossings=crossings,
            outputs=RouteOutputs(
                lines=arguments.main_output("route:Options"),
                # The dialog asks for strips by itself, and a thin line has none.
                strips=None if width == 0 else arguments.output("route:Strips"),
                bends=arguments.output("route:Bends"),
                report=settings.read_report(arguments, "route:Report"),
                with_turns=True,
            ),
        )


def _ranked_raster(layers: Sequence[Layer], arguments: Arguments) -> RasterLayer:
    """The one layer that can do without rules."""
    raster = layers[0]
    if len(layers) > 1 or not isinstance(raster, RasterLayer):
        raise InputError(
            '{} is empty, and only one raster of ranks can do without. "Draft rules from layers" '
            "makes a table to fill in.",
            arguments.label("RULES"),
        )
    if raster.band.is_paletted and not raster.band.is_ranked_surface:
        raise InputError(
            '"{}" has a palette, so its values may be codes of land cover and not ranks. Choose '
            '{}: "Draft rules from layers" makes a table to fill in.',
            raster.name,
            arguments.label("RULES"),
        )
    return raster


def _frame_of_sites(layers: Sequence[Layer]) -> Georeference:
    """Where sites with plain x and y lie: on the first projected layer, rasters before others."""
    rasters_first = sorted(layers, key=lambda layer: not isinstance(layer, RasterLayer))
    layer = min(rasters_first, key=lambda layer: layer.crs.isGeographic())
    if isinstance(layer, RasterLayer):
        return layer.georeference
    box = layer.extent
    geotransform = (box.xMinimum(), box.width() or 1, 0, box.yMaximum(), 0, -(box.height() or 1))
    return Georeference(layer.crs, geotransform, (1, 1))
