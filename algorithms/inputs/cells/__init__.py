"""Finds what features and other rasters put in each cell of a frame."""
