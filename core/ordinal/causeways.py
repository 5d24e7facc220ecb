"""Finds the stretches that every route must follow, in a maze or along a road.

Their values cannot affect the choice of path, and opening them class by class would take an
opening for every change of value.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..movement.grid import Grid
from ..movement.steps import offsets_by_mask
from ..progress import Progress
from ..search.engines import Engine
from ..search.minisum import shortest_paths
from .tree import RegionTree

_SAMPLES = 2000


class Causeways(NamedTuple):
    """Some path from a source to a target, and which of its cells lie inside a causeway."""

    path: np.ndarray
    is_inside: np.ndarray


def are_likely(tree: RegionTree, ceiling: float) -> bool:
    """Whether much of the land up to a ceiling is one cell wide. It affects only the time taken."""
    key = tree.keys.dtype.type(ceiling)
    cells = np.random.default_rng(0).integers(len(tree.keys), size=min(_SAMPLES, len(tree.keys)))
    masks = tree.masks.take(cells)
    around = offsets_by_mask(tree.grid.width, tree.grid.neighbours).take(masks, axis=1) + cells
    ways_on = ((around != cells) & (tree.keys.take(around) <= key)).sum(axis=0)
    is_land = (masks != 0) & (tree.keys.take(cells) <= key)
    narrow = np.count_nonzero(is_land & (ways_on == 2))
    return bool(narrow > max(np.count_nonzero(is_land) / 3, len(cells) / 50))


def find_causeways(
    grid: Grid,
    ceiling: float,
    sources: np.ndarray,
    targets: np.ndarray,
    engine: Engine,
    progress: Progress,
) -> Causeways:
    """Take any path under the ceiling: a step of it is forced unless some detour spans it."""
    land = grid.up_to(ceiling)
    path = np.asarray(shortest_paths(land, sources, [targets], engine, progress)[0])
    is_beside = grid.values <= grid.values.dtype.type(ceiling)
    is_beside.flat[path] = False
    tree = RegionTree(grid.with_values((~is_beside).view(np.uint8)), progress.silent())

    # A node is a cell of the path, by its place, or a connected piece of the land beside it.
    places = np.arange(len(path), dtype=np.int32)
    order = np.argsort(path)
    in_order = path.take(order)

    def nodes_of(cells: np.ndarray) -> np.ndarray:
        on_path = order.take(in_order.searchsorted(cells), mode="clip")
        return np.where(is_beside.take(cells), len(path) + tree.regions_below(cells, 1), on_path)

    masks = land.step_masks().take(path)
    contacts = []
    for step, offset in enumerate(grid.offsets.tolist()):
        progress.check()
        tails = places[masks & (1 << step) != 0]
        heads = path.take(tails) + offset
        is_detour = (heads != path.take(tails + 1, mode="clip")) & (
            heads != path.take(tails - 1, mode="clip")
        )
        contacts.append((tails[is_detour], nodes_of(heads[is_detour])))
    tails, nodes = (np.concatenate(column) for column in zip(*contacts))

    # The last place that each node touches; a target is beyond them all.
    last = np.append(places, np.zeros(len(tree.parent), np.int32))
    is_piece = nodes >= len(path)
    np.maximum.at(last, nodes[is_piece], tails[is_piece])
    last[nodes_of(targets[grid.values.take(targets) <= ceiling])] = len(path)
    reach = places.copy()
    np.maximum.at(reach, tails, last.take(nodes))
    reach[0] = max(reach[0], last[nodes_of(sources[grid.values.take(sources) <= ceiling])].max())

    is_forced = np.maximum.accumulate(reach)[:-1] <= places[:-1]
    return Causeways(path, np.pad(is_forced[:-1] & is_forced[1:], 1))
