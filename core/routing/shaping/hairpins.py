"""A trail on the grid whose sharp turns have a price, and which does not cross itself."""

from __future__ import annotations

import numpy as np

from ...bisection import bisect_lowest
from ...land.geometry import turn_angles
from ...land.legs import is_hairpin
from ...measures.path import Path
from ...movement.grid import Grid
from ...movement.steps import STEPS
from ...progress import Progress
from ...search.engines import Engine
from ...search.routes import Routes
from ...tuning import TUNING
from ..line_weights import hairpin_price, usual_weight
from ..objective import measure_on
from .turning import TurningSearch
from .vicinity import cells_worth_searching

# Added to every weight, as a share of a usual one, so that length counts where land costs nothing.
_LEAST_WEIGHT = 1e-6
# The least price of a turn, as a share of a step: enough to choose among routes that tie.
_TIE_BREAK = 1e-6
# What the search holds for each pair of a cell and a heading.
_BYTES_A_STATE = 24.0
# Under a budget, the price of length is one of so many, from this share of a usual weight to so
# many times the heaviest.
_LENGTH_PRICES = 31
_LOWEST_PRICE = 0.1
_HIGHEST_PRICE = 1e3


def find_trail(
    weights: Grid,
    cells: np.ndarray,
    longest: float,
    engine: Engine,
    progress: Progress,
    turn_price: float = 0.0,
) -> np.ndarray | None:
    """Finds a light trail with few hairpins, at the price that the grid's rules set for one.

    Args:
        weights: A grid whose values are weights.
        cells: The flat cells of the best path on it if turns are free. The trail has the same
            ends, and on a large raster it keeps near this path or other good ones.
        longest: The budget in map units, or infinity.
        engine: Runs the searches that know no headings.
        progress: Covers all the searches.
        turn_price: The length on usual land that every turn counts as, however gentle it is.

    Returns:
        The flat cells of the trail, or None if none was found that fits and does not cross itself.
    """
    grid = _in_usual_weights(weights, cells)
    path = measure_on(grid, cells)
    progress.report(0.1)
    search = _prepare_search(path, longest, engine, progress.part(0.1, 0.5))
    turn_price += _TIE_BREAK * weights.lengths.true.min()
    return _search_within_budget(search, path, turn_price, longest, progress.part(0.5, 1))


def _in_usual_weights(weights: Grid, cells: np.ndarray) -> Grid:
    """The grid, scaled so that the usual land of a path weighs about 1."""
    scaled = np.where(weights.passable, weights.values / usual_weight(weights, cells), 0)
    return weights.with_values(scaled.astype(float) + _LEAST_WEIGHT)


def _prepare_search(
    path: Path, longest: float, engine: Engine, progress: Progress
) -> TurningSearch:
    """Weighs every step from the cells that are worth searching for a rival to a path."""
    grid = path.grid
    quiet = progress.silent()
    cell_count = TUNING.turning_states // grid.neighbours
    cells = np.flatnonzero(cells_worth_searching(path, cell_count, longest, engine, quiet))
    engine.reserve(_BYTES_A_STATE * len(cells) * grid.neighbours)
    step_weights = Routes.all(grid, cells, [], quiet).step_weights_from(cells, progress)

    steps = np.array(STEPS[: grid.neighbours], np.int64)
    compass_order = np.arctan2(*steps.T).argsort()
    moves = steps[compass_order]
    # In degrees, cells change shape with the row. Angles are taken at the middle of the path.
    middle = path.cells.mean(axis=0)
    degrees = turn_angles(grid.land.geometry, middle, moves[:, None], moves)
    start, end = cells.searchsorted(path.flat_cells[[0, -1]]).tolist()
    return TurningSearch(
        land=grid.land,
        cells=cells,
        moves=moves,
        weights=step_weights.take(compass_order, axis=1),
        is_gentle=~is_hairpin(degrees),
        hairpin_prices=hairpin_price(grid) * grid.values.take(cells),
        start=start,
        end=end,
    )


def _search_within_budget(
    search: TurningSearch, path: Path, turn_price: float, longest: float, progress: Progress
) -> np.ndarray | None:
    """The flat cells of the search's trail, at the lowest price of length at which it fits."""
    grid = path.grid
    end = path.cells[-1]
    move_lengths = grid.land.geometry.distance(end, end + search.moves)
    latest_that_fits = None

    def is_dear_enough(length_price: float, part: Progress) -> bool:
        nonlocal latest_that_fits
        cells = search.find_path(turn_price, move_lengths * length_price, part)
        if cells is None:
            return True  # no price would help
        if grid.length_of(cells) > longest:
            return False
        latest_that_fits = cells
        return True

    first_part = progress.part(0, 0.2) if longest < np.inf else progress
    if not is_dear_enough(0, first_part):
        heaviest = float(grid.values.take(search.cells).max())
        prices = np.geomspace(_LOWEST_PRICE, _HIGHEST_PRICE * heaviest, _LENGTH_PRICES)
        bisect_lowest(
            lambda number, part: is_dear_enough(prices[number], part),
            len(prices),
            progress.part(0.2, 1),
        )
    return latest_that_fits
