"""Decides which terminals to connect, and connects them. `connect_terminals` is the way in."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from enum import IntEnum
from itertools import islice

from ..errors import PathError
from ..progress import Progress
from ..routing.router import PathCells, Router, reverse_cells
from .cut_off import DistanceCutOff
from .links import Link, finish_links, route_links
from .neighbours import neighbour_links
from .progress_shares import searching_and_finishing
from .spanning_trees import kruskal_tree, prim_tree
from .terminals import CellOwners, Terminal, all_cells, id_key, id_sort_key
from .waypoints import limit_turns_at_waypoints

MAX_PAIRS = 100_000

# Regions on a map have under six neighbours on average, and each link serves two of them.
_LINKS_PER_REGION = 3


class Pairing(IntEnum):
    """The ways to choose pairs. The numbers are those of the parameter PAIRING."""

    EVERY_PAIR = 0  # every start to every end or, with no ends, every two starts
    BEST_END = 1  # each start to its best end or, with no ends, to its best other start
    EQUAL_IDS = 2  # each start to the ends that have its id
    IN_ORDER = 3  # one route through the starts, in order of id
    SPANNING_TREE = 4  # the best tree that joins the starts
    NEIGHBOURS = 5  # each start to those whose catchments touch its own

    @property
    def ignores_ends(self) -> bool:
        return self in (Pairing.IN_ORDER, Pairing.SPANNING_TREE, Pairing.NEIGHBOURS)


def count_pairs(
    pairing: Pairing,
    start_ids: Sequence[object],
    end_ids: Sequence[object],
    is_cut_off: bool = False,
) -> int:
    """How many paths a pairing asks for at most, from the ids alone and before any search.

    Args:
        is_cut_off: Whether far pairs will be left out. Too many pairs are then no error yet, since
            `connect_terminals` counts those that are left. The result is capped at `MAX_PAIRS`.

    Raises:
        PathError: There is nothing to connect, or there are more than `MAX_PAIRS` pairs.
    """
    start_count = len(start_ids)
    end_count = len(end_ids)
    if pairing == Pairing.EQUAL_IDS and not end_count:
        raise PathError("This pairing needs ends. Give an end layer or an end point.")
    if (pairing.ignores_ends or not end_count) and start_count < 2:
        raise PathError(
            "There is one start and nothing to connect it to. "
            "Give an end, or a start layer with at least two features."
        )

    if pairing == Pairing.EVERY_PAIR:
        count = start_count * end_count if end_count else math.comb(start_count, 2)
    elif pairing == Pairing.EQUAL_IDS:
        count = _count_equal_ids(start_ids, end_ids)
    elif pairing == Pairing.NEIGHBOURS:
        count = min(_LINKS_PER_REGION * start_count, math.comb(start_count, 2))
    elif pairing == Pairing.BEST_END:
        count = start_count
    else:  # a chain or a tree
        count = start_count - 1
    if count > MAX_PAIRS and not is_cut_off:
        raise _too_many_pairs_error(f"{count:,}")
    return min(count, MAX_PAIRS)


def connect_terminals(
    router: Router,
    starts: Sequence[Terminal],
    ends: Sequence[Terminal],
    pairing: Pairing,
    progress: Progress,
    max_distance: float | None = None,
    ends_are_starts: bool = False,
) -> list[Link]:
    """Choose the pairs that a pairing asks for, and find their paths.

    Args:
        ends: Empty if the starts are to be paired among themselves.
        max_distance: Pairs that are farther apart than this in a straight line get no link at all.
            It is in the map's unit.
        ends_are_starts: Whether both lists hold the same sites in the same order. `EVERY_PAIR` and
            `BEST_END` then pair no site with itself.

    Returns:
        A link for each pair, with or without a path.

    Raises:
        PathError: There are more than `MAX_PAIRS` pairs.
    """
    # For each start, the end that is the same site.
    twin_ends: dict[Terminal | None, Terminal] = dict(zip(starts, ends)) if ends_are_starts else {}
    if twin_ends and pairing == Pairing.BEST_END:
        among_starts = connect_terminals(router, starts, [], pairing, progress, max_distance)
        return [link._replace(end=twin_ends.get(link.end)) for link in among_starts]

    cut_off = None
    if max_distance is not None:
        cut_off = DistanceCutOff(router.grid.land, ends or starts, max_distance, progress)

    # These pairings find their pairs by searching.
    if pairing == Pairing.BEST_END:
        return _connect_to_best_partners(router, starts, ends, cut_off, progress)
    if pairing == Pairing.NEIGHBOURS:
        return neighbour_links(router, starts, cut_off, progress)
    if pairing == Pairing.SPANNING_TREE and cut_off is None:
        return prim_tree(router, starts, progress)

    # The others list their pairs first.
    pairs = _list_pairs(starts, ends, pairing, cut_off)
    if twin_ends and pairing == Pairing.EVERY_PAIR:
        pairs = _without_twins(pairs, twin_ends)
    links = list(islice(pairs, MAX_PAIRS + 1))
    if len(links) > MAX_PAIRS:
        raise _too_many_pairs_error(f"more than {MAX_PAIRS:,}")
    if pairing == Pairing.SPANNING_TREE:
        return kruskal_tree(router, links, progress)
    links = route_links(router, links, progress)
    if pairing == Pairing.IN_ORDER:
        return limit_turns_at_waypoints(router, links, progress.silent())
    return links


def _count_equal_ids(start_ids: Sequence[object], end_ids: Sequence[object]) -> int:
    ends_per_id = Counter(id_key(end_id) for end_id in end_ids if end_id is not None)
    count = sum(ends_per_id[id_key(start_id)] for start_id in start_ids if start_id is not None)
    if not count:
        raise PathError(
            "No start has the same id as an end. Choose id fields that hold the same values."
        )
    return count


def _too_many_pairs_error(count: str) -> PathError:
    return PathError(
        f"This would make {count} paths, and the most in one run is {MAX_PAIRS:,}. Select fewer "
        "features, leave out far pairs (MAX_DISTANCE), or choose another pairing."
    )


def _list_pairs(
    starts: Sequence[Terminal],
    ends: Sequence[Terminal],
    pairing: Pairing,
    cut_off: DistanceCutOff | None,
) -> Iterator[Link]:
    """Links without paths. They come one by one, so that millions are refused but never made."""
    if pairing == Pairing.EQUAL_IDS:
        return _without_far_pairs(_pairs_with_equal_ids(starts, ends), cut_off)
    if pairing == Pairing.IN_ORDER:
        in_order = sorted(starts, key=lambda terminal: id_sort_key(terminal.id))
        return _without_far_pairs(map(Link, in_order, in_order[1:]), cut_off)
    return _every_pair(starts, ends, cut_off)  # from which a spanning tree is chosen, too


def _every_pair(
    starts: Sequence[Terminal], ends: Sequence[Terminal], cut_off: DistanceCutOff | None
) -> Iterator[Link]:
    partners = ends or starts
    for start_index, start in enumerate(starts):
        partner_indices = cut_off.indices_near(start) if cut_off else range(len(partners))
        for partner_index in partner_indices:
            if ends or partner_index > start_index:  # two starts are paired only one way round
                yield Link(start, partners[partner_index])
    if cut_off:
        # How far an unusable terminal is from the others is unknown, so it fails once.
        yield from (Link(start, None) for start in starts if not start.is_usable)
        yield from (Link(None, end) for end in ends if not end.is_usable)


def _pairs_with_equal_ids(starts: Sequence[Terminal], ends: Sequence[Terminal]) -> Iterator[Link]:
    """Each start with each end of the same id. A terminal that has no match gets a link alone."""
    ends_by_id = defaultdict(list)
    for end in ends:
        if end.id is not None:
            ends_by_id[id_key(end.id)].append(end)
    paired_ends = set()
    for start in starts:
        partners = [] if start.id is None else ends_by_id[id_key(start.id)]
        paired_ends.update(partners)
        if not partners:
            yield Link(start, None)
        for end in partners:
            yield Link(start, end)
    yield from (Link(None, end) for end in ends if end not in paired_ends)


def _without_far_pairs(links: Iterable[Link], cut_off: DistanceCutOff | None) -> Iterator[Link]:
    """Links that lack a usable terminal are kept, so that they are reported as failures."""
    for link in links:
        terminals = link.usable_terminals()
        if cut_off is None or terminals is None or cut_off.are_near(*terminals):
            yield link


def _without_twins(
    links: Iterable[Link], twin_ends: dict[Terminal | None, Terminal]
) -> Iterator[Link]:
    """The links that do not lead from a site to itself."""
    for link in links:
        if link.end is None or link.end is not twin_ends.get(link.start):
            yield link


def _connect_to_best_partners(
    router: Router,
    starts: Sequence[Terminal],
    ends: Sequence[Terminal],
    cut_off: DistanceCutOff | None,
    progress: Progress,
) -> list[Link]:
    """Link each start to its best end or, with no ends, to its best other start.

    All the partners of a start count as one goal, and the cell in which the best path ends tells
    which of them won. A start with no partner inside the cut-off gets no link.
    """
    searching, finishing = searching_and_finishing(router, progress)
    partners = ends or starts
    owners = CellOwners(partners)
    shared_paths: dict[Terminal, PathCells] = {}
    if ends and cut_off is None and len(owners.cells):
        # Every start has the same goal, so one search from there serves them all.
        shared_paths = _search_back_from_all_ends(router, starts, ends, searching)
        searching = searching.silent()

    links = []
    grid_paths = []
    for start_index, part in searching.each(range(len(starts))):
        start = starts[start_index]
        own_index = -1 if ends else start_index  # among the partners
        near_indices = None
        if cut_off:
            near_indices = [index for index in cut_off.indices_near(start) if index != own_index]

        if not start.is_usable:
            cells = None
        elif start in shared_paths:
            cells = shared_paths[start]
        elif near_indices is None:
            goal = owners.cells[owners.terminal_indices != own_index]
            (cells,) = router.best_paths(start.cells, [goal], part)
        elif near_indices:
            goal = all_cells([partners[index] for index in near_indices])
            (cells,) = router.best_paths(start.cells, [goal], part)
        else:
            continue

        partner = None
        if cells is not None:
            # Several terminals may cover the last cell. The first that is allowed wins.
            for index in owners.owners_of(cells[-1]):
                if index != own_index and (near_indices is None or index in near_indices):
                    partner = partners[index]
                    break
        links.append(Link(start, partner))
        grid_paths.append(cells)
    return finish_links(router, links, grid_paths, finishing)


def _search_back_from_all_ends(
    router: Router, starts: Sequence[Terminal], ends: Sequence[Terminal], progress: Progress
) -> dict[Terminal, PathCells]:
    """For each usable start, the flat cells of its best path to any end, start first."""
    usable_starts = [start for start in starts if start.is_usable]
    goals = [start.cells for start in usable_starts]
    backward_paths = router.reverse_router.best_paths(all_cells(ends), goals, progress)
    return {start: reverse_cells(cells) for start, cells in zip(usable_starts, backward_paths)}
