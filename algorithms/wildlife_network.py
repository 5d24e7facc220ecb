"""The whole job for a network of wildlife corridors."""

from __future__ import annotations

from dataclasses import replace
from typing import cast

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ..core.models import Model
from ..core.movement import Movement, ThinBarriers
from ..core.planning import CorridorWidth, Pairing
from ..gis.common.text import InputError, tr
from ..gis.read.layers import RasterLayer
from ..gis.read.raster import LandSettings
from ..gis.runs.wildlife import WildlifeRun
from .framework import cost_limits, lenient, options, parameters, settings
from .framework.arguments import Arguments
from .framework.job_algorithm import JobAlgorithm, job_output
from .framework.layer_arguments import take_features, take_raster
from .framework.parameters import feature_output, optional, with_help

_DEFAULT_CLASS_RATIO = 2
_DEFAULT_TOLERANCE = 10


class WildlifeNetwork(JobAlgorithm):
    ID = "wildlifenetwork"
    SITES = "PATCHES"
    SHOWN = ("HABITAT", "VALUES", "MODEL", "PATCHES", "TOLERANCE", "BARRIERS")

    def displayName(self) -> str:
        return tr("Wildlife network")

    def shortDescription(self) -> str:
        return tr("From habitat patches to their links, a wildlife corridor map and a report")

    def search_words(self) -> str:
        return tr("wildlife corridor,linkage,connectivity,habitat,resistance,least cost")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Links each habitat patch to its neighbours by the least-cost route, and maps the "
                "corridor round each link. Where a corridor is narrow, animals have no other way "
                "that is nearly as good: that is a pinch point."
            ),
            tr(
                "Say whether the raster holds resistance or suitability, and whether its values "
                "are amounts or only ranks. Choose amounts for a calibrated resistance surface, "
                "and ranks for classes or scores whose order alone you trust."
            ),
            tr(
                "Two patches are neighbours if the land that is cheapest to reach from one touches "
                "that of the other. A link that runs through a third patch is left out. A road "
                "that is one cell thick is paid for at any angle."
            ),
            tr(
                "Each link's cost is in the field cost. To leave out links that are beyond an "
                "animal's reach, or to cut all corridors at one cost, see Advanced."
            ),
        ]

    def parameters(self) -> list[Parameter]:
        links_help = tr("A line for each pair of neighbours, with its length and its cost.")
        links = feature_output(tr("Links"), links_help, "route:Links")
        corridors_help = tr("How much more than its link the best route through each cell costs.")
        corridors = parameters.raster_output(tr("Corridors"), corridors_help, "map:Corridors")
        return [
            with_help(
                lenient.RasterLayer("HABITAT", tr("Resistance or habitat suitability raster")),
                tr("NoData cannot be crossed."),
            ),
            parameters.band("HABITAT"),
            _values(),
            _model(),
            self.sites_parameter(
                tr("Habitat patches"),
                tr("Core areas as polygons, or points. Polygons with one id are one patch."),
            ),
            _tolerance(),
            cost_limits.max_excess(),
            with_help(
                options.max_detour(),
                tr("A link is at most this much longer than the shortest route. It is slower."),
            ),
            with_help(
                options.class_ratio(_DEFAULT_CLASS_RATIO),
                tr(
                    "Where the values only rank, a metre of one class is as bad as this many "
                    "metres of the next better one: above 1, and at most 20. A higher ratio keeps "
                    "links closer to the best habitat."
                ),
            ),
            parameters.max_distance(),
            cost_limits.max_cost(),
            parameters.barriers(),
            *self.shared_parameters(),
            job_output(corridors, is_optional=False),
            job_output(links, is_optional=False),
            job_output(parameters.report_output(name="route:Report")),
        ]

    def read_run(self, arguments: Arguments) -> WildlifeRun:
        band = arguments.whole_number("BAND")
        habitat = cast(RasterLayer, take_raster(arguments, "HABITAT", band, holds_values=True))
        model = _read_model(arguments)
        roads = ThinBarriers.LOW_VALUES if model.suitability else ThinBarriers.HIGH_VALUES
        sites = self.read_sites(arguments, habitat.georeference, Pairing.NEIGHBOURS)
        return WildlifeRun(
            land=LandSettings(
                reference=habitat,
                values=habitat,
                movement=Movement(thin_barriers=roads),
                barriers=take_features(arguments, "BARRIERS"),
                area=take_features(arguments, "AREA"),
            ),
            sites=replace(
                sites,
                starts=replace(sites.starts, noun=tr("patch")),
                max_distance=arguments.optional_number("MAX_DISTANCE"),
                max_cost=arguments.optional_number("MAX_COST"),
            ),
            model=model,
            width=CorridorWidth(
                arguments.number("TOLERANCE"), arguments.optional_number("MAX_EXCESS")
            ),
            links=arguments.main_output("route:Links"),
            corridors=arguments.main_output("map:Corridors"),
            report=settings.read_report(arguments, "route:Report"),
        )


def _values() -> Parameter:
    kinds = [tr("Resistance (high is hard to cross)"), tr("Suitability (high is good habitat)")]
    help_text = tr("Suitability that adds up is first turned into resistance as min + max - value.")
    return optional(parameters.choice("VALUES", tr("The values are"), kinds, help_text, default=1))


def _model() -> Parameter:
    kinds = [tr("Amounts (the values add up)"), tr("Ranks (only their order counts)")]
    help_text = tr(
        "With amounts, a link costs the sum of resistance x length. With ranks, each class gets a "
        "weight from its place in the order, so that renumbering the classes changes nothing."
    )
    return optional(parameters.choice("MODEL", tr("Treat them as"), kinds, help_text, default=1))


def _tolerance() -> Parameter:
    label = tr("Corridor tolerance (% above the link's cost)")
    help_text = tr(
        "A corridor holds every route that costs at most this much more than its link. Raise it "
        "for wider corridors."
    )
    return optional(
        parameters.real_number("TOLERANCE", label, help_text, _DEFAULT_TOLERANCE, minValue=0)
    )


def _read_model(arguments: Arguments) -> Model:
    suitability = settings.read_suitability(arguments)
    max_detour = arguments.optional_number("MAX_DETOUR")
    class_ratio = arguments.number("CLASS_RATIO")
    if settings.read_is_ordinal(arguments):
        return Model.ranked(suitability, max_detour=max_detour, class_ratio=class_ratio)
    if class_ratio != _DEFAULT_CLASS_RATIO:  # the dialog fills in the default by itself
        raise InputError(
            "{} does not apply to values that add up. Clear it, or set {} to ranks.",
            arguments.label("CLASS_RATIO"),
            arguments.label("MODEL"),
        )
    arguments.unused.add("CLASS_RATIO")
    return Model.minisum(suitability, max_detour)
