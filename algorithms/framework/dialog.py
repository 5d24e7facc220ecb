"""What a dialog shows first, and the order of the rest."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from qgis.core import QgsProcessingParameterDefinition as Parameter

_ALWAYS_SHOWN = ("INPUT", "VALUES", "LINES", "START", "START_POINT", "END", "END_POINT")
_UNLISTED = ""  # stands for an entry's own parameters
# Advanced follows the order of the work.
_LAND = ("REFERENCE", "CELL_SIZE", "BAND", "EXTENT", "AREA", "BARRIERS", "LIMIT")
_SITES = ("PAIRING", "MAX_DISTANCE", "MAX_COST", "START_ID", "END_ID", "SITE_ID", "SNAP")
_WHAT_IS_BEST = ("MAX_DETOUR", "CLASS_RATIO", "GOOD_ENOUGH", "TIE_BREAK", _UNLISTED)
_STEPS = ("NEIGHBOURS", "SQUEEZE")
_GROUND = ("ELEVATION", "Z_FACTOR", "MAX_GRADE", "MAX_CUT_FILL", "HAIRPIN", "SLOPE_COST")
_LINE = ("WIDTH", "MAX_BENDS", "STRAIGHTEN", "MAX_TURN", "MIN_LEG")
_HANDING_OVER = ("LAYERS", "RULES", "TABLE", "ADD_M", "TITLE")
_ORDER = _LAND + _SITES + _WHAT_IS_BEST + _STEPS + _GROUND + _LINE + _HANDING_OVER


def arrange(parameters: Sequence[Parameter], shown: Collection[str]) -> list[Parameter]:
    """The inputs that a first run needs, then the others under Advanced, and then the outputs."""
    first = []
    advanced = []
    outputs = []
    for parameter in parameters:
        if parameter.isDestination():
            outputs.append(parameter)
        elif parameter.name() in _ALWAYS_SHOWN or parameter.name() in shown:
            first.append(parameter)
        else:
            parameter.setFlags(parameter.flags() | Parameter.Flag.FlagAdvanced)
            advanced.append(parameter)
    return first + sorted(advanced, key=_place_under_advanced) + outputs


def _place_under_advanced(parameter: Parameter) -> int:
    return _ORDER.index(parameter.name() if parameter.name() in _ORDER else _UNLISTED)
