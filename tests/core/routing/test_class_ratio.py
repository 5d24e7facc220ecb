"""With a ratio between classes, the path is exactly the least sum of weights from the ranks."""

from dataclasses import replace

import numpy as np
import pytest
import reference
from hypothesis import assume, given, settings
from problems import random_blocks, random_problem, router_for, seeds

from ordinal_paths.core import PathError, maximin_path, minimax_path, minisum_path
from ordinal_paths.core.models import Model
from ordinal_paths.core.progress import NO_PROGRESS


def plain_weights(values, ratio, suitability, good):
    """By value, as the manual defines them. Barriers are still among the values."""
    sign = -1 if suitability else 1
    floor = -np.inf if good is None else sign * good
    keys = {value: max(sign * value, floor) for value in values}  # the worst is highest
    classes = sorted(set(keys.values()))
    cell_keys = [keys[value] for value in values]

    def power(key):
        if len(classes) <= 10:
            return classes.index(key)
        better_cells = sum(cell_key < key for cell_key in cell_keys)
        return 7 * (better_cells + cell_keys.count(key) / 2) / len(cell_keys)

    return {value: ratio ** power(key) for value, key in keys.items()}


@given(seeds)
@settings(max_examples=80)
def test_against_the_reference(engine, seed):
    problem = random_problem(seed, 9, (4, 8, 8, 16))
    random = np.random.default_rng([seed, 3])
    assume(not problem.terminals_overlap())
    ratio = [1.5, 2, 10, 20][random.integers(4)]
    suitability = random.random() < 0.5
    good = [None, None, 3][random.integers(3)]
    rows = problem.world.values
    values = [value for row in rows for value in row if value is not None]
    weights = plain_weights(values, ratio, suitability, good)
    world = replace(problem.world, values=[[weights.get(value) for value in row] for row in rows])
    best = reference.best_score(world, *problem.terminal_places(), reference.by_sum)
    model = Model.ranked(suitability, good_enough=good, class_ratio=ratio)
    router = router_for(problem.grid, model, engine)
    path = router.best_line(*problem.terminal_cells(), NO_PROGRESS)
    assert (path is None) == (best is None)
    assert best is None or path.rank_sum == pytest.approx(best[0] / reference.UNIT, rel=1e-9)


@pytest.mark.parametrize("classes", [6, 40])
@pytest.mark.parametrize("options", [{}, {"max_detour": 3}, {"width": 1.5, "max_bends": 5}])
def test_no_renumbering_moves_it(classes, options):
    values = random_blocks(4, 40, classes, 2).astype(float)
    ends = ((2, 2), (37, 35))
    first, *others = (
        function(renumbered, *ends, class_ratio=4, **options)
        for function, renumbered in (
            (minimax_path, values),
            (minimax_path, values**3 - 50),
            (maximin_path, 1 / values),
        )
    )
    for path in others:
        assert path.cells.tolist() == first.cells.tolist()
        assert path.rank_sum == pytest.approx(first.rank_sum)


def test_a_sliver_of_a_worse_class_can_be_better_than_a_long_way_over_the_next():
    values = np.ones((3, 41))
    values[1] = np.nan
    values[2, 1:-1] = 2
    values[0, 20] = 3
    values[1, [0, -1]] = 1
    assert minimax_path(values, (0, 0), (0, 40)).max_value == 2
    path = minimax_path(values, (0, 0), (0, 40), class_ratio=5)
    assert (path.max_value, path.sum_value, path.rank_sum) == (3, 42, 39 + 25)
    assert minisum_path(values, (0, 0), (0, 40)).rank_sum is None


@pytest.mark.parametrize(
    ("options", "said"),
    [
        *(({"class_ratio": bad}, "above 1 and at most 20") for bad in (1, 0, -3, 20.5, np.nan)),
        ({"class_ratio": "10"}, "Give a number"),
        ({"class_ratio": 2, "tie_break": 1}, "Set the tie-break to class by class"),
    ],
)
def test_a_bad_ratio_is_refused(options, said):
    with pytest.raises(PathError, match=said):
        minimax_path(np.ones((3, 3)), (0, 0), (2, 2), **options)
