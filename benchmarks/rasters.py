"""The rasters that the benchmark searches, each made from a fixed seed."""

from functools import lru_cache
from typing import Callable

import numpy as np

from ..core.studies import landscapes


@lru_cache(maxsize=1)
def _cloud(side: int) -> np.ndarray:
    return landscapes.cloudy((side, side), 0.5, seed=1)


def _patches(side: int, count: int) -> np.ndarray:
    return landscapes.patchy((side, side), count, seed=1)


def _serpentine(side: int) -> np.ndarray:
    values = landscapes.classed(_cloud(side), 8, 1, 100).astype(np.float32)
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
    return np.where(is_road, landscapes.classed(_cloud(side), 8, 1, 100), np.nan)


def _ranks(surface: np.ndarray) -> np.ndarray:
    """Every value distinct, from 1 to 100."""
    ranks = np.empty(surface.size)
    ranks[np.argsort(surface, axis=None)] = np.linspace(1, 100, surface.size)
    return ranks.reshape(surface.shape)


def _noise(side: int) -> np.ndarray:
    return np.random.default_rng(1).random((side, side))


LANDSCAPES: dict[str, Callable[[int], np.ndarray]] = {
    "cloudy, 8 classes": lambda side: landscapes.classed(_cloud(side), 8, 1, 100),
    "patchy, 8 classes": lambda side: landscapes.classed(_patches(side, 200), 8, 1, 100),
    "cloudy, 100 classes": lambda side: landscapes.classed(_cloud(side), 100, 1, 100),
    "cloudy, 2,000 classes": lambda side: landscapes.classed(_cloud(side), 2000, 1, 2000),
    "patchy, 2,000 classes": lambda side: landscapes.classed(_patches(side, 4000), 2000, 1, 2000),
    "cloudy, all distinct": lambda side: _ranks(_cloud(side)),
    "patchy, all distinct": lambda side: _ranks(_patches(side, 200) + _noise(side) * 1e-6),
}

HARD_SHAPES: dict[str, Callable[[int], np.ndarray]] = {
    "serpentine": _serpentine,
    "serpentine, all distinct": lambda side: _serpentine(side) + _noise(side),
    "roads in NoData": _roads,
    "white noise, 8 classes": lambda side: landscapes.classed(_noise(side), 8, 1, 100),
    "white noise, all distinct": lambda side: 1 + 99 * _noise(side),
    "uniform": lambda side: np.ones((side, side), np.uint8),
    "smooth ramp": lambda side: 1 + np.add.outer(np.arange(side) * 0.37, np.arange(side) * 1.0),
    "costs from 1 to 10^6": lambda side: 10 ** (6 * (_ranks(_cloud(side)) - 1) / 99),
    "large zero-cost areas": lambda side: landscapes.classed(_cloud(side), 3, 0, 2),
}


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
