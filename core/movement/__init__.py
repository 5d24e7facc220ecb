"""The rules for moving on the land, and the grid of steps that they give."""
