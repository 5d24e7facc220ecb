"""Ordinal Paths: exact minisum, minimax and maximin paths across a raster."""


def classFactory(iface: object) -> object:
    """Loads the plugin. The import is in here so that `core` can be used without QGIS."""
    from .plugin import Plugin

    return Plugin()
