"""Finds the best routes along any grid of steps, on either engine.

Each search keeps all the routes that tie, so that the next can choose among them. From the top:

- `minisum.py` and `flooding.py` chain searches into least-cost and class-by-class paths.
- `routes.py` holds a set of tied routes, and narrows it by one search. Begin there.
- `search.py` is the loop of one search, which `bands.py` paces.
- `engines/` weighs the steps and has the inner loops, for numpy and for numba.

`steering.py` and `flats.py` only save time, and `straightest.py` picks the final path.

A *cell* is a flat index, row * columns + column. A *step mask* is an integer whose bit n stands for
step n of `movement/steps.py`. *Sources* are the cells where routes may begin, and a *goal* is an
array of cells, on any of which a route may end. A *distance* is the least weight of a route from
the sources, whether that weight is a length, a sum of costs or a worst value.
"""

from .engines import Engine

__all__ = ["Engine"]
