"""Solves a min-cost flow file with OR-Tools. Prints the cost and the seconds of the solve alone.

benches/compare/flow.rs describes the file.
"""

import sys
import time
from pathlib import Path

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow


def main(path: Path) -> None:
    with path.open("rb") as file:
        nodes, arcs = np.fromfile(file, "<i8", 2)
        supplies = np.fromfile(file, "<i8", nodes)
        rooms, costs = (np.fromfile(file, "<i8", arcs) for _ in range(2))
        tails, heads = (np.fromfile(file, "<i4", arcs) for _ in range(2))
    flow = SimpleMinCostFlow()
    flow.add_arcs_with_capacity_and_unit_cost(tails, heads, rooms, costs)
    flow.set_nodes_supplies(np.arange(nodes), supplies)

    start = time.perf_counter()
    status = flow.solve()
    seconds = time.perf_counter() - start
    if status != flow.OPTIMAL:
        sys.exit(f"OR-Tools ended with {status}")
    print(flow.optimal_cost(), seconds)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
