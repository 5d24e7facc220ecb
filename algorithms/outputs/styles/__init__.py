"""How results look when they are loaded."""

from .files import is_own_style, save_beside
from .loading import Style, apply_on_loading, hiding
from .rasters import corridor, density, ranked, surface, zones
from .routes import by_model, by_value, options

__all__ = [
    "Style",
    "apply_on_loading",
    "by_model",
    "by_value",
    "corridor",
    "density",
    "hiding",
    "is_own_style",
    "options",
    "ranked",
    "save_beside",
    "surface",
    "zones",
]
