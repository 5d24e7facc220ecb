"""Surfaces and corridors against the reference solver."""

import numpy as np
import pytest
import reference
from hypothesis import assume, given, settings
from problems import random_problem, router_for, seeds

from ordinal_paths.core import UnreachableError
from ordinal_paths.core.land.land import Land
from ordinal_paths.core.models import Model
from ordinal_paths.core.movement.grid import Grid
from ordinal_paths.core.planning import surfaces
from ordinal_paths.core.planning.corridor_width import CorridorWidth
from ordinal_paths.core.planning.corridors import corridor_between
from ordinal_paths.core.planning.links import Link, route_links
from ordinal_paths.core.planning.terminals import all_cells
from ordinal_paths.core.progress import NO_PROGRESS

both_meanings = pytest.mark.parametrize("suitability", [False, True])


def by_cell(surface):
    """The values that are not masked, by (row, column)."""
    places = map(tuple, np.argwhere(~np.ma.getmaskarray(surface)).tolist())
    return dict(zip(places, surface.compressed().tolist()))


def sums_from(problem, cells, world=None):
    """The reference solver's least sums from some flat cells, in its own whole units."""
    best = reference.best_scores_from(
        world or problem.world, problem.rows_and_columns(cells), reference.by_sum
    )
    return {cell: total for cell, (total, _) in best.items()}


def in_map_units(sums):
    return pytest.approx({cell: float(total / reference.UNIT) for cell, total in sums.items()})


def values_by_cost(problem, world):
    """The raster's own value for each value of a `cost_world`."""
    return {world.value(cell): problem.world.value(cell) for cell in world.cells()}


@given(seeds)
@settings(max_examples=60)
def test_accumulated_cost_and_allocation(engine, seed):
    problem = random_problem(seed, 10, (4, 8, 16), terminals=3)
    sources = all_cells(problem.terminals)
    surface = surfaces.accumulated_cost(problem.grid, sources, engine, NO_PROGRESS)
    least = sums_from(problem, sources)
    assert by_cell(surface) == in_map_units(least)

    sums_by_start = [sums_from(problem, start.cells) for start in problem.terminals]
    first_best = {
        cell: [sums.get(cell) for sums in sums_by_start].index(least[cell]) for cell in least
    }
    nearest = surfaces.allocation(problem.grid, problem.terminals, surface, engine, NO_PROGRESS)
    assert by_cell(nearest) == first_best


@both_meanings
@given(seeds)
@settings(max_examples=40)
def test_bottleneck_surface(engine, suitability, seed):
    problem = random_problem(seed, 9)
    sources = problem.terminals[0].cells
    world = problem.cost_world(suitability)
    original = values_by_cost(problem, world)
    ceilings = reference.bottlenecks(world, problem.rows_and_columns(sources))
    surface = surfaces.bottleneck_surface(problem.grid, suitability, [sources], engine, NO_PROGRESS)
    assert by_cell(surface) == {cell: original[value] for cell, value in ceilings.items()}


@both_meanings
@pytest.mark.parametrize("ordinal", [False, True])
@given(seeds)
@settings(max_examples=30)
def test_corridor(engine, ordinal, suitability, seed):
    problem = random_problem(seed, 8)
    model = Model(ordinal, suitability)
    world = problem.cost_world(suitability)
    terminals = problem.terminal_cells()
    assume(not problem.terminals_overlap())
    router = router_for(problem.grid, model, engine)
    path = route_links(router, [Link(*problem.terminals)], NO_PROGRESS)[0].path
    if path is None:
        with pytest.raises(UnreachableError):
            corridor_between(router, terminals, CorridorWidth(), NO_PROGRESS)
        return
    scores, best = corridor_between(router, terminals, CorridorWidth(), NO_PROGRESS)
    if ordinal:
        there, back = (reference.bottlenecks(world, end) for end in problem.terminal_places())
        original = values_by_cost(problem, world)
        expected = {cell: original[max(there[cell], back[cell])] for cell in there.keys() & back}
        assert by_cell(scores) == expected
        assert best == path.worst_value
    else:
        there, back = (sums_from(problem, end, world) for end in terminals)
        through = {cell: there[cell] + back[cell] for cell in there.keys() & back}
        assert by_cell(scores) == in_map_units(through)
        total, _ = reference.score_of(world, path.cells, reference.by_sum)
        assert best == pytest.approx(total / reference.UNIT)

    core, _ = corridor_between(router, terminals, CorridorWidth(0), NO_PROGRESS)
    assert core.compressed() == pytest.approx(best)
    assert not core.mask.take(path.flat_cells).any()


@pytest.mark.parametrize(
    ("model", "values", "tolerance", "kept"),
    [
        (Model.ranked(), [1, 1, 5, 50, 51], 2, 4),
        (Model.ranked(suitability=True), [9, 9, 5, 4, 1], 1, 3),
        (Model.ranked(), [1, 1, 5, 50, 51], 1e30, 5),
        (Model.minisum(), [1, 1, 1, 1, 1], 200, 3),
        (Model.minisum(), [1, 1, 1, 1, 1], 199, 2),
    ],
)
def test_a_corridors_tolerance_is_in_classes_or_percent(model, values, tolerance, kept):
    router = router_for(Grid(Land.from_array([values])), model)
    terminals = np.array([[0], [1]])
    scores, _ = corridor_between(router, terminals, CorridorWidth(tolerance), NO_PROGRESS)
    assert scores.count() == kept
