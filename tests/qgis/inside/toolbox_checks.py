"""The algorithms in their dialogs and in a model."""

from __future__ import annotations

import csv
import importlib
import json
import os
import shutil
from pathlib import Path
from typing import Any

import desk
from desk import click, press, screenshot, wait_for, window
from qgis import processing
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsField,
    QgsGeometry,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProject,
    QgsRasterLayer,
    QgsRasterRange,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QVariant
from qgis.PyQt.QtWidgets import QGroupBox, QScrollArea
from qgis.utils import plugins

MAP = os.environ["TOWN_MAP"]


def schools() -> QgsVectorLayer:
    """In the British National Grid, with headers that say nothing."""
    fields = "field=K:string&field=PAN:integer&field=opened:date"
    layer = QgsVectorLayer(f"Point?crs=EPSG:27700&{fields}", "Schools", "memory")
    for id, east, north in (("a", 449740, 89500), ("b", 450870, 89620), ("c", 450220, 90950)):
        feature = QgsFeature(layer.fields())
        feature.setAttributes([id, 400, None])
        feature.setGeometry(QgsGeometry.fromWkt(f"POINT({east} {north})"))
        layer.dataProvider().addFeature(feature)
    return QgsProject.instance().addMapLayer(layer)


def capacities(folder: str) -> dict[str, float]:
    with Path(folder, "centers.csv").open(encoding="utf-8-sig") as table:
        return {row["center_id"]: float(row["capacity"]) for row in csv.DictReader(table)}


def town(centers: Any) -> dict[str, Any]:
    return {
        "MAP": MAP,
        "CENTERS": centers,
        "CENTERS_ID": "K",
        "CENTERS_CAPACITY": "PAN",
        "POPULATION": 700,
    }


