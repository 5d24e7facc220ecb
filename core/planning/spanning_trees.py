"""The best tree that joins some terminals."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..progress import Progress
from ..routing.router import Found, Router
from .links import Link, finish_links, progress_parts, search_links
from .terminals import Owners, Terminal


def grown_tree(router: Router, terminals: Sequence[Terminal], progress: Progress) -> list[Link]:
    """Prim's algorithm. Where impassable cells divide the terminals, each part gets a tree."""
    searching, finishing = progress_parts(router, progress)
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
    return finish_links(router, links, found, finishing)


def chosen_tree(router: Router, links: Sequence[Link], progress: Progress) -> list[Link]:
    """Kruskal's algorithm: of these links, the best that close no loop. Failures come last."""
    searching, finishing = progress_parts(router, progress)
    found, keys = search_links(router, links, searching), []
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
    return finish_links(router, [links[n] for n in chosen], [found[n] for n in chosen], finishing)
