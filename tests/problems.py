"""Random small problems, each in the product's form and in the reference solver's.

A test of exactness makes a problem from a seed, and checks that the product's path has the
reference solver's best score:

    problem = random_problem(seed)
    cells = solve(problem, model, engine)
    assert score(problem, model, cells) == optimum(problem, model, *problem.terminals)
"""

from dataclasses import dataclass, replace

import numpy as np
import reference
from hypothesis import strategies
from osgeo import ogr

from ordinal_paths.core import SlopeCost, TieBreak
from ordinal_paths.core.land.geometry import PlanarCells
from ordinal_paths.core.land.land import Land
from ordinal_paths.core.land.relief import Relief
from ordinal_paths.core.movement.grid import Grid
from ordinal_paths.core.movement.movement import Movement
from ordinal_paths.core.planning.terminals import Terminal
from ordinal_paths.core.progress import NO_PROGRESS
from ordinal_paths.core.routing.router import Router
from ordinal_paths.core.search.engines import Engine
from ordinal_paths.core.studies import landscapes

SEED_BITS = 20
# Choices that are listed twice are drawn twice as often.
CELL_SIZES = [(1, 1), (1, 1), (10, 20), (40, 30)]
GRADE_LIMITS = [None, 9.3, 17.1]

# The score where terminals share a cell. They need no step, which beats any path whatever that
# cell's value.
ONE_CELL = (-np.inf, ())


def number_from_bits(bits):
    return sum(bit << place for place, bit in enumerate(bits))


# Seeds are drawn as bits. Hypothesis mixes constants from the source into the integers that it
# draws, so with those any edit would change the problems.
seeds = strategies.tuples(*[strategies.booleans()] * SEED_BITS).map(number_from_bits)


@dataclass
class Problem:
    """The same land and rules as the product's `grid` and as the reference solver's `world`."""

    grid: Grid
    world: reference.World
    terminals: list

    def rows_and_columns(self, cells):
        """Flat cells as the reference solver's (row, column) tuples."""
        return [divmod(int(cell), self.grid.columns) for cell in cells]

    def terminal_cells(self):
        """The flat cells of each terminal, as the product takes them."""
        return [terminal.cells for terminal in self.terminals]

    def terminal_places(self):
        """The (row, column) tuples of each terminal, as the reference solver takes them."""
        return [self.rows_and_columns(terminal.cells) for terminal in self.terminals]

    def terminals_overlap(self):
        """Whether the two terminals share a cell."""
        start, end = self.terminals
        return np.isin(start.cells, end.cells).any()

    def cost_world(self, suitability):
        """The world in which high is bad. A suitability v becomes the cost min + max - v."""
        if not suitability:
            return self.world
        known = [value for row in self.world.values for value in row if value is not None]
        total = min(known) + max(known)
        reversed_rows = []
        for row in self.world.values:
            reversed_rows.append([None if value is None else total - value for value in row])
        return replace(self.world, values=reversed_rows)


def random_values(random, largest):
    """A raster of noise or of smooth land, with from 2 to `largest` rows and columns.

    Its values are whole numbers as floats, from one class to all distinct. Impassable cells are
    NaN. The top left and bottom right cells are always passable.
    """
    shape = tuple(random.integers(2, largest, 2, endpoint=True).tolist())
    classes = int(random.choice([1, 2, 3, 5, 8, 20, 1000]))
    lowest = int(random.integers(2))
    if random.random() < 0.5:
        values = random.integers(lowest, lowest + classes, shape)
    else:
        cloud = landscapes.cloudy_surface(shape, random.random(), int(random.integers(1000)))
        values = landscapes.classify_by_area(cloud, classes, lowest, lowest + 2 * classes)
    values = values.astype(float)
    values[random_obstacles(random, shape, shares=[0, 0, 0.1, 0.3])] = np.nan
    return values


def random_obstacles(random, shape, shares):
    """Mark about one of these shares of a raster's cells, but never its first or its last."""
    is_obstacle = random.random(shape) < random.choice(shares)
    is_obstacle[0, 0] = False
    is_obstacle[-1, -1] = False
    return is_obstacle


def random_problem(seed, largest=12, neighbourhoods=(4, 8, 8), terminals=2):
    """A problem with random values, data type, cell size, barriers and rule on squeezing.

    Args:
        seed: The same seed gives the same problem.
        largest: The most rows and columns.
        neighbourhoods: The numbers of neighbours to draw from.
        terminals: How many terminals to make. Each has one to three cells, and they may overlap.
    """
    random = np.random.default_rng(seed)
    values = random_values(random, largest)
    neighbours = int(random.choice(neighbourhoods))
    squeeze = bool(random.random() < 0.7)
    cell_size = CELL_SIZES[random.integers(len(CELL_SIZES))]
    is_barrier = random_obstacles(random, values.shape, shares=[0, 0, 0.1])

    stored = np.ma.masked_array(np.nan_to_num(values), np.isnan(values))
    stored = stored.astype(random.choice(["uint16", "float32", "float64"]))
    land = Land.from_array(stored, PlanarCells(*cell_size))
    grid = Grid(land.with_barrier(is_barrier), Movement(neighbours, squeeze))

    rows = []
    for row in values:
        rows.append([None if np.isnan(value) else int(value) for value in row])
    barrier = {(row, column) for row, column in np.argwhere(is_barrier).tolist()}
    world = reference.World(rows, neighbours, squeeze, cell_size, barrier)

    passable_cells = np.flatnonzero(grid.passable)
    sites = []
    for number in range(1, terminals + 1):
        size = random.choice([1, 1, 3])
        sites.append(Terminal(number, np.unique(random.choice(passable_cells, size))))
    return Problem(grid, world, sites)


