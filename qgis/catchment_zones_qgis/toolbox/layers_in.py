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
    QgsRasterFileWriter,
    QgsRasterLayer,
    QgsRasterPipe,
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
    if source.sourceCrs().isValid():
        lon_lat = QgsCoordinateReferenceSystem("EPSG:4326")
        request.setDestinationCrs(lon_lat, context.transformContext())
    features = []
    # The engine mends or reports faulty shapes, row by row.
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    for feature in source.getFeatures(request, unchecked):
        if feedback.isCanceled():
            raise cz.Cancelled
        features.append(feature)
    # A selection comes in another order each time. Unsaved features count down from -1.
    features.sort(key=lambda feature: (feature.id() < 0, abs(feature.id())))
    rows = [feature.attributes() for feature in features]
    shapes = [_wkb(feature.geometry()) for feature in features]
    names = source.fields().names()
    columns = {name: [_cell(row[place]) for row in rows] for place, name in enumerate(names)}
    return cz.Table(columns, shapes if any(shapes) else ())


def raster_file(layer: QgsRasterLayer, folder: Path, context: QgsProcessingContext) -> str:
    """The layer's own file if the engine reads it, and else a GeoTIFF that is made in `folder`."""
    if is_file(layer.source(), (*GEOTIFFS, ".hgt")):
        return str(layer.source())
    if layer.width() == 0:
        raise QgsProcessingException(
            f"{layer.name()} has no cells of its own; save it as a GeoTIFF"
        )
    folder.mkdir(parents=True, exist_ok=True)
    # An earlier run may still need the copy that it made.
    names = (folder / f"raster-{number}.tif" for number in range(1, 1_000_000))
    path = str(next(name for name in names if not name.exists()))
    pipe = QgsRasterPipe()
    pipe.set(layer.dataProvider().clone())
    writer = QgsRasterFileWriter(path)
    size = (layer.width(), layer.height())
    outcome = writer.writeRaster(
        pipe, *size, layer.extent(), layer.crs(), context.transformContext()
    )
    if outcome != QgsRasterFileWriter.WriterError.NoError:
        raise QgsProcessingException(
            f"{layer.name()} cannot be copied to {path}; save it as a GeoTIFF"
        )
    return path