def run_dialog(algorithm: str, values: dict[str, Any]) -> Any:
    dialog = processing.createAlgorithmDialog(f"catchment_zones:{algorithm}", values)
    dialog.show()
    screenshot(algorithm)
    dialog.setGeometry(250, 20, 1000, 950)
    if os.environ.get("SCREENSHOTS"):
        for box in dialog.findChildren(QGroupBox):
            box.setProperty("collapsed", False)
        desk.pause(0.3)
        bar = dialog.mainWidget().findChild(QScrollArea).verticalScrollBar()
        for page in range(2 + bar.maximum() // bar.pageStep()):
            bar.setValue(page * bar.pageStep())
            screenshot(f"{algorithm}-{page}")
    desk.pause(0.3)
    click(dialog.runButton())
    wait_for(dialog.wasExecuted)
    screenshot(f"{algorithm}-log")
    results = dialog.results()
    press("Close", dialog)
    return results


class ToolboxChecks(desk.Checks):
    def test_dialogs_take_a_selection_with_unsaved_edits_and_load_styled_groups(self) -> None:
        layer = schools()
        layer.startEditing()
        layer.changeAttributeValue(1, 1, 333)
        layer.selectByIds([1, 2])
        first = run_dialog("zones", town(QgsProcessingFeatureSourceDefinition(layer.id(), True)))
        self.assertEqual(capacities(first["OUTPUT"]), {"a": 333, "b": 400})
        layer.rollBack()
        screenshot("zones-loaded")

        (group,) = QgsProject.instance().layerTreeRoot().findGroups()
        loaded = [node.layer() for node in group.findLayers()]
        self.assertEqual([it.name() for it in loaded], ["Centers", "Streets", "Zones"])
        self.assertEqual([it.label() for it in loaded[-1].renderer().categories()], ["a", "b"])

        loaded[0].selectByExpression("center_id = 'b'")
        closing = QgsProcessingFeatureSourceDefinition(loaded[0].id(), True)
        second = run_dialog("whatif", {"RUN_DIR": first["OUTPUT"], "CLOSE_FEATURES": closing})
        self.assertEqual(capacities(second["OUTPUT"]), {"a": 333})
        self.assertEqual(len(QgsProject.instance().layerTreeRoot().findGroups()), 2)

    def test_sites_come_with_their_layers(self) -> None:
        results = run_dialog("sites", {**town(schools().id()), "OPEN": "1", "CLOSE": "1"})
        screenshot("sites-loaded")
        self.assertEqual(len(capacities(results["OUTPUT"]).keys() - {"a", "b", "c"}), 1)
        (group,) = QgsProject.instance().layerTreeRoot().findGroups()
        hidden = [node.name() for node in group.findLayers() if not node.isVisible()]
        self.assertEqual(hidden, ["One more site"])

    def test_a_model_chains_them(self) -> None:
        source = QgsProcessingModelChildParameterSource
        model = QgsProcessingModelAlgorithm("Closure")

        def add(
            name: str, algorithm: str, values: dict[str, Any], **links: tuple[str, str]
        ) -> None:
            step = QgsProcessingModelChildAlgorithm(algorithm)
            step.setChildId(name)
            for parameter, value in values.items():
                step.addParameterSources(parameter, [source.fromStaticValue(value)])
            for parameter, link in links.items():
                step.addParameterSources(parameter, [source.fromChildOutput(*link)])
            model.addChildAlgorithm(step)

        add("draw", "catchment_zones:zones", {**town(schools().id()), "LOAD": False})
        add(
            "close",
            "catchment_zones:whatif",
            {"CLOSE": "a", "LOAD": False},
            RUN_DIR=("draw", "OUTPUT"),
        )
        add(
            "count",
            "qgis:basicstatisticsforfields",
            {"FIELD_NAME": "load"},
            INPUT_LAYER=("close", "OUTPUT_ZONES"),
        )
        statistics = processing.run(model, {})["CHILD_RESULTS"]["count"]
        self.assertEqual((statistics["COUNT"], round(statistics["SUM"])), (2, 700))

    def test_a_what_if_opens_a_layer_and_switches_a_rule(self) -> None:
        layer = schools()
        layer.selectByIds([1, 2])
        selected = QgsProcessingFeatureSourceDefinition(layer.id(), True)
        first = processing.run(
            "catchment_zones:zones", {**town(selected), "OUTPUT": "TEMPORARY_OUTPUT"}
        )
        layer.selectByIds([3])
        changes = {"OPEN": selected, "CENTERS_ID": "K", "CENTERS_CAPACITY": "PAN", "WHOLE": 1}
        processing.run(
            "catchment_zones:whatif", {"RUN_DIR": first["OUTPUT"], **changes, "OUTPUT": "three"}
        )
        self.assertEqual(capacities("three"), {"a": 400, "b": 400, "c": 400})
        self.assertIn("whole = true", Path("three/study.toml").read_text(encoding="utf-8"))
        # QGIS does this when it ends.
        shutil.rmtree(first["OUTPUT"])
        verdict = importlib.import_module("catchment_zones_qgis.engine").cz.verify("three")
        self.assertEqual(verdict.faults, [])

    def test_a_raster_counts_as_the_user_has_set_it_up(self) -> None:
        header = "ncols 2\nnrows 2\nxllcorner 449600\nyllcorner 89300\ncellsize 700\n"
        Path("people.asc").write_text(header + "100 200\n9999 150\n")
        raster = QgsProject.instance().addMapLayer(QgsRasterLayer("people.asc", "People"))
        raster.setCrs(QgsCoordinateReferenceSystem("EPSG:27700"))
        raster.dataProvider().setUserNoDataValue(1, [QgsRasterRange(9999, 9999)])
        values = {**town(schools().id()), "POPULATION": None, "DEMAND_RASTER": raster.id()}
        processing.run("catchment_zones:zones", {**values, "OUTPUT": "gaps"})
        summary = json.loads(Path("gaps/summary.json").read_text(encoding="utf-8"))
        self.assertEqual(summary["demand_total"], 450)

    def test_a_cancelled_run_writes_nothing(self) -> None:
        feedback = QgsProcessingFeedback()
        feedback.progressChanged.connect(feedback.cancel)
        engine = importlib.import_module("catchment_zones_qgis.engine")
        island = engine.cz.unpack_case_study("island") / "isle-of-wight.osm.pbf"
        values = {"MAP": str(island), "CENTERS_TAG": "amenity=school", "OUTPUT": "cancelled"}
        self.assertEqual(processing.run("catchment_zones:zones", values, feedback=feedback), {})
        self.assertFalse(Path("cancelled").exists())

    def test_a_new_study_opens_in_the_panel(self) -> None:
        panel = plugins["catchment_zones_qgis"].show_panel()
        layer = schools()
        layer.dataProvider().addAttributes([QgsField("remark", QVariant.String)])
        layer.updateFields()
        layer.dataProvider().changeAttributeValues({1: {3: "long " * 100}})
        values = town(layer.id())
        click(panel.form.new_study)
        dialog = window("Draw Optimal Zones")
        dialog.setParameters({**values, "LOAD": False})
        click(dialog.runButton())
        self.assertEqual(set(wait_for(lambda: panel.session.now).centers), {"a", "b", "c"})
        zones = wait_for(lambda: panel.layers.layer("zones"))
        self.assertEqual(max(len(it["remark"] or "") for it in zones.getFeatures()), 499)
        self.assertEqual(zones.featureCount(), 3)
