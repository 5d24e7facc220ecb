"""Turns lines into what the user gets: tables of features, reports, and sentences for the log.

Begin with `deliver_routes` in `routes.py`, which calls most of the rest. `line_options.py` says
what each option adds to all three.
"""
