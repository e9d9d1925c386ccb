"""The engine's styles, put on layers."""

from qgis.core import QgsVectorLayer
from qgis.PyQt.QtXml import QDomDocument


def apply_style(layer: QgsVectorLayer, style: str) -> None:
    """`style` is the text of a `.qml` file."""
    document = QDomDocument()
    document.setContent(style)
    is_applied, cause = layer.importNamedStyle(document)
    if not is_applied:
        raise RuntimeError(f"QGIS did not take the style of {layer.name()}: {cause}")
