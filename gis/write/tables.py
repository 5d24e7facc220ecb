"""The features of one output."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsField, QgsGeometry, QgsWkbTypes


@dataclass
class Table:
    """A vector layer that is held in memory until it is written.

    Attributes:
        columns: Its fields.
        geometry_type: The type of every geometry; NoGeometry for a plain table.
        crs: The CRS of the geometries.
        features: Its rows, whose attributes are in the order of `columns`.
        names: A name for each feature, for KML and GPX. With none, the features are numbered.
        metres_per_z: The metres in one unit of the geometries' heights, if that is known.
    """

    columns: list[QgsField]
    geometry_type: QgsWkbTypes.Type = QgsWkbTypes.Type.NoGeometry
    crs: QgsCoordinateReferenceSystem = field(default_factory=QgsCoordinateReferenceSystem)
    features: list[QgsFeature] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    metres_per_z: float | None = None

    def add(self, row: list[Any], geometry: QgsGeometry | None = None) -> None:
        """Add a feature. Its numbers must be Python's own: QGIS drops one that has numpy's."""
        feature = QgsFeature()
        feature.setAttributes(row)
        feature.setGeometry(QgsGeometry() if geometry is None else geometry)
        self.features.append(feature)
