"""Takes from a QGIS layer the plain values that describe a band. Call these on the main thread."""

from __future__ import annotations

from osgeo import osr
from qgis.core import QgsRasterLayer, QgsRasterRange

from .....core import PathError
from ....common.text import InputError
from ..spans import Span
from .nodata import DeclaredNoData


def layer_nodata(layer: QgsRasterLayer, band_number: int) -> DeclaredNoData:
    """The NoData of a band as the layer's properties show it."""
    provider = layer.dataProvider()
    source_value = provider.sourceNoDataValue(band_number)
    has_source_value = provider.sourceHasNoDataValue(band_number)
    is_in_use = provider.useSourceNoDataValue(band_number)
    user_spans = [_span_of(user_range) for user_range in provider.userNoDataValues(band_number)]
    return DeclaredNoData(
        value=source_value if is_in_use else None,
        switched_off=source_value if has_source_value and not is_in_use else None,
        user_spans=user_spans,
        is_declared=has_source_value or bool(user_spans),
    )


def metres_per_vertical_unit(crs_wkt: str) -> float | None:
    """The unit of heights in a compound CRS. None for a CRS with no vertical part."""
    if not crs_wkt.startswith(("COMPD_CS", "COMPOUNDCRS")):
        return None
    return osr.SpatialReference(crs_wkt).GetTargetLinearUnits("VERT_CS")


def not_real_numbers_error(layer: QgsRasterLayer) -> PathError:
    return InputError(
        'The cells of "{}" hold colours or complex numbers. Choose a raster of ordinary values.',
        layer.name(),
    )


def _span_of(user_range: QgsRasterRange) -> Span:
    kinds = QgsRasterRange.BoundsType
    return Span(
        user_range.min(),
        user_range.max(),
        includes_low=user_range.bounds() in (kinds.IncludeMinAndMax, kinds.IncludeMin),
        includes_high=user_range.bounds() in (kinds.IncludeMinAndMax, kinds.IncludeMax),
    )
