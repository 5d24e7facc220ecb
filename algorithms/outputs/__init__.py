"""Writes a run's results safely, and styles them."""
