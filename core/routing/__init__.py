"""Turns a model and two terminals into a finished path, or into the reason why there is none.

Begin with `Router.best_line` in `router.py`. It picks a search, keeps to a budget (`detours.py`),
and has `shaping/` make a line of the path. `obstacles.py` explains a failure.
"""
