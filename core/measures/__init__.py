"""Measures paths and lines."""
