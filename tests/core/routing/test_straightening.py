"""Straightened lines obey every rule, are never worse, and find the answers that are known."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from osgeo import ogr
from problems import random_problem, seeds

from ordinal_paths.core import PathError, TieBreak, maximin_path, minimax_path, minisum_path
from ordinal_paths.core.errors import TooFewBendsError
from ordinal_paths.core.models import Model
from ordinal_paths.core.progress import NO_PROGRESS
from ordinal_paths.core.routing.router import Router
from ordinal_paths.core.search.engines import Engine
from ordinal_paths.core.studies.landscapes import classed, cloudy

MODELS = [
    Model.minisum(),
    Model.ranked(suitability=True),
    *(Model.ranked(False, t) for t in TieBreak),
]


def straightened(seed, model, **rules):
    problem = random_problem(seed, 16, (4, 8, 8, 32))
    width = [0, 0, 0.3, 1.2][seed % 4] * min(problem.world.cell_size)
    router = Router(problem.grid.moving(width=width, **rules), model, Engine(), NO_PROGRESS)
    start, end = problem.terminals
    (cells,) = router.paths(start.cells, [end.cells], NO_PROGRESS)
    assume(cells is not None)
    return router.finished(cells, NO_PROGRESS)


def assert_obeys_the_rules(path):
    """GEOS says how near the line comes to each impassable cell."""
    land, movement = path.land, path.grid.movement
    size = np.array([land.geometry.height, land.geometry.width])

    def shape(kind, positions):
        points = ", ".join(f"{x} {y}" for y, x in (positions * size).tolist())
        return ogr.CreateGeometryFromWkt(f"{kind} ({points})")

    line = shape("LINESTRING", path.cells.repeat(2, axis=0))
    inner = np.array([(-1, -1), (-1, 1), (1, 1), (1, -1)]) * (0.5 - 1e-5)
    for cell in np.argwhere(~np.pad(land.passable, 1)) - 1:
        assert shape("MULTIPOINT", cell + inner).ConvexHull().Distance(line) > path.width / 2
    _, beside = path.corners()
    is_squeeze = ~land.passable.take(beside).any(axis=0)
    assert not (is_squeeze & (land.barrier.take(beside).any(axis=0) | (not movement.squeeze))).any()
    assert path.cells[[0, -1]].tolist() == path.on_grid.cells[[0, -1]].tolist()


@pytest.mark.parametrize("model", MODELS, ids=lambda m: f"{m.name}{m.tie_break:d}")
@given(seeds)
@settings(max_examples=30)
def test_a_straightened_line_is_never_worse(model, seed):
    path = straightened(seed, model, straighten=True)
    assert_obeys_the_rules(path)
    old, rounding = path.on_grid, 1 + 1e-8
    if model.ordinal and not model.tie_break:
        new_lengths, old_lengths = (dict(zip(*one.profile)) for one in (path, old))
        classes = sorted({*new_lengths, *old_lengths}, reverse=not model.suitability)
        gains = [new_lengths.get(one, 0) - old_lengths.get(one, 0) for one in classes]
        assert next((gain for gain in gains if abs(gain) > old.length * 1e-8), 0) <= 0
        assert path.worst_value == old.worst_value or path.worst_value != classes[0]
    elif not model.ordinal or path.max_value >= old.max_value:
        assert not model.ordinal or path.max_value == old.max_value
        measure = "sum_value" if model.adds_values else "length"
        assert getattr(path, measure) <= getattr(old, measure) * rounding


@pytest.mark.parametrize("model", MODELS[::2], ids=lambda m: f"{m.name}{m.tie_break:d}")
@given(seeds)
@settings(max_examples=25)
def test_a_limit_on_bends_is_kept(model, seed):
    try:
        path = straightened(seed, model, max_bends=seed % 3)
    except TooFewBendsError:
        assume(False)
    assert path.bends <= seed % 3
    assert_obeys_the_rules(path)


@pytest.mark.parametrize("function", [minisum_path, minimax_path, maximin_path])
@pytest.mark.parametrize("options", [{}, {"width": 3}, {"neighbours": 4}, {"cell_size": (3, 7)}])
def test_uniform_land_gives_one_leg(function, options):
    path = function(np.full((90, 310), 5), (3, 4), (84, 301), straighten=True, **options)
    assert path.cells.tolist() == [[3, 4], [84, 301]]
    assert (path.bends, path.sinuosity) == (0, pytest.approx(1))


@pytest.mark.parametrize("dearer", [1.3, 2, 5])
def test_two_uniform_halves_give_snells_law(dearer):
    values = np.ones((120, 200))
    values[60:] = dearer
    path = minisum_path(values, (5, 5), (114, 190), straighten=True)
    columns = np.linspace(5, 190, 10**5)
    least = (np.hypot(54.5, columns - 5) + dearer * np.hypot(54.5, 190 - columns)).min()
    assert least <= path.sum_value <= least * 1.002


def test_a_bend_moves_far_to_get_round_a_wall():
    values = np.ones((60, 41))
    values[:30, 15:26] = np.nan
    path = minisum_path(values, (2, 2), (2, 38), max_bends=1)
    assert path.bends == 1
    assert path.lies_on_values()
    with pytest.raises(PathError, match=r"at most 0 bends.*allow more bends"):
        minisum_path(values, (2, 2), (2, 38), max_bends=0)


def test_renumbering_never_moves_a_straightened_minimax_path():
    values = classed(cloudy((60, 60), 0.3, 2), 8, 1, 8)
    paths = [minimax_path(one, (1, 1), (58, 58), max_bends=4) for one in (values, 3.0**values)]
    assert paths[0].cells.tolist() == paths[1].cells.tolist()


def test_a_line_too_long_to_do_at_once_keeps_the_limit(tune):
    values = classed(cloudy((80, 80), 0.1, 2), 8, 1, 100)
    whole = minisum_path(values, (1, 1), (78, 78), max_bends=7)
    tune(chain_scores=1000)
    halves = minisum_path(values, (1, 1), (78, 78), max_bends=7)
    assert halves.bends == whole.bends == 7
    assert halves.sum_value == pytest.approx(whole.sum_value, rel=0.1)


def test_class_by_class_takes_no_far_way_round_to_save_a_sliver():
    values = classed(cloudy((120, 160), 0.5, 377), 6, 1, 6)
    values[:, :30] = values[:, -30:] = 1
    path = minimax_path(values, (60, 15), (60, 145), good_enough=2, max_bends=8)
    assert path.max_value == path.on_grid.max_value
    strays = np.linalg.norm(path.cells[:, None] - path.on_grid.cells, axis=2).min(axis=1)
    assert strays.max() < 12
