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
