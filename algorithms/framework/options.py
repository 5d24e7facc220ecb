"""The parameters that shape a route. `settings.py` reads them."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...core.movement import DEFAULT_CUT_FILL
from ...gis.common.text import tr
from . import lenient, parameters
from .parameters import optional, with_help


def model_options() -> list[Parameter]:
    """What makes one ordinal path better than another."""
    return [max_detour(), class_ratio(), _good_enough(), _tie_break()]


def shape_options() -> list[Parameter]:
    """What makes a line of a path."""
    return [width(), max_bends(), _straighten(), max_turn(), min_leg()]


def height_options() -> list[Parameter]:
    return [elevation(), z_factor()]


def grade_options() -> list[Parameter]:
    return [max_grade(), max_cut_fill()]


def max_detour(default: float | None = None) -> Parameter:
    help_text = tr(
        "The route is at most this much longer than the shortest one, and keeps off the worst "
        "land as well as that allows. Try 25. If empty, it takes any detour."
    )
    return _amount("MAX_DETOUR", tr("Longest detour (%)"), help_text, default)


def class_ratio(default: float | None = None) -> Parameter:
    label = tr("Each class is this many times worse than the next")
    help_text = tr(
        "A metre of one class is as bad as this many metres of the next better one: above 1, and "
        "at most 20. Try 10 for a power line, and 2 for habitat. If empty, no amount of a better "
        "class outweighs a worse one."
    )
    return optional(parameters.real_number("CLASS_RATIO", label, help_text, default))


def width() -> Parameter:
    help_text = tr(
        "In the unit of the raster's CRS. The route is a strip this wide, with round ends, and "
        "all the land under it counts. It may be less than a cell."
    )
    return _amount("WIDTH", tr("Width of the route"), help_text, 0.0)


def max_bends(default: int | None = None) -> Parameter:
    help_text = tr(
        "Straighten the route, to the best line found with at most this many bends. The log says "
        "what that cost."
    )
    return parameters.whole_number("MAX_BENDS", tr("Most bends"), help_text, default, 0, 10**6)


def max_turn(default: float | None = None) -> Parameter:
    help_text = tr("Straighten the route, with no greater change of direction at any bend.")
    return _amount("MAX_TURN", tr("Sharpest turn (degrees)"), help_text, default)


def min_leg() -> Parameter:
    help_text = tr(
        "In the unit of the raster's CRS. Straighten the route, with at least this much between "
        "two bends, or a bend and an end."
    )
    return _amount("MIN_LEG", tr("Shortest leg"), help_text)


def elevation() -> Parameter:
    return with_help(
        lenient.RasterLayer("ELEVATION", tr("Elevation raster"), optional=True),
        tr("Heights, on any grid and in any CRS. Its NoData is impassable."),
    )


def z_factor() -> Parameter:
    help_text = tr(
        "1 for heights in metres, and 0.3048 for feet. If empty, the unit that the raster "
        "declares, or else metres."
    )
    label = tr("Metres in a unit of elevation")
    return parameters.real_number("Z_FACTOR", label, help_text, decimals=6, minValue=0)


def max_grade(default: float | None = None) -> Parameter:
    help_text = tr(
        "Up or down, from one vertex to the next. It needs an elevation raster. Choose 32 or 48 "
        "neighbours too, so that the route can cross a hillside gently."
    )
    return _amount("MAX_GRADE", tr("Steepest grade allowed (%)"), help_text, default)


def max_cut_fill() -> Parameter:
    help_text = tr(
        "With a grade limit, no point of the route lies farther above or below the ground. A "
        "large number lets it bridge and tunnel."
    )
    return _amount("MAX_CUT_FILL", tr("Deepest cut or fill (m)"), help_text, DEFAULT_CUT_FILL)


def hairpin() -> Parameter:
    help_text = tr(
        "With a grade limit, the route goes up to this much farther to save a turn of more than "
        "90°. Try 300 m. The route is then good, but not proven best."
    )
    return _amount("HAIRPIN", tr("A hairpin counts as this length"), help_text)


def slope_cost() -> Parameter:
    choices = [
        tr("Length on the map"),
        tr("Length along the ground"),
        tr("Seconds of walking (Tobler)"),
        tr("Seconds of walking (GRASS r.walk)"),
    ]
    label = tr("Minisum multiplies the values by")
    help_text = tr(
        "All but the first need an elevation raster. Times are from the start to the end."
    )
    return optional(parameters.choice("SLOPE_COST", label, choices, help_text))


def _good_enough() -> Parameter:
    help_text = tr(
        "Land at least this good counts as one class, so the route takes the shortest way over "
        "it and still keeps off everything worse."
    )
    return parameters.raster_value(
        "GOOD_ENOUGH", tr("Land is good enough from this value"), help_text
    )


def _tie_break() -> Parameter:
    label = tr("Tie-break among paths with the same worst value")
    choices = [tr("Class by class"), tr("The shortest"), tr("The least sum-cost")]
    help_text = tr(
        "Class by class takes the least length over the worst class, then over the next, and so "
        "on. The shortest may run a long way over its worst class. The least sum-cost depends on "
        "how the classes are numbered."
    )
    return parameters.choice("TIE_BREAK", label, choices, help_text)


def _straighten() -> Parameter:
    help_text = tr("Straight legs at any angle, which never weigh more than the path on the grid.")
    return optional(parameters.switch("STRAIGHTEN", tr("Straighten"), help_text))


def _amount(name: str, label: str, help_text: str, default: float | None = None) -> Parameter:
    """An optional number that cannot be negative."""
    return optional(parameters.real_number(name, label, help_text, default, minValue=0))
