"""Wide paths against the plain solver, and their areas against polygons that GEOS buffers."""

from dataclasses import dataclass, replace
from functools import cache
from itertools import product

import numpy as np
import pytest
import reference
from hypothesis import assume, given, settings
from osgeo import ogr
from problems import Problem, on_hills, optimum, random_problem, score, seeds, solve

from ordinal_paths.core import PathError, UnreachableError, minimax_path, minisum_path
from ordinal_paths.core.land.geometry import GeographicCells, PlanarCells
from ordinal_paths.core.land.land import Land
from ordinal_paths.core.land.strips import MAX_WIDTH_IN_CELLS, Brush
from ordinal_paths.core.measures.lines import LineScore
from ordinal_paths.core.models import Model, TieBreak
from ordinal_paths.core.movement.footprints import footprints
from ordinal_paths.core.movement.grid import Grid
from ordinal_paths.core.movement.movement import Movement
from ordinal_paths.core.movement.steps import STEPS
from ordinal_paths.core.planning.terminals import Terminal
from ordinal_paths.core.search.engines import Engine

WIDTHS = (0.01, 0.6, 1, 1.5, 2, 3.3)  # in the shorter side of a cell


def ogr_line(positions, cell_size):
    """The line through some (row, column) positions, or a point if they are all the same."""
    width, height = cell_size
    points = ", ".join(
        f"{column * width} {row * height}" for row, column in np.array(positions).tolist()
    )
    is_point = len(np.unique(positions, axis=0)) == 1
    return ogr.CreateGeometryFromWkt(f"{'MULTIPOINT' if is_point else 'LINESTRING'} ({points})")


def true_areas(positions, width, cell_size):
    """The area of the buffered line in each cell that comes nearer to it than half the width."""
    centre = ogr_line(positions, cell_size)
    strip = centre.Buffer(width / 2, 90)
    margin = width / min(cell_size) + 1
    top, left = np.min(positions, axis=0) - margin
    bottom, right = np.max(positions, axis=0) + margin
    areas = {}
    for cell in product(range(int(top), int(bottom) + 1), range(int(left), int(right) + 1)):
        corners = np.add(cell, [(-0.5, -0.5), (-0.5, 0.5), (0.5, 0.5), (0.5, -0.5)])
        square = ogr_line(corners, cell_size).ConvexHull()
        if square.Distance(centre) < width / 2 * (1 - 1e-6):
            areas[cell] = square.Intersection(strip).GetArea()
    return areas


step_areas = cache(true_areas)


@dataclass(frozen=True)
class WideWorld(reference.World):
    """GEOS says which cells a step touches. The shares in them are held to its areas below."""

    width: float = 0
    footprints: object = None

    def under(self, cell, move, shares):
        """The value and share of each cell that a move touches, or None if one is impassable."""
        touched = step_areas(((0, 0), move), self.width, self.cell_size)
        values = {at: self.value((cell[0] + at[0], cell[1] + at[1])) for at in touched}
        if None in values.values():
            return None
        return [(value, shares.get(at, 0)) for at, value in values.items()]

    def end_pieces(self, cell):
        return self.under(cell, (0, 0), self.footprints.disc)

    def pieces(self, cell, neighbour):
        move = (neighbour[0] - cell[0], neighbour[1] - cell[1])
        pieces = self.under(cell, move, self.footprints.step_shares[STEPS.index(move)])
        return pieces and self.on_the_ground(cell, neighbour, pieces)


def wide_problem(seed, largest=9):
    """A random problem with a width, and a passable margin that gives most strips room."""
    problem = random_problem(seed, largest, (4, 8, 8, 16))
    land = problem.grid.land
    world = problem.world
    values = np.pad(land.values, 2, "reflect" if min(land.shape) > 2 else "edge")
    passable = np.pad(land.passable, 2, constant_values=True)
    width = WIDTHS[seed % len(WIDTHS)] * min(world.cell_size)
    grid = Grid(
        Land(values, passable, land.geometry), Movement(world.neighbours).with_changes(width=width)
    )
    rows = np.where(passable, values.astype(int), None).tolist()
    world = WideWorld(
        rows, world.neighbours, True, world.cell_size, width=width, footprints=grid.footprints
    )
    terminals = [
        Terminal(terminal.id, (land.rows_and_columns(terminal.cells) + 2) @ (grid.columns, 1))
        for terminal in problem.terminals
    ]
    problem = Problem(grid, world, terminals)
    assume(not problem.terminals_overlap())
    return problem


@pytest.mark.parametrize(
    "model",
    [Model.minisum(), Model.ranked(), Model.ranked(suitability=True)],
    ids=lambda model: model.name,
)
@given(seeds)
@settings(max_examples=30)
def test_wide_paths_are_optimal(engine, model, seed):
    problem = wide_problem(seed)
    if seed % 5 == 0:
        problem = on_hills(problem, seed)
    path_score = score(problem, model, solve(problem, model, engine))
    best = optimum(problem, model, *problem.terminals)
    # Among equal sums the product goes by the centre line's length, and the reference by area.
    assert path_score == best or (not model.ordinal and path_score[0] == best[0])


@given(seeds)
@settings(max_examples=25)
def test_the_other_tie_breaks_keep_the_best_worst_value(engine, seed):
    problem = wide_problem(seed, 7)
    model = Model.ranked(tie_break=TieBreak.LEAST_SUM)
    best = optimum(problem, model, *problem.terminals)
    assume(best)
    worst, (total, _) = score(problem, model, solve(problem, model, engine))
    assert (worst, total) == (best[0], best[1][0])
    model = replace(model, tie_break=TieBreak.SHORTEST)
    worst, (area,) = score(problem, model, solve(problem, model, engine))
    _, (least_area,) = optimum(problem, model, *problem.terminals)
    assert worst == best[0]
    assert area == pytest.approx(least_area, rel=0.01)


