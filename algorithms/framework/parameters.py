"""The parameters that algorithms share, each defined once with its help."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBand,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterString,
)
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...gis.common.text import tr
from . import lenient

LINES = QgsProcessing.SourceType.TypeVectorLine
POINTS = QgsProcessing.SourceType.TypeVectorPoint
_POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
ANY_GEOMETRY_OR_NONE = QgsProcessing.SourceType.TypeVector
_LARGEST_WHOLE = 2**31 - 1


def with_help(parameter: Parameter, help_text: str) -> Parameter:
    parameter.setHelp(help_text)
    return parameter


def optional(parameter: Parameter) -> Parameter:
    """A model that was saved before a parameter existed is valid only if it is marked so."""
    parameter.setFlags(parameter.flags() | Parameter.Flag.FlagOptional)
    return parameter


def choice(
    name: str, label: str, options: list[str], help_text: str, default: int = 0
) -> Parameter:
    return with_help(QgsProcessingParameterEnum(name, label, options, False, default), help_text)


def whole_number(
    name: str,
    label: str,
    help_text: str,
    default: int | None,
    lowest: int,
    highest: int = _LARGEST_WHOLE,
) -> Parameter:
    """Optional unless it has a default."""
    kind = QgsProcessingParameterNumber.Type.Integer
    number = lenient.Number(name, label, kind, default, default is None, lowest, highest)
    return with_help(number, help_text)


def real_number(
    name: str,
    label: str,
    help_text: str,
    default: float | None = None,
    decimals: int = 2,
    **bounds: float,
) -> Parameter:
    """Optional unless it has a default. The bounds are `minValue` and `maxValue`.

    Its spin box shows, and rounds to, so many decimals. Two suit a length or a percent.
    """
    kind = QgsProcessingParameterNumber.Type.Double
    number = lenient.Number(name, label, kind, default, default is None, **bounds)
    number.setMetadata({"widget_wrapper": {"decimals": decimals}})
    return with_help(number, help_text)


def switch(name: str, label: str, help_text: str, default: bool = False) -> Parameter:
    return with_help(QgsProcessingParameterBoolean(name, label, default), help_text)


def raster_value(name: str, label: str, help_text: str) -> Parameter:
    """An optional number on the raster's own scale, which may be a fine one."""
    return real_number(name, label, help_text, decimals=6)


def raster(label: str, help_text: str, optional: bool = False) -> Parameter:
    return with_help(lenient.RasterLayer("INPUT", label, optional=optional), help_text)


def any_raster(unless_elevation: bool = False) -> list[Parameter]:
    """A raster, and whether its high values are good."""
    help_text = tr("The cost or suitability of each cell. NoData cannot be crossed.")
    if unless_elevation:
        help_text += " " + tr("With an elevation raster it may be left out: every value is then 1.")
    return [raster(tr("Cost or suitability raster"), help_text, unless_elevation), values()]


def model(help_text: str) -> Parameter:
    kinds = [tr("Minisum (values add up)"), tr("Ordinal (values only rank)")]
    return choice("MODEL", tr("Model"), kinds, help_text)


def values() -> Parameter:
    return choice(
        "VALUES",
        tr("The values are"),
        [tr("Cost (high is bad)"), tr("Suitability (high is good)")],
        tr(
            "Where values are added up, suitability is first turned into cost as min + max - value."
        ),
    )


def band(raster_name: str = "INPUT") -> Parameter:
    return with_help(
        QgsProcessingParameterBand("BAND", tr("Band"), 1, raster_name, optional=True),
        tr("The band that holds the values."),
    )


def window() -> list[Parameter]:
    """Which part of the raster is read."""
    return [
        band(),
        with_help(
            lenient.Extent("EXTENT", tr("Extent"), optional=True),
            tr("Read and use only this window of the raster, which saves time and memory."),
        ),
    ]


def starts() -> list[Parameter]:
    return _layer_or_point("START", tr("Start layer"), tr("Or a start point"))


def terminals() -> list[Parameter]:
    return [*starts(), *_layer_or_point("END", tr("End layer"), tr("Or an end point"))]


def _layer_or_point(name: str, layer_label: str, point_label: str) -> list[Parameter]:
    return [
        with_help(
            lenient.FeatureSource(name, layer_label, [ANY_GEOMETRY_OR_NONE], optional=True),
            tr(
                "Points, lines or polygons, or a table with columns lon and lat, or x and y. A "
                "route may use any cell that a feature covers."
            ),
        ),
        with_help(
            lenient.Point(f"{name}_POINT", point_label, optional=True),
            tr("A clicked or typed point. If it names no CRS, it is in the raster's."),
        ),
    ]


def lines() -> Parameter:
    return with_help(
        lenient.FeatureSource("LINES", tr("Lines"), [LINES]),
        tr("Single or multi-part lines, in any CRS."),
    )


def id_field(layer_name: str, label: str) -> Parameter:
    return with_help(
        QgsProcessingParameterField(f"{layer_name}_ID", label, None, layer_name, optional=True),
        tr("The field that names each feature in the results. The feature id if left empty."),
    )


