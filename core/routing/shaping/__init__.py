"""Turns the best path on the grid into a line that can be built. None of it is proven best."""
