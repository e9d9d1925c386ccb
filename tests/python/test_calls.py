"""Errors, warnings, progress, interruptions and threads."""

from __future__ import annotations

import multiprocessing
import pickle
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import catchment_zones as cz
import pytest
from catchment_zones import _job, _native
from town import SCHOOLS


@pytest.fixture(scope="module")
def island(tmp_path_factory: pytest.TempPathFactory) -> Path:
    return cz.unpack_case_study(tmp_path_factory.mktemp("island")) / "isle-of-wight.osm.pbf"


def test_an_error_has_its_facts(town_map: Path) -> None:
    with pytest.raises(cz.InputError) as refusal:
        cz.zones(town_map, centers={**SCHOOLS, "capacity": [1, -4, 1]})
    error = pickle.loads(pickle.dumps(refusal.value))
    assert (type(error), error.kind, str(error)) == (
        cz.InputError,
        "faulty_records",
        str(refusal.value),
    )
    facts = [error.facts[name] for name in ("path", "row", "header", "value")]
    assert facts == [Path("centers"), 2, "capacity", "-4"]


@pytest.mark.parametrize(
    ("given", "kind", "words"),
    [
        ({"populaton": 9}, cz.OptionError, "did you mean population="),
        ({"population": 0}, cz.OptionError, "population= must be more than 0"),
        ({"population": float("nan")}, cz.OptionError, "population="),
        ({"mode": "fly"}, cz.OptionError, 'mode="fly" is none of walk, bike, drive'),
        ({"max_cost": "2km"}, cz.OptionError, 'use cost="distance"'),
        ({"threads": 0}, cz.OptionError, "threads= takes 1 to"),
        ({"title": object()}, cz.OptionError, "title= takes no object"),
        ({"profile": {"a": [1]}}, cz.OptionError, "must be files"),
        ({"centers": None}, cz.OptionError, "needs centers= or centers_tag="),
        ({"centers": "absent.csv"}, cz.InputError, "absent.csv: cannot be read"),
        ({"centers": {**SCHOOLS, "id": [1, 1, 2]}}, cz.InputError, 'column={"centers.id": "NAME"}'),
        ({"centers": {**SCHOOLS, "id": [1]}}, cz.InputError, "give one for each row"),
        ({"centers": {**SCHOOLS, "id": 1}}, cz.OptionError, "must be a list"),
        ({"centers": cz.Table({"id": [1]}, [b"junk"])}, cz.InputError, "damaged"),
        ({"centers": {**SCHOOLS, "min_load": [200] * 3}, "population": 9}, cz.NoPlanError, "load"),
        ({"out": Path(__file__, "run")}, cz.OutputError, "cannot write"),
    ],
)
def test_errors_name_keywords(
    town_map: Path, given: dict[str, Any], kind: type[cz.Error], words: str
) -> None:
    with pytest.raises(kind) as refusal:
        cz.zones(town_map, **{"centers": SCHOOLS, **given})
    assert words in str(refusal.value) and " --" not in str(refusal.value)


def test_a_warning_points_at_the_call(town_map: Path) -> None:
    with pytest.warns(cz.CatchmentWarning) as heard:
        run = cz.zones(town_map, centers=SCHOOLS, population=1000, penalty="hard")
    warning = heard[-1].message
    assert isinstance(warning, cz.CatchmentWarning) and heard[-1].filename == __file__
    assert (warning.kind, warning.facts["unserved"]) == ("unserved", 50)
    assert run.warnings[-1] == warning.notice


def test_progress_is_reported_while_other_threads_run(island: Path) -> None:
    reports: list[tuple[str, float]] = []
    ticks: list[int] = []
    done = threading.Event()

    def tick() -> None:
        while not done.wait(0.002):
            ticks.append(len(reports))

    threading.Thread(target=tick).start()
    try:
        cz.zones(
            island, centers=SCHOOLS, threads=1, progress=lambda *report: reports.append(report)
        )
    finally:
        done.set()
    assert len({doing for doing, _ in reports}) > 1
    assert all(0 <= share <= 1 for _, share in reports)
    # With the interpreter's lock held, that thread could run only during a report.
    assert len(ticks) > 2 * len(reports)


def test_ctrl_c_stops_the_work_and_writes_nothing(
    island: Path, tmp_path: Path, ctrl_c: Callable[[], None]
) -> None:
    reports = []

    def press_once(doing: str, share: float) -> None:
        reports.append(doing)
        if len(reports) == 1:
            threading.Timer(0.01, ctrl_c).start()

    with pytest.raises(KeyboardInterrupt):
        cz.zones(island, centers=SCHOOLS, threads=1, out=tmp_path / "run", progress=press_once)
    assert "Drawing and writing" not in reports and not (tmp_path / "run").exists()


def test_a_slow_call_shows_a_bar_and_clears_it(
    island: Path, monkeypatch: pytest.MonkeyPatch, capsys: pytest.CaptureFixture[str]
) -> None:
    monkeypatch.setattr(_job.Bar, "QUIET_SECONDS", 0)
    cz.zones(island, centers=SCHOOLS, progress=True)
    shown = capsys.readouterr().err
    assert "s Reading the inputs" in shown and shown.endswith(" \r")


@pytest.mark.skipif(not hasattr(_native, "panic"), reason="only a debug build can be made to panic")
def test_a_panic_is_an_ordinary_exception() -> None:
    with pytest.raises(cz.InternalError, match="on purpose"), _job.Job() as job:
        _native.panic(job)


def objective(capacity: int) -> Any:
    return cz.solve([[1, 5], [2, 4]], capacity=[capacity, 1], penalty=30).summary["objective"]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not fork")
def test_it_works_after_a_fork() -> None:
    assert objective(1) == 5
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.map_async(objective, [1, 2]).get(timeout=60) == [5, 3]
