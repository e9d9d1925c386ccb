"""The open study: its plan as it stands, the way back, and the scenarios that were kept."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ..engine import cz
from ..lasting import keep_temporary_inputs
from .scenario import Edit, Scenario, scenario_of
from .worker import Report, Worker

# Each step keeps a whole plan in memory.
UNDO_STEPS = 30


class Session(QObject):
    opened = pyqtSignal()
    changed = pyqtSignal()
    kept_changed = pyqtSignal()
    saved = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.worker = Worker()
        self.now: Scenario | None = None
        self.kept: list[tuple[str, Scenario]] = []
        self.past: deque[Scenario] = deque(maxlen=UNDO_STEPS)
        self.undone: list[Scenario] = []
        self._bench: cz.Workbench | None = None

    @property
    def start(self) -> Scenario:
        return self.kept[0][1]

    @property
    def has_unsaved_edits(self) -> bool:
        scenarios = [self.now, *(scenario for _, scenario in self.kept)]
        return any(it is not None and it.edits and not it.is_saved for it in scenarios)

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
        self._reset(None, None)
        self._announce()

    def _reset(self, bench: cz.Workbench | None, start: Scenario | None) -> None:
        self._bench = bench
        self.now = start
        self.kept = [] if start is None else [("As opened", start)]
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
            scenario = scenario_of(run, (*before.edits, edit), report)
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
        if self.now is not None:
            self.kept.append((name, self.now))
            self.kept_changed.emit()

    def forget(self, place: int) -> None:
        del self.kept[place]
        self.kept_changed.emit()

    def save(self, scenario: Scenario, folder: Path) -> None:
        def work(report: Report) -> Path:
            written = scenario.run.write(folder, progress=report)
            keep_temporary_inputs(scenario.run, written)
            return written

        def note(written: Path) -> None:
            scenario.is_saved = True
            self.saved.emit(written)

        self.worker.submit(work, note)
