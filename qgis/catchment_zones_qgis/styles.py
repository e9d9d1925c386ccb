"""Styles, put on layers."""

from qgis.core import (
    QgsLineSymbol,
    QgsPalLayerSettings,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtXml import QDomDocument


def apply_style(layer: QgsVectorLayer, style: str) -> None:
    """`style` is the text of a `.qml` file."""
    document = QDomDocument()
    document.setContent(style)
    is_applied, cause = layer.importNamedStyle(document)
    if not is_applied:
        raise RuntimeError(f"QGIS did not take the style of {layer.name()}: {cause}")


def show_as_streets(layer: QgsVectorLayer) -> None:
    """Gray lines, with their names from close by."""
    symbol = QgsLineSymbol.createSimple({"color": "58,66,78,110", "width": "0.15"})
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
    layer.setScaleBasedVisibility(True)
    layer.setMinimumScale(120_000)
    labels = QgsPalLayerSettings()
    labels.fieldName = "street"
    labels.placement = QgsPalLayerSettings.Placement.Curved
    labels.scaleVisibility = True
    labels.minimumScale = 15_000
    labels.lineSettings().setMergeLines(True)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)
