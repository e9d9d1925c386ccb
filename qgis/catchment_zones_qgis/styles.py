"""The engine's styles, put on layers."""

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtXml import QDomDocument


def apply_style(layer: QgsVectorLayer, style: str) -> None:
    """`style` is the text of a `.qml` file."""
    document = QDomDocument()
    document.setContent(style)
    layer.importNamedStyle(document)
