"""How results look when they are loaded."""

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
    "options",
    "ranked",
    "surface",
    "zones",
]
