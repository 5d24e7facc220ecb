"""The hidden sheets and merged cells of an ods file, and its content as GDAL can read it."""

from __future__ import annotations

import re

from ..table_rows import Merge
from .layout import Layout, xml_elements

CONTENT_PART = "content.xml"  # the member of the ZIP that holds all the sheets

_COMMENT = re.compile(rb"<office:annotation[\s>].*?</office:annotation>", re.DOTALL)
# A tab, a line break, or some spaces with their count.
_WHITE_SPACE = re.compile(rb'<text:(?:tab|line-break|s)(?: text:c="(\d{1,4})")?\s*/>')
_LONG_RUN_OF_ROWS = re.compile(rb'number-rows-repeated="\d{5,}"')


def simplify_content(content: bytes) -> bytes:
    """The XML of the sheets without the three things that GDAL misreads."""
    # It takes a comment for a part of its cell's text.
    content = _COMMENT.sub(b"", content)
    # It drops white space that is written as an element, so that 20 and 30 become 2030.
    content = _WHITE_SPACE.sub(lambda match: b" " * int(match[1] or 1), content)
    # It ends a sheet at a gap of over 10,000 rows. The rows below get lower numbers instead.
    return _LONG_RUN_OF_ROWS.sub(b'number-rows-repeated="1000"', content)


def read_layouts(content: bytes) -> dict[str, Layout]:
    """The layouts by the names of the sheets. A plain sheet may be missing."""
    layouts: dict[str, Layout] = {}
    if b"rows-spanned" not in content and b'display="false"' not in content:
        return layouts  # as in most files, which are spared the slow walk below

    hidden_styles = set()  # a sheet is hidden by its style, and the styles come first
    style_name = ""
    layout = Layout()
    row = 0
    next_row = 1
    column = 0
    for element in xml_elements(content):
        attributes = element.attributes
        if element.tag == "style":
            style_name = attributes.get("name", "")
        elif element.tag == "table-properties" and attributes.get("display") == "false":
            hidden_styles.add(style_name)
        elif element.tag == "table":
            layout = Layout(is_hidden=attributes.get("style-name") in hidden_styles)
            layouts[attributes.get("name", "")] = layout
            next_row = 1
        elif element.tag == "table-row":
            row = next_row
            next_row += int(attributes.get("number-rows-repeated", 1))
            column = 0
        elif element.tag in ("table-cell", "covered-table-cell"):
            row_span = int(attributes.get("number-rows-spanned", 1))
            if row_span > 1:
                layout.merges.append(Merge(row, row + row_span - 1, column))
            column += int(attributes.get("number-columns-repeated", 1))
    return layouts
