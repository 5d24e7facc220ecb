"""Keeps blocks small while ties persist, by giving each *wall* one name.

A wall is a connected set of arcs between opened cells. Lower classes add nothing to a route inside
it, so all that matters is which way in leads to which way out. With only one way in, or only one
way out, each leads to each, and a single name is exact.

A large wall with many of both gets one name too, and is then *loose*: the name offers routes that
may not exist. More routes can only make the best look better. So if some real route is among the
best after an opening, the real ones among them are exactly the real best. If none is found, the
wall is made exact again and the opening repeated.
"""

from __future__ import annotations

import numpy as np

from ..arrays import lower_at
from ..graphs import components, reached
from ..movement.steps import add_opposites, steps_in_mask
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
    START,
    STEP,
    TAIL,
    Settled,
    count_blocks,
    opened,
    steps_into,
)
from .vertices import Best, Vertices


class Walls:
    """The arcs inside a wall go to `settled`, which is where a loose wall is walked."""

    def __init__(self, vertices: Vertices, settled: Settled, progress: Progress) -> None:
        self._vertices, self._tree = vertices, vertices.tree
        self._settled, self._progress = settled, progress
        self._loose = np.zeros(1, bool)  # by the opposite of a name, once there is a loose wall

    def are_loose(self, names: np.ndarray) -> np.ndarray:
        return self._loose.take(-names, mode="clip")

    def merged(self, batch: np.ndarray) -> np.ndarray:
        is_inner = (batch[TAIL] < END) & (batch[HEAD] < END)
        if np.count_nonzero(is_inner) < TUNING.wall_arcs:
            return batch
        graph = self._vertices.graph(self._vertices.of_names(batch), count_blocks(batch))[0]
        tails, heads = graph.tails, graph.heads
        wall = components(graph.size, tails[is_inner], heads[is_inner], self._progress)
        before, after = wall.take(tails), wall.take(heads)
        entries = (~is_inner & (batch[HEAD] < END)).nonzero()[0]
        exits = (~is_inner & (batch[TAIL] < END)).nonzero()[0]
        entered, left = after.take(entries), before.take(exits)
        from_start, to_end = batch[TAIL].take(entries) == START, batch[HEAD].take(exits) == END

        is_loose = _has_several(graph.size, entered, np.where(from_start, -1, heads.take(entries)))
        is_loose &= _has_several(graph.size, left, np.where(to_end, -1, tails.take(exits)))
        was_loose = np.zeros(graph.size, bool)
        was_loose[after[self.are_loose(batch[HEAD])]] = True
        is_merged = ~is_loose
        if is_loose.any():
            if len(self._loose) == 1:
                self._loose = np.zeros(-opened(len(self._settled.back)), bool)
            # One name for a wall that a route can leave and enter again would make a loop.
            first_exit = np.full(graph.size, len(tails), np.intp)
            lower_at(first_exit, left, exits)
            is_merged |= was_loose | (
                np.bincount(after[is_inner], minlength=graph.size) >= TUNING.loose_wall_arcs
            )
            is_loop = (entries > first_exit.take(entered)) & ~from_start
            is_merged[entered[is_loop & is_loose.take(entered)]] = False

        names = np.empty(graph.size, np.int32)
        names[heads], names[graph.starts] = batch[HEAD], START
        self._loose[-names[is_merged & (is_loose | was_loose)]] = True
        names = np.where(is_merged.take(wall), names.take(wall), names)
        batch[TAIL] = np.where(batch[TAIL] < END, names.take(tails), batch[TAIL])
        batch[HEAD] = names.take(heads)
        is_gone = is_inner & is_merged.take(after)
        self._settled.add_batch(batch.compress(is_gone, axis=1))
        batch = batch.compress(~is_gone, axis=1)
        return batch.take(
            (2 * batch[BLOCK] + (batch[TAIL] != START)).argsort(kind="stable"), axis=1
        )

    def have_real_route(self, before: np.ndarray, best: Best) -> bool:
        """Whether a real route is found among the best of a block, which had one before."""
        arcs, graph = best.arcs, best.graph
        leaves, enters = self.are_loose(arcs[TAIL : HEAD + 1])
        names = before[TAIL : HEAD + 1]
        names = names[self.are_loose(names)]
        if leaves.sum() + enters.sum() == len(names) and (names == names[:1]).all():
            return True  # the one wall keeps every way in and out, and so the route that it had

        # Each wall is stood in for by the arcs at the two ends of one way through it.
        exits, entries = leaves.nonzero()[0], enters.nonzero()[0]
        is_walked = np.zeros((2, len(leaves)), bool)
        for wall in np.unique(arcs[HEAD].take(entries)).tolist():
            self._progress.check()
            out, into = (
                exits[arcs[TAIL].take(exits) == wall],
                entries[arcs[HEAD].take(entries) == wall],
            )
            lasts = arcs[CELL].take(out) + self._tree.offsets.take(arcs[STEP].take(out))
            firsts = arcs[CELL].take(into)
            first, last = self._walk(firsts, lasts)
            is_walked[0, out[lasts == last]] = is_walked[1, into[firsts == first]] = True
        is_real = (~leaves | is_walked[0]) & (~enters | is_walked[1])
        tails, heads = graph.tails[is_real], graph.heads[is_real]
        return bool(reached(graph.size, graph.starts, tails, heads, self._progress)[graph.ends[0]])

    def made_exact(self, block: np.ndarray, engine: Engine) -> np.ndarray:
        """A block without loose walls, and with its arcs in no order.

        Ways in and out that lead nowhere go. Walls are taken apart only if that is not enough.
        """
        back, offsets = self._settled.back, self._tree.offsets
        leaves, enters = self.are_loose(block[TAIL : HEAD + 1])
        firsts, lasts = block[CELL], block[CELL] + offsets.take(block[STEP])
        cells = self._followed(back, lasts[leaves], engine)
        onward, is_live = np.zeros_like(back), np.zeros(len(back), bool)
        for chunk in self._progress.chunks(len(cells)):
            add_opposites(back, onward, cells[chunk], self._tree.grid.offsets)
        is_live[cells] = True
        cells = self._followed(onward, firsts[enters & is_live.take(firsts)], engine)
        is_live[:] = False
        is_live[cells] = True

        self._loose[-block[HEAD, enters]] = False
        is_kept = (~enters | is_live.take(firsts)) & (~leaves | is_live.take(lasts))
        block = block.compress(is_kept, axis=1)
        leaves, enters, firsts, lasts = (one[is_kept] for one in (leaves, enters, firsts, lasts))
        ways_in = np.where(block[TAIL] == START, -1, firsts)[enters]
        ways_out = np.where(block[HEAD] == END, -1, lasts)[leaves]
        walls, numbers = np.unique(
            np.append(block[HEAD, enters], block[TAIL, leaves]), return_inverse=True
        )
        entered, left = np.split(numbers, [len(ways_in)])
        if not (
            _has_several(len(walls), entered, ways_in) & _has_several(len(walls), left, ways_out)
        ).any():
            return block

        block[HEAD, enters], block[TAIL, leaves] = opened(firsts[enters]), opened(lasts[leaves])
        inner = steps_into(cells, back.take(cells), offsets)[0]
        inner = inner.compress(is_live.take(inner[TAIL]), axis=1)
        inner[TAIL : HEAD + 1] = opened(inner[TAIL : HEAD + 1])
        back[cells], self._loose[-opened(cells)] = 0, False
        return np.concatenate([block, inner], axis=1)

    def _followed(self, masks: np.ndarray, cells: np.ndarray, engine: Engine) -> np.ndarray:
        """These cells, and all that the steps in `masks` lead to from them."""
        grid = self._tree.grid
        mesh = Mesh(grid.columns, grid.neighbours, masks, masks, 0 * grid.lengths.whole, None)
        scratch = np.zeros_like(masks), np.zeros(len(masks), bool)
        search = Search(engine, mesh, np.zeros(len(masks)))
        return search.trace(np.unique(cells), *scratch, self._progress)

    def _walk(self, firsts: np.ndarray, lasts: np.ndarray) -> tuple[int, int]:
        """One of `firsts` and one of `lasts` that it leads to; -1 twice if not found soon."""
        width, back = self._tree.grid.columns, self._settled.back.data
        offsets, steps_in = self._tree.offsets.tolist(), steps_in_mask(8)

        def nearest(cells: np.ndarray, to: int) -> int:
            return int(
                cells[np.hypot(cells // width - to // width, cells % width - to % width).argmin()]
            )

        last = nearest(lasts, int(firsts[len(firsts) // 2]))
        row, column = divmod(nearest(firsts, last), width)

        def remoteness(cell: int) -> int:
            return (cell // width - row) ** 2 + (cell % width - column) ** 2

        goals, seen, stack = set(firsts.tolist()), {last}, [last]
        for _ in range(
            TUNING.wall_patience * (int(remoteness(last) ** 0.5) + TUNING.loose_wall_arcs)
        ):
            if not stack:
                break
            if (cell := stack.pop()) in goals:
                return cell, last
            onward = [
                one for step in steps_in[back[cell]] if (one := cell + offsets[step]) not in seen
            ]
            seen.update(onward)
            stack += sorted(onward, key=remoteness, reverse=True)
        return -1, -1


def _has_several(count: int, walls: np.ndarray, ways: np.ndarray) -> np.ndarray:
    """Which of so many walls are listed with different ways."""
    one_way, several = np.empty(count, np.intp), np.zeros(count, bool)
    one_way[walls] = ways
    several[walls[one_way.take(walls) != ways]] = True
    return several
