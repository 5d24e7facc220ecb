"""Three ways to *open* a class: to keep only the routes of a block that are shortest over it.

Only length over that class counts, so each lower region is free to cross and acts as one vertex.
All three ways give the same routes, and differ in the number of cells that they suit:

- `small.py`: about a hundred, in plain Python.
- `listed.py`: a few thousand, with every step listed in arrays. It is the plainest, so begin there.
- `broad.py`: any more, by a search of the grid. `shores.py` and `class_search.py` are its parts.

`tracts.py` finds the cells of the class that can matter, and `class_cells.py` lists them all.
`backoff.py` decides when a cheap way is worth trying. For blocks, batches, arcs and ports, see
`../arcs.py`.
"""
