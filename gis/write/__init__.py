"""Writes a run's results safely, and styles them.

Begin with `outputs.py`. Each result is written beside its destination (`staging.py`), checked
against what is there (`placement.py`), and moved into place (`delivery.py`).
"""
