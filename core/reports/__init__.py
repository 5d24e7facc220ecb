"""Self-contained HTML reports, drawn with SVG and the standard library.

Begin with `contents.py`, which holds what a report on routes is given, and `route_report.py`, which
lays out its page from `route_tables.py`, `maps.py` and `charts.py`. `comparison_report.py` adds to
such a page. `network_report.py` and `experiment_report.py` each make one of their own.

All markup is built as text. `page.py` has the parts of HTML, and `drawing.py` those of SVG.
"""
