"""The algorithm for access."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputHtml,
    QgsProcessingOutputRasterLayer,
    QgsProcessingOutputVectorLayer,
)

from .. import words
from ..engine import cz
from .algorithms import Reporter, StudyAlgorithm
from .arguments import Arguments

# From the bottom of the map to its top.
LAYERS = {
    "OUTPUT_TRAVEL_TIME": ("travel_time.tif", "Minutes to the nearest center"),
    "OUTPUT_ISOCHRONES": ("isochrones.geojson", "Isochrones"),
    "OUTPUT_AREAS": ("areas.geojson", "Access by area"),
}


class Access(StudyAlgorithm):
    command = "access"
    title = "Measure access"
    paragraphs = (
        "Counts the people within each limit of their nearest center, and maps the travel times.",
        "Give an <b>OpenStreetMap extract</b>, the <b>centers</b>, and where people live. It needs "
        "no capacities. The advanced parameters have walks over open ground, and land cover.",
    )

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        super().initAlgorithm(configuration)
        for name, (file, label) in LAYERS.items():
            is_raster = file.endswith(".tif")
            kind = QgsProcessingOutputRasterLayer if is_raster else QgsProcessingOutputVectorLayer
            self.addOutput(kind(name, label))
        self.addOutput(QgsProcessingOutputHtml("REPORT", "Report"))

    def processAlgorithm(
        self, values: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        feedback = feedback or QgsProcessingFeedback()
        arguments = Arguments(self, values, context, feedback)
        folder = arguments.folder.absolute()
        try:
            access = cz.access(out=folder, progress=Reporter(feedback), **arguments.keywords())
        except cz.Cancelled:
            return {}
        except cz.Error as error:
            raise QgsProcessingException(words.worded(error.notice, self.command)) from None
        for warning in access.warnings:
            feedback.pushWarning(words.worded(warning, self.command))
        results = {"OUTPUT": str(folder), "REPORT": str(folder / "report.html")}
        project = context.project() if self.parameterAsBoolean(values, "LOAD", context) else None
        for name, (file, label) in LAYERS.items():
            if (folder / file).exists():
                results[name] = str(folder / file)
                if project is not None:
                    details = QgsProcessingContext.LayerDetails(label, project, name)
                    details.forceName = True
                    context.addLayerToLoadOnCompletion(results[name], details)
        return results
