"""From any layer that QGIS can open to something that the engine reads."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from ..engine import cz

# The engine reads these itself. It copes with titles, totals and decimal commas, and QGIS does not.
TABLE_FILES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")
GEOTIFFS = (".tif", ".tiff")


def is_file(value: object, endings: tuple[str, ...]) -> bool:
    return isinstance(value, str) and value.lower().endswith(endings) and Path(value).is_file()


def _cell(value: Any) -> Any:
    if value is None or isinstance(value, (str, int, float)):
        return value
    # Under Qt 5, a NULL is an object.
    if hasattr(value, "isNull") and value.isNull():
        return None
    if isinstance(value, (QDate, QDateTime, QTime)):
        return value.toString(Qt.DateFormat.ISODate)
    return str(value)


def _wkb(geometry: QgsGeometry) -> bytes | None:
    if geometry.isNull():
        return None
    if geometry.requiresConversionToStraightSegments():
        geometry.convertToStraightSegment()
    return bytes(geometry.asWkb())


def table_of(
    source: QgsProcessingFeatureSource,
    context: QgsProcessingContext,
    feedback: QgsProcessingFeedback,
) -> cz.Table:
    """The features as QGIS shows them, with its own transformation to longitude and latitude."""
    request = QgsFeatureRequest()
    astray: list[int] = []
    if source.sourceCrs().isValid():
        lon_lat = QgsCoordinateReferenceSystem("EPSG:4326")
        request.setDestinationCrs(lon_lat, context.transformContext())
        request.setTransformErrorCallback(lambda feature: astray.append(feature.id()))
    features = []
    # The engine mends or reports faulty shapes, row by row.
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    for feature in source.getFeatures(request, unchecked):
        if feedback.isCanceled():
            raise cz.Cancelled
        features.append(feature)
    if astray:
        raise QgsProcessingException(
            f"{source.sourceName()}: QGIS cannot find the longitude and latitude of feature "
            f"{astray[0]}; check the layer's coordinate system"
        )
    # A selection comes in another order each time. Unsaved features count down from -1.
    features.sort(key=lambda feature: (feature.id() < 0, abs(feature.id())))
    rows = [feature.attributes() for feature in features]
    shapes = [_wkb(feature.geometry()) for feature in features]
    names = source.fields().names()
    columns = {name: [_cell(row[place]) for row in rows] for place, name in enumerate(names)}
    return cz.Table(columns, shapes if any(shapes) else ())
