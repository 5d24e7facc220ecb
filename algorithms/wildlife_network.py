"""The whole job for a network of wildlife corridors."""

from __future__ import annotations

from dataclasses import replace
from typing import cast

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core.models import Model
from ..core.planning.pairing import Pairing
from ..gis.common.text import tr
from ..gis.read.layers import RasterLayer
from ..gis.read.raster import LandSettings
from ..gis.results.routes import RouteOutputs
from ..gis.runs.wildlife import WildlifeRun
from .framework import lenient, options, parameters, settings
from .framework.arguments import Arguments
from .framework.job_algorithm import JobAlgorithm, job_output
from .framework.layer_arguments import take_features, take_raster
from .framework.parameters import feature_output, optional, with_help


class WildlifeNetwork(JobAlgorithm):
    ID = "wildlifenetwork"
    SITES = "PATCHES"
    SHOWN = ("HABITAT", "PATCHES", "MODEL", "TOLERANCE", "BARRIERS")

    def displayName(self) -> str:
        return tr("Wildlife network")

    def shortDescription(self) -> str:
        return tr("From habitat patches to their links, a wildlife corridor map and a report")

    def search_words(self) -> str:
        return tr("wildlife corridor,linkage,connectivity,habitat,resistance,least cost")

    def help_paragraphs(self) -> list[str]:
        return [tr("Links each habitat patch to its neighbours, and maps their corridors.")]

    def parameters(self) -> list[Parameter]:
        links = feature_output(tr("Links"), tr("A line for each pair."), "route:Links")
        corridors_help = tr("How much worse than its link the best route through each cell is.")
        corridors = parameters.raster_output(tr("Corridors"), corridors_help, "map:Corridors")
        return [
            with_help(
                lenient.RasterLayer("HABITAT", tr("Habitat raster")),
                tr("NoData cannot be crossed."),
            ),
            self.sites_parameter(tr("Patches"), tr("Polygons or points.")),
            options.max_detour(),
            options.class_ratio(2),
            optional(
                parameters.real_number(
                    "TOLERANCE", tr("Tolerance (%)"), tr("The width of corridors."), 10, minValue=0
                )
            ),
            parameters.max_distance(),
            parameters.barriers(),
            *self.shared_parameters(),
            job_output(corridors, is_optional=False),
            job_output(links, is_optional=False),
            job_output(parameters.report_output(name="route:Report")),
        ]

    def read_run(self, arguments: Arguments) -> WildlifeRun:
        habitat = cast(RasterLayer, take_raster(arguments, "HABITAT", with_class_names=True))
        sites = self.read_sites(arguments, habitat.georeference, Pairing.NEIGHBOURS)
        return WildlifeRun(
            land=LandSettings(
                reference=habitat,
                values=habitat,
                barriers=take_features(arguments, "BARRIERS"),
                area=take_features(arguments, "AREA"),
            ),
            sites=replace(sites, max_distance=arguments.optional_number("MAX_DISTANCE")),
            model=Model.ranked(
                suitability=True,
                max_detour=arguments.optional_number("MAX_DETOUR"),
                class_ratio=arguments.number("CLASS_RATIO"),
            ),
            tolerance=arguments.number("TOLERANCE"),
            corridors=arguments.main_output("map:Corridors"),
            outputs=RouteOutputs(
                lines=arguments.main_output("route:Links"),
                report=settings.read_report(arguments, "route:Report"),
            ),
        )
