"""Changes, undoing them, and stored runs."""

from pathlib import Path

import catchment_zones as cz
import geopandas
import pandas
import pytest
from town import SCHOOLS, by_command, command, corner, summary_in


def test_changes_give_the_command_s_plans(
    town_map: Path, schools_csv: Path, tmp_path: Path
) -> None:
    base = by_command(
        tmp_path / "base", "zones", town_map, "--centers", schools_csv, "--population", 900
    )
    flags = ["--close", "east", "--set-capacity", "007=500", "--set-position", "north=-1.28,50.71"]
    expected = by_command(tmp_path / "next", "what-if", tmp_path / "base", *flags)
    changes: dict[str, object] = {
        "close": "east",
        "set_capacity": {"007": 500},
        "set_position": {"north": (-1.28, 50.71)},
    }
    assert cz.what_if(tmp_path / "base", **changes).summary == expected  # type: ignore[arg-type]

    bench = cz.Workbench.open(tmp_path / "base")
    assert bench.summary == base
    assert bench.what_if(**changes).summary == expected  # type: ignore[arg-type]
    assert bench.undo() and not bench.undo()
    assert bench.summary == base


def test_each_run_stays_as_it_was_and_can_be_saved(town_map: Path, tmp_path: Path) -> None:
    bench = cz.Workbench(town_map, centers=SCHOOLS, population=900)
    start = bench.run
    lon, lat = corner(6, 5)
    opened = bench.what_if(open=[{"id": "new", "lon": lon, "lat": lat, "capacity": 200}])
    bench.undo()
    closed = bench.what_if(close=["007"])
    bench.restore(opened)
    both = bench.what_if(close=["007"])

    assert [len(run.zones) for run in (start, opened, closed, both)] == [3, 4, 2, 3]
    assert closed.changes.set_index("center_id")["status"]["007"] == "closed"
    assert opened.moved["amount"].sum() == pytest.approx(opened.summary["moved"])
    for number, run in enumerate((start, opened, closed, both)):
        folder = run.write(tmp_path / str(number))
        assert summary_in(folder) == run.summary
        assert command("verify", folder).returncode == 0
    assert cz.Workbench.open(tmp_path / "3").summary["objective"] == both.summary["objective"]


def test_a_refused_change_leaves_the_plan(town_map: Path) -> None:
    bench = cz.Workbench(town_map, centers=SCHOOLS)
    start = bench.run
    with pytest.raises(cz.InputError, match='close="nowhere"') as refusal:
        bench.what_if(close="nowhere")
    assert refusal.value.kind == "unknown_id"
    assert bench.history == [start]


def test_a_workbench_needs_no_map() -> None:
    bench = cz.Workbench(costs=[[1, 5], [2, 4]], capacity=[1, 1], penalty=30)
    assert bench.summary["objective"] == 5
    assert bench.what_if(set_capacity={0: 2}).summary["objective"] == 3
    with pytest.raises(cz.OptionError, match="no map"):
        bench.run.layer("zones")


def test_verify_finds_an_edited_file(town_map: Path, tmp_path: Path) -> None:
    cz.zones(town_map, centers=SCHOOLS, population=900, out=tmp_path / "run")
    table = tmp_path / "run/centers.csv"
    table.write_bytes(table.read_bytes().replace(b"250.000", b"251.000"))
    verdict = cz.verify(tmp_path / "run")
    assert not verdict and "centers.csv" in str(verdict)


def test_frames_that_lost_or_renamed_their_geometry(town_map: Path) -> None:
    table = pandas.DataFrame(SCHOOLS)
    points = geopandas.points_from_xy(table["lon"], table["lat"], crs=4326)
    frame = geopandas.GeoDataFrame(table[["id", "capacity"]], geometry=points).to_crs(27700)
    placed = frame.assign(x=frame.geometry.x, y=frame.geometry.y)
    expected = cz.zones(town_map, centers=SCHOOLS, population=900).centers["load"].tolist()
    for given in (
        {"centers": frame.rename(columns={"geometry": "shape"})},
        {"centers": placed.drop(columns="geometry"), "crs": frame.crs},
    ):
        loads = cz.zones(town_map, population=900, **given).centers["load"].tolist()
        assert loads == pytest.approx(expected)


def test_blocks_are_drawn_and_moved_by_hand(town_map: Path, tmp_path: Path) -> None:
    bench = cz.Workbench(town_map, centers=SCHOOLS, population=900, blocks=True)
    blocks = bench.run.blocks
    assert blocks["people"].sum() == pytest.approx(900)
    assert set(bench.run.borders["center_id"]) == set(SCHOOLS["id"])

    ours = blocks[(blocks["center_id"] == "007") & (blocks["people"] > 0)]
    block = ours.loc[ours.bounds["maxx"].idxmax()]
    moved = bench.what_if(assign={block["block_id"]: "east"}, title="By hand")
    assert moved.summary["moved"] == pytest.approx(block["people"])
    changed = moved.blocks[moved.blocks["center_id"] != blocks["center_id"]]
    assert list(changed["block_id"]) == [block["block_id"]]
    assert cz.verify(moved.write(tmp_path / "moved"))
