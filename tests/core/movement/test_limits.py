"""The limit that contributing.md has a newcomer add, taken from that page, works everywhere."""

import re
from pathlib import Path

import numpy as np
import pytest

from ordinal_paths.core.land.land import Land
from ordinal_paths.core.land.legs import Legs
from ordinal_paths.core.land.relief import Relief
from ordinal_paths.core.models import Model
from ordinal_paths.core.movement import movement
from ordinal_paths.core.movement.grid import Grid
from ordinal_paths.core.movement.movement import Movement
from ordinal_paths.core.movement.steps import STEPS
from ordinal_paths.core.progress import NO_PROGRESS
from ordinal_paths.core.routing.obstacles import explain_no_path
from ordinal_paths.core.routing.router import Router
from ordinal_paths.core.search.engines import Engine

PAGE = Path(__file__).parents[3] / "docs" / "contributing.md"
# A ridge of 100 m across the way, with a pass of 40 m in row 1.
HEIGHTS = np.zeros((9, 11))
HEIGHTS[:, 5] = 100
HEIGHTS[1, 5] = 40
LAND = Land.from_array(np.ones(HEIGHTS.shape)).with_relief(Relief(HEIGHTS))
START = np.array([7 * 11])
END = np.array([7 * 11 + 10])


@pytest.fixture(autouse=True)
def _with_the_new_limit(monkeypatch):
    names = {"__name__": "height", "__package__": "ordinal_paths.core.movement.limits"}
    first_example = re.search(r"(?s)```python\n(.*?)```", PAGE.read_text("utf-8"))[1]
    exec(first_example, names)
    monkeypatch.setattr(movement, "LIMITS", (*movement.LIMITS, names["MaxHeight"]))


@pytest.mark.parametrize("model", [Model.minisum(), Model.ranked()])
@pytest.mark.parametrize("options", [{}, {"width": 0.5}, {"neighbours": 16}])
def test_a_path_obeys_it(model, options):
    grid = Grid(LAND, Movement().with_changes(max_height=50, **options))
    (cells,) = Router(grid, model, Engine(), NO_PROGRESS).best_paths(START, [END], NO_PROGRESS)
    assert HEIGHTS.take(cells).max() <= 40
    assert grid.rows_and_columns(cells)[:, 0].min() <= 1


def test_the_error_names_it_and_says_which_way_to_change_it():
    grid = Grid(LAND, Movement().with_changes(max_height=12))
    assert explain_no_path(grid, START, END, Engine(), NO_PROGRESS) == (
        "no route keeps to a height limit of 12.",
        "Raise MAX_HEIGHT, or move a terminal.",
    )


@pytest.mark.parametrize("limit", [{"max_height": 0.6}, {"max_grade": 20}])
def test_step_masks_hold_the_steps_that_are_allowed_as_legs(limit):
    land = LAND.with_relief(Relief(np.random.default_rng(1).random(LAND.shape)))
    free = Grid(land, Movement(48))
    grid = Grid(land, Movement(48).with_changes(**limit))
    for step, move in enumerate(STEPS):
        bit = 1 << step
        cells = np.flatnonzero(free.step_masks() & bit)
        tails = land.rows_and_columns(cells)
        is_closed = (grid.step_masks()[cells] & bit) == 0
        assert np.array_equal(is_closed, grid.movement.forbids(Legs(land, tails, tails + move)))
