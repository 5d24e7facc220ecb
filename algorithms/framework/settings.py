"""Reads the parameters that Toolbox entries share into the typed settings of `gis/`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...core.models import Model
from ...core.movement import NEIGHBOURHOODS, Movement, SlopeCost
from ...core.planning import Pairing
from ...gis.common.text import InputError
from ...gis.read.elevation import Heights
from ...gis.read.raster import LandSettings
from ...gis.read.site_features import SiteLayer
from ...gis.results.reports import Report
from ...gis.results.routes import RouteOutputs
from ...gis.routes.routing import SiteSettings
from ...gis.write.outputs import Output
from .arguments import Arguments
from .layer_arguments import take_features, take_raster
from .method import describe_method


def read_suitability(arguments: Arguments) -> bool:
    """Whether high values are good."""
    return arguments.choice("VALUES") == 1


def read_is_ordinal(arguments: Arguments) -> bool:
    return arguments.choice("MODEL") == 1


def read_ordinal_model(arguments: Arguments, suitability: bool) -> Model:
    """From `options.model_options`."""
    return Model.ranked(
        suitability,
        tie_break=arguments.choice("TIE_BREAK"),
        good_enough=arguments.optional_number("GOOD_ENOUGH"),
        max_detour=arguments.optional_number("MAX_DETOUR"),
        class_ratio=arguments.optional_number("CLASS_RATIO"),
    )


def refuse_under_minisum(arguments: Arguments, *names: str) -> None:
    """Refuses those of some options for an ordinal model that are set. Minisum ignores them."""
    for name in names:
        is_choice = arguments.definition(name).type() == "enum"
        is_set = arguments.choice(name) != 0 if is_choice else arguments.is_given(name)
        if is_set:
            raise InputError(
                "{} does not apply to minisum. Clear it, or set {} to ordinal.",
                arguments.label(name),
                arguments.label("MODEL"),
            )


def read_steps(arguments: Arguments) -> Movement:
    """The rules of movement from `parameters.movement`, with no limits."""
    return Movement(NEIGHBOURHOODS[arguments.choice("NEIGHBOURS")], arguments.flag("SQUEEZE"))


def read_shape_options(arguments: Arguments) -> dict[str, Any]:
    """Keywords for `Movement.with_user_options`, from `options.shape_options`."""
    return {
        "width": arguments.optional_number("WIDTH"),
        "max_bends": arguments.optional_whole_number("MAX_BENDS"),
        "straighten": arguments.flag("STRAIGHTEN"),
        "max_turn": arguments.optional_number("MAX_TURN"),
        "min_leg": arguments.optional_number("MIN_LEG"),
    }


def read_grade_options(arguments: Arguments) -> dict[str, Any]:
    """Keywords for `Movement.with_user_options`, from `options.grade_options`."""
    return {
        "max_grade": arguments.optional_number("MAX_GRADE"),
        "max_cut_fill": arguments.number("MAX_CUT_FILL"),
    }


def read_slope_cost(arguments: Arguments) -> SlopeCost:
    return SlopeCost(arguments.choice("SLOPE_COST"))


def read_heights(arguments: Arguments) -> Heights | None:
    """From `options.height_options`."""
    layer = take_raster(arguments, "ELEVATION")
    return Heights(layer, arguments.optional_number("Z_FACTOR")) if layer else None


def read_land(
    arguments: Arguments, movement: Movement, heights: Heights | None = None
) -> LandSettings:
    """From the raster and `parameters.window`. Only NoData is impassable."""
    band = arguments.whole_number("BAND")
    values = take_raster(arguments, "INPUT", band, holds_values=True)
    if values:
        reference = values
    elif heights:
        reference = heights.layer
    else:
        raise InputError(
            "{} is empty. Choose a raster, or {} to walk on the ground alone.",
            arguments.label("INPUT"),
            arguments.label("ELEVATION"),
        )
    if movement.rules_needing_heights and not heights:
        raise InputError(
            "There are no heights for {}. Choose {}.",
            movement.rules_needing_heights,
            arguments.label("ELEVATION"),
        )
    return LandSettings(reference, values, heights, arguments.extent("EXTENT"), movement)


def read_land_to_search(
    arguments: Arguments, movement: Movement, heights: Heights | None = None
) -> LandSettings:
    """`read_land`, with what `parameters.movement` rules out."""
    return replace(
        read_land(arguments, movement, heights),
        worst_allowed=arguments.optional_number("LIMIT"),
        barriers=take_features(arguments, "BARRIERS"),
        area=take_features(arguments, "AREA"),
    )


def read_starts(arguments: Arguments, land: LandSettings, with_ids: bool = True) -> SiteSettings:
    """For a run that has no ends."""
    starts = _read_site_layer(arguments, "START", land, with_ids)
    if starts is None:
        raise InputError(
            "No start is given. Choose a layer for {}, or a point for {}.",
            arguments.label("START"),
            arguments.label("START_POINT"),
        )
    return SiteSettings(starts, snap_distance=arguments.number("SNAP"))


def read_sites(arguments: Arguments, land: LandSettings) -> SiteSettings:
    """From `parameters.terminals` and `parameters.pairing`."""
    sites = read_starts(arguments, land)
    is_paired = arguments.is_given("PAIRING")
    return replace(
        sites,
        ends=_read_site_layer(arguments, "END", land, with_ids=True),
        pairing=Pairing(arguments.choice("PAIRING")) if is_paired else Pairing.EVERY_PAIR,
        max_distance=arguments.optional_number("MAX_DISTANCE"),
    )


def read_report(arguments: Arguments, name: str = "REPORT") -> Report | None:
    """Call it once the layers are taken, since the report names them."""
    output = arguments.output(name)
    if output is None:
        return None
    return Report(output, describe_method(arguments), arguments.text("TITLE").strip())


def read_strips(arguments: Arguments, movement: Movement) -> Output | None:
    strips = arguments.output("STRIPS")
    if strips and not movement.width:
        raise InputError(
            "{} needs a width. Set {}, or skip that output.",
            arguments.label("STRIPS"),
            arguments.label("WIDTH"),
        )
    return strips


def read_route_outputs(arguments: Arguments, movement: Movement) -> RouteOutputs:
    return RouteOutputs(
        lines=arguments.main_output("OUTPUT"),
        strips=read_strips(arguments, movement),
        bends=arguments.output("BENDS"),
        report=read_report(arguments),
        with_m=arguments.flag("ADD_M"),
        with_turns=arguments.is_given("MAX_TURN") or arguments.is_given("MIN_LEG"),
    )


def _read_site_layer(
    arguments: Arguments, name: str, land: LandSettings, with_ids: bool
) -> SiteLayer | None:
    """START or END: its layer, or else its point."""
    point_name = f"{name}_POINT"
    is_end = name == "END"
    layer = take_features(arguments, name, frame_of_tables=land.reference.georeference)
    point = arguments.point(point_name)
    if layer and point:
        raise InputError(
            "Both {} and {} are given. Clear one of them.",
            arguments.label(name),
            arguments.label(point_name),
        )
    if point:
        return SiteLayer(point, arguments.label(point_name), is_end=is_end)
    if not layer:
        return None
    sites = SiteLayer(layer, arguments.label(name), is_end=is_end)
    if not with_ids:
        return sites
    id_name = f"{name}_ID"
    return replace(sites, id_field_name=arguments.text(id_name), id_label=arguments.label(id_name))
