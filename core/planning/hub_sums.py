"""One search from a terminal, which gives both its paths to several partners and their corridors.

The search goes a little beyond the partners, as far as their corridors can reach. A path is traced
back through its sums. A corridor adds to them the sums of one more search, from the partner, which
never leaves that corridor.
"""

from __future__ import annotations

import numpy as np

from ..movement.windows import wide_windows
from ..progress import Progress
from ..routing.router import PathCells, Router
from ..search.minisum import settle_ties
from ..search.routes import Routes
from .catchments import Catchments, Hub
from .corridor_width import CorridorWidth
from .surfaces import accumulated_cost


class HubSums:
    """The least sums from a hub, on all the land that its partners' corridors may cover.

    Attributes:
        window: A small window of the router's costs that holds all the cells that were reached.
        sums: By row and column of that window. They are exact within the corridors. Elsewhere
            they may be too high, or infinite.
    """

    def __init__(
        self,
        router: Router,
        catchments: Catchments,
        hub: Hub,
        width: CorridorWidth,
        progress: Progress,
    ) -> None:
        self._hub = hub
        self._engine = router.engine
        admits = catchments.fence(hub.partners, width) if width.is_limited else None
        goals = [partner.cells for partner in hub.partners]
        # Ever wider windows are tried, until the search keeps off the rim.
        for wide_window in wide_windows(router.objective.costs, hub.terminal.cells, *goals):
            sums = accumulated_cost(
                wide_window.grid,
                wide_window.to_window_cells(hub.terminal.cells),
                router.engine,
                progress.silent(),
                admits=wide_window.adapt_to_window(admits),
            ).data
            has_reached_rim = (sums.take(wide_window.rim) < np.inf).any()
            if not has_reached_rim:
                break
        self.window, bounds = wide_window.shrink_to(sums < np.inf)
        self.sums = np.ascontiguousarray(sums[bounds])

    def paths_to_partners(self, progress: Progress) -> list[PathCells]:
        """For each partner, the whole grid's flat cells of its best path, from the hub onwards."""
        window = self.window
        sources = window.to_window_cells(self._hub.terminal.cells)
        goals = [window.to_window_cells(partner.cells) for partner in self._hub.partners]
        routes = Routes.all(window.grid, sources, goals, progress.silent())
        sums = self.sums.flatten()  # a copy, which settling the ties overwrites
        cheapest = routes.keep_cheapest_by(sums, self._engine, progress.silent())
        paths = settle_ties(cheapest, window.grid.values, sums, self._engine, progress)
        return [None if cells is None else window.to_whole_cells(cells) for cells in paths]
