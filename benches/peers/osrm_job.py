"""Does the job of a walking run as one would without catchment: OSRM, then OR-Tools.

    osrm_job.py MAP.osm.pbf RUN_DIR

It is handed the run's homes and centers, and draws no zones. Prints the objective in thousandths
of a person times thousandths of a minute, and the seconds. The run needs a constant penalty.
"""

import csv
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import osrm
from numpy.typing import NDArray
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

Rows = list[dict[str, str]]
Position = tuple[float, float]
SECONDS_PER_METER_ON_FOOT = 3600 / 5000


def read_rows(path: Path) -> Rows:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def positions(rows: Rows) -> list[Position]:
    return [(float(row["lon"]), float(row["lat"])) for row in rows]


def thousandths(rows: Rows, column: str) -> NDArray[np.int64]:
    return np.array([round(float(row[column]) * 1000) for row in rows], dtype=np.int64)


def seconds_by_osrm(
    pbf: Path, homes: list[Position], centers: list[Position]
) -> NDArray[np.float64]:
    home = Path(osrm.__file__).parent
    with tempfile.TemporaryDirectory() as work:
        copy, built = shutil.copy(pbf, Path(work, "map.osm.pbf")), Path(work, "map.osrm")
        extract: list[str | Path] = [
            home / "bin/osrm-extract",
            "-p",
            home / "share/profiles/foot.lua",
            copy,
        ]
        subprocess.run(extract, check=True, capture_output=True)
        subprocess.run([home / "bin/osrm-contract", built], check=True, capture_output=True)
        engine = osrm.OSRM(storage_config=str(built), algorithm="CH", use_shared_memory=False)
        table = engine.Table(
            osrm.TableParameters(
                coordinates=homes + centers,
                sources=list(range(len(homes))),
                destinations=list(range(len(homes), len(homes) + len(centers))),
            )
        )
        legs_out, legs_in = (
            np.array([end["distance"] for end in table[ends]])
            for ends in ("sources", "destinations")
        )
        on_road = np.array([list(row) for row in table["durations"]], dtype=np.float64)
    return np.asarray(on_road + (legs_out[:, None] + legs_in) * SECONDS_PER_METER_ON_FOOT)


def least_cost(seconds: NDArray[np.float64], amounts: NDArray[np.int64], centers: Rows) -> int:
    n, k = seconds.shape
    point, center = np.nonzero(np.isfinite(seconds))
    costs = np.round(seconds[point, center] / 60 * 1000).astype(np.int64)
    total = int(amounts.sum())
    flow = SimpleMinCostFlow()
    flow.add_arcs_with_capacity_and_unit_cost(point, n + center, amounts[point], costs)
    nodes, sink = n + np.arange(k), np.full(k, n + k)
    flow.add_arcs_with_capacity_and_unit_cost(
        nodes, sink, thousandths(centers, "capacity"), np.zeros(k, np.int64)
    )
    flow.add_arcs_with_capacity_and_unit_cost(
        nodes, sink, np.full(k, total), thousandths(centers, "penalty")
    )
    flow.set_nodes_supplies(np.append(np.arange(n), n + k), np.append(amounts, -total))
    if flow.solve_max_flow_with_min_cost() != flow.OPTIMAL:
        sys.exit("OR-Tools found no optimum")
    return int(flow.optimal_cost())


def main(pbf: Path, run: Path) -> None:
    homes = [row for row in read_rows(run / "allotment.csv") if row["center_id"]]
    centers = read_rows(run / "centers.csv")
    start = time.perf_counter()
    seconds = seconds_by_osrm(pbf, positions(homes), positions(centers))
    print(least_cost(seconds, thousandths(homes, "amount"), centers), time.perf_counter() - start)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
