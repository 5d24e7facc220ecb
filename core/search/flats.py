"""Spares a search the land that weighs nothing, by taking each connected piece of it as one place.

When only the length over one class counts, most steps are free. A cell is *flat* if every step to
and from it is open and free, and a connected piece of such cells is *a flat*. All its cells have
one distance. Its *rim* is those within a step of a cell that is not flat. Only the rim is searched,
and the *inner* cells are left out.
"""

from __future__ import annotations

from math import inf

import numpy as np

from ..arrays import concatenated_ranges, dilate_square, minimum_at, sorted_unique
from ..graphs import ItemsByVertex, connected_components
from ..movement.steps import STEPS
from ..progress import Progress
from .engines.mesh import Mesh

_RUNS_AT_ONCE = 1024


class Flats:
    """The flats of a mesh, as the `Shortcuts` of one search.

    They are held as *runs*: stretches of flat cells in one row. A flat has the number of its first
    run.

    Args:
        mesh: The steps that are searched.
        may_weigh: For each cell, whether any of its steps may weigh something.
        terminals: The cells of the sources and goals, which are never taken as flat.
        distance: The search's distances, which `spread` lowers.
        progress: Can cancel.

    Attributes:
        is_inner: For each cell, whether it is flat and not on a rim.
    """

    patience = 32  # with more, a search would creep along a rim before it heard of the short cut

    def __init__(
        self,
        mesh: Mesh,
        may_weigh: np.ndarray,
        terminals: np.ndarray,
        distance: np.ndarray,
        progress: Progress,
    ) -> None:
        every_step = mesh.back.dtype.type((1 << mesh.neighbours) - 1)
        is_flat = ((mesh.back & mesh.onward) == every_step) & ~may_weigh
        is_flat[terminals] = False

        # No cell on the raster's edge is flat, so the changes come in pairs within a row.
        changes = np.flatnonzero(is_flat[1:] != is_flat[:-1]) + 1
        self._run_firsts = changes[::2].copy()
        self._run_stops = changes[1::2].copy()
        self._flat_of_run = _join_runs(self._run_firsts, self._run_stops, mesh.columns, progress)
        run_count = len(self._flat_of_run)

        reach = int(abs(np.array(STEPS[: mesh.neighbours], np.int64)).max())
        self._is_rim = dilate_square(~is_flat, reach, mesh.columns) & is_flat
        self.is_inner = is_flat ^ self._is_rim
        self._rim_cells = np.flatnonzero(self._is_rim)
        self._rim_by_flat = ItemsByVertex(self._flats_of(self._rim_cells), run_count, progress)

        self._distance = distance
        self._distance_of_flat = np.full(run_count, inf)
        self._is_flat_traced = np.zeros(run_count, bool)

    def spread(self, expanded: np.ndarray) -> np.ndarray:
        """Give each rim the least distance of these cells on it, and return the cells lowered."""
        cells = expanded[self._is_rim.take(expanded)]
        flats = self._flats_of(cells)
        offers = self._distance.take(cells)
        is_better = offers < self._distance_of_flat.take(flats)
        if not is_better.any():
            return cells[:0]
        minimum_at(self._distance_of_flat, flats, offers)

        flats = sorted_unique(flats[is_better])
        cells = self._rims_of(flats)
        offers = self._distance_of_flat.take(flats).repeat(self._rim_by_flat.counts.take(flats))
        is_lowered = offers < self._distance.take(cells)
        cells = cells[is_lowered]
        self._distance[cells] = offers[is_lowered]
        return cells

    def trace_links(self, traced: np.ndarray) -> np.ndarray:
        """The whole rim of each flat that these cells are the first to be traced on."""
        flats = self._flats_of(traced[self._is_rim.take(traced)])
        flats = flats[~self._is_flat_traced.take(flats)]
        if not len(flats):
            return np.empty(0, np.intp)
        self._is_flat_traced[flats] = True
        return self._rims_of(sorted_unique(flats))

    def keep_traced_inner_cells(self) -> np.ndarray:
        """Clear `is_inner` of the flats that no best route crosses, in place, and return it."""
        untraced_runs = np.flatnonzero(~self._is_flat_traced.take(self._flat_of_run))
        for first in range(0, len(untraced_runs), _RUNS_AT_ONCE):
            runs = untraced_runs[first : first + _RUNS_AT_ONCE]
            run_firsts = self._run_firsts[runs]
            cells = concatenated_ranges(run_firsts, self._run_stops[runs] - run_firsts)
            self.is_inner[cells] = False
        return self.is_inner

    def _flats_of(self, flat_cells: np.ndarray) -> np.ndarray:
        return self._flat_of_run.take(self._run_stops.searchsorted(flat_cells, "right"))

    def _rims_of(self, flats: np.ndarray) -> np.ndarray:
        """The cells of their rims, one flat after another."""
        return self._rim_cells.take(self._rim_by_flat.items_of(flats))


def _join_runs(
    firsts: np.ndarray, stops: np.ndarray, columns: int, progress: Progress
) -> np.ndarray:
    """For each run of cells `range(first, stop)`, the lowest-numbered run that is connected to it.

    The runs are in order, so those that one overlaps in the row below are consecutive.
    """
    first_below = stops.searchsorted(firsts + columns, "right")
    count_below = firsts.searchsorted(stops + columns) - first_below
    upper_runs = np.arange(len(firsts), dtype=np.int64).repeat(count_below)
    lower_runs = concatenated_ranges(first_below, count_below)
    return connected_components(len(firsts), upper_runs, lower_runs, progress)
