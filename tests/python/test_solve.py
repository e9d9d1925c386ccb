"""`solve` on arrays, held to brute force."""

from __future__ import annotations

import itertools
import math
from typing import Any

import catchment_zones as cz
import numpy
import pandas
import pytest

COSTS = numpy.array([[1.0, 5.0], [2.0, 4.0], [3.0, 3.5]])
LABELLED = pandas.DataFrame(COSTS, index=["p", "q", "r"], columns=["A", "B"])


def brute_force(costs: Any, people: Any, places: Any, penalties: Any) -> float:
    persons = numpy.repeat(numpy.arange(len(people)), people)

    def total(choice: tuple[int, ...]) -> float:
        over = numpy.maximum(numpy.bincount(choice, minlength=len(places)) - places, 0)
        return float(costs[persons, choice].sum() + over @ penalties)

    return min(map(total, itertools.product(range(len(places)), repeat=len(persons))))


@pytest.mark.parametrize("seed", range(20))
def test_arrays_give_the_optimum(seed: int) -> None:
    random = numpy.random.default_rng(seed)
    costs = random.integers(0, 40_000, (4, 3)) / 1000
    costs[random.integers(4), random.integers(3)] = math.inf
    people, places, penalties = (
        random.integers(1, 3, 4),
        random.integers(0, 3, 3),
        random.integers(1, 30, 3),
    )
    run = cz.solve(costs=costs, capacity=places, demand=people, penalty=penalties)
    assert run.summary["objective"] == pytest.approx(brute_force(costs, people, places, penalties))
    shares = run.allotment.astype({"demand_id": int, "center_id": int})
    assert costs[shares["demand_id"], shares["center_id"]].tolist() == shares["cost"].tolist()
    assert cz.verify(run)


@pytest.mark.parametrize(
    "given",
    [
        {"costs": COSTS.tolist()},
        {"costs": numpy.asfortranarray(COSTS)},
        {"costs": COSTS.astype("float32")},
        {"costs": COSTS.astype(">f8")},
        {"costs": numpy.repeat(COSTS, 2, axis=1)[:, ::2]},
        {"costs": numpy.ma.masked_equal(numpy.where(COSTS == 5, 0, COSTS), 0)},
        {"costs": pandas.DataFrame(COSTS)},
        {"costs": LABELLED.convert_dtypes()},
        {"costs": LABELLED, "capacity": pandas.Series({"B": 9, "A": 1})},
        {"capacity": pandas.Series({"A": 1, "B": 9}), "demand": pandas.Series(1, index=[7, 8, 9])},
        {"capacity": None, "centers": pandas.DataFrame({"URN": [20, 10], "places": [1, 9]})},
        {"demand": pandas.DataFrame({"GEOID": ["z", "y", "x"], "pop": 1})},
        {
            "costs": LABELLED.reset_index(names="id"),
            "capacity": None,
            "centers": {"id": ["B", "A"], "capacity": [9, 1]},
        },
        {
            "costs": pandas.DataFrame(
                {"from_id": [1, 1, 2, 2, 3, 3], "to_id": [8, 9] * 3, "travel_time": COSTS.ravel()}
            ),
            "capacity": None,
            "centers": {"id": [8, 9], "capacity": [1, 9]},
        },
    ],
)
def test_every_layout_of_costs_is_read(given: dict[str, Any]) -> None:
    run = cz.solve(**{"costs": COSTS, "capacity": [1, 9], "penalty": 30, **given})
    assert run.summary["objective"] == 1 + 4 + 3.5


def test_an_infinite_penalty_is_a_hard_limit() -> None:
    for penalty in (math.inf, [math.inf, math.inf]):
        with pytest.warns(cz.CatchmentWarning, match="Unserved"):
            assert cz.solve(COSTS, capacity=1, penalty=penalty).summary["unserved"] == 1


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"capacity": [1, 2, 3]}, "capacity= has the length 3, but costs= has 2 columns"),
        ({"demand": [1]}, "demand= has the length 1, but costs= has 3 rows"),
        ({"costs": COSTS[0]}, r"has the shape \(2,\)"),
        ({"costs": numpy.array([["a"]])}, "no array of numbers"),
        ({"costs": -COSTS - 1}, 'row 1: 0 "-2" is negative'),
        ({"capacity": [1, -9]}, "row 2: capacity"),
        ({"costs": LABELLED, "capacity": pandas.Series([1, 9])}, "capacity= has other ids"),
        ({"centers": {"id": ["A", "B"]}}, "add a column to centers="),
        ({"capacity": None, "centers": {"capacity": [1, 2, 3]}}, "3 center ids, but 6 costs"),
    ],
)
def test_arrays_that_do_not_fit_are_refused(given: dict[str, Any], words: str) -> None:
    with pytest.raises(cz.Error, match=words):
        cz.solve(**{"costs": COSTS, "capacity": [1, 9], **given})


@pytest.mark.parametrize("unit", ["s", "ms", "ns"])
def test_durations_are_counted_in_minutes(unit: str) -> None:
    durations = (COSTS * 60).astype("timedelta64[s]").astype(f"timedelta64[{unit}]")
    for costs in (durations, pandas.DataFrame(durations)):
        summary = cz.solve(costs=costs, capacity=[2, 1]).summary
        assert (summary["cost_unit"], summary["objective"]) == ("min", 6.5)


def test_an_integer_index_holds_ids() -> None:
    centers = pandas.DataFrame({"capacity": [1, 2]}, index=[20, 10])
    costs = pandas.DataFrame(COSTS, index=[7, 8, 9], columns=[10, 20])
    run = cz.solve(costs=costs, centers=centers)
    assert run.allotment["center_id"].tolist() == ["10", "10", "20"]


@pytest.mark.parametrize("places", [pandas.array([2, 1], dtype="Int64"), pandas.Index([2, 1])])
def test_capacities_in_the_arrays_of_pandas(places: Any) -> None:
    assert cz.solve(costs=COSTS, capacity=places).summary["objective"] == 6.5
