"""The Toolbox entries, one to a file."""
