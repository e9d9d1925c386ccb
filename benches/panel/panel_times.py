"""Times edits in the live panel beside the whole job on the command line, on the island."""

from __future__ import annotations

import importlib
import os
import random
import statistics
import subprocess
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

import desk
from qgis.core import QgsGeometry, QgsPointXY
from qgis.PyQt.QtCore import QEventLoop
from qgis.utils import iface, plugins

ROUNDS = 21


def edits(session: Any, lot: random.Random) -> dict[str, dict[str, Any]]:
    cz = importlib.import_module("catchment_zones_qgis.engine").cz
    center = lot.choice(list(session.now.centers.values()))
    homes = session.now.run.rows("allotment").columns
    home = lot.choice([row for row, id in enumerate(homes["center_id"]) if id == center.id] or [0])
    lon, lat = homes["lon"][home], homes["lat"][home]
    area = bytes(QgsGeometry.fromPointXY(QgsPointXY(lon, lat)).buffer(0.003, 1).asWkb())
    return {
        "Close a center": {"close": center.id},
        "Change its places": {"set_capacity": {center.id: lot.randrange(150, 500)}},
        "Drag it": {"set_position": {center.id: (lon, lat)}},
        "Add a center": {"open": [{"id": "new", "lon": lon, "lat": lat, "capacity": 200}]},
        "Pin an area": {"pin": cz.Table({"center_id": [center.id]}, [area])},
    }


def wait_for_signal(signal: Any) -> None:
    loop = QEventLoop()
    signal.connect(loop.quit)
    loop.exec()
    signal.disconnect(loop.quit)


def block_times(panel: Any, lot: random.Random) -> str:
    scenario = importlib.import_module("catchment_zones_qgis.panel.scenario")
    session = panel.session
    study = Path("island/study.toml")
    Path("island/blocks.toml").write_text(f"blocks = true\n{study.read_text()}")
    job = [os.environ["CATCHMENT"], "run", "island/blocks.toml", "--out", "blocks"]
    jobs = []
    for _ in range(3):
        start = time.perf_counter()
        subprocess.run(job, check=True, capture_output=True)
        jobs.append(time.perf_counter() - start)
    panel.open_run("blocks")
    desk.wait_for(lambda: "blocks" in session.now.drawings)
    blocks = [it for it in panel.layers.layer("blocks").getFeatures() if it["people"] > 0]
    times = []
    for block in lot.sample(blocks, ROUNDS):
        middle = block.geometry().centroid().asPoint()
        others = (it for it in session.now.centers.values() if it.id != block["center_id"])
        center = min(others, key=lambda it: middle.distance(QgsPointXY(*it.position)))
        desk.pause(0.1)
        desk.wait_for(lambda: not iface.mapCanvas().isDrawing())
        start = time.perf_counter()
        session.edit(scenario.Edit("Send", {"assign": {block["block_id"]: center.id}}))
        wait_for_signal(session.solved)
        figured = time.perf_counter() - start
        wait_for_signal(session.changed)
        times.append((figured, time.perf_counter() - start))
    whole = statistics.median(jobs)
    figures, zones = (
        f"{1000 * it:.0f} ms ({it / whole:.0%})"
        for it in map(statistics.median, zip(*times, strict=True))
    )
    return (
        f"With blocks, the whole job takes {1000 * whole:.0f} ms. "
        f"Sending a block gives new figures in {figures}, and new zones in {zones}."
    )


class PanelTimes(desk.Checks):
    def test_times(self) -> None:
        scenario = importlib.import_module("catchment_zones_qgis.panel.scenario")
        panel, canvas = plugins["catchment_zones_qgis"].show_panel(), iface.mapCanvas()
        session, lot = panel.session, random.Random(1)
        panel.open_case_study()
        desk.wait_for(lambda: session.now)
        session.now.run.write("island")
        jobs: list[float] = []
        times: dict[str, list[tuple[float, float]]] = defaultdict(list)
        for _ in range(ROUNDS):
            start = time.perf_counter()
            job = [os.environ["CATCHMENT"], "run", "island/study.toml", "--out", "job"]
            subprocess.run(job, check=True, capture_output=True)
            jobs.append(time.perf_counter() - start)
            for name, keywords in edits(session, lot).items():
                desk.pause(0.1)
                desk.wait_for(lambda: not canvas.isDrawing())
                start = time.perf_counter()
                session.edit(scenario.Edit(name, keywords))
                wait_for_signal(session.changed)
                filled = time.perf_counter() - start
                wait_for_signal(canvas.mapCanvasRefreshed)
                times[name].append((filled, time.perf_counter() - start))
                session.undo()

        whole = statistics.median(jobs)
        lines = [f"The whole job takes {1000 * whole:.0f} ms.", ""]
        lines.append("| Edit | New zones | Of the whole job | Map repainted | Of the whole job |")
        lines.append("|---" * 5 + "|")
        for name, pairs in {"All": sum(times.values(), []), **times}.items():
            medians = map(statistics.median, zip(*pairs, strict=True))
            cells = [f"{1000 * median:.0f} ms | {median / whole:.0%}" for median in medians]
            lines.append(f"| {name} | {' | '.join(cells)} |")
        Path("times.md").write_text("\n".join([*lines, "", block_times(panel, lot)]))
