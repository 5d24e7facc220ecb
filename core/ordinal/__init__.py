"""The exact class-by-class search. docs/solver.md explains how its parts fit together."""
