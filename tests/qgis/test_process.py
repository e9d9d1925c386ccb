"""The algorithms through qgis_process, from the ZIP in a new profile."""

from __future__ import annotations

import json
import os
import shutil
import zipfile
from pathlib import Path
from typing import Any

import catchment_zones as cz
import geopandas
import launch
import pandas
import pytest
from town import SCHOOLS, by_command, command, corner, summary_in, write_feed

# Debian 12's launcher adds an option that the program behind it refuses, so nothing runs by it.
PROGRAM = os.environ.get("QGIS_PROCESS") or shutil.which("qgis_process.bin") or "qgis_process"


class Process:
    def __init__(self, home: Path) -> None:
        self.home = home
        with zipfile.ZipFile(launch.ZIP) as archive:
            profile = launch.new_profile(home, "catchment_zones_qgis=true\n")
            archive.extractall(profile / "python/plugins")

    def call(self, *words: object) -> Any:
        return launch.run(self.home, PROGRAM, *words, QT_QPA_PLATFORM="offscreen")

    def answer(self, *words: object) -> Any:
        outcome = self.call("--json", *words)
        assert outcome.returncode == 0, outcome.stdout + outcome.stderr
        return json.loads(outcome.stdout[outcome.stdout.index("{") :])

    def run(self, algorithm: str, **values: object) -> Any:
        pairs = [f"{name}={value}" for name, value in values.items()]
        return self.answer("run", f"catchment_zones:{algorithm}", "--", *pairs)["results"]


@pytest.fixture(scope="module")
def process(tmp_path_factory: pytest.TempPathFactory) -> Process:
    return Process(tmp_path_factory.mktemp("профиль QGIS"))


@pytest.mark.parametrize("name", ["zones", "sites", "access", "what_if"])
def test_each_flag_is_a_parameter(process: Process, name: str) -> None:
    parameters = process.answer("help", f"catchment_zones:{name.replace('_', '')}")["parameters"]
    assert {"OUTPUT", *map(str.upper, cz.keywords(name))} <= parameters.keys()


def test_zones_and_what_if_give_the_command_s_plans(
    process: Process, town_map: Path, schools_csv: Path, tmp_path: Path
) -> None:
    flags = ["--centers", schools_csv, "--population", 900, "--mode", "bike", "--penalty", "90s"]
    expected = by_command(tmp_path / "command", "zones", town_map, *flags)
    given = {
        "MAP": town_map,
        "CENTERS": schools_csv,
        "POPULATION": 900,
        "MODE": "bike",
        "PENALTY": "90s",
    }
    results = process.run("zones", **given, OUTPUT=tmp_path / "зоны 1")
    assert summary_in(Path(results["OUTPUT"])) == expected
    assert results["OBJECTIVE"] == expected["objective"]
    assert len(geopandas.read_file(results["OUTPUT_ZONES"])) == 3

    flags = ["--close", "east", "--set-capacity", "007=500", "--set-capacity", "north=450"]
    expected = by_command(tmp_path / "changed", "what-if", tmp_path / "command", *flags)
    changes = {"CLOSE": "east", "SET_CAPACITY": "007=500; north=450"}
    process.run("whatif", RUN_DIR=results["OUTPUT"], **changes, OUTPUT=tmp_path / "next")
    assert summary_in(tmp_path / "next") == expected
    assert command("verify", tmp_path / "next").returncode == 0


def test_blocks_give_the_command_s_plan(
    process: Process, town_map: Path, schools_csv: Path, tmp_path: Path
) -> None:
    flags = ["--centers", schools_csv, "--population", 900, "--blocks", "--border-cost", 2]
    expected = by_command(tmp_path / "command", "zones", town_map, *flags)
    given = {"MAP": town_map, "CENTERS": schools_csv, "POPULATION": 900, "BORDER_COST": 2}
    process.run("zones", **given, BLOCKS="true", OUTPUT=tmp_path / "blocks")
    assert summary_in(tmp_path / "blocks") == expected


