"""The best tree that joins some terminals, where "best" follows the model's own order of paths."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Optional

import numpy as np

from ..progress import Progress
from ..routing.router import PathCells, Router
from .links import Link, finish_links, search_links
from .progress_shares import searching_and_finishing
from .terminals import CellOwners, Terminal

_NOT_JOINED = -1

# The members of each terminal's group. All of those share one list.
Groups = dict[Optional[Terminal], list[Optional[Terminal]]]


def prim_tree(router: Router, terminals: Sequence[Terminal], progress: Progress) -> list[Link]:
    """Grow the tree by Prim's algorithm, with one search for each link.

    Each turn searches from all the terminals in the tree to all those outside it. Where impassable
    cells divide the terminals, each part gets a tree, and a link without a path leads from the root
    of one tree to that of the next. An unusable terminal gets a link with no end.
    """
    searching, finishing = searching_and_finishing(router, progress)
    links = [Link(terminal, None) for terminal in terminals if not terminal.is_usable]
    grid_paths: list[PathCells] = [None] * len(links)
    usable = [terminal for terminal in terminals if terminal.is_usable]
    owners = CellOwners(usable)

    # The turn in which each terminal joined. The present tree holds `root` and all that came later.
    joined_in_turn = np.full(len(usable), _NOT_JOINED, np.int64)
    root = 0
    if usable:
        joined_in_turn[root] = 0
    for turn, part in searching.each(range(1, len(usable))):
        root_turn = joined_in_turn[root]
        turn_by_cell = joined_in_turn[owners.terminal_indices]
        tree_cells = np.unique(owners.cells[turn_by_cell >= root_turn])
        outside_cells = np.unique(owners.cells[turn_by_cell == _NOT_JOINED])
        (cells,) = router.best_paths(tree_cells, [outside_cells], part)
        if cells is None:  # the first terminal that is left begins a new tree
            start = root
            end = int(joined_in_turn.argmin())
            root = end
        else:
            at_start = owners.owners_of(cells[0])
            at_end = owners.owners_of(cells[-1])
            in_tree = [index for index in at_start if joined_in_turn[index] >= root_turn]
            start = min(in_tree, key=lambda index: joined_in_turn[index])
            end = next(index for index in at_end if joined_in_turn[index] == _NOT_JOINED)
        joined_in_turn[end] = turn
        links.append(Link(usable[start], usable[end]))
        grid_paths.append(cells)
    return finish_links(router, links, grid_paths, finishing)


def kruskal_tree(router: Router, links: Sequence[Link], progress: Progress) -> list[Link]:
    """Choose the tree among some links by Kruskal's algorithm: the best that close no loop.

    This serves where only some pairs may be linked, since it has to search for every one of them.
    Links without a path come last, and are kept only between parts that nothing else joins.
    """
    searching, finishing = searching_and_finishing(router, progress)
    grid_paths = search_links(router, links, searching)
    sort_keys = []
    for cells in grid_paths:
        progress.check()
        sort_keys.append(_sort_key(router, cells))

    tree_of: Groups = {}
    chosen_links = []
    chosen_paths = []
    for index in sorted(range(len(links)), key=lambda index: sort_keys[index]):
        if join_groups(tree_of, links[index]):
            chosen_links.append(links[index])
            chosen_paths.append(grid_paths[index])
    return finish_links(router, chosen_links, chosen_paths, finishing)


def join_groups(group_of: Groups, link: Link) -> bool:
    """Make one group of those of a link's two terminals, in place. False if they were one."""
    start_group = group_of.setdefault(link.start, [link.start])
    end_group = group_of.setdefault(link.end, [link.end])
    if start_group is end_group:
        return False
    smaller, larger = sorted((start_group, end_group), key=len)
    larger.extend(smaller)
    for member in smaller:
        group_of[member] = larger
    return True


def _sort_key(router: Router, cells: PathCells) -> tuple:
    """Terminals that share a cell come first, then paths from best to worst, then failures."""
    if cells is None:
        return (2,)
    return (0 if len(cells) == 1 else 1), router.objective.sort_key(cells)
