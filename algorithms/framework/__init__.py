"""The base classes, and the steps that Toolbox entries share.

Begin with `base.py`, which makes a `Job` of each run. `routing.py` finds that run's paths, and
`route_algorithm.py` writes them. `options.py` has one record for each option that shapes a route.
"""
