"""Keeps a route to its limit on turns where it passes a waypoint.

A route through waypoints is a chain of links, here called stretches. Each is found alone, and so
knows nothing of the turn into the next.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..errors import Obstacle
from ..land.legs import Legs
from ..measures.path import Path
from ..movement.limits import MaxTurn
from ..progress import Progress
from ..routing.router import Router
from .links import Link, route_links

# In cells. Two lines meet if their ends are no farther apart than this, in rows and in columns.
_MEETING_DISTANCE = 0.5


def limit_turns_at_waypoints(
    router: Router, stretches: Sequence[Link], progress: Progress
) -> list[Link]:
    """Fit the stretches again on both sides of each waypoint where the route turns too sharply.

    Each waypoint gets a heading midway between the two legs that meet there. Every later line to
    or from it keeps within half the limit of that heading, so any two of them can be joined.

    Args:
        stretches: The links of one route, in order. The headings are set on their paths in place.

    Returns:
        The stretches. One that leads into a turn which could not be mended has lost its path, and
        has an `obstacle` that says so.
    """
    links = list(stretches)
    max_turn = router.grid.movement.amount_of(MaxTurn)
    if max_turn is None:
        return links
    for arriving, leaving in zip(links, links[1:]):
        if arriving.path and leaving.path:
            _set_shared_heading(arriving.path, leaving.path)

    before_sharp_turns = _stretches_before_sharp_turns(router, links)
    after_sharp_turns = [index + 1 for index in before_sharp_turns]
    to_refit = sorted({*before_sharp_turns, *after_sharp_turns})
    refitted = route_links(router, [links[index] for index in to_refit], progress)
    for index, link in zip(to_refit, refitted):
        links[index] = link

    failed = set(_stretches_before_sharp_turns(router, links))
    for index in before_sharp_turns:
        if not (links[index].path and links[index + 1].path):
            failed.add(index)
    for index in failed:
        waypoint = links[index].end
        name = waypoint.name if waypoint else ""
        obstacle = Obstacle(
            f"no line was found that turns by at most {max_turn:g}° as it passes the {name}.",
            "Raise MAX_TURN, allow more bends or shorter legs, or move the waypoint.",
        )
        links[index] = Link(links[index].start, waypoint, obstacle=obstacle)
    return links


def _set_shared_heading(arriving: Path, leaving: Path) -> None:
    """Give two lines one heading at the waypoint between them, if they meet there."""
    if legs := _legs_that_meet(arriving, leaving):
        heading = _direction_midway(legs)
        arriving.headings = (arriving.headings[0], heading)
        leaving.headings = (heading, leaving.headings[1])


def _stretches_before_sharp_turns(router: Router, links: Sequence[Link]) -> list[int]:
    """The indices of the stretches at whose end the route turns too sharply."""
    indices = []
    for index, (arriving, leaving) in enumerate(zip(links, links[1:])):
        if not (arriving.path and leaving.path):
            continue
        legs = _legs_that_meet(arriving.path, leaving.path)
        if legs and router.grid.movement.turn_excess(legs.turns).any():
            indices.append(index)
    return indices


def _legs_that_meet(arriving: Path, leaving: Path) -> Legs | None:
    """The last leg of one line and the first of the next.

    None if a line has no length, or if they do not meet, as where the waypoint is an area.
    """
    if not (arriving.length and leaving.length):
        return None
    if abs(arriving.vertices[-1] - leaving.vertices[0]).max() > _MEETING_DISTANCE:
        return None
    tails = np.array([arriving.vertices[-2], leaving.vertices[0]])
    heads = np.array([arriving.vertices[-1], leaving.vertices[1]])
    return Legs(arriving.land, tails, heads)


def _direction_midway(legs: Legs) -> np.ndarray:
    """The direction halfway between those of two legs, as (rows, columns) of any length."""
    first, second = legs.moves / legs.lengths[:, None]
    if np.allclose(first, -second):  # the route turns right round, so either side will do
        return np.array([-first[1], first[0]])
    return first + second
