"""The rule that makes a path pay for a road one cell thick, against a plain statement of it."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
import reference
from hypothesis import given, settings
from problems import optimum, random_problem, score, seeds

from ordinal_paths.core import PathError
from ordinal_paths.core.land.land import Land
from ordinal_paths.core.models import Model
from ordinal_paths.core.movement.grid import Grid
from ordinal_paths.core.movement.movement import Movement
from ordinal_paths.core.movement.steps import STEPS
from ordinal_paths.core.movement.thin_barriers import ThinBarriers
from ordinal_paths.core.progress import NO_PROGRESS
from ordinal_paths.core.routing.router import Router
from ordinal_paths.core.search.engines import Engine


class WorldWithRoads(reference.World):
    """High values are bad."""

    def pieces(self, cell, neighbour):
        pieces = super().pieces(cell, neighbour)
        if pieces is None or cell[0] == neighbour[0] or cell[1] == neighbour[1]:
            return pieces
        ends = [cell, neighbour]
        sides = [(cell[0], neighbour[1]), (neighbour[0], cell[1])]
        known = [self.value(side) for side in sides if self.value(side) is not None]
        if not known or min(known) <= max(map(self.value, ends)):
            return pieces
        is_hedgerow = self.are_broad(*sides) and not self.are_broad(*ends)
        return pieces if is_hedgerow else None

    def are_broad(self, first, second):
        """Whether each of two diagonal neighbours is in an even square, away from the other."""
        for own, other in ((first, second), (second, first)):
            square = product((own[0], 2 * own[0] - other[0]), (own[1], 2 * own[1] - other[1]))
            if self.value(own) is not None and len(set(map(self.value, square))) > 1:
                return False
        return True


def with_roads(problem):
    world = {name: value for name, value in vars(problem.world).items() if name != "known_steps"}
    grid = problem.grid.with_movement(thin_barriers=ThinBarriers.HIGH_VALUES)
    return replace(problem, grid=grid, world=WorldWithRoads(**world))


def best_line(values, start, end, kind=ThinBarriers.HIGH_VALUES):
    grid = Grid(Land.from_array(values), Movement(thin_barriers=kind))
    model = Model.minisum(suitability=kind is ThinBarriers.LOW_VALUES)
    sources, goal = (np.array([np.ravel_multi_index(cell, grid.shape)]) for cell in (start, end))
    return Router(grid, model, Engine(), NO_PROGRESS).best_line(sources, goal, NO_PROGRESS)


@given(seeds)
def test_the_open_steps_are_those_of_the_reference(seed):
    problem = with_roads(random_problem(seed, 14, (8,)))
    land = problem.grid.land
    as_suitability = Grid(
        land.with_values(-land.values.astype(float)),
        problem.grid.movement.with_changes(thin_barriers=ThinBarriers.LOW_VALUES),
    )
    masks = problem.grid.step_masks().reshape(land.shape)
    assert as_suitability.step_masks().tolist() == masks.ravel().tolist()
    for row, column in problem.world.cells():
        moves = [move for step, move in enumerate(STEPS[:8]) if masks[row, column] >> step & 1]
        expected = {neighbour for neighbour, _ in problem.world.steps((row, column))}
        assert {(row + down, column + right) for down, right in moves} == expected


@pytest.mark.parametrize("model", [Model.minisum(), Model.ranked()], ids=str)
@given(seeds)
@settings(max_examples=50)
def test_paths_are_exact_in_windows_too(tune, model, seed):
    tune(window_margin=1, window_share=seed % 2)
    problem = with_roads(random_problem(seed, 20, (8,)))
    start, end = problem.terminals
    router = Router(problem.grid, model, Engine(), NO_PROGRESS)
    (cells,) = router.best_paths(start.cells, [end.cells], NO_PROGRESS)
    assert score(problem, model, cells) == optimum(problem, model, start, end)


def test_a_window_of_other_values_keeps_the_roads_of_the_raster():
    movement = Movement(thin_barriers=ThinBarriers.LOW_VALUES)
    grid = Grid(Land.from_array(9 - 8 * np.eye(8)), movement)
    window = grid.with_values(np.ones((8, 8))).crop(slice(1, 7), slice(1, 7))
    inner = grid.step_masks().reshape(8, 8)[2:6, 2:6]
    assert (inner != 255).any()
    assert window.step_masks().reshape(6, 6)[1:5, 1:5].tolist() == inner.tolist()


@given(seeds)
def test_no_path_crosses_a_winding_road_through_any_land_for_nothing(seed):
    random = np.random.default_rng(seed)
    values = random.integers(1, random.choice([2, 3, 50]), (15, 40))
    road = 20 + np.cumsum(random.integers(-1, 2, 15))
    values[np.arange(15), road] = 60
    assert best_line(values, (7, 0), (7, 39)).max_value == 60
    assert best_line(-values + 61, (7, 0), (7, 39), ThinBarriers.LOW_VALUES).min_value == 1


def test_a_diagonal_hedgerow_is_followed_but_pays_for_a_road_across_it():
    values = 10 - 9 * np.eye(20)
    along = best_line(values, (1, 1), (18, 18))
    assert (along.max_value, along.length) == (1, pytest.approx(17 * 2**0.5))
    for road in (5, 100):  # better and worse than the fields
        values[np.arange(20), np.arange(20)[::-1]] = road
        assert road in best_line(values, (1, 1), (18, 18)).profile.values


def test_a_road_that_was_resampled_to_finer_cells_is_paid_for():
    values = np.kron(1 + 9 * np.eye(10), np.ones((2, 2)))
    assert best_line(values, (19, 0), (0, 19)).max_value == 10


@pytest.mark.parametrize("rules", [{"neighbours": 16}, {"straighten": True}])
def test_steps_that_the_rule_cannot_judge_are_refused(rules):
    with pytest.raises(PathError, match="thin barrier"):
        Movement(thin_barriers=ThinBarriers.HIGH_VALUES, **rules)
