"""Reads one band of a raster layer, window by window, and tells data from NoData.

Begin at `base.py`, whose `Band` is all that the rest of the plugin sees. `open_band` chooses a
subclass for a layer: `GdalBand` where it can, since QGIS resamples and rounds what it reads, and
otherwise one that asks the layer's provider.
"""

from .base import Band
from .opening import open_band

__all__ = ["Band", "open_band"]
