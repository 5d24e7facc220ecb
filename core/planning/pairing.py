"""Decides which terminals to connect."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
from itertools import islice

from ..errors import PathError
from ..progress import Progress
from ..routing.router import Router
from .links import Link, finish_links, progress_parts, route
from .neighbours import neighbour_links
from .spanning_trees import chosen_tree, grown_tree
from .terminals import CutOff, Owners, Terminal, all_cells, id_key, id_order
from .waypoints import with_gentle_turns

MAX_PAIRS = 100_000


class Pairing(IntEnum):
    EVERY_PAIR = 0
    BEST_END = 1
    EQUAL_IDS = 2
    IN_ORDER = 3
    SPANNING_TREE = 4
    NEIGHBOURS = 5

    @property
    def ignores_ends(self) -> bool:
        return self in (Pairing.IN_ORDER, Pairing.SPANNING_TREE, Pairing.NEIGHBOURS)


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
    elif pairing == Pairing.NEIGHBOURS:  # regions on a map have under six neighbours on average
        count = min(3 * starts, math.comb(starts, 2))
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
    ends_are_starts: bool = False,
) -> list[Link]:
    """A link for every pair that the pairing asks for, with or without a path.

    With `ends_are_starts`, both are the same sites in the same order. None is paired with itself.
    """
    twins: dict[Terminal | None, Terminal] = dict(zip(starts, ends)) if ends_are_starts else {}
    if twins and pairing == Pairing.BEST_END:
        to_others = connect(router, starts, [], pairing, progress, max_distance)
        return [link._replace(end=twins.get(link.end)) for link in to_others]
    near = None
    if max_distance is not None:
        near = CutOff(router.grid.land, ends or starts, max_distance, progress)
    if pairing == Pairing.BEST_END:
        return _to_best_partners(router, starts, ends, near, progress)
    if pairing == Pairing.SPANNING_TREE and near is None:
        return grown_tree(router, starts, progress)

    if pairing == Pairing.NEIGHBOURS:
        return neighbour_links(router, starts, near, progress)
    links: Iterable[Link]
    if pairing == Pairing.EQUAL_IDS:
        links = _within(near, _with_equal_ids(starts, ends))
    elif pairing == Pairing.IN_ORDER:
        ordered = sorted(starts, key=lambda terminal: id_order(terminal.id))
        links = _within(near, map(Link, ordered, ordered[1:]))
    else:
        links = _every_pair(starts, ends, near)
    if twins and pairing == Pairing.EVERY_PAIR:
        links = (link for link in links if not link.end or link.end is not twins.get(link.start))
    if len(links := list(islice(links, MAX_PAIRS + 1))) > MAX_PAIRS:
        raise _too_many(f"more than {MAX_PAIRS:,}")
    if pairing == Pairing.SPANNING_TREE:
        return chosen_tree(router, links, progress)
    if pairing == Pairing.IN_ORDER:
        return with_gentle_turns(router, route(router, links, progress), progress.silent())
    return route(router, links, progress)


def _too_many(count: str) -> PathError:
    return PathError(
        f"This would make {count} paths, and the most in one run is {MAX_PAIRS:,}. Select fewer "
        "features, leave out far pairs (MAX_DISTANCE), or choose another pairing."
    )


def _every_pair(
    starts: Sequence[Terminal], ends: Sequence[Terminal], near: CutOff | None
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


def _within(near: CutOff | None, links: Iterable[Link]) -> Iterator[Link]:
    for link in links:
        start, end, *_ = link
        if not (near and start and end and start.usable and end.usable) or near.joins(start, end):
            yield link


def _to_best_partners(
    router: Router,
    starts: Sequence[Terminal],
    ends: Sequence[Terminal],
    near: CutOff | None,
    progress: Progress,
) -> list[Link]:
    """Each start to its best end or, with no ends, to its best other start."""
    searching, finishing = progress_parts(router, progress)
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
    return finish_links(router, links, found, finishing)
