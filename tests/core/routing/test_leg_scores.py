"""A leg has one score, whether it is measured alone, among its like, or from memory."""

import numpy as np
import pytest

from ordinal_paths.core.land.land import Land
from ordinal_paths.core.models import Model
from ordinal_paths.core.movement.grid import Grid
from ordinal_paths.core.progress import NO_PROGRESS
from ordinal_paths.core.routing.objective import Objective
from ordinal_paths.core.routing.shaping.leg_scores import LegScores

every_model = pytest.mark.parametrize("model", [Model.minisum(), Model.ranked()])


def scores_on_noise(model, width):
    values = np.random.default_rng(1).integers(1, 6, (60, 70)).astype(float)
    values[20, 20:30] = np.nan
    grid = Grid(Land.from_array(values)).moving(width=width)
    return LegScores(Objective(grid, model, NO_PROGRESS), np.arange(355, 400), NO_PROGRESS)


@every_model
@pytest.mark.parametrize("width", [0, 2.5])
@pytest.mark.parametrize("move", [(0, 0), (0, 7), (5, 5), (-3, 8), (28, -9)])
def test_legs_that_make_the_same_move(model, width, move):
    scores = scores_on_noise(model, width)
    tails = np.random.default_rng(2).integers((3, 9), (31, 60), (40, 2))
    alone = [scores.of(tail, tail + move)[0] for tail in tails[:, None]]
    np.testing.assert_allclose(scores.of(tails, tails + move), alone, atol=1e-9)


@every_model
def test_more_legs_than_can_be_remembered(model):
    scores, random = scores_on_noise(model, 2), np.random.default_rng(3)
    tails = random.integers(10, 50, (70_000, 2))
    heads = tails + random.integers(-4, 5, tails.shape)
    known = {roughly: scores.of(tails, heads, roughly) for roughly in (False, True)}
    for roughly in (False, True, False):
        found = scores.recalled(tails, heads, roughly)
        np.testing.assert_allclose(found, known[roughly], atol=1e-9)
