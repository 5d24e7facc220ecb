"""The Toolbox entries, one to a file.

Each declares its parameters and help, and does its work in `perform`. Begin with
`minimax_cost_path.py`, and follow it into `framework/path_algorithm.py`.
"""