@given(seeds)
@settings(max_examples=30)
def test_windows_change_no_sum(tune, seed):
    problem = wide_problem(seed, 40)
    model = Model.minisum()
    tune(window_share=0)
    whole = solve(problem, model, Engine())
    tune(window_margin=2, window_share=0.99)
    windowed = solve(problem, model, Engine())
    assert score(problem, model, windowed) == score(problem, model, whole)


@pytest.mark.parametrize("cell_size", [(1, 1), (40, 30)])
@pytest.mark.parametrize("cells", [*WIDTHS, 7])
def test_a_footprint_is_the_area_that_a_step_sweeps(cells, cell_size):
    width = cells * min(cell_size)
    cell_area = np.prod(cell_size)
    counted = footprints(48, Brush.for_width(width, PlanarCells(*cell_size)))
    disc = true_areas([(0, 0)], width, cell_size)
    for (down, right), shares in list(zip(STEPS, counted.step_shares))[::5]:
        for (row, column), area in true_areas([(0, 0), (down, right)], width, cell_size).items():
            under_tail_disc = disc.get((row, column), 0)
            under_head_disc = disc.get((row - down, column - right), 0)
            swept = area - (under_tail_disc + under_head_disc) / 2
            share = shares.get((row, column), 0) / counted.shares_per_cell
            assert share == pytest.approx(swept / cell_area, abs=2e-3 * min(cells, 1))


@given(seeds)
@settings(max_examples=30)
def test_a_strips_metrics_are_those_of_its_polygon(seed):
    random = np.random.default_rng(seed)
    cell_size = [(1, 1), (10, 20), (40, 30)][seed % 3]
    width = random.choice([*WIDTHS, 6.1]) * min(cell_size)
    vertices = random.uniform(-1, 12, (random.integers(2, 6), 2))
    vertices = vertices.round() if seed % 2 else vertices
    land = Land.from_array(np.arange(144).reshape(12, 12), PlanarCells(*cell_size))
    strip = LineScore(land, [vertices], False, width)
    areas = true_areas(vertices, width, cell_size)
    inside = {r * 12 + c: area for (r, c), area in areas.items() if 0 <= r < 12 and 0 <= c < 12}
    found = dict(zip(strip.profile.values.tolist(), strip.profile.lengths * width))
    across = max(min(width, *cell_size), min(cell_size) / 25)
    assert found == pytest.approx(inside, abs=5e-3 * max(cell_size) * across)
    assert strip.area == pytest.approx(sum(inside.values()), rel=5e-4)
    assert strip.lies_on_values() == (len(inside) == len(areas))


@pytest.mark.parametrize("width", [0.01, 0.1])
@pytest.mark.parametrize(
    "vertices",
    [
        [(5, 1), (8, 7), (9, 0), (7, 11)],
        [(1, 11), (11, 8), (10, 11), (3, 8)],
        [(2.8, 5.3), (9.2, 1.3), (0.8, 11), (7.3, 2.1)],
    ],
)
def test_where_narrow_strips_cross_or_meet_the_overlap_counts_once(vertices, width):
    land = Land.from_array(np.arange(144).reshape(12, 12))
    strip = LineScore(land, [np.array(vertices, float)], False, width)
    found = {divmod(cell, 12): length * width for cell, length in zip(*strip.profile)}
    assert found == pytest.approx(true_areas(vertices, width, (1, 1)), abs=width**2 / 100)


@pytest.mark.parametrize("width", [1e-6, 0.2])
def test_any_strip_sees_a_river_that_a_diagonal_step_slips_through(width):
    values = 1 + 999 * np.eye(20)
    assert minimax_path(values, (15, 2), (2, 15)).max_value == 1
    assert minimax_path(values, (15, 2), (2, 15), width=width).max_value == 1000


def test_a_strip_whose_edge_lies_on_a_cells_edge_does_not_touch_it():
    values = np.array([[9] * 6, [1] * 6, [9] * 6])
    path = minimax_path(values, (1, 1), (1, 4), width=30, cell_size=(30, 30 - 1e-9))
    assert (path.max_value, path.length) == (1, 90)
    assert path.area == pytest.approx(90 * 30 + np.pi * 15**2, rel=1e-4)
    assert minimax_path(values, (1, 1), (1, 4), width=30.01, cell_size=30).max_value == 9


def test_a_width_that_fits_nowhere_is_named():
    values = np.ones((21, 41))
    values[:, 10] = values[:, 25] = np.nan
    values[8:13, 10] = values[3:6, 25] = 1
    with pytest.raises(UnreachableError, match=r"no strip 140 wide fits"):
        minisum_path(values, (10, 4), (10, 35), width=140, cell_size=30)
    assert minisum_path(values, (10, 4), (10, 35), width=90, cell_size=30).lies_on_values()


def test_widths_that_cannot_be_used_are_explained():
    with pytest.raises(PathError, match="less than half the width from"):
        minisum_path(np.ones((9, 9)), (0, 4), (4, 4), width=1.1)
    with pytest.raises(PathError, match="0 or more"):
        minisum_path(np.ones((9, 9)), (4, 3), (4, 4), width=-1)
    with pytest.raises(PathError, match=r"in degrees.*Reproject"):
        Brush.for_width(1, GeographicCells(50, -1, 1))
    with pytest.raises(PathError, match="resample to larger cells"):
        Brush.for_width(MAX_WIDTH_IN_CELLS + 1, PlanarCells())
    assert Brush.for_width(MAX_WIDTH_IN_CELLS, PlanarCells()).rows == pytest.approx(
        MAX_WIDTH_IN_CELLS / 2
    )
