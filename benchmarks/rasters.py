"""The rasters that the benchmark searches, each made from a fixed seed.

Each table here holds functions by name. They take the side of a square in cells, and return its
values, with NaN for NoData.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from ..core.studies import landscapes

Cell = tuple[int, int]  # (row, column)
MakeRaster = Callable[[int], np.ndarray]


@lru_cache(maxsize=1)
def _cloud(side: int) -> np.ndarray:
    return landscapes.cloudy_surface((side, side), 0.5, seed=1)


def _patches(side: int, count: int) -> np.ndarray:
    return landscapes.patchy_surface((side, side), count, seed=1)


def _in_classes(surface: np.ndarray, count: int) -> np.ndarray:
    """Classes of equal area, with values from 1 to 100, or to their count if that is greater."""
    return landscapes.classify_by_area(surface, count, 1, max(count, 100))


def _cloudy_classes(side: int, count: int) -> np.ndarray:
    return _in_classes(_cloud(side), count)


def _noisy_classes(side: int, count: int) -> np.ndarray:
    return _in_classes(_noise(side), count)


def _serpentine(side: int) -> np.ndarray:
    """One winding corridor: every other row is a wall, with a gap at alternate ends."""
    values = _cloudy_classes(side, 8).astype(np.float32)
    for row in range(1, side, 2):
        gap = -1 if row % 4 == 1 else 0
        values[row] = np.nan
        values[row, gap] = 1
    return values


def _roads(side: int) -> np.ndarray:
    """Only the borders between patches can be crossed."""
    is_road = np.zeros((side, side), bool)
    patches = _patches(side, 400)
    is_road[:-1] |= patches[:-1] != patches[1:]
    is_road[:, :-1] |= patches[:, :-1] != patches[:, 1:]
    return np.where(is_road, _cloudy_classes(side, 8), np.nan)


def _ranks(surface: np.ndarray) -> np.ndarray:
    """Every value distinct, from 1 to 100."""
    ranks = np.empty(surface.size)
    ranks[np.argsort(surface, axis=None)] = np.linspace(1, 100, surface.size)
    return ranks.reshape(surface.shape)


def _noise(side: int) -> np.ndarray:
    return np.random.default_rng(1).random((side, side))


def _terrain(side: int, levels: int) -> np.ndarray:
    """Smooth hills, in whole units of height: white noise, with its short waves damped."""
    frequency = np.hypot(np.fft.fftfreq(side, 1.0)[:, None], np.fft.rfftfreq(side, 1.0))
    frequency[0, 0] = np.inf
    white = np.random.default_rng(1).standard_normal((side, side))
    heights = np.fft.irfft2(np.fft.rfft2(white) / frequency**2, (side, side))
    return np.rint(1 + (levels - 1) * (heights - heights.min()) / np.ptp(heights)).astype(np.int16)


def hills(side: int, seed: int = 2) -> np.ndarray:
    """Heights in metres, at a mean grade of 10% along the rows on cells of 30 m."""
    heights = landscapes.cloudy_surface((side, side), 0.8, seed=seed).astype(float)
    return heights * (3 / abs(np.diff(heights)).mean())


def _in_metres(cells: np.ndarray) -> np.ndarray:
    return (1 + 30 * cells).astype(np.float32)


def _distance_to_road(side: int, down: float, right: float) -> np.ndarray:
    """The distance in cells to a straight line at right angles to a direction."""
    rows, columns = np.ogrid[:side, :side]
    across = (rows - side // 3) * down + (columns - side // 2) * right
    return abs(across) / np.hypot(down, right)


def _distance_to_streets(side: int) -> np.ndarray:
    """The distance in cells to a square grid of streets, 120 cells apart."""
    offset = (np.arange(side) - 7) % 120
    distance = np.minimum(offset, 120 - offset)
    return np.minimum.outer(distance, distance)


def _distance_to_centre(side: int) -> np.ndarray:
    offset = np.arange(side) - side // 2
    return np.hypot.outer(offset, offset)


def _ramp(side: int) -> np.ndarray:
    return (1 + np.add.outer(np.arange(side), np.arange(side))).astype(np.int16)


# Ordinary land.
LANDSCAPES: dict[str, MakeRaster] = {
    "cloudy, 8 classes": partial(_cloudy_classes, count=8),
    "patchy, 8 classes": lambda side: _in_classes(_patches(side, 200), 8),
    **{
        f"cloudy, {count:,} classes": partial(_cloudy_classes, count=count)
        for count in (30, 100, 256, 500, 2000)
    },
    "patchy, 2,000 classes": lambda side: _in_classes(_patches(side, 4000), 2000),
    "cloudy, all distinct": lambda side: _ranks(_cloud(side)),
    "patchy, all distinct": lambda side: _ranks(_patches(side, 200) + _noise(side) * 1e-6),
}
FEW_CLASSES = ("cloudy, 8 classes", "patchy, 8 classes")

# Land that is hard for one search or another.
HARD_SHAPES: dict[str, MakeRaster] = {
    "serpentine": _serpentine,
    "serpentine, all distinct": lambda side: _serpentine(side) + _noise(side),
    "serpentine two cells wide, all distinct": lambda side: (
        _serpentine(side // 2).repeat(2, 0).repeat(2, 1) + _noise(side)
    ),
    "roads in NoData": _roads,
    **{
        f"terrain, {levels:,} levels": partial(_terrain, levels=levels)
        for levels in (60, 250, 350, 500, 700, 2000)
    },
    "terrain, 250 levels, the lower half as one": lambda side: np.maximum(_terrain(side, 250), 125),
    **{
        f"white noise, {count:,} classes": partial(_noisy_classes, count=count)
        for count in (2, 3, 4, 5, 8, 100, 1000)
    },
    "white noise, all distinct": lambda side: 1 + 99 * _noise(side),
    "uniform": lambda side: np.ones((side, side), np.uint8),
    "smooth ramp": lambda side: 1 + np.add.outer(np.arange(side) * 0.37, np.arange(side) * 1.0),
    "costs from 1 to 10^6": lambda side: 10 ** (6 * (_ranks(_cloud(side)) - 1) / 99),
    "large zero-cost areas": lambda side: landscapes.classify_by_area(_cloud(side), 3, 0, 2),
}

# Many routes tie on class after class.
TIED_SHAPES: dict[str, MakeRaster] = {
    "distance to a road": lambda side: _in_metres(_distance_to_road(side, 1, 0)),
    "distance to a road at 30°, in whole cells": lambda side: _in_metres(
        np.rint(_distance_to_road(side, 3**0.5, 1))
    ),
    "distance to a road at 45°": lambda side: _in_metres(_distance_to_road(side, 1, 1)),
    "distance to streets": lambda side: _in_metres(_distance_to_streets(side)),
    "distance to a point": lambda side: _in_metres(_distance_to_centre(side)),
    "distance to a point, in whole cells": lambda side: _in_metres(
        np.rint(_distance_to_centre(side))
    ),
    "ramp in whole steps": _ramp,
    "diagonal ridges": lambda side: 1 + abs((_ramp(side) - 1) % 100 - 50),
    "diagonal sawtooth": lambda side: 1 + (_ramp(side) - 1) % 200,
    "chequerboard": lambda side: 1 + (_ramp(side) - 1) % 2,
}

RASTERS = LANDSCAPES | HARD_SHAPES | TIED_SHAPES


def far_terminals(values: np.ndarray) -> list[Cell]:
    """The passable cells nearest to two points 5% in from opposite corners of a square."""
    side = len(values)
    margin = side // 20
    terminals = []
    for place in (margin, side - 1 - margin):  # both the row and the column of a point
        around = slice(place - margin, place + margin)
        offsets = np.argwhere(np.isfinite(values[around, around])) - margin
        nearest = offsets[np.hypot(*offsets.T).argmin()]
        row, column = (place + nearest).tolist()
        terminals.append((row, column))
    return terminals
