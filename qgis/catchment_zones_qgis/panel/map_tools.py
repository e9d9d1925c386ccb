"""What the mouse does on the map. Positions leave here as longitude and latitude."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsWkbTypes,
)
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import QPoint, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QKeyEvent
from qgis.PyQt.QtWidgets import QApplication

from .scenario import Center

LON_LAT = "EPSG:4326"
REACH_IN_PIXELS = 12
INK = QColor("#882255")
Geometry = QgsWkbTypes.GeometryType


def from_lon_lat(canvas: QgsMapCanvas) -> QgsCoordinateTransform:
    target = canvas.mapSettings().destinationCrs()
    return QgsCoordinateTransform(
        QgsCoordinateReferenceSystem(LON_LAT), target, QgsProject.instance()
    )


class Tool(QgsMapTool):
    def __init__(self, canvas: QgsMapCanvas, kind: QgsWkbTypes.GeometryType) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.kind = kind
        self._band: QgsRubberBand | None = None

    def lon_lat(self, point: QgsPointXY) -> QgsPointXY | None:
        """`None` beyond the edge of the world."""
        target = QgsCoordinateReferenceSystem(LON_LAT)
        source = self.canvas().mapSettings().destinationCrs()
        try:
            return QgsCoordinateTransform(source, target, QgsProject.instance()).transform(point)
        except QgsCsException:
            return None

    def sketch(self, points: list[QgsPointXY]) -> None:
        """Shows a line or an area through `points`, or with none, nothing."""
        if self._band is not None:
            self.canvas().scene().removeItem(self._band)
            self._band = None
        if points:
            self._band = QgsRubberBand(self.canvas(), self.kind)
            self._band.setStrokeColor(INK)
            self._band.setFillColor(QColor(INK.red(), INK.green(), INK.blue(), 50))
            self._band.setWidth(2)
            for point in points:
                self._band.addPoint(point)

    def deactivate(self) -> None:
        self.sketch([])
        super().deactivate()


class CenterTool(Tool):
    """Click a center, or drag it. A drag that starts elsewhere pans the map."""

    clicked = pyqtSignal(object)
    dragged = pyqtSignal(object, object)

    def __init__(self, canvas: QgsMapCanvas, centers: Callable[[], Iterable[Center]]) -> None:
        super().__init__(canvas, Geometry.LineGeometry)
        self.setCursor(Qt.CursorShape.ArrowCursor)
        self._centers = centers
        self._press: QPoint | None = None
        self._held: Center | None = None
        self._is_dragging = False

    def _center_at(self, pixel: QPoint) -> Center | None:
        transform = from_lon_lat(self.canvas())

        def distance(center: Center) -> float:
            try:
                on_map = transform.transform(QgsPointXY(*center.position or ()))
            except QgsCsException:
                return math.inf
            place = self.canvas().getCoordinateTransform().transform(on_map)
            return math.hypot(place.x() - pixel.x(), place.y() - pixel.y())

        nearest = min((it for it in self._centers() if it.position), key=distance, default=None)
        return nearest if nearest is not None and distance(nearest) <= REACH_IN_PIXELS else None

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._press = event.pixelPoint()
            self._held = self._center_at(self._press)
            self._is_dragging = False

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        if self._press is None:
            is_over = self._center_at(event.pixelPoint()) is not None
            shape = Qt.CursorShape.PointingHandCursor if is_over else Qt.CursorShape.ArrowCursor
            self.canvas().setCursor(shape)
            return
        way = (event.pixelPoint() - self._press).manhattanLength()
        self._is_dragging |= way >= QApplication.startDragDistance()
        if self._is_dragging and self._held is not None:
            self.sketch([self.toMapCoordinates(self._press), event.mapPoint()])
        elif self._is_dragging:
            self.canvas().panAction(event)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if self._press is None or event.button() != Qt.MouseButton.LeftButton:
            return
        held = self._held
        self._let_go()
        if held is None and self._is_dragging:
            self.canvas().panActionEnd(event.pixelPoint())
        elif held is not None and not self._is_dragging:
            self.clicked.emit(held)
        elif held is not None and (position := self.lon_lat(event.mapPoint())) is not None:
            self.dragged.emit(held, position)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self._held is not None:
            self._let_go()

    def _let_go(self) -> None:
        self._press = None
        self._held = None
        self.sketch([])


class PointTool(Tool):
    placed = pyqtSignal(object)

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas, Geometry.PointGeometry)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        position = self.lon_lat(event.mapPoint())
        if event.button() == Qt.MouseButton.LeftButton and position is not None:
            self.placed.emit(position)


class AreaTool(Tool):
    """Each click adds a corner. A right click ends the area, and Escape drops it."""

    drawn = pyqtSignal(object)

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas, Geometry.PolygonGeometry)
        self._corners: list[QgsPointXY] = []

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        if self._corners:
            self.sketch([*self._corners, event.mapPoint()])

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._corners.append(event.mapPoint())
            self.sketch(self._corners)
        elif event.button() == Qt.MouseButton.RightButton:
            ring = [it for it in map(self.lon_lat, self._corners) if it is not None]
            if len(ring) < 3:
                self._drop()
            else:
                # The outline stays on the map while the user is asked about it.
                self.sketch(self._corners)
                self._corners = []
                self.drawn.emit(QgsGeometry.fromMultiPolygonXY([[[*ring, ring[0]]]]))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._drop()

    def deactivate(self) -> None:
        self._drop()
        super().deactivate()

    def _drop(self) -> None:
        self._corners = []
        self.sketch([])


class LassoTool(Tool):
    """A click gives a point, and a drag the area that it goes round."""

    drawn = pyqtSignal(object)

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas, Geometry.PolygonGeometry)
        self._press = QPoint()
        self._path: list[QgsPointXY] = []

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._press = event.pixelPoint()
            self._path = [event.mapPoint()]

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        way = (event.pixelPoint() - self._press).manhattanLength()
        if self._path and (len(self._path) > 1 or way >= QApplication.startDragDistance()):
            self._path.append(event.mapPoint())
            self.sketch(self._path)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        ring = [it for it in map(self.lon_lat, self._path) if it is not None]
        self._path = []
        self.sketch([])
        if len(ring) >= 3:
            self.drawn.emit(QgsGeometry.fromPolygonXY([[*ring, ring[0]]]).makeValid())
        elif ring:
            self.drawn.emit(QgsGeometry.fromPointXY(ring[0]))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._path = []
            self.sketch([])
