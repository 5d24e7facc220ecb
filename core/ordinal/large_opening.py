"""Opens one class of a block with a search on the grid, for when the class has many cells there.

Lower regions are never searched. They are shortcuts between the cells of their shores.
"""

from __future__ import annotations

from math import inf

import numpy as np

from ..movement.lengths import check_exact
from ..progress import Progress
from ..search.engines import Engine
from ..search.search import Search
from .block import Block, Settled
from .class_network import ClassNetwork
from .large_split import split_routes
from .shores import FreeRegions, Shores
from .tree import RegionTree


class LargeOpener:
    """Blocks that open the same class one after another share its network and its shores."""

    def __init__(self, tree: RegionTree, engine: Engine, distance: np.ndarray) -> None:
        self._tree, self._engine, self._distance = tree, engine, distance
        self._class = ClassNetwork(tree)
        self._shores: dict[float, Shores] = {}
        self._tight, self._seen = np.zeros(len(distance), np.uint8), np.zeros(len(distance), bool)

    def open(self, block: Block, level: float, settled: Settled, progress: Progress) -> list[Block]:
        """Keep the routes with the least length over class `level`; return what is left to do."""
        tree, keys = self._tree, self._tree.keys

        def usable(cells: np.ndarray) -> np.ndarray:
            return (keys[cells] <= level) | (keys[cells] >= block.level)

        sources, targets = np.array(block.sources), np.array(block.targets)
        sources, targets = sources[usable(sources)], targets[usable(targets)]
        arcs = np.array(block.arcs, np.int64).reshape(-1, 3)
        arcs = arcs[usable(arcs[:, 0]) & usable(arcs[:, 1])]
        named = np.unique(np.concatenate([sources, targets, arcs[:, 0], arcs[:, 1]]))

        if level not in self._shores:
            self._shores.clear()
            self._shores[level] = Shores(
                tree, level, self._class.lay_out(level, progress), progress
            )
        network = self._class.network
        onward, back = network.onward[named], network.back[named]
        inland_ports = Shores(tree, level, named[(keys[named] < level) & (onward == 0)], progress)
        np.bitwise_or.at(network.onward, arcs[:, 0], (1 << arcs[:, 2]).astype(np.uint8))
        np.bitwise_or.at(network.back, arcs[:, 1], (1 << (arcs[:, 2] ^ 1)).astype(np.uint8))

        regions = FreeRegions(tree, level, [self._shores[level], inland_ports], self._distance)
        search = Search(self._engine, network, self._distance, shortcuts=regions)
        search.run(sources, [targets], progress)
        targets = search.nearest_cells(targets)
        check_exact(self._distance[targets])
        cells = search.trace(targets, self._tight, self._seen, progress)

        self._seen[cells] = True
        sources = sources[self._seen[sources]]
        self._seen[cells] = False
        blocks = split_routes(
            tree, level, cells, self._tight, self._distance, sources, targets, arcs, settled
        )
        network.onward[named], network.back[named] = onward, back
        self._distance[regions.span] = self._distance[named] = inf
        return blocks
