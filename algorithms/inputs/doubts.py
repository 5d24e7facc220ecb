"""Warns of a raster whose values or lengths may not be what they seem."""

from __future__ import annotations

import numpy as np

from ...core.land.collar import Collar, collar_of, looks_like_fill, padding_in
from ...core.land.land import Land
from ...core.land.values import suspected_fill_values
from ...core.movement.grid import Grid
from ..common.georeference import TOLERATED_DISTORTION, Georeference
from ..common.text import tr
from .raster import Raster
from .request import Request


def warn_about_fill_values(request: Request, land: Land) -> None:
    for value in suspected_fill_values(land):
        request.warn(
            "The value {:.10g} looks like undeclared NoData, but counts as real land. {}",
            value,
            fill_remedy(),
        )
    if not finds_paths(request) and (collar := suspected_collar(request, land)):
        request.warn(
            "The value {:.10g} round the raster's edge looks like fill from warping or "
            "clipping, but counts as real land. {}",
            collar.value,
            fill_remedy(),
        )


def suspected_collar(request: Request, land: Land) -> Collar | None:
    """Passable cells round the edge that look like undeclared fill."""
    band, progress = request.layers.bands.get("INPUT"), request.reading.silent()
    if band is None or band.is_built:
        return None
    corners = np.full((2, 2), np.nan)
    for corner in np.ndindex(2, 2):
        at = (side * (count - 1) for side, count in zip(corner, band.shape))
        rows, columns = (slice(one, one + 1) for one in at)
        values, passable = band.read(rows, columns, progress)
        corners[corner] = values.item() if passable.item() else np.nan
    value = padding_in(corners)
    if value is None or not land.value_range[0] <= value <= land.value_range[1]:
        return None
    collar = collar_of(land, value, progress)
    if land.shape == band.shape:
        return collar if looks_like_fill(land, collar, progress) else None
    # A window does not show the collar's shape, so the file's corners must all agree.
    return collar if (corners == value).all() and collar.share_of_rim else None


def fill_remedy() -> str:
    return tr("If it is NoData, add it under Transparency in the layer's properties.")


def seam_remedy(longitude: float) -> str:
    return tr(
        "The raster circles the globe, but no route crosses its seam at longitude {:g}. To cross "
        "there, warp it to a CRS or extent that is centred on the route.",
        longitude,
    )


def finds_paths(request: Request) -> bool:
    """Such a run is warned only of what its paths meet, once they are found."""
    return request.has("ADD_M")  # which only the algorithms that write paths have


def warn_about_lengths(request: Request, raster: Raster) -> None:
    if not raster.georeference.crs.isValid():
        request.warn("The raster has no CRS, so all coordinates are taken as they are.")
    warn_about_distortion(request, raster.georeference)


def warn_about_distortion(request: Request, frame: Georeference) -> None:
    ratio = frame.distortion()
    if abs(ratio - 1) > TOLERATED_DISTORTION:
        request.warn(
            "The raster's projection distorts length by up to {:.0f}% here. For true lengths, "
            "reproject it to a local CRS such as UTM.",
            abs(ratio - 1) * 100,
        )


def warn_about_free_walking(request: Request, grid: Grid) -> None:
    if grid.movement.slope_cost.is_time and grid.land.value_range[0] == 0:
        request.warn(
            "Some values are 0, and crossing those cells takes no time: the values multiply "
            "the time of walking. Give 1 to land that does not slow a walker. GRASS r.walk "
            "adds its friction to the time, so its friction of 0 is 1 here."
        )
