"""A run's layers, loaded into a group when an algorithm ends."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsVectorLayer,
)

from ..engine import cz
from ..styles import apply_style

RANK = "catchment_zones/rank"
# Before 3.32, QGIS takes no group from an algorithm.
QGIS_MAKES_GROUPS = hasattr(QgsProcessingContext.LayerDetails(), "groupName")


def source_of(folder: Path, name: str) -> str:
    """Where QGIS finds the layer `name` of the run in `folder`."""
    geojson = folder / f"{name}.geojson"
    return str(geojson) if geojson.exists() else f"{folder / 'catchment.gpkg'}|layername={name}"


class Placer(QgsProcessingLayerPostProcessorInterface):
    """Sees to a layer's entry in the legend, once QGIS has added it."""

    # QGIS calls the Python side only while something here refers to it.
    waiting: list[Placer] = []

    def __init__(self, group: str, rank: int, is_shown: bool) -> None:
        super().__init__()
        self.group = group
        self.rank = rank
        self.is_shown = is_shown
        Placer.waiting.append(self)

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        Placer.waiting.remove(self)
        root = context.project().layerTreeRoot()
        node = root.findLayer(layer.id())
        if not QGIS_MAKES_GROUPS:
            group = root.findGroup(self.group) or root.insertGroup(0, self.group)
            place = sum(int(it.customProperty(RANK, 0)) < self.rank for it in group.children())
            loose = node
            node = group.insertLayer(place, layer)
            node.setCustomProperty(RANK, self.rank)
            loose.parent().removeChildNode(loose)
        node.setExpanded(False)
        node.setItemVisibilityChecked(self.is_shown)


def load_on_completion(run: cz.Run, folder: Path, context: QgsProcessingContext) -> None:
    project = context.project()
    taken = {group.name() for group in project.layerTreeRoot().findGroups(True)}
    title = run.summary["title"]
    names = (title if number == 1 else f"{title} ({number})" for number in range(1, len(taken) + 2))
    group = next(name for name in names if name not in taken)
    # A dot for every home is slow to load, and would start switched off.
    shown = [look for look in run.map_layers() if look.name != "demand"]
    for rank, look in enumerate(shown):
        source = source_of(folder, look.name)
        # Without the option, GDAL turns ids and names that look like dates into dates.
        source += "|option:DATE_AS_STRING=YES" if source.endswith(".geojson") else ""
        options = QgsVectorLayer.LayerOptions(context.transformContext(), False)
        layer = QgsVectorLayer(source, look.title, "ogr", options)
        if not layer.isValid():
            raise QgsProcessingException(f"QGIS cannot open {source}")
        if layer.featureCount() == 0:
            continue
        apply_style(layer, look.style)
        context.temporaryLayerStore().addMapLayer(layer)
        details = QgsProcessingContext.LayerDetails(look.title, project)
        details.forceName = True
        if QGIS_MAKES_GROUPS:
            details.groupName = group
            details.layerSortKey = len(shown) - rank
        details.setPostProcessor(Placer(group, rank, look.is_shown))
        context.addLayerToLoadOnCompletion(layer.id(), details)
