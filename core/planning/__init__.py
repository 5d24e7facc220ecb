"""Jobs that take many searches. They are built on the `Router`, which finds one path at a time.

Begin with `terminals.py`, which holds the places to be joined. `pairing.py` chooses the pairs among
them, and `links.py` finds their paths. The rest can be read in any order:

- Networks: `spanning_trees.py`, `neighbours.py` with `catchments.py`, and `waypoints.py`.
- Rasters of scores: `surfaces.py`, and `corridors.py` with `corridor_width.py` and `hub_sums.py`.
- A network and its corridors at once: `corridor_network.py`.
- Several paths for one pair: `alternatives.py`, `tradeoff.py`, `detour_front.py` and
  `sensitivity.py`.

A flat cell is the index `row * columns + column` of a cell of the whole grid.
"""

from .alternatives import (
    MAX_OPTIONS,
    Alternative,
    find_alternatives,
    find_direct_line,
    is_beaten_by_direct_line,
)
from .corridor_network import link_neighbours_with_corridors
from .corridor_width import CorridorWidth
from .corridors import Corridor, corridor_between, merge_corridors
from .detour_front import find_detour_front
from .links import Connection, Link, connections_among, is_too_costly, minimised_sum, route_links
from .neighbours import (
    OverlappingTerminals,
    ThroughThirdTerminal,
    catchments_guide_searches,
    count_groups,
)
from .pairing import MAX_PAIRS, Pairing, connect_terminals, count_pairs
from .sensitivity import greatest_shift, path_density, run_renumbering_trials
from .surfaces import accumulated_cost, allocation, bottleneck_surface
from .terminals import Terminal, all_cells, id_key, id_sort_key
from .tradeoff import Front, FrontKind, find_tradeoff_front

__all__ = [
    "MAX_OPTIONS",
    "MAX_PAIRS",
    "Alternative",
    "Connection",
    "Corridor",
    "CorridorWidth",
    "Front",
    "FrontKind",
    "Link",
    "OverlappingTerminals",
    "Pairing",
    "Terminal",
    "ThroughThirdTerminal",
    "accumulated_cost",
    "all_cells",
    "allocation",
    "bottleneck_surface",
    "catchments_guide_searches",
    "connect_terminals",
    "connections_among",
    "corridor_between",
    "count_groups",
    "count_pairs",
    "find_alternatives",
    "find_detour_front",
    "find_direct_line",
    "find_tradeoff_front",
    "greatest_shift",
    "id_key",
    "id_sort_key",
    "is_beaten_by_direct_line",
    "is_too_costly",
    "link_neighbours_with_corridors",
    "merge_corridors",
    "minimised_sum",
    "path_density",
    "route_links",
    "run_renumbering_trials",
]
