"""Self-contained HTML reports, drawn with SVG and the standard library."""
