"""The colours that reports and the styles of layers share."""

from __future__ import annotations

import colorsys

import numpy as np

# From Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
MODEL_COLOURS = {"minisum": "#d55e00", "minimax": "#0072b2", "maximin": "#009e73"}

_FIRST_OPTION_COLOURS = (
    "#1c2f9e",
    "#e0218a",
    "#e69500",
    "#00a0b0",
    "#2e7d1e",
    "#8e44d0",
    "#b3121b",
    "#222222",
)
# Red, green and blue, from the best land to the worst. They are muted, so that routes stand out,
# and ever darker, so that the order survives a grey print.
_LAND_RAMP = np.array(
    [(250, 249, 236), (208, 224, 184), (208, 186, 140), (172, 124, 124), (84, 68, 100)], np.uint8
)
# The same in pale greys, for land that lies behind colours of another meaning.
_BACKGROUND_RAMP = np.array([(248, 248, 246), (150, 152, 156)], np.uint8)
# As a share of the circle. Hues that follow each other by this angle stay well spread.
_GOLDEN_ANGLE = 0.381966


def option_colour(place: int) -> str:
    """A colour of its own, as "#rrggbb", for each of any number of routes, counted from 0."""
    if place < len(_FIRST_OPTION_COLOURS):
        return _FIRST_OPTION_COLOURS[place]
    hue = (place * _GOLDEN_ANGLE) % 1
    lightness = 0.3 + (place % 3) / 10
    saturation = 0.7
    return hex_colour(255 * np.array(colorsys.hls_to_rgb(hue, lightness, saturation)))


def boldness(place: int, count: int) -> float:
    """How bold to draw one of several routes: 1 for the first, falling to 0 for the last."""
    return 1 - (place / max(count - 1, 1)) ** 0.6


def land_colours(count: int, is_background: bool = False) -> np.ndarray:
    """A (count, 3) array of bytes: the red, green and blue of each class, from best to worst."""
    ramp = _BACKGROUND_RAMP if is_background else _LAND_RAMP
    places = np.linspace(0, len(ramp) - 1, count)
    channels = [np.interp(places, range(len(ramp)), channel) for channel in ramp.T]
    return np.column_stack(channels).astype(np.uint8)


def hex_colour(channels: np.ndarray) -> str:
    """Red, green and blue from 0 to 255, as "#rrggbb"."""
    return "#" + channels.astype(np.uint8).tobytes().hex()