def on_hills(problem, seed, slope_cost=0):
    """The problem with random heights, and a grade limit that closes many steps.

    With a slope cost, the heights matter anyway, so there is sometimes no limit.
    """
    random = np.random.default_rng([seed, 1])
    heights = random.random(problem.grid.shape) * max(problem.world.cell_size) / 2
    first_choice = 0 if slope_cost else 1
    limit = GRADE_LIMITS[random.integers(first_choice, len(GRADE_LIMITS))]
    land = problem.grid.land.with_relief(Relief(heights))
    grid = problem.grid.with_land(land).with_movement(
        max_grade=limit, slope_cost=SlopeCost(slope_cost)
    )
    world = replace(
        problem.world, heights=heights.tolist(), max_grade=limit or np.inf, slope_cost=slope_cost
    )
    return Problem(grid, world, problem.terminals)


def random_blocks(seed, size, classes, block):
    """A square raster of `size` cells a side, in squares of `block` with values from 1 up."""
    blocks_across = size // block
    values = np.random.default_rng(seed).integers(1, classes + 1, (blocks_across, blocks_across))
    return values.repeat(block, axis=0).repeat(block, axis=1).astype(np.uint8)


def is_simple(path):
    """Whether a `Path` has no vertex twice, and GEOS finds that it never crosses or touches."""
    if len(set(path.flat_cells.tolist())) < len(path.flat_cells):
        return False
    if len(path.cells) < 3:
        return True
    points = ", ".join(f"{row} {column}" for row, column in path.cells.tolist())
    return ogr.CreateGeometryFromWkt(f"LINESTRING ({points})").IsSimple()


def router_for(grid, model, engine=None):
    return Router(grid, model, engine or Engine(), NO_PROGRESS)


def solve(problem, model, engine):
    """The flat cells of the product's path on the grid, or None."""
    start, end = problem.terminals
    router = router_for(problem.grid, model, engine)
    (cells,) = router.best_paths(start.cells, [end.cells], NO_PROGRESS)
    if cells is not None:
        assert cells[0] in start.cells
        assert cells[-1] in end.cells
    return cells


def has_ceiling(model):
    """Whether the model takes the best worst value, and then one measure of the paths under it."""
    return model.tie_break != TieBreak.CLASS_BY_CLASS


def measure_for(model, world):
    """How the reference solver scores a path, apart from any ceiling."""
    if model.adds_values:
        return reference.by_sum
    if model.tie_break == TieBreak.SHORTEST:
        return reference.by_length
    return reference.by_class(world)


def optimum(problem, model, start, end):
    """The reference solver's best score between two terminals, or None if there is no path.

    Lower is better. For a model that has a ceiling, it is (worst value, score under that ceiling).
    """
    world = problem.cost_world(model.suitability)
    measure = measure_for(model, world)
    starts = problem.rows_and_columns(start.cells)
    ends = problem.rows_and_columns(end.cells)
    if not has_ceiling(model):
        return reference.best_score(world, starts, ends, measure)
    if set(starts) & set(ends):
        return ONE_CELL
    ceilings = reference.bottlenecks(world, starts)
    ceiling = min((ceilings[cell] for cell in ends if cell in ceilings), default=None)
    if ceiling is None:
        return None
    return ceiling, reference.best_score(world, starts, ends, measure, ceiling)


def score(problem, model, cells):
    """The score of the product's path through these flat cells, in the form of `optimum`."""
    if cells is None:
        return None
    if has_ceiling(model) and len(cells) == 1:
        return ONE_CELL
    world = problem.cost_world(model.suitability)
    places = problem.rows_and_columns(cells)
    total = reference.score_of(world, places, measure_for(model, world))
    if not has_ceiling(model):
        return total
    return reference.score_of(world, places, reference.by_worst), total


def link_score(problem, model, link):
    """The score of a link's path, or None if it has none."""
    return score(problem, model, link.path.flat_cells) if link.path else None


def spanning_tree_scores(problem, model, pairs):
    """The scores of the best tree among these pairs of terminals, best first, by Kruskal's rule."""
    scored = [(optimum(problem, model, start, end), start.id, end.id) for start, end in pairs]
    connected = [row for row in scored if row[0] is not None]
    group_of = {terminal.id: {terminal.id} for terminal in problem.terminals}
    scores = []
    for best, start, end in sorted(connected):
        if end not in group_of[start]:
            merged = group_of[start] | group_of[end]
            group_of.update(dict.fromkeys(merged, merged))
            scores.append(best)
    return scores
