"""Shaded relief, as a translucent picture to lay over a map's land."""

from __future__ import annotations

import numpy as np

from ..land.relief import Relief
from . import drawing
from .map_view import MapView

# The direction to the light, as (right, down, up). Relief looks inverted unless it is lit from the
# top of the page, wherever north may be.
_LIGHT = np.array([-0.5, -0.5, np.sqrt(0.5)])
# Gentle land is exaggerated, by a factor up to the second, until a tenth of it has this slope.
_TELLING_SLOPE = 0.4
_MAX_EXAGGERATION = 5
# The shades on each side of level ground. Few shades keep the picture's file small.
_SHADES = 7
# The opacity, of 255, of the deepest shadow and the brightest light. The land's colours must show.
_SHADOW_OPACITY = 80
_LIGHT_OPACITY = 70
# A slope that is lit by this much less than level ground is in the deepest shadow.
_FULL_SHADOW = 0.45
_FULL_LIGHT = 1 - _LIGHT[2]


def hillshade_image(relief: Relief, view: MapView) -> str:
    """An SVG image of the view's size, which is clear on level ground and where heights lack."""
    shades = shade_pixels(relief, view)
    if not shades.any():
        return ""
    steps = np.arange(-_SHADES, _SHADES + 1, dtype=np.int64)
    grey = np.where(steps > 0, 255, 0)
    opacity = abs(steps) / _SHADES * np.where(steps > 0, _LIGHT_OPACITY, _SHADOW_OPACITY)
    palette = np.column_stack([grey, grey, grey, opacity])
    return drawing.image((shades + _SHADES).astype(np.uint8), palette, *view.size)


def shade_pixels(relief: Relief, view: MapView) -> np.ndarray:
    """For each pixel of the map, a whole number: below 0 in shadow, and above 0 in the light."""
    slope_right, slope_down = _slopes_on_page(relief, view)
    steepness = np.hypot(slope_right, slope_down)
    is_known = np.isfinite(steepness)
    if not is_known.any():
        return np.zeros(steepness.shape, np.int64)
    steep_slope = np.quantile(steepness[is_known], 0.9)
    exaggeration = _TELLING_SLOPE / np.clip(
        steep_slope, _TELLING_SLOPE / _MAX_EXAGGERATION, _TELLING_SLOPE
    )

    # Lambert's law: the light on a slope is the cosine between its normal and the light.
    rise_to_light = exaggeration * (slope_right * _LIGHT[0] + slope_down * _LIGHT[1])
    light = (_LIGHT[2] - rise_to_light) / np.hypot(1, exaggeration * steepness)
    above_level = np.where(is_known, light - _LIGHT[2], 0)
    shares = above_level / np.where(above_level > 0, _FULL_LIGHT, _FULL_SHADOW)
    return np.rint(shares.clip(-1, 1) * _SHADES).astype(np.int64)


def _slopes_on_page(relief: Relief, view: MapView) -> tuple[np.ndarray, np.ndarray]:
    """The rise over the run at each pixel, to the right and down the page; NaN beside a gap.

    Each is taken over a whole cell at least, or else large cells would show as flat facets.
    """
    width, height = view.size.astype(np.int64)
    reach = int(np.clip(round(view.cell_pixels / 2), 1, min(width, height) // 4))
    x = np.arange(-reach, width + reach, dtype=float) + 0.5
    y = np.arange(-reach, height + reach, dtype=float) + 0.5
    positions = view.positions_at(np.dstack(np.meshgrid(x, y)))
    heights = relief.at(positions.reshape(-1, 2)).reshape(len(y), len(x))

    span = 2 * reach
    run_in_metres = span / view.scale * relief.metres_per_unit
    rise_right = heights[reach:-reach, span:] - heights[reach:-reach, :-span]
    rise_down = heights[span:, reach:-reach] - heights[:-span, reach:-reach]
    return rise_right / run_in_metres, rise_down / run_in_metres
