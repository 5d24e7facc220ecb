"""Finds the best routes along any grid of steps, on either engine.

Begin with `routes.py`. Each search keeps all the routes that tie, so that the next can choose among
them. `search.py` is the loop, and `engines/` has its kernels.
"""
