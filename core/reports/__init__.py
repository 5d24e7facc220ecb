"""Self-contained HTML reports, drawn with SVG and the standard library.

Begin with `contents.py`, which holds what a report on routes is given, and `route_report.py`, which
lays out its page from `route_tables.py`, `maps.py` and `charts.py`. `comparison_report.py` adds to
such a page. `network_report.py` and `experiment_report.py` each make one of their own.

All markup is built as text. `page.py` has the parts of HTML, and `drawing.py` those of SVG.
"""

from .classes import ClassNames, class_label, class_labels
from .colours import MODEL_COLOURS, boldness, land_colours, option_colour
from .comparison_report import add_comparison, advice_on_models
from .contents import Figures, Impact, MapSite, Route, RouteGroup, Statistics
from .experiment_report import experiment_html
from .network_report import NetworkLink, NetworkReport
from .page import format_value
from .route_report import RouteReport
from .units import Area, Length, format_duration, format_with_unit

__all__ = [
    "MODEL_COLOURS",
    "Area",
    "ClassNames",
    "Figures",
    "Impact",
    "Length",
    "MapSite",
    "NetworkLink",
    "NetworkReport",
    "Route",
    "RouteGroup",
    "RouteReport",
    "Statistics",
    "add_comparison",
    "advice_on_models",
    "boldness",
    "class_label",
    "class_labels",
    "experiment_html",
    "format_duration",
    "format_value",
    "format_with_unit",
    "land_colours",
    "option_colour",
]
