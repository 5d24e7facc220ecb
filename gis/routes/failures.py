"""Words for the pairs that have no path."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import cast

from ...core.errors import Obstacle
from ...core.planning import Link, OverlappingTerminals, Pairing, Terminal
from ..common.log import sentences
from ..common.text import tr
from ..read.site import Site
from ..read.terminals import MOST_EXPLAINED, problems_of


def unusable_terminals(link: Link) -> list[Terminal]:
    return [terminal for terminal in (link.start, link.end) if terminal and not terminal.is_usable]


def problems_of_links(
    links: Sequence[Link], failures: Sequence[Link], sites: Sequence[Site], pairing: Pairing
) -> list[str]:
    """Lines for the log. Pairs of usable sites come first, since nothing else explains those."""
    problems = [why_no_path(link, pairing) for link in failures if not unusable_terminals(link)]
    problems += problems_of(sites)
    problems += [_why_not_linked(link) for link in links if isinstance(link, OverlappingTerminals)]
    with_unusable = [link for link in failures if unusable_terminals(link)]
    if len(with_unusable) > MOST_EXPLAINED:
        problems.append(tr("For want of those sites, {:,} pairs have no path.", len(with_unusable)))
    elif len(links) > 1:
        problems += [why_no_path(link, pairing) for link in with_unusable]
    return problems


def why_no_path(link: Link, pairing: Pairing) -> str:
    """For the log: both parts of `describe_failure`."""
    return sentences(*describe_failure(link, pairing, attrgetter("name")))


def describe_failure(
    link: Link, pairing: Pairing, name_of: Callable[[Terminal], str]
) -> tuple[str, str]:
    """A sentence with the names of a link's sites and the cause; and the remedy, if any."""
    names = [name_of(terminal) for terminal in (link.start, link.end) if terminal]
    cause, remedy = _obstacle_of(link, pairing, name_of)
    if len(names) == 1:
        return tr("No path for {}: {}", *names, cause), remedy
    return tr("No path from {} to {}: {}", *names, cause), remedy


def _obstacle_of(link: Link, pairing: Pairing, name_of: Callable[[Terminal], str]) -> Obstacle:
    unusable = unusable_terminals(link)
    if unusable:
        name = name_of(unusable[0])
        if name == unusable[0].name:  # such as "start 3", and no proper name
            name = tr("the {}", name)
        return Obstacle(tr("{} cannot be used.", name), remedy="")  # see `problems_of`
    if link.obstacle:
        return link.obstacle
    if pairing == Pairing.EQUAL_IDS and not (link.start and link.end):
        cause = tr("the other layer has no feature with this id.")
        return Obstacle(cause, tr("Add one, or correct the id."))
    if link.start and link.end:
        cause = tr("impassable cells separate the two.")
    elif pairing == Pairing.BEST_END:
        cause = tr("impassable cells separate it from every usable end.")
    else:
        cause = tr("impassable cells separate it from all the others.")
    return Obstacle(cause, tr("Check NoData, barriers, and whatever else rules land out."))


def _why_not_linked(overlap: OverlappingTerminals) -> str:
    first = cast(Site, overlap.start)
    second = cast(Site, overlap.end)
    if first.touches(second):
        return tr(
            "The {} and the {} overlap, so they need no link. To join them, give them one id.",
            first.name,
            second.name,
        )
    return tr(
        "The {} and the {} share a cell, so they get no link. Finer cells would part them.",
        first.name,
        second.name,
    )
