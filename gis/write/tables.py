"""The features of one output."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsFeature, QgsField, QgsGeometry, QgsWkbTypes


@dataclass
class Table:
    columns: list[QgsField]
    geometry_type: QgsWkbTypes.Type
    crs: QgsCoordinateReferenceSystem
    features: list[QgsFeature] = field(default_factory=list)
    names: list[str] = field(default_factory=list)  # for formats that give each feature one
    metres_per_z: float | None = None  # in a unit of its heights, if that is known

    def add(self, row: list[Any], geometry: QgsGeometry | None = None) -> None:
        """The row must hold Python's own numbers: QGIS drops a feature that has numpy's."""
        feature = QgsFeature()
        feature.setAttributes(row)
        feature.setGeometry(QgsGeometry() if geometry is None else geometry)
        self.features.append(feature)
