"""How results look when they are loaded.

A `Style` is a function that takes a layer and sets its renderer. Most names here make one from what
a run knows; `density` and `numbered` are styles themselves. Begin with `loading.py`, which has QGIS
apply a style once it has loaded the layer.
"""

from .corridors import corridor
from .lines import by_model, by_value, options
from .loading import Style, apply_on_loading, hiding
from .points import numbered
from .saving import is_own_style, save_style_beside
from .surfaces import density, ranked, surface, zones

__all__ = [
    "Style",
    "apply_on_loading",
    "by_model",
    "by_value",
    "corridor",
    "density",
    "hiding",
    "is_own_style",
    "numbered",
    "options",
    "ranked",
    "save_style_beside",
    "surface",
    "zones",
]
