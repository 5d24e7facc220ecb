"""Paragraphs of help that several Toolbox entries share."""

from __future__ import annotations

from ...gis.common.text import tr


def terminals_help() -> str:
    return tr(
        "Give the start and the end as layers or as clicked points; one layer of two points is "
        "enough. NoData cannot be crossed."
    )


def route_help() -> list[str]:
    shaping = tr(
        "A route can have a width and few bends. Under Advanced, barriers and the worst value "
        "allowed rule land out; Connect joins many sites, passes through waypoints in order or "
        "links a network of patches; and an elevation raster gives a grade limit for a trail."
    )
    return [terminals_help(), shaping, units_help()]


def units_help() -> str:
    return tr("Lengths are in the unit of the raster's CRS, or in metres if the CRS is in degrees.")
