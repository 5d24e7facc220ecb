"""A planner's jobs that take many searches: pairs, surfaces, trade-offs and options.

Begin with `pairing.py`, which chooses the pairs, and `links.py`, which finds their paths.
"""
