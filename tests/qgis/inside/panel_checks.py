"""The live panel, driven as a planner drives it."""

from __future__ import annotations

import importlib
from pathlib import Path
from typing import Any
from unittest import mock

import desk
from desk import click, click_at, on_screen, press, screenshot, wait_for, window, write
from qgis.core import QgsGeometry, QgsPointXY, QgsProject
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QLineEdit, QSpinBox
from qgis.utils import iface, loadPlugin, plugins, startPlugin, unloadPlugin

PLUGIN = "catchment_zones_qgis"
BRIGHSTONE, NITON = (-1.394, 50.642), (-1.287, 50.588)
CHALE, GODSHILL = (-1.318, 50.597), (-1.255, 50.633)


class PanelChecks(desk.Checks):
    def setUp(self) -> None:
        click(iface.pluginToolBar().widgetForAction(plugins[PLUGIN].actions[0]))
        self.panel = wait_for(lambda: plugins[PLUGIN].panel)
        self.form, self.session = self.panel.form, self.panel.session

    def settle(self) -> None:
        wait_for(lambda: not self.session.worker.is_busy)
        desk.pause(0.2)

    def features(self, layer: str) -> dict[str, Any]:
        return {it["center_id"]: it for it in self.panel.layers.layer(layer).getFeatures()}

    def school_near(self, place: tuple[float, float]) -> Any:
        def distance(center: Any) -> Any:
            return QgsPointXY(*center.position).distance(QgsPointXY(*place))

        return min(self.session.now.centers.values(), key=distance)

    def zone_at(self, place: tuple[float, float]) -> str:
        point = QgsGeometry.fromPointXY(QgsPointXY(*place))
        return next(
            id for id, it in self.features("zones").items() if it.geometry().contains(point)
        )

    def open_tab(self, place: int) -> None:
        bar = self.form.tabs.tabBar()
        click_at(bar.mapToGlobal(bar.tabRect(place).center()))

    def save_to(self, name: str) -> None:
        dialog = window("Save as a run")
        write(dialog.findChild(QgsFileWidget).lineEdit(), name)
        screenshot("save")
        press("Save", dialog)
        wait_for(lambda: name in self.form.message.text())

    def open_case_study(self) -> None:
        """Also holds the main thread to staying responsive meanwhile."""
        beats: list[bool] = []
        timer = QTimer()
        timer.timeout.connect(lambda: beats.append(self.session.worker.is_busy))
        timer.start(10)
        click(self.form.case_study)
        wait_for(lambda: self.session.now)
        timer.stop()
        self.assertGreater(sum(beats), 10)
        self.settle()

    def test_1_close_drag_add_pin_undo_and_save(self) -> None:
        screenshot("panel-empty")
        self.open_case_study()
        screenshot("panel-opened")
        at_first = set(self.features("zones"))
        self.assertGreater(len(at_first), 40)

        closing = self.school_near(BRIGHSTONE)
        click_at(on_screen(*closing.position))
        dialog = window("Change a center")
        screenshot("change-center")
        press("Close this center", dialog)
        self.settle()
        self.assertEqual(set(self.features("zones")), at_first - {closing.id})
        moved = sum(it["amount"] for it in self.panel.layers.layer("moved").getFeatures())
        self.assertGreaterEqual(moved + 0.01, closing.load)
        self.assertEqual(
            [self.form.loads.item(0, it).text() for it in (0, 3)], [closing.name, "closed"]
        )
        screenshot("panel-closed")
        click(self.form.show_before)
        self.assertEqual(set(self.features("zones")), at_first)
        click(self.form.keep)
        dialog = window("Keep this scenario")
        write(dialog.findChild(QLineEdit), "Closure")
        screenshot("keep")
        press("Keep", dialog)
        self.settle()

        moving = self.school_near(NITON)
        desk.drag(on_screen(*moving.position), on_screen(*CHALE))
        self.settle()
        now_at = self.features("centers")[moving.id].geometry().asPoint()
        self.assertLess(now_at.distance(QgsPointXY(*CHALE)), 0.002)
        self.assertNotIn(closing.id, self.features("zones"))

        click_at(on_screen(*CHALE))
        dialog = window("Change a center")
        write(dialog.findChild(QSpinBox), "40")
        press("Change the places", dialog)
        self.settle()
        self.assertEqual(self.features("centers")[moving.id]["capacity"], 40)

        click(self.form.add)
        click_at(on_screen(*BRIGHSTONE))
        dialog = window("Add a center")
        write(dialog.findChild(QLineEdit), "West Wight")
        screenshot("add-center")
        press("Add", dialog)
        self.settle()
        self.assertEqual(self.features("zones")[self.zone_at(BRIGHSTONE)]["name"], "West Wight")
        self.open_tab(1)
        self.assertEqual(self.form.flows.item(0, 1).text(), "West Wight")
        screenshot("panel-added")

        added, usual = self.session.now, self.zone_at(GODSHILL)
        click(self.form.pin)
        for east, north in ((-1, -1), (1, -1), (1, 1), (-1, 1)):
            click_at(on_screen(GODSHILL[0] + 0.015 * east, GODSHILL[1] + 0.008 * north))
        click_at(on_screen(*GODSHILL), button=3)
        dialog = window("Pin an area")
        dialog.activateWindow()
        desk.xdotool("key", "Tab", "Down")
        screenshot("pin-area")
        press("Apply", dialog)
        self.settle()
        (pinned,) = self.session.now.edits[-1].keywords["pin"].columns["center_id"]
        self.assertEqual(self.zone_at(GODSHILL), pinned)
        self.assertNotEqual(pinned, usual)
        screenshot("panel-pinned")

        click(self.form.undo)
        self.assertEqual((self.session.now, self.zone_at(GODSHILL)), (added, usual))
        click(self.form.redo)
        self.assertEqual(self.zone_at(GODSHILL), pinned)
        click(self.form.undo)
        click(self.form.save)
        self.save_to("saved plan")

        click(self.form.redo)
        click(self.form.keep)
        press("Keep", window("Keep this scenario"))
        self.settle()
        comparison = self.form.comparison
        counts = [int(comparison.item(4, column).text()) for column in range(3)]
        self.assertEqual(counts, [counts[0], counts[0] - 1, counts[0]])
        click_at(
            comparison.viewport().mapToGlobal(
                comparison.visualItemRect(comparison.item(0, 1)).center()
            )
        )
        screenshot("panel-scenarios")
        click(self.form.save_kept)
        self.save_to("saved scenario")
        click(self.form.go_to)
        self.assertEqual(set(self.features("zones")), at_first - {closing.id})

        self.assertEqual(comparison.item(6, 1).text(), f"{moved:.0f}")

        click(self.form.move_cost)
        press("Apply", window("Set the move cost"))
        self.settle()
        self.assertIn("today's plan", self.form.message.text())
        scenario = importlib.import_module(f"{PLUGIN}.panel.scenario")
        self.session.edit(scenario.Edit("Lower the penalty", {"penalty": 20}))
        self.settle()
        click(self.form.case_study)
        dialog = window("Discard the edits?")
        screenshot("discard")
        press("Cancel", dialog)
        self.assertEqual(len(self.session.kept), 3)

    def test_2_a_stored_run_opens_and_a_refused_edit_leaves_it(self) -> None:
        click(self.form.open_run)
        dialog = window("study.toml")
        write(dialog.findChild(QLineEdit), str(Path("saved plan/study.toml").absolute()))
        screenshot("open-run")
        desk.xdotool("key", "Return")
        start = wait_for(lambda: self.session.now)
        self.settle()
        self.assertIn("new-1", self.features("zones"))

        desk.drag(on_screen(*self.school_near(BRIGHSTONE).position), on_screen(-1.5, 50.585))
        self.settle()
        self.assertIs(self.session.now, start)
        self.assertIn("“Farthest distance from a road”", self.form.message.text())
        self.open_tab(3)
        screenshot("panel-refusal")

    def test_3_opening_can_be_cancelled_and_the_plugin_unloaded(self) -> None:
        self.form.case_study.click()
        self.form.cancel.click()
        self.settle()
        self.assertIsNone(self.session.now)

        self.open_case_study()
        self.form.case_study.click()
        self.assertTrue(unloadPlugin(PLUGIN))
        desk.pause(0.5)
        self.assertEqual(QgsProject.instance().mapLayers(), {})
        self.assertTrue(loadPlugin(PLUGIN) and startPlugin(PLUGIN))

    def test_4_blocks_are_sent_by_hand_and_scenarios_stay_with_the_project(self) -> None:
        cz = importlib.import_module(f"{PLUGIN}.engine").cz
        schools = [
            {"id": "west", "lon": -1.1754, "lat": 50.7255, "capacity": 600},
            {"id": "east", "lon": -1.1464, "lat": 50.7241, "capacity": 600},
        ]
        osm = cz.unpack_case_study("unpacked") / "isle-of-wight.osm.pbf"
        study = {"boundary": "Ryde", "centers": schools, "population": 900}
        cz.zones(osm, **study, out="today")
        cz.zones(osm, **study, current_zones="today/zones.geojson", blocks=True, out="ryde")
        self.panel.open_run("ryde")
        wait_for(lambda: self.session.now)
        self.settle()
        self.assertGreater(self.panel.layers.layer("streets").featureCount(), 100)

        def owners() -> dict[str, str]:
            blocks = self.panel.layers.layer("blocks").getFeatures()
            return {block["block_id"]: block["center_id"] for block in blocks}

        def send() -> dict[str, str]:
            before = owners()
            dialog = window("Send blocks")
            screenshot("send-blocks")
            press("Send", dialog)
            self.settle()
            sent: dict[str, str] = self.session.now.edits[-1].keywords["assign"]
            self.assertEqual(owners(), {**before, **sent})
            return sent

        click(self.form.send)
        click_at(on_screen(-1.1665, 50.7265))
        sent = send()
        self.assertEqual(list(sent.values()), ["east"])
        ring = [(-1.172, 50.715), (-1.165, 50.715), (-1.165, 50.720), (-1.172, 50.720)]
        desk.drag(*(on_screen(*corner) for corner in ring))
        sent = {**sent, **send()}
        self.assertGreater(len(sent), 3)
        by_hand = self.session.now.run.summary
        self.assertEqual(self.form.totals.item(6, 3).text(), f"{by_hand['moved_from_today']:.0f}")
        screenshot("panel-sent")
        click(self.form.solve_again)
        self.settle()
        self.assertEqual(self.session.now.edits[-1].description, "Solve again")
        peopled = self.panel.layers.layer("blocks").getFeatures("people > 0")
        self.assertEqual({it["center_id"] for it in peopled if it["block_id"] in sent}, {"east"})

        click(self.form.move_cost)
        press("Apply", window("Set the move cost"))
        self.settle()
        self.assertEqual(self.session.now.edits[-1].keywords, {"move_cost": 0})

        click(self.form.estate)
        click_at(on_screen(-1.155, 50.715))
        press("Add", window("Add an estate"))
        self.settle()
        self.assertEqual(self.session.now.run.summary["demand_total"], 1000)
        click(self.form.keep)
        press("Keep", window("Keep this scenario"))
        self.settle()

        self.panel.open_run("ryde")
        self.settle()
        project = str(Path("review.qgz").absolute())
        self.assertTrue(QgsProject.instance().write(project))
        iface.newProject()
        self.assertEqual(self.session.kept, [])
        self.assertTrue(QgsProject.instance().read(project))
        self.assertEqual([kept.name for kept in self.session.kept], ["Plan 1"])
        screenshot("panel-reopened")
        click(self.form.go_to)
        self.assertEqual(wait_for(lambda: self.session.now).run.summary["demand_total"], 1000)
        self.settle()
        self.panel.open_run("ryde")
        self.settle()
        opened: list[Any] = []
        with mock.patch(f"{PLUGIN}.panel.dock.QDesktopServices") as desktop:
            desktop.openUrl.side_effect = opened.append
            click(self.form.compare)
            page = Path(wait_for(lambda: opened)[0].toLocalFile())
        self.assertIn("Plan 1", page.read_text(encoding="utf-8"))
