"""The options that shape a route. One record holds all that the plugin knows of each."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsField
from qgis.core import QgsProcessingParameterDefinition as Parameter

from ...core.measures.path import Path
from ...core.models import Model
from ...core.movement.limits.cut_fill import USUAL_CUT_FILL
from ...core.movement.movement import NEIGHBOURHOODS, Movement
from ...core.movement.slope_costs import SlopeCost
from ...core.planning.tradeoff import FrontKind
from ...core.reports.contents import Figures
from ...core.reports.page import shown
from ...core.reports.units import Area, Length, duration
from ...gis.common.fields import real, whole
from ...gis.common.text import InputError, tr
from ...gis.read.request import Request
from . import lenient, parameters
from .parameters import helped, optional
from .words import Words


@dataclass(frozen=True)
class Option:
    """Its texts are given by functions, since the language is not known until QGIS has started."""

    name: str  # of its parameter; in lower case, its keyword for the `Model` or the `Movement`
    parameter: Callable[[str], Parameter]
    read: Callable[[Request, str], Any] | None = Request.optional_number
    # The rest applies where it is used, which by default is wherever it is given.
    is_used: Callable[[Request], object] | None = None
    fields: Callable[[Request], list[QgsField]] = lambda run: []  # named as the line's attributes
    figures: Callable[[Any], Figures] = lambda line: {}  # for the report
    phrase: Callable[[Any], str] = lambda line: ""  # for the log, after the line's name
    detail: Callable[[Request, Words, Sequence[Path]], str] = lambda *run: ""  # in the layer's name


def _number(name: str, label: str, help_text: str, default: float | None = None) -> Parameter:
    return optional(parameters.real_number(name, label, help_text, default, minValue=0))


def _has_budget(run: Request) -> bool:
    if run.has("FRONT"):  # one of the fronts sets budgets of its own
        return run.choice("FRONT") == FrontKind.DETOUR
    return _is_given(run, "MAX_DETOUR")


def _walking_time(line: Path) -> list[str]:
    return [duration(line.slope_sum)] if line.grid.movement.slope_cost.is_time else []


GOOD_ENOUGH = Option(
    "GOOD_ENOUGH",
    lambda name: parameters.real_number(
        name,
        tr("Land is good enough from this value"),
        tr(
            "Land at least this good counts as one class, so the route takes the shortest way "
            "over it and still keeps off everything worse."
        ),
    ),
    detail=lambda run, *_: tr("good enough {:g}", run.number("GOOD_ENOUGH")),
)
TIE_BREAK = Option(
    "TIE_BREAK",
    lambda name: parameters.choice(
        name,
        tr("Tie-break among paths with the same worst value"),
        [tr("Class by class"), tr("The shortest"), tr("The least sum-cost")],
        tr(
            "Class by class takes the least length over the worst class, then over the next, "
            "and so on. The shortest may run a long way over its worst class. The least "
            "sum-cost depends on how the classes are numbered."
        ),
    ),
    Request.choice,
    detail=lambda run, *_: ["", tr("shortest"), tr("least sum")][run.choice("TIE_BREAK")],
)
WIDTH = Option(
    "WIDTH",
    lambda name: parameters.with_decimals(
        2,
        _number(
            name,
            tr("Width of the route"),
            tr(
                "In the unit of the raster's CRS. The route is a strip this wide, with round ends, "
                "and all the land under it counts. It may be less than a cell."
            ),
            0.0,
        ),
    ),
    is_used=lambda run: run.movement.width,
    fields=lambda run: [
        real("width", tr("Width")),
        real("area", tr("Area")),
        real("worst_area", tr("Area over worst value")),
    ],
    figures=lambda line: {"Area of the strip": Area(line.area)},
    detail=lambda run, words, paths: tr("{} wide", words.length(paths[0].width)),
)
MAX_BENDS = Option(
    "MAX_BENDS",
    lambda name: parameters.whole_number(
        name,
        tr("Most bends"),
        tr(
            "Straighten the route, to the best line found with at most this many bends. The log "
            "says what that cost."
        ),
        None,
        0,
        10**6,
    ),
    lambda run, name: None if run.given(name) is None else run.whole_number(name),
    is_used=lambda run: run.movement.straightens,
    fields=lambda run: [whole("bends", tr("Bends"))],
    phrase=lambda line: tr("has {:,} bends", line.bends),
    detail=lambda run, words, paths: tr("{:,} bends", max(path.bends for path in paths)),
)
MAX_TURN = Option(
    "MAX_TURN",
    lambda name: _number(
        name,
        tr("Sharpest turn (degrees)"),
        tr("Straighten the route, with no greater change of direction at any bend."),
    ),
    is_used=lambda run: _is_given(run, "MAX_TURN") or _is_given(run, "MIN_LEG"),
    fields=lambda run: [
        real("max_turn", tr("Sharpest turn (degrees)")),
        real("min_leg", tr("Shortest leg")),
    ],
    figures=lambda line: {
        "Sharpest turn": f"{line.max_turn:.1f}°",
        "Shortest leg": Length(line.min_leg),
    },
    phrase=lambda line: tr("turns by up to {:.1f}°", line.max_turn),
)
MIN_LEG = Option(
    "MIN_LEG",
    lambda name: _number(
        name,
        tr("Shortest leg"),
        tr(
            "In the unit of the raster's CRS. Straighten the route, with at least this much "
            "between two bends, or a bend and an end."
        ),
    ),
)
STRAIGHTEN = Option(
    "STRAIGHTEN",
    lambda name: optional(
        parameters.switch(
            name,
            tr("Straighten"),
            tr("Straight legs at any angle, which never weigh more than the path on the grid."),
        )
    ),
    Request.flag,
)
ELEVATION = Option(
    "ELEVATION",
    lambda name: helped(
        lenient.RasterLayer(name, tr("Elevation raster"), optional=True),
        tr("Heights, on any grid and in any CRS. Its NoData is impassable."),
    ),
    None,  # heights belong to the land
    fields=lambda run: [
        real("climb", tr("Climb (m)")),
        real("descent", tr("Descent (m)")),
        real("max_grade", tr("Steepest grade (%)")),
        *([real("slope_sum", tr("Sum with slope cost"))] if run.has("SLOPE_COST") else []),
    ],
    figures=lambda line: {
        "Climb": f"{shown(line.climb)} m",
        "Descent": f"{shown(line.descent)} m",
        "Steepest grade": f"{line.max_grade:.1f}%",
    },
    phrase=lambda line: tr(
        "climbs {} m at a grade of up to {:.1f}%", shown(line.climb), line.max_grade
    ),
)
Z_FACTOR = Option(
    "Z_FACTOR",
    lambda name: _number(
        name,
        tr("Metres in a unit of elevation"),
        tr(
            "1 for heights in metres, and 0.3048 for feet. If empty, the unit that the raster "
            "declares, or else metres."
        ),
    ),
    None,
)
MAX_GRADE = Option(
    "MAX_GRADE",
    lambda name: _number(
        name,
        tr("Steepest grade allowed (%)"),
        tr(
            "Up or down, from one vertex to the next. It needs an elevation raster. Choose 32 or "
            "48 neighbours too, so that the route can cross a hillside gently."
        ),
    ),
    detail=lambda run, *_: tr("grade {:g}%", run.number("MAX_GRADE")),
)
MAX_CUT_FILL = Option(
    "MAX_CUT_FILL",
    lambda name: _number(
        name,
        tr("Deepest cut or fill (m)"),
        tr(
            "With a grade limit, no point of the route lies farther above or below the ground. "
            "A large number lets it bridge and tunnel."
        ),
        USUAL_CUT_FILL,
    ),
    Request.number,
    is_used=lambda run: _is_given(run, "ELEVATION"),
    fields=lambda run: [real("cut_fill", tr("Deepest cut or fill (m)"))],
    figures=lambda line: (
        {"Deepest cut or fill": f"{line.cut_fill:.1f} m"} if line.is_graded else {}
    ),
)
HAIRPIN = Option(
    "HAIRPIN",
    lambda name: _number(
        name,
        tr("A hairpin counts as this length"),
        tr(
            "With a grade limit, the route goes up to this much farther to save a turn of more "
            "than 90°. Try 300 m. The route is then good, but not proven best."
        ),
    ),
    fields=lambda run: [whole("hairpins", tr("Hairpins"))],
    figures=lambda line: {"Hairpins": line.hairpins},
    phrase=lambda line: tr("has {:,} hairpins", line.hairpins),
)
SLOPE_COST = Option(
    "SLOPE_COST",
    lambda name: optional(
        parameters.choice(
            name,
            tr("Minisum multiplies the values by"),
            [
                tr("Length on the map"),
                tr("Length along the ground"),
                tr("Seconds of walking (Tobler)"),
                tr("Seconds of walking (GRASS r.walk)"),
            ],
            tr("All but the first need an elevation raster. Times are from the start to the end."),
        )
    ),
    lambda run, name: SlopeCost(run.choice(name)),
    is_used=lambda run: run.movement.slope_cost,
    figures=lambda line: dict(zip(["Walking time"], _walking_time(line))),
    phrase=lambda line: "".join(tr("takes {} at these costs", one) for one in _walking_time(line)),
    detail=lambda run, *_: (
        tr("walking") if run.movement.slope_cost.is_time else tr("ground length")
    ),
)
MAX_DETOUR = Option(
    "MAX_DETOUR",
    lambda name: _number(
        name,
        tr("Longest detour (%)"),
        tr(
            "The route is at most this much longer than the shortest one, and keeps off the "
            "worst land as well as that allows. Try 25. If empty, it takes any detour."
        ),
    ),
    is_used=_has_budget,
    fields=lambda run: [real("detour", tr("Longer than the shortest (%)"))],
    figures=lambda line: {"Longer than the shortest route": f"{round(line.detour, 1) + 0:.1f}%"},
    detail=lambda run, *_: "" if run.has("FRONT") else tr("detour {:g}%", run.number("MAX_DETOUR")),
)
CLASS_RATIO = Option(
    "CLASS_RATIO",
    lambda name: parameters.real_number(
        name,
        tr("Each class is this many times worse than the next"),
        tr(
            "A metre of one class is as bad as this many metres of the next better one: above "
            "1, and at most 20. Try 10 for a power line, and 2 for habitat. If empty, no "
            "amount of a better class outweighs a worse one."
        ),
    ),
    fields=lambda run: [real("rank_sum", tr("Sum of class weight x length"))],
    figures=lambda line: {"Sum of class weight x length": shown(line.rank_sum)},
    detail=lambda run, *_: tr("ratio {:g}", run.number("CLASS_RATIO")),
)

OF_MODELS = (MAX_DETOUR, CLASS_RATIO, GOOD_ENOUGH, TIE_BREAK)
OF_SHAPE = (WIDTH, MAX_BENDS, STRAIGHTEN, MAX_TURN, MIN_LEG)
OF_GROUND = (ELEVATION, Z_FACTOR, MAX_GRADE, MAX_CUT_FILL, HAIRPIN, SLOPE_COST)
OF_MOVEMENT = (*OF_SHAPE, *OF_GROUND)
# In the order of their fields. New ones go last, since scripts may read fields by position.
_IN_ORDER = (
    *(TIE_BREAK, GOOD_ENOUGH, WIDTH, MAX_BENDS, ELEVATION, MAX_GRADE, SLOPE_COST, MAX_DETOUR),
    *(Z_FACTOR, MAX_CUT_FILL, HAIRPIN, STRAIGHTEN, MAX_TURN, MIN_LEG, CLASS_RATIO),
)


def parameters_of(*options: Option) -> list[Parameter]:
    return [option.parameter(option.name) for option in options]


def used_in(run: Request) -> list[Option]:
    return [
        one for one in _IN_ORDER if (one.is_used(run) if one.is_used else _is_given(run, one.name))
    ]


def ordinal_model(run: Request, suitability: bool) -> Model:
    return Model.ranked(suitability, **_keywords(run, OF_MODELS))


def movement(run: Request) -> Movement:
    """From those of its parameters that the algorithm has."""
    rules = Movement()
    if run.has("NEIGHBOURS"):
        rules = Movement(NEIGHBOURHOODS[run.choice("NEIGHBOURS")], run.flag("SQUEEZE"))
    rules = rules.asked(**_keywords(run, OF_MOVEMENT))
    if rules.relief_rule and not _is_given(run, "ELEVATION"):
        raise InputError(
            "There are no heights for {}. Choose {}.", rules.relief_rule, run.named("ELEVATION")
        )
    if _is_given(run, "STRIPS") and not rules.width:
        raise InputError(
            "{} needs a width. Set {}, or skip that output.", *map(run.named, ("STRIPS", "WIDTH"))
        )
    return rules


def refuse_under_minisum(run: Request, *names: str) -> None:
    """Refuses those of some options for an ordinal model that are set. Minisum ignores them."""
    for name in names:
        is_set = run.choice(name) != 0 if name == "TIE_BREAK" else run.given(name) is not None
        if is_set:
            raise InputError(
                "{} does not apply to minisum. Clear it, or set {} to ordinal.",
                run.named(name),
                run.named("MODEL"),
            )


def _is_given(run: Request, name: str) -> bool:
    return run.has(name) and run.given(name) is not None


def _keywords(run: Request, options: Sequence[Option]) -> dict[str, Any]:
    offered = (one for one in options if run.has(one.name))
    return {one.name.lower(): one.read(run, one.name) for one in offered if one.read}
