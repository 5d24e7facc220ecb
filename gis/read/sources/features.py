"""Reads features to the end. When a file or a connection fails, QGIS's iterators just stop."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Callable

from osgeo import gdal
from qgis.core import QgsFeature, QgsFeatureRequest, QgsProcessingFeatureSource

from ....core.progress import NO_PROGRESS, Progress
from .failures import collect_logged_problems, unreadable_layer_error

# The `getFeatures` of a layer or a source.
GetFeatures = Callable[[QgsFeatureRequest], Iterator[QgsFeature]]

_FEATURES_PER_BATCH = 200


def unchecked_features_of(source: QgsProcessingFeatureSource) -> GetFeatures:
    """Its `getFeatures`, letting invalid geometries through: even they cover some cells."""
    skip_checks = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    return lambda request: source.getFeatures(request, skip_checks)


def read_features(source: QgsProcessingFeatureSource, progress: Progress) -> Iterator[QgsFeature]:
    """Yields all the features of a parameter's source, or raises a PathError."""
    get_features = unchecked_features_of(source)
    name = source.sourceName()
    count = source.featureCount()
    for batch in read_feature_batches(get_features, name, count, QgsFeatureRequest(), progress):
        yield from batch


def read_feature_batches(
    get_features: GetFeatures,
    layer_name: str,
    feature_count: int,
    request: QgsFeatureRequest,
    progress: Progress,
) -> Iterator[list[QgsFeature]]:
    """Yields the features that a request asks for, in batches, and checks that none was lost.

    Too few features, or a warning in the log, may mean a failure but do not prove one. The layer
    is then read again: a second reading that goes well, and agrees, shows that the first was whole.

    Args:
        get_features: Starts a reading of the layer.
        layer_name: What an error calls the layer.
        feature_count: The layer's own count of all its features. It may be stale, an estimate, or
            negative if it is not known.
        request: Which features and attributes to read.
        progress: Hears how far the reading is, and may cancel it.

    Raises:
        PathError: The layer could not be read to its end. This may come after the last batch.
    """
    problems: list[str] = []
    read_count = 0
    for batch in _read_batches(get_features, layer_name, request, problems):
        progress.report(read_count / max(feature_count, read_count + 1))
        read_count += len(batch)
        yield batch

    is_short = request.filterRect().isNull() and read_count < feature_count
    # A server that is down counts 0 features too, so to match that count proves nothing.
    is_surely_whole = 0 < read_count == feature_count
    if is_short or (problems and not is_surely_whole):
        new_problems: list[str] = []
        bare_request = QgsFeatureRequest(request).setNoAttributes()
        reread = _read_batches(get_features, layer_name, bare_request, new_problems, progress)
        reread_count = sum(len(batch) for batch in reread)
        if new_problems or reread_count != read_count:
            first_problem = next(iter(problems + new_problems), "")
            raise unreadable_layer_error(layer_name, first_problem)

    # The request may rightly match nothing, but a layer that has features must give one.
    if feature_count > 0 and read_count == 0:
        any_features = list(get_features(QgsFeatureRequest().setLimit(1)))
        if not any_features:
            raise unreadable_layer_error(layer_name)


def _read_batches(
    get_features: GetFeatures,
    layer_name: str,
    request: QgsFeatureRequest,
    problems: list[str],
    progress: Progress = NO_PROGRESS,
) -> Iterator[list[QgsFeature]]:
    """Reads the layer once, and appends to `problems` what its provider logs.

    The log is heard only while a batch is fetched, so what the caller does between batches is not
    blamed on the layer.
    """
    with collect_logged_problems(problems):
        features = get_features(request)
    while True:
        progress.check()
        gdal.ErrorReset()
        with collect_logged_problems(problems):
            batch = list(islice(features, _FEATURES_PER_BATCH))
        if gdal.GetLastErrorType() >= gdal.CE_Failure:
            raise unreadable_layer_error(layer_name, gdal.GetLastErrorMsg())
        if not batch:
            return
        yield batch
