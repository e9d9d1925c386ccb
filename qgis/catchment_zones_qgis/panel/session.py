"""The open study: its plan as it stands, the way back, and the scenarios that were kept."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..engine import cz
from ..lasting import keep_temporary_inputs
from . import shelf
from .scenario import Edit, Scenario, scenario_of
from .shelf import Kept
from .worker import Report, Worker

# Each step keeps a whole plan in memory.
UNDO_STEPS = 30


class Session(QObject):
    opened = pyqtSignal()
    changed = pyqtSignal()
    kept_changed = pyqtSignal()
    saved = pyqtSignal(object)
    compared = pyqtSignal(object)
    # The summary of a plan with blocks sent by hand, before it is drawn.
    solved = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.worker = Worker()
        self.now: Scenario | None = None
        self.opening: Kept | None = None
        self.stored = shelf.read_from_project()
        self.past: deque[Scenario] = deque(maxlen=UNDO_STEPS)
        self.undone: list[Scenario] = []
        self._bench: cz.Workbench | None = None

    @property
    def kept(self) -> list[Kept]:
        return [self.opening, *self.stored] if self.opening else self.stored

    @property
    def has_unsaved_edits(self) -> bool:
        return self.now is not None and bool(self.now.edits) and not self.now.is_saved

    def open(self, opener: Callable[..., cz.Workbench], path: Path) -> None:
        """`opener` is a way to make a workbench from a path."""

        def work(report: Report) -> tuple[cz.Workbench, Scenario]:
            bench = opener(path, progress=report)
            return bench, scenario_of(bench.run, (), report)

        def begin(result: tuple[cz.Workbench, Scenario]) -> None:
            self._reset(*result)
            self.opened.emit()
            self._announce()

        self.worker.cancel()
        self.worker.submit(work, begin)

    def close(self) -> None:
        self.worker.cancel()
        self.stored = []
        self._reset(None, None)
        self._announce()

    def read_project(self) -> None:
        self.stored = shelf.read_from_project()
        self._announce()

    def _reset(self, bench: cz.Workbench | None, start: Scenario | None) -> None:
        self._bench = bench
        self.now = start
        self.opening = Kept.of("As opened", start) if start else None
        for kept in self.stored:
            kept.scenario = None
        self.past.clear()
        self.undone.clear()

    def _announce(self) -> None:
        self.changed.emit()
        self.kept_changed.emit()

    def edit(self, edit: Edit) -> None:
        """Applies to the plan as it stands once the edits before it are done."""

        def work(report: Report) -> Scenario:
            bench, before = self._bench, self.now
            if bench is None or before is None:
                raise cz.Cancelled
            bench.history = [before.run]
            run = bench.what_if(progress=report, **edit.keywords)
            if "assign" in edit.keywords:
                self.solved.emit({**before.summary, **run.summary})
            scenario = scenario_of(run, (*before.edits, edit), report)
            scenario.measures = before.measures
            scenario.before = replace(before, before=None)
            return scenario

        self.worker.submit(work, self.go_to)

    def go_to(self, scenario: Scenario) -> None:
        if self.now is not None and scenario is not self.now:
            self.past.append(self.now)
            self.undone.clear()
            self.now = scenario
            self.changed.emit()

    def undo(self) -> None:
        if self.now is not None and self.past:
            self.undone.append(self.now)
            self.now = self.past.pop()
            self.changed.emit()

    def redo(self) -> None:
        if self.now is not None and self.undone:
            self.past.append(self.now)
            self.now = self.undone.pop()
            self.changed.emit()

    def keep(self, name: str) -> None:
        if self.now is None:
            return
        scenario, kept = self.now, Kept.of(name, self.now)
        folder = shelf.new_folder(name)

        def note(written: Path) -> None:
            scenario.is_saved = True
            kept.folder = written
            self._store([*self.stored, kept])

        self.worker.submit(lambda report: _write(scenario.run, folder, report), note)

    def forget(self, kept: Kept) -> None:
        """Its folder stays, since the project as it was last saved may list it."""
        self._store([it for it in self.stored if it is not kept])

    def _store(self, stored: list[Kept]) -> None:
        self.stored = stored
        shelf.write_to_project(stored)
        self.kept_changed.emit()

    def save(self, kept: Kept, folder: Path) -> None:
        def work(report: Report) -> Path:
            return _write(_run_of(kept, report), folder, report)

        def note(written: Path) -> None:
            if kept.scenario is not None:
                kept.scenario.is_saved = True
            self.saved.emit(written)

        self.worker.submit(work, note)

    def compare(self, out: Path) -> None:
        folders = [(it, it.folder or shelf.new_folder(it.name)) for it in self.kept]

        def work(report: Report) -> Path:
            for kept, folder in folders:
                kept.folder = kept.folder or _write(_run_of(kept, report), folder, report)
            return cz.compare([folder for _, folder in folders], out=out, progress=report)

        self.worker.submit(work, self.compared.emit)


def _run_of(kept: Kept, report: Report) -> cz.Run:
    if kept.scenario is not None:
        return kept.scenario.run
    return cz.Workbench.open(str(kept.folder), progress=report).run


def _write(run: cz.Run, folder: Path, report: Report) -> Path:
    written = run.write(folder, progress=report)
    keep_temporary_inputs(run, written)
    return written
