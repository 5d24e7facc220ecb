"""Turns a model and two terminals into a finished path, or into the reason why there is none.

Begin with `Router.best_line` in `router.py`. It takes these steps:

1. `objective.py` works out the values that the model ranks, and those that it adds up.
2. `grid_search.py` picks a search, and finds the best path on the grid. Under a budget of length,
   `detours.py` does so instead, with the help of `pricing.py` and `blending.py`.
3. `shaping/` makes a line of that path, if the rules of movement ask for one.

Where there is no path, `obstacles.py` says why.

Lines are compared in two ways. `Objective.sort_key` is the model's own order, which no one number
can express. `LineWeights.weigh` is one number, for the methods that must trade a cost against a
bend or a length. While they work, those methods add the same weights up step by step
(`pricing.py`), or estimate them for thousands of legs at once (`shaping/judging.py`).
"""

from .obstacles import explain_no_path, greatest_width_at
from .router import Router

__all__ = ["Router", "explain_no_path", "greatest_width_at"]
