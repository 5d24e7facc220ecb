"""Reads a run's parameters and layers into land and terminals."""
