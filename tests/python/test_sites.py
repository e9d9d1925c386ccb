"""Choosing sites."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from pathlib import Path

import catchment_zones as cz
import numpy
import pandas
import pytest
from town import SCHOOLS, by_command, corner

PLOTS = pandas.DataFrame(
    [corner(x, y) for x in (2, 6, 10) for y in (5, 10)], columns=["lon", "lat"]
)


def test_streets_give_the_command_s_choice(
    town_map: Path, schools_csv: Path, tmp_path: Path
) -> None:
    flags = ["--centers", schools_csv, "--population", 1200, "--candidate-capacity", 210]
    expected = by_command(tmp_path / "run", "sites", town_map, *flags, "--open", "1..3")
    run = cz.sites(
        town_map,
        centers=schools_csv,
        population=1200,
        candidates="streets",
        candidate_capacity=210,
        open=(1, 3),
    )
    assert run.summary["sites"] == expected["sites"]
    opened = run.sites.query("status == 'opened'")
    assert opened["center_id"].tolist() == expected["sites"]["opened"] and opened.crs == 4326
    assert len(run.zones) == 6 and len(run.table("site-curve")) >= 3


def test_a_workbench_takes_the_answer_as_a_change(town_map: Path) -> None:
    plots = PLOTS.assign(id=list("abcdef"), capacity=200)
    fresh = cz.sites(town_map, centers=SCHOOLS, population=1200, candidates=plots, open=2)
    bench = cz.Workbench(town_map, centers=SCHOOLS, population=1200)
    run = bench.sites(candidates=plots, open=2)
    assert run.summary["sites"]["objective"] == fresh.summary["sites"]["objective"]
    assert cz.verify(run) and cz.verify(bench.what_if(close="east"))
    with pytest.raises(cz.OptionError, match="population= belongs to the study"):
        bench.sites(open=1, population=5)


@pytest.mark.parametrize("seed", range(5))
def test_the_columns_of_an_array_are_candidates(seed: int) -> None:
    random = numpy.random.default_rng(seed)
    costs, people, fixed = (random.integers(1, 99, size) for size in ((12, 6), 12, 6))

    def total(choice: tuple[int, ...]) -> float:
        return float(people @ costs[:, choice].min(axis=1) + fixed[list(choice)].sum())

    run = cz.sites(costs=costs, demand=people, candidate_fixed_cost=fixed, open=2)
    assert run.summary["sites"]["objective"] == min(map(total, itertools.combinations(range(6), 2)))

    centers = {"id": ["old"], "capacity": [9999]}
    candidates = {"id": list("abcde"), "capacity": [9999] * 5, "fixed_cost": fixed[1:]}
    run = cz.sites(costs=costs, demand=people, centers=centers, candidates=candidates, open=1)
    assert (
        run.summary["sites"]["objective"] == min(total((0, new)) for new in range(1, 6)) - fixed[0]
    )


def test_ctrl_c_keeps_the_best_choice_so_far(ctrl_c: Callable[[], None]) -> None:
    costs = numpy.random.default_rng(1).integers(1, 1000, (600, 300))
    presses: list[str] = []

    def press_once(doing: str, share: float) -> None:
        if "best so far" in doing and not presses:
            presses.append(doing)
            ctrl_c()

    run = cz.sites(costs=costs, open=25, effort=50, progress=press_once)
    assert run.summary["sites"]["stopped"] and len(run.summary["sites"]["opened"]) == 25
