"""Turns the best path on the grid into a line that can be built.

Begin with `finish_line` in `finishing.py`. It has two stages, both in a `workspace.py` round the
path, and neither is proven best:

1. A trail gets fewer hairpins (`hairpins.py`), by a search that knows its heading (`turning.py`).
2. The path is replaced by straight legs (`straightening.py`). The *fitter* (`fitting.py`) finds
   them in rounds (`rounds.py`): it offers points (`candidates.py`), judges the legs between them
   (`judging.py`), and takes the cheapest chain (`chains.py`).

Unless it is a `Path`, a line here is an (n, 2) array of the (row, column) of its vertices, in which
whole numbers are cell centres.
"""
