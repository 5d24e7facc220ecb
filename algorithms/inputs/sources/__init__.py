"""Reads one layer or file as people really save it, knowing nothing of the run."""