def pairing() -> list[Parameter]:
    """Which starts are connected to which ends."""
    options = [
        tr("Every start to every end"),
        tr("Each start to its best end"),
        tr("Starts and ends with equal ids"),
        tr("Through the starts in order of id"),
        tr("Best network joining all starts (spanning tree)"),
        tr("Each start to its neighbours (a network of patches)"),
    ]
    help_text = tr(
        "With no end given, the first option connects every pair of starts, and the second each "
        "start to its best other start. For waypoints, go through the starts in order of id."
    )
    return [
        choice("PAIRING", tr("Connect"), options, help_text),
        max_distance(),
        id_field("START", tr("Start id field")),
        id_field("END", tr("End id field")),
    ]


def add_m() -> Parameter:
    help_text = tr(
        "Give each vertex the running sum (minisum) or the running length (other models)."
    )
    return switch("ADD_M", tr("Add M values"), help_text)


def movement() -> list[Parameter]:
    """Where a route may go."""
    return [
        area(),
        barriers(),
        raster_value(
            "LIMIT",
            tr("Worst value allowed"),
            tr("Cells with a higher cost, or a lower suitability, are impassable."),
        ),
        choice(
            "NEIGHBOURS",
            tr("Neighbours"),
            [tr("Four"), tr("Eight"), tr("Sixteen"), tr("Thirty-two"), tr("Forty-eight")],
            tr(
                "With eight neighbours, a route can slip between two costly cells of a thin "
                "diagonal line, such as a river; with four it cannot. More add steps of up "
                "to four cells, for smoother routes and gentler grades."
            ),
            default=1,
        ),
        switch(
            "SQUEEZE",
            tr("Allow diagonal steps between impassable cells"),
            tr("Lets a route slip through a thin diagonal line of NoData. Barriers still block."),
        ),
        snap(),
        *window(),
    ]


def layer_list(label: str, help_text: str, optional: bool = False) -> Parameter:
    any_layer = QgsProcessing.SourceType.TypeMapLayer
    return with_help(lenient.LayerList("LAYERS", label, any_layer, optional=optional), help_text)


def area() -> Parameter:
    return with_help(
        lenient.FeatureSource("AREA", tr("Study area"), [_POLYGONS], optional=True),
        tr("Polygons that routes must stay inside. Only the land round them is read."),
    )


def barriers() -> Parameter:
    return with_help(
        lenient.FeatureSource("BARRIERS", tr("Barriers"), [LINES, _POLYGONS], optional=True),
        tr("Lines or polygons that no route may cross. Every cell they cover is impassable."),
    )


def snap() -> Parameter:
    help_text = tr(
        "Move an unusable start or end to the nearest passable cell centre within this distance: "
        "in the unit of the raster's CRS, or in metres if that is degrees."
    )
    return real_number("SNAP", tr("Snapping distance"), help_text, default=0.0, minValue=0)


def max_distance() -> Parameter:
    help_text = tr("Pairs that are farther apart in a straight line are left out.")
    return real_number("MAX_DISTANCE", tr("Farthest pair"), help_text, minValue=0)


def title() -> Parameter:
    return with_help(
        QgsProcessingParameterString("TITLE", tr("Title of the report"), optional=True),
        tr("Such as the name of the project. If empty, the report says what kind it is."),
    )


def landscape_kind() -> Parameter:
    return choice(
        "KIND",
        tr("Kind of surface"),
        [tr("Cloudy"), tr("Patchy")],
        tr("Cloudy surfaces change gradually, like terrain. Patchy ones are like land cover."),
    )


def seed() -> Parameter:
    return whole_number("SEED", tr("Random seed"), tr("The same seed gives the same result."), 1, 0)


def feature_output(
    label: str, help_text: str, name: str = "OUTPUT", kind: Any = LINES
) -> Parameter:
    """Any output but OUTPUT is optional."""
    is_main = name == "OUTPUT"
    sink = QgsProcessingParameterFeatureSink(
        name, label, kind, optional=not is_main, createByDefault=is_main
    )
    return with_help(sink, help_text)


def strips(name: str = "STRIPS") -> Parameter:
    help_text = tr("The routes at their width, as polygons with the same fields.")
    return feature_output(tr("Strips"), help_text, name, _POLYGONS)


def bends(name: str = "BENDS") -> Parameter:
    help_text = tr("Each end and bend with its coordinates and angles. It can be xlsx, CSV or GPX.")
    return feature_output(tr("Schedule of bends"), help_text, name, POINTS)


def raster_output(
    label: str, help_text: str, name: str = "OUTPUT", by_default: bool = True
) -> Parameter:
    output = QgsProcessingParameterRasterDestination(
        name, label, optional=name != "OUTPUT", createByDefault=by_default
    )
    return with_help(output, help_text)


def report_output(by_default: bool = True, name: str = "REPORT") -> Parameter:
    return with_help(
        QgsProcessingParameterFileDestination(
            name,
            tr("Report"),
            tr("HTML files (*.html)"),
            optional=True,
            createByDefault=by_default,
        ),
        tr("One HTML page that needs no other file."),
    )


def count_results() -> dict[str, str]:
    """The numeric results of every entry that connects sites."""
    return {"PATH_COUNT": tr("Number of paths"), "FAILED_COUNT": tr("Number of pairs with no path")}
