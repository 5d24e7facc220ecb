"""Random small problems, each in the product's form and in the reference solver's."""

from dataclasses import dataclass, replace

import numpy as np
import reference
from hypothesis import strategies
from osgeo import ogr

from ordinal_paths.core import SlopeCost
from ordinal_paths.core.land.geometry import PlanarCells
from ordinal_paths.core.land.land import Land
from ordinal_paths.core.land.relief import Relief
from ordinal_paths.core.movement.grid import Grid
from ordinal_paths.core.movement.movement import Movement
from ordinal_paths.core.planning.terminals import Terminal
from ordinal_paths.core.progress import NO_PROGRESS
from ordinal_paths.core.routing.router import Router
from ordinal_paths.core.studies import landscapes

# Made of bits: into integers, Hypothesis mixes the source's constants, so any edit would reseed.
seeds = strategies.tuples(*[strategies.booleans()] * 20).map(
    lambda bits: sum(bit << place for place, bit in enumerate(bits))
)

# Terminals that share a cell need no step, which beats any path whatever that cell's value.
ONE_CELL = (-np.inf, ())


@dataclass
class Problem:
    grid: Grid
    world: reference.World
    terminals: list

    def places(self, cells):
        """Flat cells as the reference solver's (row, column) tuples."""
        return [divmod(int(cell), self.grid.columns) for cell in cells]

    def overlaps(self):
        return np.isin(*(terminal.cells for terminal in self.terminals)).any()

    def reversed_world(self):
        """The world with every value v replaced by min + max - v."""
        known = [value for row in self.world.values for value in row if value is not None]
        total = min(known) + max(known)
        values = [[None if v is None else total - v for v in row] for row in self.world.values]
        return replace(self.world, values=values)

    def costs(self, suitability):
        return self.reversed_world() if suitability else self.world


def random_values(random, largest):
    """Whole numbers as floats, from one class to all distinct, with NaN for impassable cells."""
    shape = tuple(random.integers(2, largest, 2, endpoint=True).tolist())
    classes = int(random.choice([1, 2, 3, 5, 8, 20, 1000]))
    lowest = int(random.integers(2))
    if random.random() < 0.5:
        values = random.integers(lowest, lowest + classes, shape).astype(float)
    else:
        cloud = landscapes.cloudy(shape, random.random(), int(random.integers(1000)))
        values = landscapes.classed(cloud, classes, lowest, lowest + 2 * classes).astype(float)
    holes = random.random(shape) < random.choice([0, 0, 0.1, 0.3])
    holes[0, 0] = holes[-1, -1] = False
    values[holes] = np.nan
    return values


def random_problem(seed, largest=12, neighbourhoods=(4, 8, 8), terminals=2):
    """Any rules of movement, and terminals of one or several cells, which may overlap."""
    random = np.random.default_rng(seed)
    values = random_values(random, largest)
    neighbours, squeeze = int(random.choice(neighbourhoods)), bool(random.random() < 0.7)
    cell_size = [(1, 1), (1, 1), (10, 20), (40, 30)][random.integers(4)]
    barrier = random.random(values.shape) < random.choice([0, 0, 0.1])
    barrier[0, 0] = barrier[-1, -1] = False

    stored = np.ma.masked_array(np.nan_to_num(values), np.isnan(values))
    stored = stored.astype(random.choice(["uint16", "float32", "float64"]))
    land = Land.from_array(stored, PlanarCells(*cell_size))
    rows = [[None if np.isnan(value) else int(value) for value in row] for row in values]
    blocked = set(map(tuple, np.argwhere(barrier).tolist()))
    grid = Grid(land.with_barrier(barrier), Movement(neighbours, squeeze))
    free = np.flatnonzero(grid.passable)
    chosen = [np.unique(random.choice(free, random.choice([1, 1, 3]))) for _ in range(terminals)]
    return Problem(
        grid,
        reference.World(rows, neighbours, squeeze, cell_size, blocked),
        [Terminal(number, cells) for number, cells in enumerate(chosen, 1)],
    )


def on_hills(problem, seed, slope_cost=0):
    """The problem with random heights, and mostly with a grade limit that closes many steps."""
    random = np.random.default_rng([seed, 1])
    heights = random.random(problem.grid.shape) * max(problem.world.cell_size) / 2
    limit = [None, 9.3, 17.1][random.integers(0 if slope_cost else 1, 3)]
    land = problem.grid.land.with_relief(Relief(heights))
    grid = problem.grid.on(land).moving(max_grade=limit, slope_cost=SlopeCost(slope_cost))
    rules = {"max_grade": limit or np.inf, "slope_cost": slope_cost}
    return Problem(
        grid, replace(problem.world, heights=heights.tolist(), **rules), problem.terminals
    )


def blocks(seed, size, classes, block):
    values = np.random.default_rng(seed).integers(1, classes + 1, (size // block,) * 2)
    return values.repeat(block, 0).repeat(block, 1).astype("u1")


def is_simple(path):
    """Whether GEOS finds that it neither crosses nor touches itself."""
    points = ", ".join(f"{row} {column}" for row, column in path.cells.tolist())
    is_once = len(set(path.flat_cells.tolist())) == len(path.flat_cells)
    return is_once and (
        len(path.cells) < 3 or ogr.CreateGeometryFromWkt(f"LINESTRING ({points})").IsSimple()
    )


def solve(problem, model, engine):
    """The flat cells of the product's path on the grid, or None."""
    start, end = problem.terminals
    router = Router(problem.grid, model, engine, NO_PROGRESS)
    (cells,) = router.paths(start.cells, [end.cells], NO_PROGRESS)
    if cells is not None:
        assert cells[0] in start.cells
        assert cells[-1] in end.cells
    return cells


def measure_for(model, world):
    """How the reference solver scores a path, once any ceiling is given."""
    if model.adds_values:
        return reference.by_sum
    return reference.by_length if model.tie_break else reference.by_class(world)


def optimum(problem, model, start, end):
    """The reference solver's score between two terminals, or None. Lower is better."""
    world = problem.costs(model.suitability)
    starts, ends = problem.places(start.cells), problem.places(end.cells)
    if not model.tie_break:
        return reference.best_score(world, starts, ends, measure_for(model, world))
    if set(starts) & set(ends):
        return ONE_CELL
    ceilings = reference.bottlenecks(world, starts)
    ceiling = min((ceilings[cell] for cell in ends if cell in ceilings), default=None)
    if ceiling is None:
        return None
    return ceiling, reference.best_score(world, starts, ends, measure_for(model, world), ceiling)


def score(problem, model, cells):
    """The score of one of the product's paths, in the same form."""
    if cells is None:
        return None
    if model.tie_break and len(cells) == 1:
        return ONE_CELL
    world, places = problem.costs(model.suitability), problem.places(cells)
    total = reference.score_of(world, places, measure_for(model, world))
    worst = reference.score_of(world, places, reference.by_worst)
    return (worst, total) if model.tie_break else total
