"""Turns layers and a table of rules into one ranked surface, a block at a time."""
