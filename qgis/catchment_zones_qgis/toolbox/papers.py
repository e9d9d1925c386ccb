"""The algorithms that make papers of finished runs."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputHtml,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterString,
)

from .. import words
from ..engine import cz
from .algorithms import Algorithm, Reporter

RUNS = ("RUN_DIR", "RUN_DIR_2", "RUN_DIR_3", "RUN_DIR_4", "RUN_DIR_5", "RUN_DIR_6")


class Paper(Algorithm):
    write: Callable[..., Path]

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        folder = QgsProcessingParameterFile.Behavior.Folder
        for place, name in enumerate(RUNS):
            label = "Folder of a further run" if place else words.LABELS["run_dir"]
            self.addParameter(QgsProcessingParameterFile(name, label, folder, optional=place > 0))
        self.addParameter(QgsProcessingParameterString("TITLE", "Title", optional=True))
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", "Folder for the pages"))
        self.addOutput(QgsProcessingOutputHtml("REPORT", "Page"))

    def processAlgorithm(
        self, values: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        feedback = feedback or QgsProcessingFeedback()
        runs = [run for name in RUNS if (run := self.parameterAsFile(values, name, context))]
        folder = Path(self.parameterAsString(values, "OUTPUT", context)).absolute()
        title = self.parameterAsString(values, "TITLE", context) or None
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", cz.CatchmentWarning)
                page = type(self).write(runs, out=folder, title=title, progress=Reporter(feedback))
        except cz.Cancelled:
            return {}
        except cz.Error as error:
            raise QgsProcessingException(words.worded(error.notice, self.command)) from None
        for warning in caught:
            feedback.pushWarning(str(warning.message))
        return {"OUTPUT": str(folder), "REPORT": str(page)}


class Compare(Paper):
    command = "compare"
    title = "Compare runs"
    paragraphs = (
        "Sets runs of one area side by side, and beside today's zones, on a page for a board.",
        "Give the folder of each run. The page calls it by its title, or else by its folder.",
    )
    write = cz.compare


class Publish(Paper):
    command = "publish"
    title = "Publish zones"
    paragraphs = (
        "Writes a folder for a web server, in which anyone can look up the center of an address.",
        "It holds no personal data. With several runs, an address gets an answer for each.",
    )
    write = cz.publish
