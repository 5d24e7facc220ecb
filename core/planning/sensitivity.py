"""Minisum paths under renumberings of the classes that keep their order.

If the values only rank the land, any such numbering is as right as another. How far the minisum
path moves between them shows how little it can be trusted on such data.
"""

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

_AS_GIVEN_TRIAL = 1
_CONSTANT_TRIAL = 2
# A random numbering draws at most so many numbers from this range.
_MAX_KNOTS = 12
_RANDOM_RANGE = (1.0, 100.0)
# The shift of a path of long steps is found to within one part in so many of a cell's shorter side.
_SHIFT_RESOLUTION = 50


class Trial(NamedTuple):
    """The minisum paths under one numbering.

    Attributes:
        number: Counted from 1.
        numbering: A few words that say how the classes were numbered.
        connections: Their paths are measured in the raster's own values, whatever found them.
    """

    number: int
    numbering: str
    connections: list[Connection]


def run_renumbering_trials(
    connections: Sequence[Connection],
    trial_count: int,
    seed: int,
    engine: Engine,
    progress: Progress,
) -> list[Trial]:
    """Find the minisum path of each pair under one numbering after another.

    Trial 1 takes the values as given, trial 2 adds a constant, and the others are random.

    Args:
        connections: The pairs. The first one's path gives the grid, and the meaning of its values.
        seed: A random numbering depends on this and on its trial's number, and on no other trial.
    """
    grid = connections[0].path.grid
    model = Model.minisum(suitability=connections[0].path.suitability)
    classes = grid.land.classes(progress.silent())
    ranks = grid.land.ranks(classes, progress)

    trials = []
    for number, part in progress.each(range(1, trial_count + 1)):
        numbering = "as given"
        trial_grid = grid
        if number != _AS_GIVEN_TRIAL:
            numbering, value_by_rank = _renumber_classes(classes, number, seed)
            values = np.empty(grid.shape)
            for rows in part.silent().strips(grid.shape):
                values[rows] = value_by_rank.take(ranks[rows], mode="clip")
            trial_grid = grid.with_values(values)
        in_own_values = []
        for start, end, path in reroute(Router(trial_grid, model, engine, part), connections, part):
            own_path = Path(grid, path.flat_cells, model, ends=path.ends)
            in_own_values.append(Connection(start, end, own_path))
        trials.append(Trial(number, numbering, in_own_values))
    return trials


def path_density(trials: Sequence[Trial]) -> np.ma.MaskedArray:
    """A float32 raster of the share of trials in which some path crosses each passable cell."""
    grid = trials[0].connections[0].path.grid
    shares = np.zeros(grid.values.size, np.float32)
    for trial in trials:
        crossed = [connection.path.crossed_cells() for connection in trial.connections]
        shares[np.unique(np.concatenate(crossed))] += 1
    shares /= len(trials)
    return np.ma.masked_array(shares.reshape(grid.shape), ~grid.passable)


def greatest_shift(path: Path, reference: Path, progress: Progress) -> float:
    """How far a path gets from another, in the map's unit: their directed Hausdorff distance.

    A path from cell to cell is measured at every cell, and one of long steps along them too.
    """
    if np.array_equal(path.flat_cells, reference.flat_cells):
        return 0.0
    geometry = path.land.geometry
    vertices = path.cells
    reference_line = reference.cells[turning_points(reference.cells)]
    vertex_shifts = distance_to_line(geometry, vertices, reference_line, progress)
    greatest = float(vertex_shifts.max())
    if path.grid.movement.neighbours <= 8:
        return greatest

    # Steps are halved for as long as a place on them could be farther still. Each stretch has a
    # (row, column) and a shift, at its tail and at its head.
    tails = vertices[:-1].astype(float)
    heads = vertices[1:].astype(float)
    tail_shifts = vertex_shifts[:-1]
    head_shifts = vertex_shifts[1:]
    tolerance = geometry.cell_sides().min() / _SHIFT_RESOLUTION
    while True:
        # The shift grows no faster than the distance along the stretch, from either end.
        upper_bounds = (tail_shifts + head_shifts + geometry.distance(tails, heads)) / 2
        is_open = upper_bounds > greatest + tolerance
        if not is_open.any():
            return greatest
        middles = (tails[is_open] + heads[is_open]) / 2
        middle_shifts = distance_to_line(geometry, middles, reference_line, progress)
        greatest = max(greatest, float(middle_shifts.max()))
        tails = np.concatenate([tails[is_open], middles])
        heads = np.concatenate([middles, heads[is_open]])
        tail_shifts = np.concatenate([tail_shifts[is_open], middle_shifts])
        head_shifts = np.concatenate([middle_shifts, head_shifts[is_open]])


def _renumber_classes(classes: np.ndarray, trial: int, seed: int) -> tuple[str, np.ndarray]:
    """Words for a trial's numbering, and a new value for each of the ascending classes."""
    if trial == _CONSTANT_TRIAL:
        # The paper's case: classes 1 to 10 become 11 to 20.
        constant = abs(float(classes[-1])) or 1.0
        return f"{constant:g} added", classes.astype(float) + constant
    # Very many sorted draws would all lie near one straight line, so classes share a few knots.
    knot_count = min(len(classes), _MAX_KNOTS)
    generator = np.random.default_rng([seed, trial])
    knots = np.sort(generator.uniform(*_RANDOM_RANGE, knot_count))
    places = np.linspace(0, knot_count - 1, len(classes))
    values = np.interp(places, range(knot_count), knots)
    kind = "values" if knot_count == len(classes) else "curve through"
    knot_list = ", ".join(f"{knot:.1f}" for knot in knots)
    return f"random {kind} {knot_list}", values
