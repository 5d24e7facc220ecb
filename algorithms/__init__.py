"""The Toolbox entries, one to a file.

Each declares its parameters and help, and reads them into one of the runs in `gis/runs`, which does
the work. Begin with `minimax_cost_path.py`, and follow it into `framework/path_algorithm.py`.
"""
