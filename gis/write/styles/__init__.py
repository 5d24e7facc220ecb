"""How results look when they are loaded."""

from .lines import by_model, by_value, options
from .loading import Style, apply_on_loading, hiding
from .points import numbered
from .saving import is_own_style, save_beside
from .surfaces import corridor, density, ranked, surface, zones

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
    "save_beside",
    "surface",
    "zones",
]
