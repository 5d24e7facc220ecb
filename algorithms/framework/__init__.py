"""The base classes of the Toolbox entries, and the only code beside them that names parameters.

Begin with `base.py`, which takes a run from its parameters to its files. `parameters.py` and
`options.py` define the parameters that entries share, and `settings.py` reads them into the typed
settings of `gis/`.
"""
