"""Keeps blocks small while ties persist, by giving each *wall* one name.

A wall is a connected set of arcs between opened cells. Lower classes add nothing to a route inside
it, so all that matters is which way in leads to which way out. With only one way in, or only one
way out, each leads to each, and a single name is exact.

A large wall with many of both gets one name too, and is then *loose*: the name offers routes that
may not exist. More routes can only make the best look better. So if some real route is among the
best after an opening, the real ones among them are exactly the real best. If none is found, the
wall is made exact again and the opening repeated.

An arc from outside into a wall is an *entry*, and one out of it an *exit*. Entries at one cell are
one way in, and so are all entries from START. Ways out are counted likewise. For blocks, names and
ports, see `arcs.py`: opened cells are the names below END.
"""

from __future__ import annotations

import numpy as np

from ..arrays import minimum_at
from ..graphs import connected_components, reachable_vertices
from ..movement.steps import add_reversed_steps, steps_in_mask
from ..progress import Progress
from ..search.engines import Engine
from ..search.engines.mesh import Mesh
from ..search.search import Search
from ..tuning import TUNING
from .arcs import (
    BLOCK,
    CELL,
    END,
    HEAD,
    NAMES,
    START,
    STEP,
    TAIL,
    SettledSteps,
    arcs_into,
    count_blocks,
    opened_name,
)
from .batch_graph import BatchGraph, BestRoutes, GraphBuilder

# The number of the one way in from START, or out to END. Other ways are numbered from 0.
_TERMINAL_WAY = -1


