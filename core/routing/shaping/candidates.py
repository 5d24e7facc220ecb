"""Places at which a line might bend. Lines are the (row, column) of their vertices."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...land.legs import Legs
from ...movement.grid import Grid

_POINTS_A_LEG, _FEWEST_POINTS = 6, 100
_MOST_POINTS, _MOST_EXTRA_POINTS = 8, 12
# Within so many legs of one that costs well above the mean, clouds are so many times as wide.
_NEARBY_LEGS, _WELL_ABOVE, _WIDER = 2, 1.5, 4


class Candidates(NamedTuple):
    """The first point is the line's start, and the last its end. The others are cell centres."""

    points: np.ndarray  # (row, column), as floats
    stations: np.ndarray  # of each point, ascending from 0; a line uses at most one of each
    span: int  # the most stations that one leg may advance
    legs_before: np.ndarray  # by station: about how many legs a good line takes to get there
    leeway: int  # by how many it may differ from that, under a limit on bends


class Scatter(NamedTuple):
    """How points are scattered round a line."""

    points: int  # in every cloud, and at least 3
    effort: int  # points x vertices, up to which a line of few vertices gets larger clouds
    extra_points: float  # in a cloud beside a leg of mean cost, and in proportion beside others
    reach: float  # a cloud's radius, as a share of the legs beside it
    least: float  # and at least so many cells
    span: int  # as in `Candidates`


def in_a_row(line: np.ndarray, span: int) -> Candidates:
    """The vertices of a line, each at a station of its own."""
    stations = np.arange(len(line))
    return Candidates(line, stations, span, stations, leeway=len(line))


def along(grid: Grid, line: np.ndarray, most_legs: int) -> Candidates:
    """Enough points on a line to choose so many legs from: its vertices, and points between."""
    count = max(_POINTS_A_LEG * most_legs, _FEWEST_POINTS)
    if len(line) >= count:
        vertices_before = np.linspace(0, len(line) - 1, count).round().astype(np.int64)
        points = line[vertices_before]
    else:
        legs = Legs.of_lines(grid.land, line)
        shares = (count - len(line)) * legs.spans // legs.spans.sum()
        parts = 1 + np.minimum(shares, legs.spans // 2).astype(np.int64)
        inner = _on_grid(grid, legs.subdivided(parts).tails[1:])
        points = np.concatenate([line[:1], inner, line[-1:]])
        vertices_before = np.append(np.arange(len(parts)).repeat(parts), len(parts))
    span = max(3 * len(points) // most_legs, 20)
    legs_before = vertices_before * most_legs // (len(line) - 1)
    return Candidates(points, np.arange(len(points)), span, legs_before, leeway=30)


def scattered(
    grid: Grid,
    line: np.ndarray,
    leg_costs: np.ndarray,
    scatter: Scatter,
    generator: np.random.RandomState,
) -> Candidates:
    """A cloud of points round each bend, and round one place on each leg.

    Clouds are larger beside the legs that cost most. Each bend is one of its own cloud, so the line
    itself is always among the chains.
    """
    moves = np.diff(line, axis=0)
    lengths = np.sqrt((moves * moves).sum(axis=1))
    # By cloud, the leg that leads to it and the one that leads on; on a leg, both are that one.
    clouds = np.arange(2 * len(moves) - 1)
    leg_in, leg_out = clouds // 2, (clouds + 1) // 2
    centres = line[leg_out]
    centres[::2] += moves * generator.uniform(0.1, 0.9, (len(moves), 1))
    offsets = np.arange(-_NEARBY_LEGS, _NEARBY_LEGS + 1)[:, None]
    costs = leg_costs.take(leg_in + offsets, mode="clip").max(axis=0)
    costs = np.maximum(costs, leg_costs[leg_out])
    costs /= max(costs.mean(), 1e-300)
    extra = np.minimum(scatter.extra_points * costs, _MOST_EXTRA_POINTS)
    points_in_each = max(scatter.points, min(scatter.effort // len(line), _MOST_POINTS))
    counts = points_in_each + extra.round(3).astype(np.int64)
    counts[::2] = np.maximum(counts[::2] // 2, 1)  # a new bend is wanted less often than a move

    owners = clouds.repeat(counts)
    widest = np.maximum(scatter.reach * (lengths[leg_in] + lengths[leg_out]) / 2, scatter.least)
    widest[costs > _WELL_ABOVE] *= _WIDER if scatter.extra_points else 1
    radii = widest[owners] ** generator.uniform(size=len(owners))  # as many near as far
    shifts = generator.normal(size=(len(owners), 2)) * radii[:, None]
    # A bend that slides along one of its legs keeps that leg in whatever gaps it has found.
    firsts, directions = np.cumsum(counts) - counts, moves / lengths[:, None]
    for sliding, legs in ((firsts + 1, leg_in), (firsts + 2, leg_out)):
        shifts[sliding[1::2]] = 2 * shifts[sliding[1::2], :1] * directions[legs[1::2]]
    shifts[firsts[1::2]] = 0

    points = np.concatenate([line[:1], _on_grid(grid, centres[owners] + shifts), line[-1:]])
    stations = np.concatenate([[0], owners + 1, [len(clouds) + 1]])
    legs_before = (np.arange(len(clouds) + 2) + 1) // 2
    return Candidates(points, stations, scatter.span, legs_before, leeway=3)


def without_repeats(line: np.ndarray) -> np.ndarray:
    """Without the vertices that lie on the one before."""
    return line[np.append(True, np.diff(line, axis=0).any(axis=1))]


def _on_grid(grid: Grid, positions: np.ndarray) -> np.ndarray:
    """The nearest cell centres at which the route's whole width is on the raster."""
    radii = (grid.brush.rows, grid.brush.columns) if grid.brush else (0, 0)
    margins = np.ceil(np.subtract(radii, 0.5))
    return np.rint(positions).clip(margins, np.subtract(grid.shape, 1) - margins)
