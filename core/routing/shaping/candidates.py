"""Places at which a line might bend. Lines are (n, 2) arrays of the (row, column) of vertices."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...land.geometry import TINY
from ...land.legs import Legs
from ...movement.grid import Grid

# Along a line, so many points are offered for each leg that is wanted, and at least so many in all.
_POINTS_A_LEG = 6
_FEWEST_POINTS = 100
# There, one leg may pass the points of so many mean legs, and at least so many points.
_MEAN_LEGS_SPANNED = 3
_LEAST_SPAN = 20
# The `leeway` of points along a line, and of clouds round one that is nearly right already.
_LEEWAY_ALONG = 30
_LEEWAY_IN_CLOUDS = 3

# The clouds of a line alternate: one on its first leg, one round its first bend, and so on.
_ON_LEGS = slice(0, None, 2)
_AT_BENDS = slice(1, None, 2)
# The most points that a cloud gets for `Scatter.effort`, and the most that it gets on top of those.
_MOST_POINTS = 8
_MOST_EXTRA_POINTS = 12
# The cloud on a leg is centred between these two shares of the way along it.
_WAY_ALONG_A_LEG = (0.1, 0.9)
# Within so many legs of one that costs so many times the mean, clouds are so many times as wide.
_NEARBY_LEGS = 2
_COSTLY = 1.5
_WIDENING = 4


class Candidates(NamedTuple):
    """Points to make a line from, grouped at *stations* that are numbered along the route.

    Attributes:
        points: (n, 2): the (row, column) of each. The first is the line's start, and the last its
            end. The others are cell centres.
        stations: (n,): the station of each point, ascending from 0. A line uses at most one point
            of each station.
        span: The most stations that one leg may advance.
        legs_before: By station: about how many legs a good line takes to get there.
        leeway: By how many legs a line may differ from that. The last two keep the search small
            under a limit on bends, and are not used otherwise.
    """

    points: np.ndarray
    stations: np.ndarray
    span: int
    legs_before: np.ndarray
    leeway: int


class Scatter(NamedTuple):
    """How clouds of points are scattered round a line.

    Attributes:
        points: How many the cloud round a bend has at least. It must be 3 or more.
        effort: A line of few vertices gets larger clouds: about this, divided by its vertices.
        extra_points: How many more a cloud gets beside a leg of mean cost. Beside other legs, it
            gets more or fewer in proportion.
        reach: A cloud's radius, as a share of the mean length of the legs beside it.
        least_radius: In cells.
        span: As in `Candidates`.
    """

    points: int
    effort: int
    extra_points: float
    reach: float
    least_radius: float
    span: int


def candidates_at_vertices(line: np.ndarray, span: int) -> Candidates:
    """The vertices of a line, each at a station of its own."""
    stations = np.arange(len(line), dtype=np.int64)
    return Candidates(line, stations, span, legs_before=stations, leeway=len(line))


def candidates_along(grid: Grid, line: np.ndarray, most_legs: int) -> Candidates:
    """Enough points on a line to choose so many legs from, each at a station of its own.

    They are an even sample of its vertices or, if those are too few, all of them and more between.
    """
    count = max(_POINTS_A_LEG * most_legs, _FEWEST_POINTS)
    if len(line) >= count:
        vertices_before = np.linspace(0, len(line) - 1, count).round().astype(np.int64)
        points = line[vertices_before]
    else:
        legs = Legs.of_lines(grid.land, line)
        # Legs share the new points by their length, but get no more than one for every two cells.
        fair_shares = (count - len(line)) * legs.extents_in_cells // legs.extents_in_cells.sum()
        parts_by_leg = 1 + np.minimum(fair_shares, legs.extents_in_cells // 2).astype(np.int64)
        inner_points = _nearest_centres(grid, legs.subdivide(parts_by_leg).tails[1:])
        points = np.concatenate([line[:1], inner_points, line[-1:]])
        leg_numbers = np.arange(len(parts_by_leg), dtype=np.int64)
        vertices_before = np.append(leg_numbers.repeat(parts_by_leg), len(parts_by_leg))
    stations = np.arange(len(points), dtype=np.int64)
    span = max(_MEAN_LEGS_SPANNED * len(points) // most_legs, _LEAST_SPAN)
    legs_before = vertices_before * most_legs // (len(line) - 1)
    return Candidates(points, stations, span, legs_before, _LEEWAY_ALONG)


def candidates_around(
    grid: Grid,
    line: np.ndarray,
    leg_costs: np.ndarray,
    scatter: Scatter,
    generator: np.random.RandomState,
) -> Candidates:
    """Scatters a cloud of points round each bend of a line, and round one place on each leg.

    Each cloud is a station. Each bend is a point of its own cloud, so the line itself is always
    among the chains, and a round can only improve it.

    Args:
        grid: The grid to which the points are kept.
        line: Its vertices, as floats.
        leg_costs: One for each leg. Clouds are larger beside the legs that cost most.
        scatter: How many points, and how far apart.
        generator: The source of chance.
    """
    moves = np.diff(line, axis=0)
    leg_lengths = np.sqrt((moves * moves).sum(axis=1))  # in cells
    directions = moves / leg_lengths[:, None]
    clouds = np.arange(2 * len(moves) - 1, dtype=np.int64)
    # By cloud, the leg that leads to it and the one that leads on. On a leg, both are that leg.
    leg_in = clouds // 2
    leg_out = (clouds + 1) // 2
    centres = line[leg_out]
    centres[_ON_LEGS] += moves * generator.uniform(*_WAY_ALONG_A_LEG, (len(moves), 1))

    costs = _relative_costs(leg_costs, leg_in)
    point_counts = _count_points(costs, len(line), scatter)
    cloud_radii = scatter.reach * (leg_lengths[leg_in] + leg_lengths[leg_out]) / 2
    cloud_radii = np.maximum(cloud_radii, scatter.least_radius)
    if scatter.extra_points:
        cloud_radii[costs > _COSTLY] *= _WIDENING

    cloud_of_point = clouds.repeat(point_counts)
    # From one cell to the cloud's radius, every scale is as likely as any other.
    scales = cloud_radii[cloud_of_point] ** generator.uniform(size=len(cloud_of_point))
    shifts = generator.normal(size=(len(cloud_of_point), 2)) * scales[:, None]
    # The first point at a bend is the bend itself. The next two slide along one of its legs each,
    # which keeps that leg in whatever gaps it has found.
    bend_points = (np.cumsum(point_counts) - point_counts)[_AT_BENDS]
    shifts[bend_points] = 0
    for sliding, legs in ((bend_points + 1, leg_in), (bend_points + 2, leg_out)):
        distances = 2 * shifts[sliding, :1]
        shifts[sliding] = distances * directions[legs[_AT_BENDS]]

    inner_points = _nearest_centres(grid, centres[cloud_of_point] + shifts)
    points = np.concatenate([line[:1], inner_points, line[-1:]])
    last_station = len(clouds) + 1
    stations = np.concatenate([[0], cloud_of_point + 1, [last_station]])
    legs_before = (np.arange(last_station + 1, dtype=np.int64) + 1) // 2
    return Candidates(points, stations, scatter.span, legs_before, _LEEWAY_IN_CLOUDS)


def drop_repeated_vertices(line: np.ndarray) -> np.ndarray:
    """The line without the vertices that lie on the one before."""
    has_moved = np.diff(line, axis=0).any(axis=1)
    return line[np.append(True, has_moved)]


def _relative_costs(leg_costs: np.ndarray, leg_in: np.ndarray) -> np.ndarray:
    """For each cloud, the cost of the dearest leg near it. They are scaled to a mean of 1."""
    offsets = np.arange(-_NEARBY_LEGS, _NEARBY_LEGS + 1, dtype=np.int64)[:, None]
    costs = leg_costs.take(leg_in + offsets, mode="clip").max(axis=0)
    return costs / max(costs.mean(), TINY)


def _count_points(relative_costs: np.ndarray, vertex_count: int, scatter: Scatter) -> np.ndarray:
    """How many points each cloud gets."""
    affordable = min(scatter.effort // vertex_count, _MOST_POINTS)
    extra = np.minimum(scatter.extra_points * relative_costs, _MOST_EXTRA_POINTS)
    # Rounded before it is cut off, so that no version of numpy gives another count.
    counts = max(scatter.points, affordable) + extra.round(3).astype(np.int64)
    # A new bend is wanted less often than a move of an old one.
    counts[_ON_LEGS] = np.maximum(counts[_ON_LEGS] // 2, 1)
    return counts


def _nearest_centres(grid: Grid, positions: np.ndarray) -> np.ndarray:
    """The nearest cell centres at which the route's whole width is on the raster."""
    radii = (grid.brush.rows, grid.brush.columns) if grid.brush else (0, 0)
    margins = np.ceil(np.subtract(radii, 0.5))
    return np.rint(positions).clip(margins, np.subtract(grid.shape, 1) - margins)
