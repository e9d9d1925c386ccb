"""The live panel: joins its buttons, the map and the open study."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
)
from qgis.gui import QgisInterface, QgsDockWidget
from qgis.PyQt.QtWidgets import QFileDialog

from .. import words
from ..engine import cz
from . import dialogs
from .figures import people
from .form import Form
from .map_layers import MapLayers, remove_groups
from .map_tools import AreaTool, CenterTool, PointTool, from_lon_lat
from .scenario import Center, Edit, Scenario
from .session import Session


class Panel(QgsDockWidget):
    def __init__(self, iface: QgisInterface) -> None:
        super().__init__(words.NAME, iface.mainWindow())
        self.setObjectName("CatchmentZonesPanel")
        self.canvas = iface.mapCanvas()
        self.session = Session()
        self.layers = MapLayers()
        self.form = Form()
        self._last_folder = Path(QgsProject.instance().homePath() or Path.home())
        self._new_numbers = itertools.count(1)
        self.setWidget(self.form)
        self._connect_tools()
        self._connect_buttons()
        self._connect_session()
        self._show()

    def _connect_tools(self) -> None:
        change, add, pin = (
            CenterTool(self.canvas, self._centers),
            PointTool(self.canvas),
            AreaTool(self.canvas),
        )
        change.clicked.connect(self._change_center)
        change.dragged.connect(self._move_center)
        add.placed.connect(self._add_center)
        pin.drawn.connect(self._pin_area)
        self._tools = {self.form.change: change, self.form.add: add, self.form.pin: pin}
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
        form.save.clicked.connect(lambda: self._save(self._name_of_now(), session.now))
        form.show_before.toggled.connect(self._show_map)
        form.loads.cellDoubleClicked.connect(self._change_listed_center)
        form.comparison.itemSelectionChanged.connect(self._enable)
        form.go_to.clicked.connect(lambda: session.go_to(self._selected()[1]))
        form.save_kept.clicked.connect(lambda: self._save(*self._selected()))
        form.forget.clicked.connect(lambda: session.forget(form.comparison.currentColumn()))

    def _connect_session(self) -> None:
        form, session = self.form, self.session
        session.opened.connect(self._begin)
        session.changed.connect(self._show)
        session.kept_changed.connect(lambda: form.comparison.show_scenarios(session.kept))
        session.saved.connect(lambda folder: form.say(f"Saved as a run in {folder}"))
        session.worker.busy_changed.connect(self._enable)
        session.worker.progressed.connect(self._show_progress)
        session.worker.failed.connect(lambda text: form.say(text, is_fault=True))
        QgsProject.instance().cleared.connect(session.close)
        QgsProject.instance().readProject.connect(remove_groups)

    def shut_down(self) -> None:
        QgsProject.instance().cleared.disconnect(self.session.close)
        QgsProject.instance().readProject.disconnect(remove_groups)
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

    def _centers(self) -> list[Center]:
        return list(self.session.now.centers.values()) if self.session.now else []

    def _edit(self, edit: Edit) -> None:
        self.form.say("")
        self.session.edit(edit)

    def _change_center(self, center: Center) -> None:
        dialogs.change_center(self, center, self._edit)

    def _change_listed_center(self, row: int) -> None:
        for center in self._centers():
            if center.id == self.form.loads.ids[row]:
                self._change_center(center)

    def _move_center(self, center: Center, to: QgsPointXY) -> None:
        self._edit(Edit(f"Move {center.name}", {"set_position": {center.id: (to.x(), to.y())}}))

    def _add_center(self, position: QgsPointXY) -> None:
        taken = {center.id for center in self._centers()}
        number = next(it for it in self._new_numbers if f"new-{it}" not in taken)
        dialogs.add_center(self, number, position, self._centers(), self._edit)

    def _pin_area(self, area: QgsGeometry) -> None:
        dialog = dialogs.pin_area(self, area, self._centers(), self._edit)
        dialog.finished.connect(lambda: self._tools[self.form.pin].sketch([]))

    def _name_of_now(self) -> str:
        now = self.session.now
        names = [name for name, scenario in self.session.kept if scenario is now]
        return names[-1] if names or now is None else "; ".join(it.description for it in now.edits)

    def _selected(self) -> tuple[str, Scenario]:
        return self.session.kept[int(self.form.comparison.currentColumn())]

    def _keep(self) -> None:
        def keep(name: str) -> None:
            self.session.keep(name)
            self.form.tabs.setCurrentWidget(self.form.comparison.parent())

        dialogs.name_scenario(self, f"Plan {len(self.session.kept)}", keep)

    def _save(self, name: str, scenario: Scenario | None) -> None:
        def save(folder: Path) -> None:
            self._last_folder = folder.parent
            self.form.say("")
            if scenario is not None:
                self.session.save(scenario, folder)

        stem = re.sub(r"\W+", "-", name.lower())[:40].strip("-") or "scenario"
        folders = (
            self._last_folder / f"{stem}-{it}".removesuffix("-1") for it in itertools.count(1)
        )
        dialogs.choose_folder(self, name, next(it for it in folders if not it.exists()), save)

    def _begin(self) -> None:
        self.layers.clear()
        self._new_numbers = itertools.count(1)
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

    def _take_tool(self, tool: CenterTool | PointTool | AreaTool) -> None:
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
        form.undo.setEnabled(is_idle and bool(session.past))
        form.redo.setEnabled(is_idle and bool(session.undone))
        form.keep.setEnabled(is_idle)
        form.save.setEnabled(is_idle)
        selected = form.comparison.currentColumn()
        form.go_to.setEnabled(is_idle and selected >= 0)
        form.save_kept.setEnabled(is_idle and selected >= 0)
        form.forget.setEnabled(selected > 0)
        form.show_before.setEnabled(now is not None and now.before is not None)
        for button, tool in self._tools.items():
            button.setEnabled(now is not None and bool(now.drawings))
            if not button.isEnabled():
                self.canvas.unsetMapTool(tool)

    def _show_map(self) -> None:
        now = self.session.now
        if now is None:
            self.layers.clear()
        else:
            shown = now.before if now.before and self.form.show_before.isChecked() else now
            self.layers.show(shown, self.session.start)

    def _show(self) -> None:
        form, now = self.form, self.session.now
        form.show_now.setChecked(True)
        self._show_map()
        form.welcome.setVisible(now is None)
        form.study.setVisible(now is not None)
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
        form.totals.show_scenario(now, self.session.start)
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
