"""The commands as Processing algorithms."""

from __future__ import annotations

import re
import time
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputHtml,
    QgsProcessingOutputNumber,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
)
from qgis.PyQt.QtGui import QIcon

from .. import words
from ..engine import cz
from ..lasting import keep_temporary_inputs
from . import parameters
from .arguments import Arguments, sorted_out
from .layers_out import load_on_completion, source_of

FIGURES = {
    "objective": "Objective",
    "mean_cost": "Mean trip",
    "overload": "People over capacity",
    "unserved": "People unserved",
    "moved": "People moved",
}
ABOUT_THE_FOLDER = (
    "The run folder gets the layers, tables, a report and a QGIS project. The Catchment Zones "
    "panel opens it, to try changes on the map. Hover over a field for its help."
)


class Reporter:
    """Shows the engine's progress, and stops it when the user cancels."""

    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self.feedback = feedback
        self.said: set[str] = set()
        self.quiet_until = 0.0

    def __call__(self, doing: str, share: float) -> None:
        if self.feedback.isCanceled():
            raise cz.Cancelled
        # Each text is a line of the log, and a search for sites has many.
        if doing not in self.said and time.monotonic() >= self.quiet_until:
            self.said.add(doing)
            self.quiet_until = time.monotonic() + 1
            self.feedback.setProgressText(doing)
        self.feedback.setProgress(max(100 * share, self.feedback.progress()))


class Algorithm(QgsProcessingAlgorithm):
    """How the toolbox lists a command."""

    command: str
    title: str
    paragraphs: tuple[str, ...]

    def createInstance(self) -> Algorithm:
        return type(self)()

    def name(self) -> str:
        return self.command.replace("_", "")

    def displayName(self) -> str:
        return self.title

    def icon(self) -> QIcon:
        return words.icon()

    def tags(self) -> list[str]:
        return ["catchment", "school", "clinic", "district", "allocation", "capacity"]

    def shortDescription(self) -> str:
        return self.paragraphs[0]

    def shortHelpString(self) -> str:
        return "\n".join(self.paragraphs)


class StudyAlgorithm(Algorithm):
    """An algorithm whose parameters are the keywords of its command."""

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        for definition in parameters.definitions(self.command):
            self.addParameter(definition)
        self.addParameter(
            QgsProcessingParameterBoolean("LOAD", "Add the layers to the project", True)
        )
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", words.LABELS["out"]))

    def checkParameterValues(self, values: dict[str, Any], context: QgsProcessingContext) -> Any:
        return super().checkParameterValues(sorted_out(self.command, values, context), context)


