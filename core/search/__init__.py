"""Finds the best routes along any grid of steps, on either engine."""