def test_a_timetable_gives_the_command_s_plan(
    process: Process, town_map: Path, schools_csv: Path, tmp_path: Path
) -> None:
    feed, moment = write_feed(tmp_path / "feed"), "2027-03-02 08:00"
    flags = ["--centers", schools_csv, "--population", 900, "--mode", "transit", "--gtfs", feed]
    expected = by_command(tmp_path / "command", "zones", town_map, *flags, "--depart", moment)
    given = {"MAP": town_map, "CENTERS": schools_csv, "POPULATION": 900, "MODE": "transit"}
    process.run("zones", **given, GTFS=feed, DEPART=moment, OUTPUT=tmp_path / "transit")
    assert summary_in(tmp_path / "transit") == expected


def test_access_gives_the_command_s_figures(
    process: Process, town_map: Path, schools_csv: Path, tmp_path: Path
) -> None:
    flags = ["--centers", schools_csv, "--population", 900, "--within", "3,6", "--cross-country"]
    expected = by_command(tmp_path / "command", "access", town_map, *flags)
    given = {"MAP": town_map, "CENTERS": schools_csv, "POPULATION": 900, "WITHIN": "3,6"}
    results = process.run("access", **given, CROSS_COUNTRY="true", OUTPUT=tmp_path / "access")
    assert summary_in(tmp_path / "access") == expected
    assert len(geopandas.read_file(results["OUTPUT_ISOCHRONES"])) == 2


def test_sites_gives_the_command_s_choice(
    process: Process, town_map: Path, schools_csv: Path, tmp_path: Path
) -> None:
    flags = ["--centers", schools_csv, "--population", 1200, "--candidates", "streets"]
    expected = by_command(tmp_path / "command", "sites", town_map, *flags, "--open", "1..2")
    given = {"MAP": town_map, "CENTERS": schools_csv, "POPULATION": 1200, "CANDIDATES": "streets"}
    results = process.run("sites", **given, OPEN="1..2", OUTPUT=tmp_path / "run")
    assert summary_in(tmp_path / "run")["sites"] == expected["sites"]
    assert (geopandas.read_file(results["OUTPUT_SITES"])["status"] == "opened").sum() == 2
    assert command("verify", tmp_path / "run").returncode == 0


def test_formats_that_only_qgis_reads(process: Process, town_map: Path, tmp_path: Path) -> None:
    frame = pandas.DataFrame(SCHOOLS).rename(columns={"capacity": "PAN"})
    points = geopandas.points_from_xy(frame.pop("lon"), frame.pop("lat"), crs=4326)
    geopandas.GeoDataFrame(frame, geometry=points).to_crs(32630).to_file(tmp_path / "schools.fgb")
    west, south = corner(0, 0)
    header = f"ncols 2\nnrows 2\nxllcorner {west}\nyllcorner {south}\ncellsize 0.009\n"
    (tmp_path / "people.asc").write_text(header + "100 200\n300 150\n")
    given = {
        "CENTERS": tmp_path / "schools.fgb",
        "CENTERS_CAPACITY": "PAN",
        "DEMAND_RASTER": tmp_path / "people.asc",
    }
    process.run("zones", MAP=town_map, **given, FORMAT="gpkg", OUTPUT=tmp_path / "run")
    summary = summary_in(tmp_path / "run")
    assert (summary["demand_total"], summary["capacity"]) == (750, 950)
    assert command("verify", tmp_path / "run").returncode == 0

    geotiff = tmp_path / "run/rasters/raster-1.tif"
    process.run(
        "zones",
        MAP=town_map,
        CENTERS=tmp_path / "run/centers.csv",
        DEMAND=geotiff,
        OUTPUT=tmp_path / "again",
    )
    assert summary_in(tmp_path / "again")["demand_total"] == 750


def test_an_error_names_the_field(process: Process, town_map: Path, schools_csv: Path) -> None:
    given = [f"MAP={town_map}", f"CENTERS={schools_csv}", "MAX_COST=2km", "OUTPUT=run"]
    outcome = process.call("run", "catchment_zones:zones", "--", *given)
    said = outcome.stdout + outcome.stderr
    assert outcome.returncode != 0 and "Traceback" not in said
    assert "“Longest trip” = 2km cannot be read" in said and "“Cost of a trip” = distance" in said
