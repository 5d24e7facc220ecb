"""Turns a model and two terminals into a finished path, or into the reason why there is none."""
