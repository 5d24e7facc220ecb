"""What a workbook's XML says about a sheet, and the means to read that XML."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from qgis.PyQt.QtCore import QXmlStreamReader

from ..table_rows import Merge, MisreadCell


@dataclass
class Layout:
    """What GDAL does not tell about a sheet."""

    is_hidden: bool = False
    merges: list[Merge] = field(default_factory=list)
    misread_cells: list[MisreadCell] = field(default_factory=list)


@dataclass
class Element:
    """An XML element. Its tag and the names of its attributes have no namespace."""

    tag: str
    attributes: dict[str, str]
    text: str = ""  # what stands between its start and the next tag


def xml_elements(xml: bytes) -> Iterator[Element]:
    """Yields all the elements of a document in the order in which they start, with no nesting."""
    reader = QXmlStreamReader(xml)
    tokens = QXmlStreamReader.TokenType
    token = reader.readNext()
    while not reader.atEnd():
        if token != tokens.StartElement:
            token = reader.readNext()
            continue
        attributes = {str(pair.name()): str(pair.value()) for pair in reader.attributes()}
        element = Element(str(reader.name()), attributes)
        token = reader.readNext()
        if token == tokens.Characters:
            element.text = str(reader.text())
        yield element
