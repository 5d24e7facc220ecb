"""Turns the best path on the grid into a line that can be built.

Begin with `finishing.py`. It eases a trail's hairpins (`hairpins.py`), and then has the fitter
(`fitting.py`) find straight legs that keep to the limits on bends.
"""
