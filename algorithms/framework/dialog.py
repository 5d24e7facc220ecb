"""What a dialog shows first, and the order of the rest."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from qgis.core import QgsProcessingParameterDefinition as Parameter

from . import options

_ALWAYS_SHOWN = ("INPUT", "VALUES", "LINES", "START", "START_POINT", "END", "END_POINT")
_OWN = ""  # stands for the parameters that are not listed
# Advanced follows the job: the land, the sites, what is best, the steps, the line, the hand-over.
_ORDER = (
    *("REFERENCE", "CELL_SIZE", "BAND", "EXTENT", "BARRIERS", "LIMIT"),
    *("PAIRING", "MAX_DISTANCE", "START_ID", "END_ID", "SNAP"),
    *(option.name for option in options.OF_MODELS),
    _OWN,
    *("NEIGHBOURS", "SQUEEZE"),
    *(option.name for option in (*options.OF_GROUND, *options.OF_SHAPE)),
    *("LAYERS", "RULES", "TABLE", "ADD_M"),
)


def arranged(parameters: Sequence[Parameter], shown: Collection[str]) -> list[Parameter]:
    """The inputs that a first run needs, then the others under Advanced, and then the outputs."""
    inputs = [one for one in parameters if not one.isDestination()]
    first = [one for one in inputs if one.name() in (*_ALWAYS_SHOWN, *shown)]
    advanced = sorted((one for one in inputs if one not in first), key=_place)
    for one in advanced:
        one.setFlags(one.flags() | Parameter.Flag.FlagAdvanced)
    return [*first, *advanced, *(one for one in parameters if one.isDestination())]


def _place(parameter: Parameter) -> int:
    return _ORDER.index(parameter.name() if parameter.name() in _ORDER else _OWN)
