"""The colours that reports and layers share."""

from __future__ import annotations

import colorsys

import numpy as np

# From Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
MODEL_COLOURS = {"minisum": "#d55e00", "minimax": "#0072b2", "maximin": "#009e73"}

_OPTIONS = ("#1c2f9e", "#e0218a", "#e69500", "#00a0b0", "#2e7d1e", "#8e44d0", "#b3121b", "#222222")
# Muted, so that routes stand out, and ever darker, so that the order survives a grey print.
_LAND = np.array(
    [(250, 249, 236), (208, 224, 184), (208, 186, 140), (172, 124, 124), (84, 68, 100)]
)
_GOLDEN_TURN = 0.381966


def option_colour(place: int) -> str:
    """A colour of its own for each of several routes, counted from 0."""
    if place < len(_OPTIONS):
        return _OPTIONS[place]
    channels = colorsys.hls_to_rgb(place * _GOLDEN_TURN % 1, 0.3 + place % 3 / 10, 0.7)
    return hexadecimal(255 * np.array(channels))


def boldness(place: int, count: int) -> float:
    """1 for the first of several routes, falling to 0 for the last."""
    return 1 - (place / max(count - 1, 1)) ** 0.6


def land_colours(count: int) -> np.ndarray:
    """Red, green and blue for each class, from best to worst."""
    places, stops = np.linspace(0, len(_LAND) - 1, count), np.arange(len(_LAND))
    return np.column_stack([np.interp(places, stops, one) for one in _LAND.T]).astype(np.uint8)


def hexadecimal(channels: np.ndarray) -> str:
    return "#" + channels.astype(np.uint8).tobytes().hex()
