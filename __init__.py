"""Ordinal Paths: exact minisum, minimax and maximin paths across a raster."""


def classFactory(iface: object) -> object:
    """QGIS calls this to load the plugin. `core` must import without QGIS, so the import is here."""
    from .plugin import Plugin

    return Plugin()
