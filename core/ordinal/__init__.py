"""The exact class-by-class search for minimax paths, on steps to the 4 or 8 neighbours of a cell.

A *class* is the set of cells with one value. The best path has the least length over the worst
class; among those that tie, the least over the next; and so on. The solver *opens* one class at a
time: it keeps the routes that are shortest over that class, with all lower land free to cross.

Begin with `solver.py`, which other packages call. Then read `arcs.py` for the state of a search,
and `refinement.py` for its main loop. docs/solver.md has a worked example and a glossary.
"""
