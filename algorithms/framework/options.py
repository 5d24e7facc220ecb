"""The parameters that shape a route: what the model accepts, its width and bends, and terrain."""

from __future__ import annotations

from qgis.core import QgsProcessing, QgsProcessingParameterBoolean, QgsProcessingParameterNumber
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...core.models import Model
from ..common.text import tr
from . import lenient, parameters
from .job import Job
from .parameters import helped, optional


def ordinal() -> list[Parameter]:
    return [
        parameters.real_number(
            "GOOD_ENOUGH",
            tr("Land is good enough from this value"),
            tr(
                "Land at least this good counts as one class, so the route takes the shortest way "
                "over it and still keeps off everything worse. Set it if the route winds."
            ),
        ),
        parameters.choice(
            "TIE_BREAK",
            tr("Tie-break among paths with the same worst value"),
            [tr("Class by class"), tr("The shortest"), tr("The least sum-cost")],
            tr(
                "Class by class takes the least length over the worst class, then over the next, "
                "and so on. The shortest may run a long way over its worst class. The least "
                "sum-cost depends on how the classes are numbered."
            ),
        ),
    ]


def ordinal_model(job: Job, suitability: bool) -> Model:
    """The model that the parameters of `ordinal` ask for."""
    return Model.ranked(suitability, job.choice("TIE_BREAK"), job.optional_number("GOOD_ENOUGH"))


def width() -> Parameter:
    number = parameters.real_number(
        "WIDTH",
        tr("Width of the route"),
        tr(
            "In the unit of the raster's CRS. The route is a strip this wide, with round ends, and "
            "all the land under it counts. It may be less than a cell."
        ),
        default=0.0,
        minValue=0,
    )
    number.setMetadata({"widget_wrapper": {"decimals": 2}})
    return optional(number)


def strips() -> Parameter:
    return parameters.line_output(
        tr("Strips"),
        tr("The routes at their width, as polygons with the same fields."),
        "STRIPS",
        QgsProcessing.SourceType.TypeVectorPolygon,
    )


def bends() -> list[Parameter]:
    whole = QgsProcessingParameterNumber.Type.Integer
    return [
        helped(
            lenient.Number("MAX_BENDS", tr("Most bends"), whole, None, True, 0, 10**6),
            tr(
                "Straighten the route, to the best line found with at most this many bends. The "
                "log says what that cost."
            ),
        ),
        helped(
            QgsProcessingParameterBoolean("STRAIGHTEN", tr("Straighten"), False, optional=True),
            tr("Straight legs at any angle, wherever they are no worse than the path on the grid."),
        ),
    ]


def elevation() -> list[Parameter]:
    return parameters.advanced(
        helped(
            lenient.RasterLayer("ELEVATION", tr("Elevation raster"), optional=True),
            tr("Heights, on any grid and in any CRS. Its NoData is impassable."),
        ),
        optional(
            parameters.real_number(
                "Z_FACTOR",
                tr("Metres in a unit of elevation"),
                tr(
                    "1 for heights in metres, and 0.3048 for feet. If it is not given, the unit "
                    "that the raster declares, or else metres."
                ),
                default=1.0,
                minValue=0,
            )
        ),
    )


def terrain(sums: bool) -> list[Parameter]:
    """Heights and a grade limit; where values are summed, a slope cost too."""
    grade = parameters.real_number(
        "MAX_GRADE",
        tr("Steepest grade allowed (%)"),
        tr(
            "Up or down, from one vertex to the next. It needs an elevation raster. Choose 32 or "
            "48 neighbours too, so that the route can cross a hillside gently."
        ),
        minValue=0,
    )
    slope_cost = parameters.choice(
        "SLOPE_COST",
        tr("Minisum multiplies the values by"),
        [
            tr("Length on the map"),
            tr("Length along the ground"),
            tr("Seconds of walking (Tobler)"),
            tr("Seconds of walking (GRASS r.walk)"),
        ],
        tr("All but the first need an elevation raster. Times are from the start to the end."),
    )
    return [
        *elevation(),
        *parameters.advanced(*([grade, optional(slope_cost)] if sums else [grade])),
    ]
