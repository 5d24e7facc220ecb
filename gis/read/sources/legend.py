"""The names of a raster's classes, from wherever they are kept."""

from __future__ import annotations

import json
import math
import os
import re
from collections.abc import Iterable, Iterator
from typing import Any

from osgeo import gdal, ogr
from qgis.core import (
    QgsColorRampShader,
    QgsPalettedRasterRenderer,
    QgsRasterLayer,
    QgsSingleBandPseudoColorRenderer,
)

from ...common import gdal_calls
from ...common.gdal_calls import CLASSES_ITEM, GdalError

Labels = Iterable[tuple[Any, Any]]  # values and their labels, as they were found

_NUMBER = r"[-+]?\d+(?:[.,]\d+)?"
_LEADING_NUMBER = re.compile(rf"({_NUMBER})[\s.:=)\-\N{{EN DASH}}]+(?=[^\W\d])")
_TRAILING_NUMBER = re.compile(rf"\s*[(\[]({_NUMBER})[)\]]$")
_NO_WORDS = re.compile(r"(?:[\W\d]|(?<=\d)e[-+]?(?=\d)|inf|nan)*", re.IGNORECASE)
_NAME_COLUMN = re.compile("name|label|class|categ|cover|desc", re.IGNORECASE)
_WIDEST_RANGE = 256


def class_names(layer: QgsRasterLayer, band: int, of_ramps: bool = True) -> dict[float, str]:
    """The name of each value that has one, without the number. Call it on the main thread.

    A label of a colour ramp stands for a range, of which only some values get the name.
    """
    styled = [*_with_style_file(layer), layer]
    if not of_ramps:
        styled = [one for one in styled if isinstance(one.renderer(), QgsPalettedRasterRenderer)]
    labels = [*_in_file(layer, band), *(label for one in styled for label in _in_legend(one, band))]
    names: dict[float, str] = {}
    # A later name replaces an earlier one, so what the user sees in the legend wins.
    for value, label in labels:
        if isinstance(value, (int, float)) and (name := _name_in(label, value)):
            names[float(value)] = name
    return names


def _name_in(label: Any, value: float) -> str:
    """What a label says besides the value."""
    if isinstance(label, str):  # GDAL hands over what is not UTF-8 as bytes, or as lone surrogates
        label = label.encode("utf-8", "surrogateescape")
    name = " ".join(label.decode("utf-8", "replace").split()) if isinstance(label, bytes) else ""
    for found in (_TRAILING_NUMBER.search(name), _LEADING_NUMBER.match(name)):
        if found and math.isclose(float(found[1].replace(",", ".")), value, rel_tol=1e-6):
            name = name[: found.start()] + name[found.end() :]
    return "" if _NO_WORDS.fullmatch(name) else name


def _in_legend(layer: QgsRasterLayer, band: int) -> Labels:
    renderer = layer.renderer()
    if renderer is None or renderer.usesBands() != [band]:
        return []
    if isinstance(renderer, QgsPalettedRasterRenderer):
        return [(one.value, one.label) for one in renderer.classes()]
    if isinstance(renderer, QgsSingleBandPseudoColorRenderer) and renderer.shader():
        ramp = renderer.shader().rasterShaderFunction()
        if isinstance(ramp, QgsColorRampShader):
            items = [(item.value, item.label) for item in ramp.colorRampItemList()]
            if ramp.colorRampType() == QgsColorRampShader.Type.Discrete:
                return _in_ranges(items, renderer.classificationMin(), renderer.classificationMax())
            return items
    return []


def _with_style_file(layer: QgsRasterLayer) -> list[QgsRasterLayer]:
    """Processing opens a raster that is given by its path without the style beside it."""
    if layer.project() or not os.path.isfile(layer.styleURI()):
        return []
    return [QgsRasterLayer(layer.source(), "", layer.providerType())]


def _in_ranges(items: Labels, lowest: float, highest: float) -> Iterator[tuple[float, str]]:
    """Each item is the upper end of a range, and names the whole numbers in it too."""
    below = math.ceil(lowest) - 1 if math.isfinite(lowest) else math.nan
    for upper, label in items:
        end = upper if math.isfinite(upper) else highest
        if math.isfinite(upper) or end > below:
            name = _name_in(label, end)
            yield end, name
            if end - below <= _WIDEST_RANGE:
                yield from ((n, name) for n in range(math.floor(below) + 1, math.floor(end) + 1))
        below = end


def _in_file(layer: QgsRasterLayer, number: int) -> Labels:
    dataset = _opened(gdal.Open, layer.source()) if layer.providerType() == "gdal" else None
    if not dataset or not 1 <= number <= dataset.RasterCount:
        return []
    band = dataset.GetRasterBand(number)
    band.GetMetadata()  # until then, a GeoTIFF has not read the sidecar that holds its categories
    return [
        *enumerate(band.GetCategoryNames() or []),
        *_in_attribute_table(band.GetDefaultRAT()),
        *_in_esri_table(f"{layer.source()}.vat.dbf"),
        *_in_metadata(band.GetMetadataItem(CLASSES_ITEM)),
    ]


def _in_attribute_table(table: gdal.RasterAttributeTable | None) -> Labels:
    if table is None:
        return []
    columns = {table.GetNameOfCol(n).lower(): n for n in range(table.GetColumnCount())}
    texts = [name for name, n in columns.items() if table.GetTypeOfCol(n) == gdal.GFT_String]
    name, value = table.GetColOfUsage(gdal.GFU_Name), table.GetColOfUsage(gdal.GFU_MinMax)
    if name < 0 and not texts:
        return []
    name = name if name >= 0 else columns[_likeliest(texts)]
    value = value if value >= 0 else columns.get("value", -1)
    if value < 0 and table.GetColOfUsage(gdal.GFU_Min) >= 0:
        return []  # its rows are ranges
    is_binned, first, step = table.GetLinearBinning()
    first, step = (first, step) if is_binned else (0, 1)
    return [
        (
            table.GetValueAsDouble(row, value) if value >= 0 else first + row * step,
            table.GetValueAsString(row, name),
        )
        for row in range(table.GetRowCount())
    ]


def _in_esri_table(path: str) -> Labels:
    """The attribute table that ArcGIS keeps beside a raster, which older GDAL does not read."""
    source = _opened(ogr.Open, path)
    if not source:
        return []
    table = source.GetLayer()
    texts = [field.name for field in table.schema if field.type == ogr.OFTString]
    if not texts or table.FindFieldIndex("value", True) < 0:
        return []
    name = _likeliest(texts)
    return [(row.GetFieldAsDouble("value"), row.GetField(name)) for row in table]


def _in_metadata(item: str | None) -> Labels:
    try:
        return list(dict(json.loads(item or "[]")).items())
    except (ValueError, TypeError):
        return []


def _likeliest(columns: list[str]) -> str:
    return next(filter(_NAME_COLUMN.search, columns), columns[0])


def _opened(open_file: Any, path: str) -> Any:
    """None if it cannot be opened, since a run can do without names."""
    try:
        return gdal_calls.call(open_file, path)
    except GdalError:
        return None
