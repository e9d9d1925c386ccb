"""Runs the checks of the folder `inside` in QGIS itself.

With SCREENSHOTS=DIR in the environment, they save a picture of each dialog there.
"""

import csv
import os
from pathlib import Path

import launch
from town import command

SCREENSHOTS = os.environ.get("SCREENSHOTS", "")


def test_the_panel_saves_runs_that_verify(tmp_path: Path) -> None:
    passed, log = launch.desktop(tmp_path, "panel_checks", launch.ZIP, SCREENSHOTS=SCREENSHOTS)
    assert passed, log
    for folder, last_change in (("saved plan", "opened"), ("saved scenario", "closed")):
        verdict = command("verify", tmp_path / folder)
        assert verdict.returncode == 0, verdict.stdout
        with (tmp_path / folder / "changes.csv").open(encoding="utf-8") as table:
            assert {row["status"] for row in csv.DictReader(table)} == {"kept", last_change}


def test_the_algorithms_work_in_dialogs_and_models(town_map: Path, tmp_path: Path) -> None:
    given = {"TOWN_MAP": town_map, "SCREENSHOTS": SCREENSHOTS}
    passed, log = launch.desktop(tmp_path, "toolbox_checks", launch.ZIP, **given)
    assert passed, log
