"""Decides which terminals to connect, and connects them with as few searches as it can."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from ..errors import PathError
from ..measures.path import Path
from ..progress import Progress
from ..router import Found, Router

MAX_PAIRS = 100_000


class Pairing(IntEnum):
    EVERY_PAIR = 0
    BEST_END = 1
    EQUAL_IDS = 2
    IN_ORDER = 3
    SPANNING_TREE = 4

    @property
    def needs_ends(self) -> bool:
        return self in (Pairing.BEST_END, Pairing.EQUAL_IDS)

    @property
    def ignores_ends(self) -> bool:
        return self in (Pairing.IN_ORDER, Pairing.SPANNING_TREE)


@dataclass(frozen=True, eq=False)
class Terminal:
    """A place where a path may begin or end, on any of its cells."""

    id: object
    cells: np.ndarray  # flat and passable; none if the terminal is unusable
    name: str = ""
    problem: str = ""  # why it is unusable

    @property
    def usable(self) -> bool:
        return len(self.cells) > 0


class Link(NamedTuple):
    """The outcome for one pair. A terminal for which no partner was found has None beside it."""

    start: Terminal | None
    end: Terminal | None
    path: Path | None = None


class Connection(NamedTuple):
    """A link that has a path."""

    start: Terminal
    end: Terminal
    path: Path


def succeeded(links: Sequence[Link]) -> list[Connection]:
    return [Connection(start, end, path) for start, end, path in links if start and end and path]


def count_pairs(pairing: Pairing, start_ids: Sequence[object], end_ids: Sequence[object]) -> int:
    """How many paths are asked for. Refuses none, and more than anyone could mean."""
    starts, ends = len(start_ids), len(end_ids)
    if pairing.needs_ends and not ends:
        raise PathError("This pairing needs ends. Give an end layer or an end point.")
    if (pairing.ignores_ends or not ends) and starts < 2:
        raise PathError(
            "There is one start and nothing to connect it to. "
            "Give an end, or a start layer with at least two features."
        )
    if pairing == Pairing.EVERY_PAIR:
        count = starts * ends if ends else math.comb(starts, 2)
    elif pairing == Pairing.EQUAL_IDS:
        per_id = Counter(_id_key(one) for one in end_ids if one is not None)
        count = sum(per_id[_id_key(one)] for one in start_ids if one is not None)
        if not count:
            raise PathError(
                "No start has the same id as an end. Choose id fields that hold the same values."
            )
    else:
        count = starts if pairing == Pairing.BEST_END else starts - 1
    if count > MAX_PAIRS:
        raise PathError(
            f"This would make {count:,} paths, and the most in one run is {MAX_PAIRS:,}. "
            "Select fewer features, or choose another pairing."
        )
    return count


def connect(
    router: Router,
    starts: Sequence[Terminal],
    ends: Sequence[Terminal],
    pairing: Pairing,
    progress: Progress,
) -> list[Link]:
    """A link for every pair that the pairing asks for, with or without a path."""
    if pairing == Pairing.BEST_END:
        return _to_best_ends(router, starts, ends, progress)
    if pairing == Pairing.SPANNING_TREE:
        return _spanning_tree(router, starts, progress)
    if pairing == Pairing.EQUAL_IDS:
        links = _with_equal_ids(starts, ends)
    elif pairing == Pairing.IN_ORDER:
        ordered = sorted(starts, key=lambda terminal: _id_order(terminal.id))
        links = [Link(*pair) for pair in zip(ordered, ordered[1:])]
    else:
        links = [
            Link(*pair) for pair in (product(starts, ends) if ends else combinations(starts, 2))
        ]
    return route(router, links, progress)


def route(router: Router, links: Sequence[Link], progress: Progress) -> list[Link]:
    """The same pairs with this router's paths."""
    by_start, by_end = defaultdict(list), defaultdict(list)
    for number, (start, end, _) in enumerate(links):
        if start and end and start.usable and end.usable:
            by_start[start].append((number, end.cells))
            by_end[end].append((number, start.cells))
    # Every model scores a path the same both ways, so search from the side with fewer terminals.
    hubs, direction = (by_end, -1) if len(by_end) < len(by_start) else (by_start, 1)
    paths = {}
    for hub, part in progress.each(list(hubs)):
        numbers, goals = zip(*hubs[hub])
        for number, cells in zip(numbers, router.paths(hub.cells, goals, part)):
            paths[number] = _as_path(router, cells, direction)
    return [link._replace(path=paths.get(number)) for number, link in enumerate(links)]


