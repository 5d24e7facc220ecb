"""Paces a search: which cells wait near at hand, and how wide a band of them is expanded at once.

A *band* is the waiting cells whose distances are within some width of the least. Nothing here can
change a result. The figures only trade the overhead of many bands against repeated work.
"""

from __future__ import annotations

from math import inf
from operator import itemgetter

import numpy as np

from .engines.mesh import Advance, Frontier

# A band narrows once cells are expanded this often on average, beyond a few that cost nothing.
_TOLERATED_EXPANSIONS = 1.15
_FREE_EXPANSIONS = 1000
# The share of the running counts that is carried from one band to the next.
_CARRIED_SHARE = 0.75
# The factors by which the width changes. It grows faster while bands have few cells.
_NARROWING = 0.85
_WIDENING = 1.1
_FAST_WIDENING = 1.5
_FEW_CELLS = 256
_BAND_SAMPLE = 64

# A frontier is long if it has this many cells, and so many more for each that a band expanded.
_LONG_FRONTIER = 4096
_WAITING_PER_EXPANDED = 16
# After this many bands in a row with a long frontier, only its nearest share is kept at hand.
_LONG_BANDS = 4
_NEAR_SHARE = 0.25
_FRONTIER_SAMPLE = 256


class BandWidth:
    """Keeps bands as wide as they can be without many cells being expanded twice.

    Args:
        distance: The search's distances, by cell.
        full_band: The number of cells beyond which a wider band would gain nothing.

    Attributes:
        value: The width for the next band, in the unit of the distances.
    """

    def __init__(self, distance: np.ndarray, full_band: int) -> None:
        self.value = 0.0
        self._distance = distance
        self._full_band = full_band
        # Running counts. One band's are noisy: a cell is discovered some bands before its turn.
        self._expanded = 0.0
        self._discovered = 0.0

    def adapt(self, band: Advance, nearest: float) -> None:
        """Set the next width from the outcome of a band that began at the distance `nearest`."""
        expanded = len(band.expanded)
        self._expanded = self._expanded * _CARRIED_SHARE + expanded
        self._discovered = self._discovered * _CARRIED_SHARE + band.discovered
        wasted = self._expanded - self._discovered * _TOLERATED_EXPANSIONS
        if self.value == 0:
            # The scale of the weights is not known beforehand, so begin with the least gap.
            waiting = band.frontier.distances
            gaps = waiting[waiting > nearest] - nearest
            self.value = float(gaps.min()) if len(gaps) else 0.0
        elif wasted > _FREE_EXPANSIONS:
            self.value *= _NARROWING
            if expanded > max(2 * band.discovered, _FREE_EXPANSIONS):
                # Beyond a dear barrier, a band may be a million times too wide for the cheap land.
                median = self._median_distance(band.expanded)
                self.value = min(self.value, max(median - nearest, 0.0))
        elif expanded < self._full_band:
            factor = _FAST_WIDENING if expanded < _FEW_CELLS else _WIDENING
            # Never so wide that it would take long to narrow again.
            widest = max(nearest, self.value)
            self.value = min(self.value * factor, widest)

    def _median_distance(self, cells: np.ndarray) -> float:
        """An estimate, from a sample of the cells."""
        sample = np.sort(self._distance.take(cells[:: len(cells) // _BAND_SAMPLE]))
        return float(sample[len(sample) // 2])


class FrontierQueue:
    """The cells that wait to be expanded.

    Every band reads the whole of `frontier`. So when that is very long, its far cells are set aside
    as a *lot*, which comes back when the search has reached its nearest cell.
    """

    def __init__(self, frontier: Frontier) -> None:
        self.frontier = frontier
        # The lots, each with its least distance. The nearest is last.
        self._lots: list[tuple[float, Frontier]] = []
        self._long_bands = 0

    def nearest_distance(self) -> float:
        """The least distance that waits, or infinity. Its lot is brought back if it was aside."""
        nearest = float(self.frontier.distances.min(initial=inf))
        # Lots that tie come back one at a time, or they would make the frontier long again.
        if self._lots and self._lots[-1][0] < nearest:
            nearest, lot = self._lots.pop()
            self.add(lot)
        return nearest

    def add(self, more: Frontier) -> None:
        self.frontier = Frontier.concatenate([self.frontier, more])

    def replace(self, frontier: Frontier, expanded: int) -> None:
        """Take the frontier that is left after a band, which expanded this many cells."""
        self.frontier = frontier
        if len(frontier.cells) > _LONG_FRONTIER + _WAITING_PER_EXPANDED * expanded:
            self._long_bands += 1
        else:
            self._long_bands = 0
        if self._long_bands >= _LONG_BANDS:
            self._long_bands = 0
            self._set_far_cells_aside()

    def _set_far_cells_aside(self) -> None:
        distances = self.frontier.distances
        sample = np.sort(distances[:: len(distances) // _FRONTIER_SAMPLE])
        # Where steps are free, most of the frontier may tie with the cut, so those cells go too.
        is_far = distances >= sample[int(len(sample) * _NEAR_SHARE)]
        lot = self.frontier.select(is_far)
        self.frontier = self.frontier.select(~is_far)
        self._lots.append((float(lot.distances.min()), lot))
        self._lots.sort(key=itemgetter(0), reverse=True)
