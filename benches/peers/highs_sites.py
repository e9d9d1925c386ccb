"""Chooses sites with HiGHS: highs_sites.py TABLE CAPACITY PENALTY EXISTING OPEN CLOSE

Each line of the table has a point's people, and then its cost at every site. The first EXISTING
sites exist. Prints the objective in millionths, and the seconds of solving.
"""

import sys
import time
from typing import Any

import highspy
import numpy as np


def build(table: Any, capacity: float, penalty: float, counts: list[int]) -> Any:
    people, costs = table[:, 0], table[:, 1:]
    existing, opened, closed = counts
    model: Any = highspy.Highs()
    model.silent()
    is_open = [model.addBinary() for _ in costs.T]
    model.addConstr(model.qsum(is_open[:existing]) == existing - closed)
    model.addConstr(model.qsum(is_open[existing:]) == opened)
    shares = [
        [model.addVariable(obj=amount * cost) for cost in row]
        for amount, row in zip(people, costs, strict=True)
    ]
    for row in shares:
        model.addConstr(model.qsum(row) == 1)
    for site, has_center in enumerate(is_open):
        column = [row[site] for row in shares]
        load = model.qsum(amount * share for amount, share in zip(people, column, strict=True))
        model.addConstr(load - model.addVariable(obj=penalty) <= capacity * has_center)
        for share in column:
            model.addConstr(share <= has_center)
    return model


def main(table: str, capacity: str, penalty: str, *counts: str) -> None:
    model = build(np.loadtxt(table), float(capacity), float(penalty), [int(it) for it in counts])
    start = time.perf_counter()
    model.run()
    if model.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        sys.exit("HiGHS found no optimum")
    print(round(model.getObjectiveValue() * 1e6), time.perf_counter() - start)


if __name__ == "__main__":
    main(*sys.argv[1:])
