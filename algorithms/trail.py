"""The whole job for a trail."""

from __future__ import annotations

from typing import cast

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core.planning import Pairing
from ..gis.common.text import tr
from ..gis.read.elevation import Heights
from ..gis.results.routes import RouteOutputs
from ..gis.runs.trail import HAIRPIN_METRES, TrailRun
from .framework import lenient, options, parameters, settings
from .framework.arguments import Arguments
from .framework.job_algorithm import JobAlgorithm, cell_size_parameter, job_output, waypoints_help
from .framework.layer_arguments import take_features
from .framework.parameters import feature_output, real_number, with_help


class Trail(JobAlgorithm):
    ID = "trail"
    SHOWN = ("ELEVATION", "SITES", "MAX_GRADE", "MAX_CUT_FILL", "HAIRPIN", "BARRIERS")

    def displayName(self) -> str:
        return tr("Trail")

    def shortDescription(self) -> str:
        return tr("From heights to a graded trail, its bends and a report")

    def search_words(self) -> str:
        return tr("trail,footpath,forest road,grade,switchback,hairpin,route")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Finds a trail that keeps to a grade, stays near the ground, has few hairpins, and "
                "crosses as little hillside steeper than 70% as it can."
            ),
            tr(
                "It needs only heights, in any CRS. Those that are coarser than 30 m, or not true "
                "to scale, are resampled, and the log says how. If no trail keeps to the grade, "
                "the error gives one that works."
            ),
            tr('To keep off ranked land too, use "Minimax-cost path" with a grade limit.'),
        ]

    def parameters(self) -> list[Parameter]:
        hairpin_help = tr(
            "The trail goes up to this much farther to save a turn of more than 90°. In the unit "
            "of the grid's CRS."
        )
        trail = feature_output(tr("Trail"), tr("The line, with its heights."), "route:Trail")
        return [
            with_help(
                lenient.RasterLayer("ELEVATION", tr("Elevation raster")),
                tr("Heights in metres, unless the raster declares another unit."),
            ),
            self.sites_parameter(tr("Sites"), waypoints_help()),
            with_help(options.max_grade(10), tr("Up or down, from one bend to the next.")),
            with_help(
                options.max_cut_fill(),
                tr("No point of the trail lies farther above or below the ground."),
            ),
            real_number(
                "HAIRPIN",
                tr("A hairpin counts as this length ({} m if not set)", HAIRPIN_METRES),
                hairpin_help,
                minValue=0,
            ),
            parameters.barriers(),
            cell_size_parameter(
                tr(
                    "In the unit of the grid's CRS. If empty, that of the heights, or 25 m if they "
                    "are coarser than 30 m. Smaller cells allow a gentler grade."
                )
            ),
            options.z_factor(),
            *self.shared_parameters(),
            job_output(trail, is_optional=False),
            job_output(parameters.bends("route:Bends")),
            job_output(parameters.report_output(name="route:Report")),
        ]

    def read_run(self, arguments: Arguments) -> TrailRun:
        heights = cast(Heights, settings.read_heights(arguments))
        return TrailRun(
            heights=heights,
            sites=self.read_sites(arguments, heights.layer.georeference, Pairing.IN_ORDER),
            barriers=take_features(arguments, "BARRIERS"),
            area=take_features(arguments, "AREA"),
            cell_size=arguments.optional_number("CELL_SIZE"),
            max_grade=arguments.number("MAX_GRADE"),
            max_cut_fill=arguments.number("MAX_CUT_FILL"),
            hairpin=arguments.optional_number("HAIRPIN"),
            outputs=RouteOutputs(
                lines=arguments.main_output("route:Trail"),
                bends=arguments.output("route:Bends"),
                report=settings.read_report(arguments, "route:Report"),
            ),
        )
