"""The base classes, and the steps that Toolbox entries share."""