class Walls:
    """Merges the walls of one search, and remembers which are loose.

    The arcs inside a merged wall go to `settled`. That is where a loose wall is walked, and where
    its arcs are fetched from if it must be taken apart.
    """

    def __init__(self, graphs: GraphBuilder, settled: SettledSteps, progress: Progress) -> None:
        self._graphs = graphs
        self._tree = graphs.tree
        self._settled = settled
        self._progress = progress
        # Indexed by the negative of a name. It gets its full size with the first loose wall.
        self._is_loose = np.zeros(1, bool)

    def are_loose(self, names: np.ndarray) -> np.ndarray:
        """Which names, in an array of any shape, are those of loose walls."""
        # Ports are clipped to index 0, which stays False.
        return self._is_loose.take(-names, mode="clip")

    def merge(self, batch: np.ndarray) -> np.ndarray:
        """Give walls one name each, and settle the arcs inside them.

        An *inner* arc joins two opened cells. The walls are the connected sets of those arcs.

        Returns:
            The batch without those arcs. The one that was given must not be used again.
        """
        is_inner = (batch[TAIL] < END) & (batch[HEAD] < END)
        if np.count_nonzero(is_inner) < TUNING.wall_arcs:
            return batch
        graph = self._graphs.build(self._graphs.name_places(batch), count_blocks(batch))
        # A wall is numbered by its lowest vertex. A vertex with no inner arc is a wall by itself.
        wall_of_vertex = connected_components(
            graph.size, graph.tails[is_inner], graph.heads[is_inner], self._progress
        )
        is_merged, is_loose = self._choose_walls(batch, graph, is_inner, wall_of_vertex)
        is_in_merged_wall = is_merged.take(wall_of_vertex)

        # Every vertex of a merged wall takes the name of the lowest.
        old_names = _names_of_vertices(batch, graph)
        new_names = np.where(is_in_merged_wall, old_names.take(wall_of_vertex), old_names)
        batch[TAIL] = new_names.take(graph.tails)
        batch[HEAD] = new_names.take(graph.heads)
        self._mark_loose(old_names[is_loose])

        # The arcs inside it now lead from that name to itself, and leave nothing to choose.
        is_settled = is_inner & is_in_merged_wall.take(graph.heads)
        self._settled.add_batch(batch.compress(is_settled, axis=1))
        return _move_starts_to_front(batch.compress(~is_settled, axis=1))

    def finds_real_route(self, block: np.ndarray, best: BestRoutes) -> bool:
        """Whether a real route is found among the best routes of a block with loose walls.

        It tries just one way through each wall, so it may miss one. That only costs time.

        Args:
            block: A batch of one block, as it was before the opening. It had a real route.
            best: What the opening has left of it.
        """
        arcs = best.arcs
        is_exit, is_entry = self.are_loose(arcs[NAMES])
        old_names = block[NAMES]
        old_walls = old_names[self.are_loose(old_names)]  # one for each entry and exit
        if is_exit.sum() + is_entry.sum() == len(old_walls) and (old_walls == old_walls[:1]).all():
            return True  # the one wall keeps every way in and out, and so the route that it had

        # Of each wall's entries and exits, keep only those at the two ends of one way through it.
        all_entries = is_entry.nonzero()[0]
        all_exits = is_exit.nonzero()[0]
        has_real_head = ~is_entry
        has_real_tail = ~is_exit
        for wall in np.unique(arcs[HEAD].take(all_entries)).tolist():
            self._progress.check()
            entries = all_entries[arcs[HEAD].take(all_entries) == wall]
            exits = all_exits[arcs[TAIL].take(all_exits) == wall]
            entry_cells = arcs[CELL].take(entries)
            exit_cells = arcs[CELL].take(exits) + self._tree.offsets.take(arcs[STEP].take(exits))
            way_through = self._walk_through(entry_cells, exit_cells)
            if way_through is not None:
                entry_cell, exit_cell = way_through
                has_real_head[entries[entry_cells == entry_cell]] = True
                has_real_tail[exits[exit_cells == exit_cell]] = True

        graph = best.graph
        is_real = has_real_tail & has_real_head
        is_reached = reachable_vertices(
            graph.size, graph.starts, graph.tails[is_real], graph.heads[is_real], self._progress
        )
        return bool(is_reached[graph.ends[0]])

    def make_exact(self, block: np.ndarray, engine: Engine) -> np.ndarray:
        """Turn a batch of one block into one that has only its real routes, and no loose wall.

        Entries and exits that lead nowhere are dropped. The walls are taken apart into their cells
        only if that is not enough. The arcs that are returned are in no order.
        """
        is_exit, is_entry = self.are_loose(block[NAMES])
        cell_entered = block[CELL]
        cell_left = block[CELL] + self._tree.offsets.take(block[STEP])
        live_cells, is_live = self._cells_between(
            cell_entered[is_entry], cell_left[is_exit], engine
        )
        self._is_loose[-block[HEAD, is_entry]] = False

        is_kept = (~is_entry | is_live.take(cell_entered)) & (~is_exit | is_live.take(cell_left))
        block = block.compress(is_kept, axis=1)
        entry_cells = cell_entered[is_kept & is_entry]
        exit_cells = cell_left[is_kept & is_exit]
        is_entry = is_entry[is_kept]
        is_exit = is_exit[is_kept]

        ways_in = np.where(block[TAIL, is_entry] == START, _TERMINAL_WAY, entry_cells)
        ways_out = np.where(block[HEAD, is_exit] == END, _TERMINAL_WAY, exit_cells)
        wall_names = np.append(block[HEAD, is_entry], block[TAIL, is_exit])
        walls, wall_numbers = np.unique(wall_names, return_inverse=True)
        entry_walls, exit_walls = np.split(wall_numbers, [len(ways_in)])
        is_inexact = _has_several_ways(len(walls), entry_walls, ways_in)
        is_inexact &= _has_several_ways(len(walls), exit_walls, ways_out)
        if not is_inexact.any():
            return block

        # Each cell gets its own name again, and the settled steps between them become arcs.
        block[HEAD, is_entry] = opened_name(entry_cells)
        block[TAIL, is_exit] = opened_name(exit_cells)
        back = self._settled.back
        inner_arcs, _ = arcs_into(live_cells, back.take(live_cells), self._tree.offsets)
        inner_arcs = inner_arcs.compress(is_live.take(inner_arcs[TAIL]), axis=1)
        inner_arcs[NAMES] = opened_name(inner_arcs[NAMES])
        back[live_cells] = 0
        self._is_loose[-opened_name(live_cells)] = False
        return np.concatenate([block, inner_arcs], axis=1)

    def _choose_walls(
        self, batch: np.ndarray, graph: BatchGraph, is_inner: np.ndarray, wall_of_vertex: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Decide which walls get one name, and which of those are then loose.

        A wall always gets one if that is exact. If not, it must be large or hold a loose wall
        already, and no route may leave it and enter it again.

        Args:
            batch: The arcs.
            graph: Their graph, with a vertex for each name.
            is_inner: Which arcs join two opened cells.
            wall_of_vertex: For each vertex, the number of its wall.

        Returns:
            Two arrays of booleans, indexed by the number of a wall.
        """
        head_walls = wall_of_vertex.take(graph.heads)
        entries = (~is_inner & (batch[HEAD] < END)).nonzero()[0]
        exits = (~is_inner & (batch[TAIL] < END)).nonzero()[0]
        exit_vertices = graph.tails.take(exits)
        entry_walls = head_walls.take(entries)
        exit_walls = wall_of_vertex.take(exit_vertices)
        is_from_start = batch[TAIL].take(entries) == START
        is_to_end = batch[HEAD].take(exits) == END
        ways_in = np.where(is_from_start, _TERMINAL_WAY, graph.heads.take(entries))
        ways_out = np.where(is_to_end, _TERMINAL_WAY, exit_vertices)

        is_inexact = _has_several_ways(graph.size, entry_walls, ways_in)
        is_inexact &= _has_several_ways(graph.size, exit_walls, ways_out)
        holds_loose_wall = np.zeros(graph.size, bool)
        holds_loose_wall[head_walls[self.are_loose(batch[HEAD])]] = True

        is_merged = ~is_inexact
        if is_inexact.any():
            arc_counts = np.bincount(head_walls[is_inner], minlength=graph.size)
            is_merged |= holds_loose_wall | (arc_counts >= TUNING.loose_wall_arcs)
            # One name for a wall that a route can leave and enter again would make a loop. Arcs
            # are in order of travel, so that takes an entry which is listed after an exit.
            first_exit = np.full(graph.size, len(is_inner), np.intp)
            minimum_at(first_exit, exit_walls, exits)
            may_reenter = (entries > first_exit.take(entry_walls)) & ~is_from_start
            is_merged[entry_walls[may_reenter & is_inexact.take(entry_walls)]] = False
        return is_merged, is_merged & (is_inexact | holds_loose_wall)

    def _mark_loose(self, names: np.ndarray) -> None:
        if len(names) and len(self._is_loose) == 1:
            self._is_loose = np.zeros(-opened_name(len(self._tree.keys)), bool)
        self._is_loose[-names] = True

    def _cells_between(
        self, entry_cells: np.ndarray, exit_cells: np.ndarray, engine: Engine
    ) -> tuple[np.ndarray, np.ndarray]:
        """The cells on settled steps from an entry to an exit: as a list, and as marks by cell."""
        back = self._settled.back
        before_exits = self._follow_steps(back, exit_cells, engine)
        onward = np.zeros_like(back)
        for chunk in self._progress.chunks(len(before_exits)):
            add_reversed_steps(back, onward, before_exits[chunk], self._tree.grid.offsets)

        is_marked = np.zeros(len(back), bool)
        is_marked[before_exits] = True
        cells = self._follow_steps(onward, entry_cells[is_marked.take(entry_cells)], engine)
        is_marked[:] = False
        is_marked[cells] = True
        return cells, is_marked

    def _follow_steps(self, masks: np.ndarray, cells: np.ndarray, engine: Engine) -> np.ndarray:
        """These cells, and all that the steps in `masks` lead to from them."""
        # Where all lengths and distances are 0, every step is on a shortest route, and is traced.
        grid = self._tree.grid
        no_lengths = np.zeros_like(grid.lengths.whole)
        mesh = Mesh(grid.columns, grid.neighbours, masks, masks, no_lengths, None)
        search = Search(engine, mesh, np.zeros(len(masks)))
        traced_steps = np.zeros_like(masks)
        is_seen = np.zeros(len(masks), bool)
        return search.trace(np.unique(cells), traced_steps, is_seen, self._progress)

    def _walk_through(
        self, entry_cells: np.ndarray, exit_cells: np.ndarray
    ) -> tuple[int, int] | None:
        """An entry cell and an exit cell that settled steps lead to, or None if not found soon.

        The walk goes back from the exit nearest to the middle entry. It is depth first, and heads
        for the entry nearest to that exit.
        """
        columns = self._tree.grid.columns
        back = self._settled.back.data
        offsets = self._tree.offsets.tolist()
        steps_in = steps_in_mask(8)
        exit_cell = _nearest_cell(exit_cells, int(entry_cells[len(entry_cells) // 2]), columns)
        aim_row, aim_column = divmod(_nearest_cell(entry_cells, exit_cell, columns), columns)

        def squared_distance_to_aim(cell: int) -> int:
            return (cell // columns - aim_row) ** 2 + (cell % columns - aim_column) ** 2

        straight_cells = int(squared_distance_to_aim(exit_cell) ** 0.5)
        most_cells = TUNING.wall_patience * (straight_cells + TUNING.loose_wall_arcs)
        goals = set(entry_cells.tolist())
        seen = {exit_cell}
        stack = [exit_cell]
        for _ in range(most_cells):
            if not stack:
                break
            cell = stack.pop()
            if cell in goals:
                return cell, exit_cell
            unseen = []
            for step in steps_in[back[cell]]:
                predecessor = cell + offsets[step]
                if predecessor not in seen:
                    unseen.append(predecessor)
            seen.update(unseen)
            stack += sorted(unseen, key=squared_distance_to_aim, reverse=True)
        return None


def _names_of_vertices(batch: np.ndarray, graph: BatchGraph) -> np.ndarray:
    """The name of each vertex of a batch's graph. That of a vertex with no arc means nothing."""
    names = np.empty(graph.size, np.int32)
    names[graph.tails] = batch[TAIL]
    names[graph.heads] = batch[HEAD]
    return names


def _move_starts_to_front(batch: np.ndarray) -> np.ndarray:
    """A copy in which each block begins with its arcs from START, and is otherwise in order.

    Every arc into a name must be listed before those out of it. START may enter a merged wall at a
    late cell, and so after an exit from an early one.
    """
    sort_keys = 2 * batch[BLOCK] + (batch[TAIL] != START)
    return batch.take(sort_keys.argsort(kind="stable"), axis=1)


def _nearest_cell(cells: np.ndarray, target: int, columns: int) -> int:
    """The one of the cells that is nearest to the target, on a raster of so many columns."""
    rows_apart = cells // columns - target // columns
    columns_apart = cells % columns - target % columns
    return int(cells[np.hypot(rows_apart, columns_apart).argmin()])


def _has_several_ways(wall_count: int, walls: np.ndarray, ways: np.ndarray) -> np.ndarray:
    """For each wall, whether it has two different ways. `walls` holds the wall of each way."""
    some_way = np.empty(wall_count, np.intp)
    some_way[walls] = ways
    has_several = np.zeros(wall_count, bool)
    has_several[walls[some_way.take(walls) != ways]] = True
    return has_several
