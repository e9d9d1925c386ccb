"""Times HiGHS until it has a plan for several years: highs_measures.py FOLDER PENALTY BAND TARGET

Prints the cost of its plan in millionths, and the seconds. It stops at a plan that costs at most
TARGET, or after ten minutes. An area may go to any of its twelve cheapest centers.
"""

import csv
import sys
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

import highspy

CHOICES = 12
SECONDS = 600.0


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def build(folder: Path, penalty: float, band: float) -> Any:
    areas = {row["id"]: row for row in rows(folder / "areas.csv")}
    years = [column for column in next(iter(areas.values())) if column.startswith("y2")]
    people = {id: sum(float(it[year]) for year in years) / len(years) for id, it in areas.items()}
    share = sum(float(area["poor"]) for area in areas.values()) / sum(people.values())
    trips = defaultdict(list)
    for row in rows(folder / "costs.csv"):
        trips[row["demand_id"]].append((float(row["cost"]), row["center_id"]))

    model: Any = highspy.Highs()
    model.silent()
    comers = defaultdict(list)
    for id, own in trips.items():
        goes = {to: model.addBinary(obj=people[id] * cost) for cost, to in sorted(own)[:CHOICES]}
        model.addConstr(model.qsum(goes.values()) == 1)
        for center, choice in goes.items():
            comers[center].append((id, choice))
    for row in rows(folder / "centers.csv"):
        come = comers[row["center_id"]]
        for year in years:
            overload = model.addVariable(obj=penalty / len(years))
            load = model.qsum(float(areas[id][year]) * choice for id, choice in come)
            model.addConstr(load - overload <= float(row["capacity"]))
        for sign in (1, -1) if band < 1 else ():
            above = {id: sign * (float(areas[id]["poor"]) - share * people[id]) for id, _ in come}
            model.addConstr(
                model.qsum((above[id] - band * people[id]) * it for id, it in come) <= 0
            )
    return model


def main(folder: Path, penalty: float, band: float, target: float) -> None:
    model = build(folder, penalty, band)
    model.setOptionValue("time_limit", SECONDS)
    model.setOptionValue("objective_target", target + 0.01)
    start = time.perf_counter()
    model.run()
    print(round(min(model.getObjectiveValue(), 1e12) * 1e6), time.perf_counter() - start)


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(float, sys.argv[2:]))
