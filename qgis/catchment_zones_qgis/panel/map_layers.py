"""The panel's layers, which live in memory and are refilled after each edit."""

from __future__ import annotations

from urllib.parse import quote

from qgis.core import (
    QgsFeature,
    QgsFillSymbol,
    QgsGeometry,
    QgsLayerTreeGroup,
    QgsProject,
    QgsVectorLayer,
)

from ..styles import apply_style, show_as_streets
from .scenario import SCENERY, Drawing, Scenario

MARK = "catchment_zones/panel"
# From top to bottom.
ORDER = (
    "centers",
    "areas",
    "unserved",
    "moved",
    "localities",
    "transit_stops",
    "transit_lines",
    "landmarks",
    "streets",
    "water",
    "unserved_area",
    "zones_before",
    "blocks",
    "zones",
)
OUTLINES = {
    "zones_before": (
        "Zones before the last edit",
        {"style": "no", "outline_style": "dot", "outline_color": "#3a424e", "outline_width": "0.3"},
    ),
    "areas": (
        "Areas that you drew",
        {
            "style": "f_diagonal",
            "color": "#882255",
            "outline_color": "#882255",
            "outline_width": "0.5",
        },
    ),
}


def remove_groups() -> None:
    """Also clears away what a project has saved of these layers, which is no features."""
    root = QgsProject.instance().layerTreeRoot()
    for group in root.findGroups(True):
        if group.customProperty(MARK):
            QgsProject.instance().removeMapLayers(group.findLayerIds())
            group.parent().removeChildNode(group)


class MapLayers:
    def __init__(self) -> None:
        self._ids: dict[str, str] = {}
        self._shown: dict[str, Drawing] = {}

    def layer(self, name: str) -> QgsVectorLayer | None:
        """`None` if it has not been needed yet, or the user has removed it."""
        return QgsProject.instance().mapLayer(self._ids.get(name, ""))

    def select_blocks(self, shape: QgsGeometry) -> list[QgsFeature]:
        """The block under a point, or the blocks whose middle is in an area."""
        layer = self.layer("blocks")
        if layer is None:
            return []

        def is_meant(block: QgsGeometry) -> bool:
            meant = block.pointOnSurface() if shape.area() > 0 else block
            return bool(shape.intersects(meant))

        near = layer.getFeatures(shape.boundingBox().buffered(1e-9))
        blocks = [block for block in near if is_meant(block.geometry())]
        layer.selectByIds([block.id() for block in blocks])
        return blocks

    def deselect_blocks(self) -> None:
        if (layer := self.layer("blocks")) is not None:
            layer.removeSelection()

    def clear(self) -> None:
        remove_groups()
        self._ids.clear()
        self._shown.clear()

    def show(self, scenario: Scenario, start: Scenario) -> None:
        if not scenario.drawings:
            return
        group = self._group(f"{scenario.run.summary['title']} (live)")
        for name in ORDER:
            drawing = (start if name in SCENERY else scenario).drawings.get(name)
            if name in OUTLINES:
                self._show_outlines(group, name, self._outlines(name, scenario))
            elif drawing is not None:
                self._show_drawing(group, name, drawing)
            elif (layer := self.layer(name)) is not None:
                self._shown.pop(name, None)
                _refill(layer, [])

    @staticmethod
    def _outlines(name: str, scenario: Scenario) -> list[QgsFeature]:
        if name == "areas":
            shapes = [edit.area for edit in scenario.edits if edit.area is not None]
        else:
            zones = scenario.before.drawings["zones"].features if scenario.before else []
            shapes = [zone.geometry() for zone in zones]
        features = [QgsFeature() for _ in shapes]
        for feature, shape in zip(features, shapes):
            feature.setGeometry(shape)
        return features

    def _show_outlines(
        self, group: QgsLayerTreeGroup, name: str, features: list[QgsFeature]
    ) -> None:
        layer = self.layer(name)
        if layer is None and features:
            title, symbol = OUTLINES[name]
            layer = self._add(group, name, title, "MultiPolygon", [])
            layer.renderer().setSymbol(QgsFillSymbol.createSimple(symbol))
            layer.legend().itemsChanged.emit()
        if layer is not None:
            _refill(layer, features)

    def _show_drawing(self, group: QgsLayerTreeGroup, name: str, drawing: Drawing) -> None:
        layer = self.layer(name)
        last = self._shown.get(name)
        if layer is not None and drawing is last:
            return
        # New centers may bring columns of their own.
        if layer is not None and layer.fields().names() != [field[0] for field in drawing.fields]:
            QgsProject.instance().removeMapLayer(layer.id())
            layer = None
        if layer is None:
            layer = self._add(
                group, name, drawing.look.title, drawing.look.geometry_type, drawing.fields
            )
            last = None
        if last is None or last.look.style != drawing.look.style:
            if name == "streets":
                show_as_streets(layer)
            else:
                apply_style(layer, drawing.look.style)
            layer.setCustomProperty("skipMemoryLayersCheck", 1)
        _refill(layer, drawing.features)
        self._shown[name] = drawing

    @staticmethod
    def _group(title: str) -> QgsLayerTreeGroup:
        root = QgsProject.instance().layerTreeRoot()
        group = next((it for it in root.findGroups(True) if it.customProperty(MARK)), None)
        if group is None:
            group = root.insertGroup(0, title)
            group.setCustomProperty(MARK, True)
        return group

    def _add(
        self,
        group: QgsLayerTreeGroup,
        name: str,
        title: str,
        kind: str,
        fields: list[tuple[str, str]],
    ) -> QgsVectorLayer:
        # Without a length, QGIS refuses a feature with a text of over 255 characters.
        columns = "".join(f"&field={quote(header, safe='')}:{type}(0)" for header, type in fields)
        layer = QgsVectorLayer(f"{kind}?crs=EPSG:4326{columns}", title, "memory")
        if not layer.isValid():
            raise RuntimeError(f"QGIS cannot make the layer {title}")
        layer.setReadOnly(True)
        # Otherwise QGIS warns on closing that the features will be lost.
        layer.setCustomProperty("skipMemoryLayersCheck", 1)
        if QgsProject.instance().addMapLayer(layer, False) is None:
            raise RuntimeError(f"QGIS did not add the layer {title}")
        higher = [self._ids.get(other) for other in ORDER[: ORDER.index(name)]]
        place = sum(id in higher for id in group.findLayerIds())
        group.insertLayer(place, layer).setExpanded(name == "centers")
        self._ids[name] = layer.id()
        return layer


def _refill(layer: QgsVectorLayer, features: list[QgsFeature]) -> None:
    if not features and layer.featureCount() == 0:
        return
    provider = layer.dataProvider()
    is_refilled = provider.truncate() and provider.addFeatures(features)[0]
    if not is_refilled or provider.featureCount() != len(features):
        raise RuntimeError(f"QGIS did not take all of {layer.name()}: {provider.lastError()}")
    layer.updateExtents()
    layer.triggerRepaint()
