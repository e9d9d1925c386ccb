"""The live panel: joins its buttons, the map and the open study."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProject,
)
from qgis.gui import QgisInterface, QgsDockWidget
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QFileDialog

from .. import words
from ..engine import cz
from . import dialogs, shelf
from .editing import Editing
from .figures import people
from .form import Form
from .map_layers import MapLayers, remove_groups
from .map_tools import Tool, from_lon_lat
from .scenario import Scenario
from .session import Session
from .shelf import Kept


class Panel(QgsDockWidget):
    def __init__(self, iface: QgisInterface) -> None:
        super().__init__(words.NAME, iface.mainWindow())
        self.setObjectName("CatchmentZonesPanel")
        self.canvas = iface.mapCanvas()
        self.session = Session()
        self.layers = MapLayers()
        self.form = Form()
        self._last_folder = Path(QgsProject.instance().homePath() or Path.home())
        self.editing = Editing(self.canvas, self.form, self.session, self.layers)
        self._tools = self.editing.tools
        self.setWidget(self.form)
        self._connect_tools()
        self._connect_buttons()
        self._connect_session()
        self._show()
        self._show_kept()

    def _connect_tools(self) -> None:
        for button, tool in self._tools.items():
            button.clicked.connect(lambda _, tool=tool: self._take_tool(tool))
        self.canvas.mapToolSet.connect(self._show_tool)

    def _connect_buttons(self) -> None:
        form, session = self.form, self.session
        form.case_study.clicked.connect(self.open_case_study)
        form.open_run.clicked.connect(self._choose_run)
        form.new_study.clicked.connect(self._new_study)
        form.cancel.clicked.connect(session.worker.cancel)
        form.undo.clicked.connect(session.undo)
        form.redo.clicked.connect(session.redo)
        form.keep.clicked.connect(self._keep)
        form.save.clicked.connect(self._save_now)
        form.show_before.toggled.connect(self._show_map)
        form.comparison.itemSelectionChanged.connect(self._enable)
        form.go_to.clicked.connect(self._go_to_selected)
        form.save_kept.clicked.connect(lambda: self._save(self._selected()))
        form.forget.clicked.connect(lambda: session.forget(self._selected()))
        form.compare.clicked.connect(lambda: session.compare(shelf.new_folder("Comparison")))

    def _connect_session(self) -> None:
        form, session = self.form, self.session
        session.opened.connect(self._begin)
        session.changed.connect(self._show)
        session.kept_changed.connect(self._show_kept)
        session.solved.connect(self._show_solved)
        session.compared.connect(self._show_comparison)
        session.saved.connect(lambda folder: form.say(f"Saved as a run in {folder}"))
        session.worker.busy_changed.connect(self._enable)
        session.worker.progressed.connect(self._show_progress)
        session.worker.failed.connect(lambda text: form.say(text, is_fault=True))
        QgsProject.instance().cleared.connect(session.close)
        QgsProject.instance().readProject.connect(remove_groups)
        QgsProject.instance().readProject.connect(session.read_project)

    def shut_down(self) -> None:
        QgsProject.instance().cleared.disconnect(self.session.close)
        QgsProject.instance().readProject.disconnect(remove_groups)
        QgsProject.instance().readProject.disconnect(self.session.read_project)
        self.session.close()
        self.canvas.mapToolSet.disconnect(self._show_tool)
        self.session.worker.wait()

    def open_case_study(self) -> None:
        # Saved runs refer to its map, so it goes where it will stay.
        folder = Path(QgsApplication.qgisSettingsDirPath(), "catchment_zones", "case-study")
        self._open(cz.Workbench.case_study, folder)

    def open_run(self, path: str) -> None:
        self._open(cz.Workbench.open, Path(path))

    def _open(self, opener: Callable[..., cz.Workbench], path: Path) -> None:
        if self.session.has_unsaved_edits:
            dialogs.confirm_discarding(self, lambda: self.session.open(opener, path))
        else:
            self.session.open(opener, path)

    def _choose_run(self) -> None:
        caption = "Choose the study.toml in a run folder"
        dialog = QFileDialog(self, caption, str(self._last_folder), "Studies (*.toml)")
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
        dialog.fileSelected.connect(self.open_run)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _new_study(self) -> None:
        try:
            from qgis.processing import createAlgorithmDialog
        except ImportError:
            self.form.say(
                "Turn on the Processing plugin first, in Manage and Install Plugins.", True
            )
            return
        self._algorithm = createAlgorithmDialog("catchment_zones:zones", {"LOAD": False})

        def finished(has_succeeded: bool, results: dict[str, str]) -> None:
            if has_succeeded and "OUTPUT" in results:
                self.open_run(results["OUTPUT"])

        self._algorithm.algorithmFinished.connect(finished)
        self._algorithm.show()

    def _selected(self) -> Kept:
        return self.session.kept[int(self.form.comparison.currentColumn())]

    def _go_to_selected(self) -> None:
        kept = self._selected()
        if kept.scenario is not None:
            self.session.go_to(kept.scenario)
        else:
            self.open_run(str(kept.folder))

    def _keep(self) -> None:
        def keep(name: str) -> None:
            self.session.keep(name)
            self.form.tabs.setCurrentWidget(self.form.comparison.parent())

        dialogs.name_scenario(self, f"Plan {len(self.session.kept)}", keep)

    def _save_now(self) -> None:
        if (now := self.session.now) is not None:
            known = [kept for kept in self.session.kept if kept.scenario is now]
            name = "; ".join(edit.description for edit in now.edits)
            self._save(known[-1] if known else Kept.of(name, now))

    def _save(self, kept: Kept) -> None:
        def save(folder: Path) -> None:
            self._last_folder = folder.parent
            self.form.say("")
            self.session.save(kept, folder)

        name = kept.name
        stem = re.sub(r"\W+", "-", name.lower())[:40].strip("-") or "scenario"
        folders = (
            self._last_folder / f"{stem}-{it}".removesuffix("-1") for it in itertools.count(1)
        )
        dialogs.choose_folder(self, name, next(it for it in folders if not it.exists()), save)

    def _begin(self) -> None:
        self.layers.clear()
        project = QgsProject.instance()
        is_blank = not project.mapLayers()
        self._show_map()
        zones = self.layers.layer("zones")
        if zones is None:
            return
        if is_blank or not project.crs().isValid():
            # QGIS gives a blank project the system of its first layer, a moment after it is added.
            QgsApplication.processEvents()
            project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
        extent = from_lon_lat(self.canvas).transformBoundingBox(zones.extent())
        self.canvas.setExtent(extent.scaled(1.05))
        self.canvas.refresh()
        self._take_tool(self._tools[self.form.change])

    def _take_tool(self, tool: Tool) -> None:
        self.canvas.setMapTool(tool)
        self._show_tool()

    def _show_tool(self) -> None:
        self.form.hint.setText("Choose a tool, and use it on the map.")
        for button, tool in self._tools.items():
            button.setChecked(self.canvas.mapTool() is tool)
            if button.isChecked():
                self.form.hint.setText(button.toolTip())

    def _show_progress(self, doing: str, share: float) -> None:
        self.form.progress.setFormat(doing.split(":")[0])
        self.form.progress.setValue(round(100 * share))

    def _enable(self) -> None:
        form, session = self.form, self.session
        is_idle, now = not session.worker.is_busy, session.now
        form.working.setVisible(not is_idle)
        if is_idle:
            self._show_progress("", 0)
            self._show_totals()
        form.undo.setEnabled(is_idle and bool(session.past))
        form.redo.setEnabled(is_idle and bool(session.undone))
        for button in (form.keep, form.save, form.solve_again, form.move_cost):
            button.setEnabled(is_idle)
        selected = form.comparison.currentColumn()
        form.go_to.setEnabled(is_idle and selected >= 0)
        form.save_kept.setEnabled(is_idle and selected >= 0)
        form.forget.setEnabled(selected >= (1 if session.opening else 0))
        form.compare.setEnabled(is_idle and len(session.kept) > 1)
        form.show_before.setEnabled(now is not None and now.before is not None)
        for button, tool in self._tools.items():
            needed = "blocks" if button is form.send else "zones"
            button.setEnabled(now is not None and needed in now.drawings)
            if not button.isEnabled():
                self.canvas.unsetMapTool(tool)

    def _show_map(self) -> None:
        now = self.session.now
        opening = self.session.opening
        if now is None or opening is None or opening.scenario is None:
            self.layers.clear()
        else:
            shown = now.before if now.before and self.form.show_before.isChecked() else now
            self.layers.show(shown, opening.scenario)

    def _show_totals(self) -> None:
        if (now := self.session.now) is not None:
            self._fill_totals(now.before, now.summary)

    def _show_solved(self, summary: dict[str, Any]) -> None:
        self._fill_totals(self.session.now, summary)

    def _fill_totals(self, before: Scenario | None, now: dict[str, Any]) -> None:
        if (opening := self.session.opening) is not None:
            summaries = [opening.summary, before.summary if before else None, now]
            self.form.totals.show_summaries(summaries)

    def _show_kept(self) -> None:
        self.form.comparison.show_scenarios(self.session.kept)
        self.form.study.setVisible(bool(self.session.kept))
        if self.session.now is None:
            self.form.tabs.setCurrentWidget(self.form.comparison.parent())
        self._enable()

    def _show_comparison(self, page: Path) -> None:
        self.form.say(f"The comparison is in {page}")
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(page)))

    def _show(self) -> None:
        form, now = self.form, self.session.now
        form.show_now.setChecked(True)
        self._show_map()
        form.welcome.setVisible(now is None)
        form.plan.setVisible(now is not None)
        form.say("")
        if now is not None:
            self._show_figures(now)
        self._enable()
        self._show_tool()

    def _show_figures(self, now: Scenario) -> None:
        form, summary = self.form, now.run.summary
        form.title.setText(summary["title"])
        sketch = "A sketch: capacities are made up. See Notes." if "sketch" in summary else ""
        form.caveat.setText(f"{summary.get('illustrative', '')} {sketch}".strip())
        form.caveat.setVisible(bool(form.caveat.text()))
        proof = f"The plan is {'' if summary['optimal'] else 'not '}proven optimal."
        edit = (
            f"{now.edits[-1].description}. People who move: {people(summary['moved'])}. "
            if now.edits
            else ""
        )
        form.last_edit.setText(edit + proof)
        self._show_totals()
        form.solve_again.setVisible(not summary["optimal"])
        form.loads.show_scenario(now)
        form.flows.show_scenario(now)
        warnings = [words.worded(warning, "zones") for warning in now.run.warnings]
        form.notes.setPlainText("\n\n".join([*warnings, *summary["assumptions"]]))
        form.tabs.setTabText(
            form.tabs.indexOf(form.notes), f"Notes ({len(warnings)})" if warnings else "Notes"
        )
        known = now.before.run.warnings if now.before else now.run.warnings
        form.say(
            "\n".join(words.worded(it, "what_if") for it in now.run.warnings if it not in known)
        )
