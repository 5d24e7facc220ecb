"""What the entries for the three whole jobs have in common."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar, cast

from qgis.core import NULL, QgsProcessingParameterField
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...core.planning import Pairing
from ...core.progress import NO_PROGRESS
from ...gis.common.georeference import Georeference
from ...gis.common.text import tr
from ...gis.read.layers import VectorLayer
from ...gis.read.site_features import SiteLayer
from ...gis.routes.routing import SiteSettings
from . import lenient, parameters
from .arguments import Arguments
from .base import Algorithm
from .layer_arguments import take_features
from .parameters import with_help


class JobAlgorithm(Algorithm):
    """A job goes from raw layers to a report in one run, and chooses what it can for itself."""

    GROUP = "workflows"
    LISTS_DEFAULTS = True
    SITES: ClassVar[str] = "SITES"  # the parameter that holds its sites
    PARAMETER_FOR_LABEL: ClassVar[Mapping[str, str]] = {"extent": "AREA"}

    def numeric_results(self) -> dict[str, str]:
        return parameters.count_results()

    def sites_parameter(self, label: str, help_text: str) -> Parameter:
        kinds = [parameters.ANY_GEOMETRY_OR_NONE]
        return with_help(lenient.FeatureSource(self.SITES, label, kinds), help_text)

    def shared_parameters(self) -> list[Parameter]:
        site_id = with_help(
            QgsProcessingParameterField(
                "SITE_ID", tr("Site id field"), None, self.SITES, optional=True
            ),
            tr(
                "It numbers the sites in the results, and gives the order of waypoints. If empty, "
                "the one field that is named id or ends in _id; or else the order of the rows."
            ),
        )
        return [
            site_id,
            parameters.area(),
            parameters.optional(parameters.snap()),
            parameters.title(),
        ]

    def read_sites(
        self, arguments: Arguments, frame: Georeference, pairing: Pairing
    ) -> SiteSettings:
        """Sites that have no CRS, as in a table of x and y, are in that of `frame`."""
        layer = cast(VectorLayer, take_features(arguments, self.SITES, frame_of_tables=frame))
        if not layer.crs.isValid():
            layer = replace(layer, crs=frame.crs)
        id_field_name = arguments.text("SITE_ID")
        if not id_field_name:
            id_field_name = _likely_id_field(layer)
            if id_field_name:
                arguments.log.info('The ids of the sites are in the field "{}".', id_field_name)
        starts = SiteLayer(
            layer=layer,
            label=arguments.label(self.SITES),
            id_field_name=id_field_name,
            id_label=arguments.label("SITE_ID"),
            keeps_names=True,
            noun=tr("site"),
        )
        return SiteSettings(starts, pairing=pairing, snap_distance=arguments.number("SNAP"))


def waypoints_help() -> str:
    return tr(
        "Two points, lines or polygons, or a table with columns lon and lat. With more, the route "
        "passes through them in the order of their ids."
    )


def cell_size_parameter(help_text: str) -> Parameter:
    return parameters.real_number("CELL_SIZE", tr("Cell size"), help_text, minValue=0)


def job_output(parameter: Parameter, is_optional: bool = True) -> Parameter:
    """A job makes all its outputs unless told not to. A script may leave most of them out."""
    if not is_optional:
        parameter.setFlags(parameter.flags() & ~Parameter.Flag.FlagOptional)
    parameter.setCreateByDefault(True)
    return parameter


def _likely_id_field(layer: VectorLayer) -> str:
    """The one field that is named id or ends in _id, or else "".

    A field that holds the same for all tells no sites apart. A new Shapefile has an empty one.
    """
    names = [
        name
        for name in layer.fields.names()
        if name.lower() == "id" or name.lower().endswith("_id")
    ]
    if len(names) != 1:
        return ""
    index = layer.fields.lookupField(names[0])
    values = (feature.attribute(index) for feature in layer.features(NO_PROGRESS))
    distinct = {None if value == NULL else str(value) for value in values}
    return names[0] if len(distinct) > 1 else ""
