"""All the code that needs QGIS or GDAL, but knows no parameter of a dialog by name.

A run goes down and up again: `read/` turns layers into land and sites, `routes/` has the core
connect them, `results/` makes tables, reports and sentences of that, and `write/` saves them.
`ranking/` builds a surface from rules, and `impacts/` measures what lines cross. Begin with
`routes/routing.py`.
"""
