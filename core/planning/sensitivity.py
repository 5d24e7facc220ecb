"""Minisum paths under renumberings of the classes that keep their order."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..land.geometry import distance_to_line
from ..land.legs import turning_points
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
        measured = [
            one._replace(path=Path(grid, one.path.flat_cells, model, ends=one.path.ends))
            for one in found
        ]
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
    """How far a path gets from another, from line to line.

    A path from cell to cell is measured at every cell, and one of long steps along them too.
    """
    geometry, own = path.land.geometry, path.cells
    if np.array_equal(path.flat_cells, other.flat_cells):
        return 0.0
    theirs = other.cells[turning_points(other.cells)]
    tolerance = geometry.distance((0, 0), np.eye(2)).min() / 50
    ends = np.stack([own[:-1], own[1:]]).astype(float)
    apart = distance_to_line(geometry, own, theirs, progress)
    gaps, shift = np.stack([apart[:-1], apart[1:]]), float(apart.max())
    if path.grid.movement.neighbours <= 8:
        return shift
    # Steps are halved for as long as a place on them could be farther still.
    while (is_open := gaps.sum(axis=0) + geometry.distance(*ends) > 2 * (shift + tolerance)).any():
        ends, gaps = ends[:, is_open], gaps[:, is_open]
        middles = ends.mean(axis=0)
        between = distance_to_line(geometry, middles, theirs, progress)
        ends = np.concatenate([[ends[0], middles], [middles, ends[1]]], axis=1)
        gaps = np.concatenate([[gaps[0], between], [between, gaps[1]]], axis=1)
        shift = max(shift, float(between.max()))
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
