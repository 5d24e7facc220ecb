"""Minisum paths under renumberings of the classes that keep their order."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..measures.path import Path
from ..models import Model
from ..progress import Progress
from ..routing.router import Router
from ..search.engines import Engine
from .links import Connection, reroute

RANDOM_RANGE = (1.0, 100.0)
_MOST_KNOTS = 12


class Trial(NamedTuple):
    """The paths are measured in the raster's own values, whatever numbers found them."""

    number: int
    numbering: str
    connections: list[Connection]


def renumbered_trials(
    connections: Sequence[Connection], trials: int, seed: int, engine: Engine, progress: Progress
) -> list[Trial]:
    """Trial 1 takes the values as given, trial 2 adds a constant, and the others are random."""
    grid = connections[0].path.grid
    model = Model.minisum(suitability=connections[0].path.suitability)
    classes = grid.land.classes(progress.silent())
    ranks = grid.land.ranks(classes, progress)

    results = []
    for trial, part in progress.each(range(1, trials + 1)):
        numbering, renumbered = "as given", grid
        if trial > 1:
            numbering, numbers = _renumbering(classes, trial, seed)
            values = np.empty(grid.shape)
            for rows in part.silent().strips(grid.shape):
                values[rows] = numbers.take(ranks[rows], mode="clip")
            renumbered = grid.with_values(values)
        found = reroute(Router(renumbered, model, engine, part), connections, part)
        measured = [one._replace(path=Path(grid, one.path.flat_cells, model)) for one in found]
        results.append(Trial(trial, numbering, measured))
    return results


def density(trials: Sequence[Trial]) -> np.ma.MaskedArray:
    """The share of trials in which some path crosses each cell."""
    grid = trials[0].connections[0].path.grid
    counts = np.zeros(grid.values.size, np.float32)
    for trial in trials:
        crossed = [connection.path.crossed_cells() for connection in trial.connections]
        counts[np.unique(np.concatenate(crossed))] += 1
    counts /= len(trials)
    return np.ma.masked_array(counts.reshape(grid.shape), ~grid.passable)


def greatest_shift(path: Path, other: Path, progress: Progress) -> float:
    """How far any cell of a path gets from the nearest cell of another."""
    strays = path.grid.rows_and_columns(np.setdiff1d(path.flat_cells, other.flat_cells))
    cells, shift = other.cells, 0.0
    for chunk in progress.silent().chunks(len(strays), max(1, (1 << 18) // len(cells))):
        distances = path.grid.land.geometry.distance(strays[chunk, None], cells)
        shift = max(shift, float(distances.min(axis=1).max()))
    return shift


def _renumbering(classes: np.ndarray, trial: int, seed: int) -> tuple[str, np.ndarray]:
    if trial == 2:
        # The paper's case: classes 1 to 10 become 11 to 20.
        constant = abs(float(classes[-1])) or 1.0
        return f"{constant:g} added", classes.astype(float) + constant
    # Very many sorted draws would all lie near one straight line, so classes share a few knots.
    count = min(len(classes), _MOST_KNOTS)
    knots = np.sort(np.random.default_rng([seed, trial]).uniform(*RANDOM_RANGE, count))
    numbers = np.interp(np.linspace(0, count - 1, len(classes)), range(count), knots)
    listed = ", ".join(f"{knot:.1f}" for knot in knots)
    return f"random {'values' if count == len(classes) else 'curve through'} {listed}", numbers