class Command(StudyAlgorithm):
    """An algorithm that writes a run."""

    layers = {"zones": "Zones", "centers": "Centers", "demand": "Demand", "moved": "Who moved"}

    def call(self, arguments: Arguments, **options: Any) -> cz.Run:
        raise NotImplementedError

    def shortHelpString(self) -> str:
        return "\n".join([*self.paragraphs, ABOUT_THE_FOLDER])

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        super().initAlgorithm(configuration)
        for name, label in self.layers.items():
            self.addOutput(QgsProcessingOutputVectorLayer(f"OUTPUT_{name.upper()}", label))
        self.addOutput(QgsProcessingOutputHtml("REPORT", "Report"))
        for name, label in FIGURES.items():
            self.addOutput(QgsProcessingOutputNumber(name.upper(), label))
        self.addOutput(QgsProcessingOutputBoolean("OPTIMAL", "Proven optimal"))

    def processAlgorithm(
        self, values: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        feedback = feedback or QgsProcessingFeedback()
        arguments = Arguments(self, values, context, feedback)
        folder = arguments.folder.absolute()
        try:
            run = self.call(
                arguments, out=folder, progress=Reporter(feedback), **arguments.keywords()
            )
        except cz.Cancelled:
            return {}
        except cz.Error as error:
            raise QgsProcessingException(words.worded(error.notice, self.command)) from None
        keep_temporary_inputs(run, folder)
        for warning in run.warnings:
            feedback.pushWarning(words.worded(warning, self.command))
        # The log would run the spaces of a table together.
        feedback.pushConsoleInfo(re.sub(" {2,}", lambda gap: "\u00a0" * len(gap[0]), str(run)))
        if context.project() is not None and self.parameterAsBoolean(values, "LOAD", context):
            load_on_completion(run, folder, context)
        feedback.setProgress(100)
        return self.results(run, folder)

    def results(self, run: cz.Run, folder: Path) -> dict[str, Any]:
        results = {name.upper(): run.summary.get(name) for name in FIGURES}
        results.update(OUTPUT=str(folder), OPTIMAL=run.summary["optimal"])
        present = run.layer_names
        for name in self.layers.keys() & present:
            results[f"OUTPUT_{name.upper()}"] = source_of(folder, name)
        if present:
            results["REPORT"] = str(folder / "report.html")
        return results


class Zones(Command):
    command = "zones"
    title = "Draw optimal zones"
    paragraphs = (
        "Draws the catchment zones with the least travel over real roads, plus penalties for "
        "overloading a center, and proves that no better plan exists.",
        "Give an <b>OpenStreetMap extract</b> (.osm.pbf), and the <b>centers</b> as a layer with a "
        "capacity field. Fields with usual names are found without your help.",
        "People live in the map's homes, unless you give census areas, points or a raster. "
        "<b>Total number of people</b> scales them, for instance to the number of pupils.",
        "Costs and penalties are minutes, or carry a unit, as in 90s or 1h. The advanced "
        "parameters have today's zones, hard limits and zones in one piece.",
    )

    def call(self, arguments: Arguments, **options: Any) -> cz.Run:
        return cz.zones(**options)


class Sites(Command):
    command = "sites"
    title = "Choose sites to open or close"
    paragraphs = (
        "Finds where to build and what to close, with a proven gap, and draws the zones.",
        "Give an <b>OpenStreetMap extract</b>, today's <b>centers</b> if there are any, and a "
        "question: how many <b>sites to open</b>, how many <b>centers to close</b>, a "
        "<b>budget</b>, or a <b>share to serve</b>. A range such as 1..5 shows what each further "
        "site gains.",
        "Without <b>candidate sites</b>, it tries places all along the streets. Candidates may "
        "have the fields fixed_cost and build_cost.",
    )
    layers = {**Command.layers, "sites": "Sites"}

    def call(self, arguments: Arguments, **options: Any) -> cz.Run:
        return cz.sites(**options)

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        super().initAlgorithm(configuration)
        self.addOutput(QgsProcessingOutputNumber("GAP", "Proven gap of the choice"))

    def results(self, run: cz.Run, folder: Path) -> dict[str, Any]:
        """The figures are those of the choice, and not only of the zones that follow from it."""
        choice = {key.upper(): run.summary["sites"][key] for key in ("objective", "gap", "optimal")}
        return {**super().results(run, folder), **choice}


class WhatIf(Command):
    command = "what_if"
    title = "Change a run (what if)"
    paragraphs = (
        "Changes a finished run, and shows who moves.",
        "Give the <b>folder of the run</b>, and at least one change: close or open centers, change "
        "their places, add people, or pin an area to a center. Ids are in the field center_id of "
        "the run's layers.",
        "Among equally good plans, the result is one that moves the fewest people.",
    )

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        folder = QgsProcessingParameterFile.Behavior.Folder
        definition = QgsProcessingParameterFile("RUN_DIR", words.LABELS["run_dir"], folder)
        definition.setHelp("The run folder that one of these algorithms, or the panel, has written")
        self.addParameter(definition)
        super().initAlgorithm(configuration)

    def call(self, arguments: Arguments, **options: Any) -> cz.Run:
        run_dir = self.parameterAsFile(arguments.values, "RUN_DIR", arguments.context)
        return cz.what_if(run_dir, **options)
