"""What to do about a site that lies on no usable cell: say why, and move it if that is allowed."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core import Progress
from ...core.land import nearest_passable
from ...core.routing import greatest_width_at
from ..common.georeference import Georeference
from ..common.log import Labels
from ..common.text import tr
from .raster import Raster
from .shapes import Shape, covered_cells

# How many places on a line or polygon are looked at.
_MOST_SAMPLES = 64
# Lets the distance in a message, which has six digits, be typed in as it stands.
_PRINTING_SLACK = 1 + 1e-5
# A site is far from a raster if it lies so many of the raster's sizes from its middle.
_FAR = 10


class Snap(NamedTuple):
    cells: np.ndarray  # the flat cell to which the site moved, or none
    words: str  # follow the site's name if it moved, and else the cause from `why_unusable`


def why_unusable(covered: np.ndarray, raster: Raster, labels: Labels) -> str:
    """Why a site that covers these flat cells can use none of them, with no full stop."""
    land = raster.grid.land
    settings = raster.settings
    if not len(covered):
        extent = raster.georeference.extent_text()
        if settings.area:
            return tr("it is outside the raster, or outside {} ({})", labels.area, extent)
        if settings.extent:
            return tr("it is outside the part of the raster within the chosen extent ({})", extent)
        return tr("it is outside the raster's extent ({})", extent)
    if raster.is_outside_area is not None and raster.is_outside_area.take(covered).all():
        return tr("it is outside {}", labels.area)
    if not land.has_data.take(covered).any():
        return tr("it is on NoData")
    passable = covered[land.passable.take(covered)]
    if len(passable):
        return tr(
            "it is nearer to the raster's edge or an impassable cell than half of {}, and a strip "
            "of at most {:.6g} fits there",
            labels.width,
            greatest_width_at(raster.grid, _sample(passable)),
        )
    if settings.heights and land.relief and np.isnan(land.relief.heights.take(covered)).all():
        return tr('{}, "{}", has no height there', labels.elevation, settings.heights.layer.name)
    if land.barrier is not None and land.barrier.take(covered).any():
        return tr("it is on a barrier")
    if settings.worst_allowed is None:
        return tr("each of its cells is NoData, has no height or is outside the study area")
    return tr("it is on land that is worse than the limit, {}", labels.limit)


def snap_site(
    shape: Shape, raster: Raster, snap_distance: float, labels: Labels, progress: Progress
) -> Snap:
    """Moves an unusable site to the nearest usable cell, if that is within the distance."""
    land = raster.grid.land
    frame = raster.georeference
    covered = covered_cells([shape], frame, progress)
    no_cells = np.empty(0, np.int64)
    if not len(covered) and _looks_like_degrees(shape, frame):
        advice = tr(
            ", and its coordinates look like degrees. In a table, head the columns lon and lat. "
            "After a point, write [EPSG:4326]. Give a layer its true CRS."
        )
        return Snap(no_cells, advice)
    has_room = raster.grid.has_room(progress.silent())
    if not has_room.any():
        return Snap(no_cells, tr(". The strip fits nowhere on the raster: lower {}.", labels.width))

    positions = frame.to_positions(np.concatenate(shape.outlines))
    if not shape.points:
        positions = np.concatenate([positions, land.rows_and_columns(covered)])
    usable_land = replace(land, passable=has_room)
    nearest, distance = nearest_passable(usable_land, _sample(positions), progress.silent())
    gap = f"{distance:.6g} {frame.unit}"
    place = raster.place_of(nearest)
    if distance <= snap_distance * _PRINTING_SLACK:
        note = tr("was snapped {} to the nearest passable cell, at {}.", gap, place)
        return Snap(np.array([nearest], np.int64), note)
    advice = tr(
        ". The nearest usable cell is {} away, at {}. Move it, or set {}.", gap, place, labels.snap
    )
    return Snap(no_cells, advice)


def _sample(items: np.ndarray) -> np.ndarray:
    """At most `_MOST_SAMPLES` of the items, evenly spread."""
    return items[:: math.ceil(len(items) / _MOST_SAMPLES)]


def _looks_like_degrees(shape: Shape, frame: Georeference) -> bool:
    """Whether it would be on the globe as degrees, and is far from the raster as it is."""
    if not frame.crs.isValid() or frame.crs.isGeographic():
        return False
    points = np.concatenate(shape.outlines)
    low, high = frame.bounds
    is_far = (abs(points - (low + high) / 2) > _FAR * (high - low)).any()
    return bool(is_far and (abs(points) <= 180).all())
