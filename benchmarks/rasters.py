"""The rasters that the benchmark searches, each made from a fixed seed."""

from functools import lru_cache, partial
from typing import Callable

import numpy as np

from ..core.studies import landscapes


@lru_cache(maxsize=1)
def _cloud(side: int) -> np.ndarray:
    return landscapes.cloudy_surface((side, side), 0.5, seed=1)


def _patches(side: int, count: int) -> np.ndarray:
    return landscapes.patchy_surface((side, side), count, seed=1)


def _serpentine(side: int) -> np.ndarray:
    values = landscapes.classify_by_area(_cloud(side), 8, 1, 100).astype(np.float32)
    for row in range(1, side, 2):
        gap = -1 if row % 4 == 1 else 0
        values[row] = np.nan
        values[row, gap] = 1
    return values


def _roads(side: int) -> np.ndarray:
    is_road = np.zeros((side, side), bool)
    patches = _patches(side, 400)
    is_road[:-1] |= patches[:-1] != patches[1:]
    is_road[:, :-1] |= patches[:, :-1] != patches[:, 1:]
    return np.where(is_road, landscapes.classify_by_area(_cloud(side), 8, 1, 100), np.nan)


def _ranks(surface: np.ndarray) -> np.ndarray:
    """Every value distinct, from 1 to 100."""
    ranks = np.empty(surface.size)
    ranks[np.argsort(surface, axis=None)] = np.linspace(1, 100, surface.size)
    return ranks.reshape(surface.shape)


def _noise(side: int) -> np.ndarray:
    return np.random.default_rng(1).random((side, side))


def _terrain(side: int, levels: int) -> np.ndarray:
    """Smooth hills, in whole units of height."""
    frequency = np.hypot(np.fft.fftfreq(side, 1.0)[:, None], np.fft.rfftfreq(side, 1.0))
    frequency[0, 0] = np.inf
    white = np.random.default_rng(1).standard_normal((side, side))
    heights = np.fft.irfft2(np.fft.rfft2(white) / frequency**2, (side, side))
    return np.rint(1 + (levels - 1) * (heights - heights.min()) / np.ptp(heights)).astype(np.int16)


def hills(side: int) -> np.ndarray:
    """Heights in metres, at a mean grade of 10% along the rows on cells of 30 m."""
    heights = landscapes.cloudy_surface((side, side), 0.8, seed=2).astype(float)
    return heights * (3 / abs(np.diff(heights)).mean())


def _in_metres(cells: np.ndarray) -> np.ndarray:
    return (1 + 30 * cells).astype(np.float32)


def _to_road(side: int, down: float, right: float) -> np.ndarray:
    """The distance in cells to a straight line at right angles to a direction."""
    rows, columns = np.ogrid[:side, :side]
    across = (rows - side // 3) * down + (columns - side // 2) * right
    return abs(across) / np.hypot(down, right)


def _to_streets(side: int) -> np.ndarray:
    offset = (np.arange(side) - 7) % 120
    distance = np.minimum(offset, 120 - offset)
    return np.minimum.outer(distance, distance)


def _to_centre(side: int) -> np.ndarray:
    offset = np.arange(side) - side // 2
    return np.hypot.outer(offset, offset)


def _ramp(side: int) -> np.ndarray:
    return (1 + np.add.outer(np.arange(side), np.arange(side))).astype(np.int16)


LANDSCAPES: dict[str, Callable[[int], np.ndarray]] = {
    "cloudy, 8 classes": lambda side: landscapes.classify_by_area(_cloud(side), 8, 1, 100),
    "patchy, 8 classes": lambda side: landscapes.classify_by_area(_patches(side, 200), 8, 1, 100),
    "cloudy, 30 classes": lambda side: landscapes.classify_by_area(_cloud(side), 30, 1, 100),
    "cloudy, 100 classes": lambda side: landscapes.classify_by_area(_cloud(side), 100, 1, 100),
    "cloudy, 256 classes": lambda side: landscapes.classify_by_area(_cloud(side), 256, 1, 256),
    "cloudy, 500 classes": lambda side: landscapes.classify_by_area(_cloud(side), 500, 1, 500),
    "cloudy, 2,000 classes": lambda side: landscapes.classify_by_area(_cloud(side), 2000, 1, 2000),
    "patchy, 2,000 classes": lambda side: landscapes.classify_by_area(
        _patches(side, 4000), 2000, 1, 2000
    ),
    "cloudy, all distinct": lambda side: _ranks(_cloud(side)),
    "patchy, all distinct": lambda side: _ranks(_patches(side, 200) + _noise(side) * 1e-6),
}

HARD_SHAPES: dict[str, Callable[[int], np.ndarray]] = {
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
    "white noise, 2 classes": lambda side: landscapes.classify_by_area(_noise(side), 2, 1, 100),
    "white noise, 3 classes": lambda side: landscapes.classify_by_area(_noise(side), 3, 1, 100),
    "white noise, 4 classes": lambda side: landscapes.classify_by_area(_noise(side), 4, 1, 100),
    "white noise, 5 classes": lambda side: landscapes.classify_by_area(_noise(side), 5, 1, 100),
    "white noise, 8 classes": lambda side: landscapes.classify_by_area(_noise(side), 8, 1, 100),
    "white noise, 100 classes": lambda side: landscapes.classify_by_area(_noise(side), 100, 1, 100),
    "white noise, 1,000 classes": lambda side: landscapes.classify_by_area(
        _noise(side), 1000, 1, 1000
    ),
    "white noise, all distinct": lambda side: 1 + 99 * _noise(side),
    "uniform": lambda side: np.ones((side, side), np.uint8),
    "smooth ramp": lambda side: 1 + np.add.outer(np.arange(side) * 0.37, np.arange(side) * 1.0),
    "costs from 1 to 10^6": lambda side: 10 ** (6 * (_ranks(_cloud(side)) - 1) / 99),
    "large zero-cost areas": lambda side: landscapes.classify_by_area(_cloud(side), 3, 0, 2),
}

# Many routes tie on class after class.
TIED_SHAPES: dict[str, Callable[[int], np.ndarray]] = {
    "distance to a road": lambda side: _in_metres(_to_road(side, 1, 0)),
    "distance to a road at 30°, in whole cells": lambda side: _in_metres(
        np.rint(_to_road(side, 3**0.5, 1))
    ),
    "distance to a road at 45°": lambda side: _in_metres(_to_road(side, 1, 1)),
    "distance to streets": lambda side: _in_metres(_to_streets(side)),
    "distance to a point": lambda side: _in_metres(_to_centre(side)),
    "distance to a point, in whole cells": lambda side: _in_metres(np.rint(_to_centre(side))),
    "ramp in whole steps": _ramp,
    "diagonal ridges": lambda side: 1 + abs((_ramp(side) - 1) % 100 - 50),
    "diagonal sawtooth": lambda side: 1 + (_ramp(side) - 1) % 200,
    "chequerboard": lambda side: 1 + (_ramp(side) - 1) % 2,
}

RASTERS = LANDSCAPES | HARD_SHAPES | TIED_SHAPES


def far_terminals(values: np.ndarray) -> list[tuple[int, int]]:
    """The passable cells nearest to two points 5% in from opposite corners."""
    side = len(values)
    terminals = []
    for place in (side // 20, side - 1 - side // 20):
        margin = side // 20
        near = values[place - margin : place + margin, place - margin : place + margin]
        passable = np.argwhere(np.isfinite(near)) - margin
        terminals.append(tuple((passable[np.hypot(*passable.T).argmin()] + place).tolist()))
    return terminals
