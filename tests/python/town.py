"""A made-up town on a grid of streets, small enough to run in a moment."""

from __future__ import annotations

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

SIDE = 12
SCHOOLS: dict[str, list[Any]] = {
    "id": ["007", "east", "north"],
    "name": ["West School", "East School", "Школа"],
    "lon": [-1.297, -1.281, -1.290],
    "lat": [50.703, 50.704, 50.716],
    "capacity": [250, 400, 300],
}


def corner(column: float, row: float) -> tuple[float, float]:
    return -1.3 + 0.002 * column, 50.7 + 0.0017 * row


def write_map(path: Path) -> Path:
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    for index in range(SIDE * SIDE):
        lon, lat = corner(index % SIDE, index // SIDE)
        lines.append(f'<node id="{index + 1}" lon="{lon:.7f}" lat="{lat:.7f}"/>')
    for index in range(SIDE * (SIDE - 1)):
        lon, lat = corner(index % SIDE + 0.1, index // SIDE + 0.4)
        house = '<tag k="building" v="house"/>'
        lines.append(f'<node id="{index + 1001}" lon="{lon:.7f}" lat="{lat:.7f}">{house}</node>')
    rows = [range(row * SIDE + 1, (row + 1) * SIDE + 1) for row in range(SIDE)]
    columns = [range(column + 1, SIDE * SIDE + 1, SIDE) for column in range(SIDE)]
    for number, nodes in enumerate(rows + columns, 1):
        tags = f'<tag k="highway" v="residential"/><tag k="name" v="Street {number}"/>'
        references = "".join(f'<nd ref="{node}"/>' for node in nodes)
        lines.append(f'<way id="{number}">{references}{tags}</way>')
    path.write_text("\n".join([*lines, "</osm>"]), encoding="utf-8")
    return path


def write_csv(path: Path, columns: dict[str, list[Any]]) -> Path:
    rows = [list(columns), *zip(*columns.values())]
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows), encoding="utf-8")
    return path


def write_feed(folder: Path) -> Path:
    """A bus from the north-eastern corner to each school, every five minutes on 2 March 2027."""
    folder.mkdir()
    lons, lats = zip(corner(11, 11), *zip(SCHOOLS["lon"], SCHOOLS["lat"]))
    stops = list(range(len(lons)))
    clock = [f"06:0{stop}:00" for stop in stops]
    tables: dict[str, dict[str, list[Any]]] = {
        "stops": {"stop_id": stops, "stop_lon": list(lons), "stop_lat": list(lats)},
        "routes": {"route_id": ["r"], "route_type": [3]},
        "trips": {"trip_id": ["t"], "route_id": ["r"], "service_id": ["s"]},
        "calendar_dates": {"service_id": ["s"], "date": [20270302], "exception_type": [1]},
        "stop_times": {
            "trip_id": ["t"] * len(stops),
            "stop_id": stops,
            "stop_sequence": stops,
            "arrival_time": clock,
            "departure_time": clock,
        },
        "frequencies": {
            "trip_id": ["t"],
            "start_time": ["06:00:00"],
            "end_time": ["10:00:00"],
            "headway_secs": [300],
        },
    }
    for name, columns in tables.items():
        write_csv(folder / f"{name}.txt", columns)
    return folder


def command(*arguments: object) -> subprocess.CompletedProcess[str]:
    """Runs the `catchment` command that the wheel has installed."""
    program = Path(sys.executable).with_name("catchment")
    words = [str(word) for word in (program, *arguments)]
    return subprocess.run(words, capture_output=True, encoding="utf-8")


def summary_in(folder: Path) -> dict[str, Any]:
    summary: dict[str, Any] = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
    return summary


def by_command(out: Path, *arguments: object) -> dict[str, Any]:
    """The summary of the run that the command writes to `out`."""
    outcome = command(*arguments, "--out", out)
    assert outcome.returncode == 0, outcome.stderr
    return summary_in(out)
