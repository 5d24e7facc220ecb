"""Keeps a route to its limit on turns where it passes a waypoint."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..land.legs import Legs
from ..measures.path import Path
from ..movement.limits import MaxTurn
from ..progress import Progress
from ..routing.router import Router
from .links import Link, route


def with_gentle_turns(router: Router, stretches: Sequence[Link], progress: Progress) -> list[Link]:
    """The stretches of one route, in order. Those beside too sharp a turn are fitted again.

    Each waypoint gets a heading midway between the two legs that meet there. Every line to or
    from it then keeps within half the limit of that, so any two of them can be joined.
    """
    links, limit = list(stretches), router.grid.movement.amount_of(MaxTurn)
    if limit is None:
        return links
    for before, after in zip(links, links[1:]):
        if before.path and after.path and (legs := _legs_that_meet(before.path, after.path)):
            heading = _midway(legs)
            before.path.headings = before.path.headings[0], heading
            after.path.headings = heading, after.path.headings[1]
    sharp = _sharp_waypoints(router, links)
    again = sorted({*sharp, *(number + 1 for number in sharp)})
    for number, link in zip(again, route(router, [links[number] for number in again], progress)):
        links[number] = link
    failed = [number for number in sharp if not (links[number].path and links[number + 1].path)]
    for number in {*failed, *_sharp_waypoints(router, links)}:
        start, waypoint, *_ = links[number]
        name = waypoint.name if waypoint else ""
        problem = (
            f"no line was found that turns by at most {limit:g}° (MAX_TURN) as it passes the "
            f"{name}. Raise that, allow more bends or shorter legs, or move the waypoint."
        )
        links[number] = Link(start, waypoint, None, problem)
    return links


def _sharp_waypoints(router: Router, links: Sequence[Link]) -> list[int]:
    """The numbers of the stretches at whose end the route turns too sharply."""
    sharp = []
    for number, (before, after) in enumerate(zip(links, links[1:])):
        legs = before.path and after.path and _legs_that_meet(before.path, after.path)
        if legs and router.grid.movement.turn_excess(legs.turns).any():
            sharp.append(number)
    return sharp


def _legs_that_meet(before: Path, after: Path) -> Legs | None:
    """The last of one line and the first of the next; None unless they join, as at an area."""
    if not (before.length and after.length):
        return None
    if abs(before.vertices[-1] - after.vertices[0]).max() > 0.5:
        return None
    tails = np.array([before.vertices[-2], after.vertices[0]])
    heads = np.array([before.vertices[-1], after.vertices[1]])
    return Legs(before.land, tails, heads)


def _midway(legs: Legs) -> np.ndarray:
    """The direction halfway between those of two legs, as (rows, columns)."""
    first, second = legs.moves / legs.lengths[:, None]
    if np.allclose(first, -second):  # the route turns right round, so either side will do
        return np.array([-first[1], first[0]])
    return first + second
