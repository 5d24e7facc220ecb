"""How results look when they are loaded.

A `Style` is a function that takes a layer and sets its renderer. Most names here make one from what
a run knows; `density` and `numbered_points` are styles themselves. Begin with `loading.py`, which
has QGIS apply a style once it has loaded the layer.
"""

from .corridors import corridor
from .lines import by_merit, by_model, by_value
from .loading import PostProcessor, Style, with_hidden_fields
from .points import numbered_points
from .saving import is_own_style, save_style_beside
from .surfaces import continuous_surface, density, ranked_classes, zones

__all__ = [
    "PostProcessor",
    "Style",
    "by_merit",
    "by_model",
    "by_value",
    "continuous_surface",
    "corridor",
    "density",
    "is_own_style",
    "numbered_points",
    "ranked_classes",
    "save_style_beside",
    "with_hidden_fields",
    "zones",
]
