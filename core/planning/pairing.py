"""Decides which terminals to connect, and connects them with as few searches as it can."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..errors import PathError, TooFewBendsError
from ..measures.path import Path
from ..progress import Progress
from ..routing.router import Found, Router
from .terminals import Owners, Terminal, Vicinity, all_cells, id_key, id_order

MAX_PAIRS = 100_000


class Pairing(IntEnum):
    EVERY_PAIR = 0
    BEST_END = 1
    EQUAL_IDS = 2
    IN_ORDER = 3
    SPANNING_TREE = 4

    @property
    def ignores_ends(self) -> bool:
        return self in (Pairing.IN_ORDER, Pairing.SPANNING_TREE)


class Link(NamedTuple):
    """The outcome for one pair. A terminal for which no partner was found has None beside it."""

    start: Terminal | None
    end: Terminal | None
    path: Path | None = None
    problem: str = ""  # why there is no path, if the terminals are connected


class Connection(NamedTuple):
    """A link that has a path."""

    start: Terminal
    end: Terminal
    path: Path


def succeeded(links: Sequence[Link]) -> list[Connection]:
    return [Connection(start, end, path) for start, end, path, _ in links if start and end and path]


def count_pairs(
    pairing: Pairing,
    start_ids: Sequence[object],
    end_ids: Sequence[object],
    is_cut_off: bool = False,
) -> int:
    """How many paths are asked for, at most. Refuses none, and more than anyone could mean.

    With a cut-off by distance, `connect` counts the pairs that are left.
    """
    starts, ends = len(start_ids), len(end_ids)
    if pairing == Pairing.EQUAL_IDS and not ends:
        raise PathError("This pairing needs ends. Give an end layer or an end point.")
    if (pairing.ignores_ends or not ends) and starts < 2:
        raise PathError(
            "There is one start and nothing to connect it to. "
            "Give an end, or a start layer with at least two features."
        )
    if pairing == Pairing.EVERY_PAIR:
        count = starts * ends if ends else math.comb(starts, 2)
    elif pairing == Pairing.EQUAL_IDS:
        per_id = Counter(id_key(one) for one in end_ids if one is not None)
        count = sum(per_id[id_key(one)] for one in start_ids if one is not None)
        if not count:
            raise PathError(
                "No start has the same id as an end. Choose id fields that hold the same values."
            )
    else:
        count = starts if pairing == Pairing.BEST_END else starts - 1
    if count > MAX_PAIRS and not is_cut_off:
        raise _too_many(f"{count:,}")
    return min(count, MAX_PAIRS)


def connect(
    router: Router,
    starts: Sequence[Terminal],
    ends: Sequence[Terminal],
    pairing: Pairing,
    progress: Progress,
    max_distance: float | None = None,
) -> list[Link]:
    """A link for every pair that the pairing asks for, with or without a path."""
    near = None
    if max_distance is not None:
        near = Vicinity(router.grid.land, ends or starts, max_distance, progress)
    if pairing == Pairing.BEST_END:
        return _to_best_partners(router, starts, ends, near, progress)
    if pairing == Pairing.SPANNING_TREE and near is None:
        return _grown_tree(router, starts, progress)

    links: Iterable[Link]
    if pairing == Pairing.EQUAL_IDS:
        links = _within(near, _with_equal_ids(starts, ends))
    elif pairing == Pairing.IN_ORDER:
        ordered = sorted(starts, key=lambda terminal: id_order(terminal.id))
        links = _within(near, map(Link, ordered, ordered[1:]))
    else:
        links = _every_pair(starts, ends, near)
    if len(links := list(islice(links, MAX_PAIRS + 1))) > MAX_PAIRS:
        raise _too_many(f"more than {MAX_PAIRS:,}")
    if pairing == Pairing.SPANNING_TREE:
        return _chosen_tree(router, links, progress)
    return route(router, links, progress)


def route(router: Router, links: Sequence[Link], progress: Progress) -> list[Link]:
    """The same pairs with this router's paths."""
    searching, finishing = _stretches(router, progress)
    return _finished(router, links, _searched(router, links, searching), finishing)


def reroute(
    router: Router, connections: Sequence[Connection], progress: Progress
) -> list[Connection]:
    """The same connections under another model or numbering, on cells that are just as passable."""
    return succeeded(route(router, [Link(*one) for one in connections], progress))


def _too_many(count: str) -> PathError:
    return PathError(
        f"This would make {count} paths, and the most in one run is {MAX_PAIRS:,}. Select fewer "
        "features, leave out far pairs (MAX_DISTANCE), or choose another pairing."
    )


def _stretches(router: Router, progress: Progress) -> tuple[Progress, Progress]:
    share = 0.5 if router.grid.movement.straightens else 1
    return progress.part(0, share), progress.part(share, 1)


def _searched(router: Router, links: Sequence[Link], progress: Progress) -> list[Found]:
    by_start, by_end = defaultdict(list), defaultdict(list)
    for number, (start, end, *_) in enumerate(links):
        if start and end and start.usable and end.usable:
            by_start[start].append((number, end.cells))
            by_end[end].append((number, start.cells))
    # One search serves all the partners of a terminal, so search from the side with fewer.
    hubs, searcher, direction = by_start, router, 1
    if len(by_end) < len(by_start):
        hubs, searcher, direction = by_end, router.backwards, -1
    found: list[Found] = [None] * len(links)
    for hub, part in progress.each(list(hubs)):
        numbers, goals = zip(*hubs[hub])
        for number, cells in zip(numbers, searcher.paths(hub.cells, goals, part)):
            found[number] = None if cells is None else cells[::direction]
    return found