def reroute(
    router: Router, connections: Sequence[Connection], progress: Progress
) -> list[Connection]:
    """The same connections under another model or numbering, on cells that are just as passable."""
    return succeeded(route(router, [Link(*one) for one in connections], progress))


def all_cells(terminals: Sequence[Terminal]) -> np.ndarray:
    return np.unique(np.concatenate([terminal.cells for terminal in terminals]))


def _as_path(router: Router, cells: Found, direction: int = 1) -> Path | None:
    return None if cells is None else Path(router.grid, cells[::direction], router.model)


def _owner(terminals: Sequence[Terminal], cell: int) -> Terminal:
    return next(terminal for terminal in terminals if cell in terminal.cells)


def _with_equal_ids(starts: Sequence[Terminal], ends: Sequence[Terminal]) -> list[Link]:
    by_id = defaultdict(list)
    for end in ends:
        if end.id is not None:
            by_id[_id_key(end.id)].append(end)
    links = []
    for start in starts:
        partners = [] if start.id is None else by_id[_id_key(start.id)]
        links += [Link(start, end) for end in partners] or [Link(start, None)]
    paired = {link.end for link in links}
    return links + [Link(None, end) for end in ends if end not in paired]


def _to_best_ends(
    router: Router, starts: Sequence[Terminal], ends: Sequence[Terminal], progress: Progress
) -> list[Link]:
    usable, anywhere = [start for start in starts if start.usable], all_cells(ends)
    links = {start: Link(start, None) for start in starts}
    if len(anywhere):
        for start, cells in zip(
            usable, router.paths(anywhere, [s.cells for s in usable], progress)
        ):
            if cells is not None:
                links[start] = Link(start, _owner(ends, cells[0]), _as_path(router, cells, -1))
    return list(links.values())


def _spanning_tree(router: Router, terminals: Sequence[Terminal], progress: Progress) -> list[Link]:
    """Prim's algorithm. Where impassable cells divide the terminals, each part gets a tree."""
    links = [Link(terminal, None) for terminal in terminals if not terminal.usable]
    outside = [terminal for terminal in terminals if terminal.usable]
    inside, outside = outside[:1], outside[1:]
    for _, part in progress.each(range(len(outside))):
        (cells,) = router.paths(all_cells(inside), [all_cells(outside)], part)
        if cells is None:
            links.append(Link(inside[0], outside[0]))
            inside = [outside.pop(0)]
        else:
            joined = _owner(outside, cells[-1])
            links.append(Link(_owner(inside, cells[0]), joined, _as_path(router, cells)))
            outside.remove(joined)
            inside.append(joined)
    return links


def _id_key(one: object) -> str:
    """The same for 7, 7.0 and "7", since two layers seldom store their ids alike."""
    return str(int(one) if isinstance(one, float) and one.is_integer() else one).strip()


def _id_order(one: object) -> tuple:
    """Numbers first, then text with "P2" before "P10", then missing ids."""
    if one is None:
        return (2,)
    if isinstance(one, (int, float)):
        return 0, one
    text = _id_key(one)
    if re.fullmatch(r"-?\d+(\.\d+)?", text):
        return 0, float(text)
    parts = re.split(r"(\d+)", text)
    return 1, [int(part) if place % 2 else part for place, part in enumerate(parts)]
