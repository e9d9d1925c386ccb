"""The scenarios that were kept. Each is a run folder, which the QGIS project lists."""

from __future__ import annotations

import json
import re
import uuid
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProject

from .scenario import Scenario

ENTRY = ("catchment_zones", "scenarios")


@dataclass(eq=False)
class Kept:
    name: str
    summary: dict[str, Any]
    edits: list[str]
    folder: Path | None = None
    """`None` until it is written."""
    scenario: Scenario | None = None
    """Only while its study is open."""

    @classmethod
    def of(cls, name: str, scenario: Scenario) -> Kept:
        edits = [edit.description for edit in scenario.edits]
        return cls(name, scenario.summary, edits, scenario=scenario)


def new_folder(name: str) -> Path:
    """Beside the project, or in the user's profile while that is unsaved.

    It ends in `name`, since a comparison calls runs with one title by their folders.
    """
    project = QgsProject.instance()
    shelf = Path(project.absolutePath(), f"{project.baseName()} scenarios")
    if not project.fileName():
        shelf = Path(QgsApplication.qgisSettingsDirPath(), "catchment_zones", "scenarios")
    plain = re.sub(r'[<>:"/\\|?*\x00-\x1f]', " ", name)[:60].strip(" .")
    return shelf / uuid.uuid4().hex[:8] / (plain or "Scenario")


def write_to_project(kept: Iterable[Kept]) -> None:
    project = QgsProject.instance()
    rows = [
        [it.name, it.summary, it.edits, project.writePath(str(it.folder))]
        for it in kept
        if it.folder is not None
    ]
    project.writeEntry(*ENTRY, json.dumps(rows))


def read_from_project() -> list[Kept]:
    project = QgsProject.instance()
    rows = json.loads(project.readEntry(*ENTRY, "[]")[0])
    return [
        Kept(name, summary, edits, Path(project.readPath(folder)))
        for name, summary, edits, folder in rows
    ]