def _finished(
    router: Router, links: Sequence[Link], found: Sequence[Found], progress: Progress
) -> list[Link]:
    finished = []
    for ((start, end, *_), part), cells in zip(progress.each(links), found):
        try:
            finished.append(
                Link(start, end, None if cells is None else router.finished(cells, part))
            )
        except TooFewBendsError as error:
            finished.append(Link(start, end, None, error.reason))
    return finished


def _every_pair(
    starts: Sequence[Terminal], ends: Sequence[Terminal], near: Vicinity | None
) -> Iterator[Link]:
    partners = ends or starts
    for number, start in enumerate(starts):
        for other in near.around(start) if near else range(len(partners)):
            if ends or other > number:
                yield Link(start, partners[other])
    if near:
        # How far an unusable terminal is from the others is unknown, so it fails once.
        yield from (Link(start, None) for start in starts if not start.usable)
        yield from (Link(None, end) for end in ends if not end.usable)


def _with_equal_ids(starts: Sequence[Terminal], ends: Sequence[Terminal]) -> Iterator[Link]:
    by_id = defaultdict(list)
    for end in ends:
        if end.id is not None:
            by_id[id_key(end.id)].append(end)
    paired = set()
    for start in starts:
        partners = [] if start.id is None else by_id[id_key(start.id)]
        paired.update(partners)
        yield from [Link(start, end) for end in partners] or [Link(start, None)]
    yield from (Link(None, end) for end in ends if end not in paired)


def _within(near: Vicinity | None, links: Iterable[Link]) -> Iterator[Link]:
    for link in links:
        start, end, *_ = link
        if not (near and start and end and start.usable and end.usable) or near.joins(start, end):
            yield link


def _to_best_partners(
    router: Router,
    starts: Sequence[Terminal],
    ends: Sequence[Terminal],
    near: Vicinity | None,
    progress: Progress,
) -> list[Link]:
    """Each start to its best end or, with no ends, to its best other start."""
    searching, finishing = _stretches(router, progress)
    partners = ends or starts
    owners, shared = Owners(partners), {}
    if len(owners.cells) and ends and near is None:
        usable = [start for start in starts if start.usable]
        goals = [start.cells for start in usable]
        shared = dict(zip(usable, router.backwards.paths(all_cells(ends), goals, searching)))
        searching = searching.silent()

    links, found = [], []
    for number, part in searching.each(range(len(starts))):
        start, cells = starts[number], None
        itself, allowed = -1 if ends else number, near.around(start) if near else None
        if start in shared:
            cells = None if (backwards := shared[start]) is None else backwards[::-1]
        elif start.usable:
            goal = owners.cells[owners.numbers != itself]
            if allowed is not None:
                if not (others := [partners[other] for other in allowed if other != itself]):
                    continue
                goal = all_cells(others)
            (cells,) = router.paths(start.cells, [goal], part)
        reached = [] if cells is None else owners.of(cells[-1])
        reached = [n for n in reached if n != itself and (allowed is None or n in allowed)]
        links.append(Link(start, partners[reached[0]] if reached else None))
        found.append(cells)
    return _finished(router, links, found, finishing)


def _grown_tree(router: Router, terminals: Sequence[Terminal], progress: Progress) -> list[Link]:
    """Prim's algorithm. Where impassable cells divide the terminals, each part gets a tree."""
    searching, finishing = _stretches(router, progress)
    links = [Link(terminal, None) for terminal in terminals if not terminal.usable]
    found: list[Found] = [None] * len(links)
    usable = [terminal for terminal in terminals if terminal.usable]
    owners, root = Owners(usable), 0
    # The turn in which each terminal joined a tree. Those of the present tree have `root`'s on.
    joined = np.full(len(usable), -1)
    joined[:1] = 0
    for turn, part in searching.each(range(1, len(usable))):
        turns = joined[owners.numbers]
        inside, outside = (
            np.unique(owners.cells[side]) for side in (turns >= joined[root], turns < 0)
        )
        (cells,) = router.paths(inside, [outside], part)
        if cells is None:
            start, root = root, int(joined.argmin())
            end = root
        else:
            in_tree = [one for one in owners.of(cells[0]) if joined[one] >= joined[root]]
            start = min(in_tree, key=joined.__getitem__)
            end = next(one for one in owners.of(cells[-1]) if joined[one] < 0)
        joined[end] = turn
        links.append(Link(usable[start], usable[end]))
        found.append(cells)
    return _finished(router, links, found, finishing)


def _chosen_tree(router: Router, links: Sequence[Link], progress: Progress) -> list[Link]:
    """Kruskal's algorithm: of these links, the best that close no loop. Failures come last."""
    searching, finishing = _stretches(router, progress)
    found, keys = _searched(router, links, searching), []
    for cells in found:
        progress.check()
        keys.append((1,) if cells is None else (0, len(cells) > 1, router.objective.badness(cells)))
    trees: dict[Terminal | None, list[Terminal | None]] = {}
    chosen = []
    for number in sorted(range(len(links)), key=keys.__getitem__):
        start, end, *_ = links[number]
        small, large = sorted((trees.setdefault(one, [one]) for one in (start, end)), key=len)
        if small is not large:
            chosen.append(number)
            large += small
            trees.update(dict.fromkeys(small, large))
    return _finished(router, [links[n] for n in chosen], [found[n] for n in chosen], finishing)
