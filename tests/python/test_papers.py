"""Comparisons, published pages and pictures."""

import csv
from pathlib import Path

import catchment_zones as cz
import pytest

MAP = Path(__file__).parents[2] / "data" / "isle-of-wight.osm.pbf"
NAME = "<b>`${alert(1)}` {{7*7}} $\\frac$"


@pytest.fixture(scope="module")
def runs() -> list[cz.Run]:
    centers = [
        {"id": "a", "name": NAME, "lon": -1.1678, "lat": 50.7176, "capacity": 400},
        {"id": "b", "name": "East", "lon": -1.1464, "lat": 50.7241, "capacity": 400},
    ]
    bench = cz.Workbench(MAP, boundary="Ryde", centers=centers, population=700, blocks=True)
    return [bench.run, bench.what_if(set_capacity={"b": 200}, title="Smaller")]


def test_runs_in_memory_and_in_folders_are_compared_and_published(
    runs: list[cz.Run], tmp_path: Path
) -> None:
    folder = runs[0].write(tmp_path / "first")
    page = cz.compare([folder, runs[1]], out=tmp_path / "both", title="Ryde's review")
    with (page.parent / "options.csv").open(encoding="utf-8-sig") as file:
        costs = [float(row["objective"]) for row in csv.DictReader(file)]
    assert costs == [run.summary["objective"] for run in runs]
    assert "<h1>Ryde's review" in page.read_text(encoding="utf-8")
    assert "East" in cz.publish(runs[1], out=tmp_path / "public").read_text(encoding="utf-8")
    with pytest.raises(cz.InputError):
        cz.publish(tmp_path / "both", out=tmp_path / "again")


def test_pictures_show_each_zone_and_keep_names_as_text(runs: list[cz.Run], tmp_path: Path) -> None:
    axes = runs[0].plot()
    axes.figure.savefig(tmp_path / "plan.png")
    assert [text.get_text() for text in axes.texts] == [NAME, "East"]
    page = runs[0].explore().get_root().render()
    assert page.count("L.geoJson(") == 2 and "East: " in page
    assert "<b>" not in page and "${" not in page and "7*7" in page
