"""Reads features to the end. When a file or a connection fails, QGIS's iterators just stop."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Callable

from osgeo import gdal
from qgis.core import QgsFeature, QgsFeatureRequest, QgsProcessingFeatureSource

from ....core.progress import NO_PROGRESS, Progress
from .failures import heard_complaints, unreadable

Fetch = Callable[[QgsFeatureRequest], Iterator[QgsFeature]]

_AT_ONCE = 200


def features_of(source: QgsProcessingFeatureSource, progress: Progress) -> Iterator[QgsFeature]:
    """All the features of a parameter. Cells can be found under one that crosses itself too."""
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    described = source.sourceName(), source.featureCount(), QgsFeatureRequest()
    for batch in batches(lambda asked: source.getFeatures(asked, unchecked), *described, progress):
        yield from batch


def batches(
    fetch: Fetch, name: str, count: int, request: QgsFeatureRequest, progress: Progress
) -> Iterator[list[QgsFeature]]:
    """What the request asks for, or else a PathError.

    `count` is the layer's own. It may be stale or an estimate, so a shortfall proves nothing.
    """
    complaints: list[str] = []
    done = 0
    for batch in _read(fetch, name, request, complaints):
        progress.report(done / max(count, done + 1))
        done += len(batch)
        yield batch

    is_short = request.filterRect().isNull() and done < count
    # A server that is down counts 0 features too.
    if is_short or (complaints and not 0 < done == count):
        # A second reading that goes well, and agrees, shows that the first was complete.
        later: list[str] = []
        bare = QgsFeatureRequest(request).setNoAttributes()
        again = sum(len(batch) for batch in _read(fetch, name, bare, later, progress))
        if later or again != done:
            raise unreadable(name, next(iter(complaints + later), ""))
    if count > 0 and not done and not list(fetch(QgsFeatureRequest().setLimit(1))):
        raise unreadable(name, "")


def _read(
    fetch: Fetch,
    name: str,
    request: QgsFeatureRequest,
    complaints: list[str],
    progress: Progress = NO_PROGRESS,
) -> Iterator[list[QgsFeature]]:
    with heard_complaints(complaints):
        features = fetch(request)
    while True:
        progress.check()
        gdal.ErrorReset()
        with heard_complaints(complaints):
            batch = list(islice(features, _AT_ONCE))
        if gdal.GetLastErrorType() >= gdal.CE_Failure:
            raise unreadable(name, gdal.GetLastErrorMsg())
        if not batch:
            return
        yield batch
