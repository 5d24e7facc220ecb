"""Has the core connect a run's sites, and refuses a result that cannot be trusted.

Begin with `find_paths` in `routing.py`. `failures.py` words why a pair has no path.
`ambiguity_checks.py` and `waypoints.py` hold the refusals.
"""
