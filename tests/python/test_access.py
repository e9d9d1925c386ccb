"""Access, from Python."""

from pathlib import Path
from typing import Any

import catchment_zones as cz
import pytest

MAP = Path(__file__).parents[2] / "data" / "isle-of-wight.osm.pbf"


def test_access_counts_those_whom_a_travel_limit_would_serve(tmp_path: Path) -> None:
    centers = [{"id": "a", "lon": -1.1678, "lat": 50.7176}]
    study: dict[str, Any] = {"boundary": "Ryde", "centers": centers, "population": 700}
    access = cz.access(MAP, within=[10, 20], out=tmp_path, **study)
    run = cz.zones(MAP, capacity=700, max_cost=20, **study)
    assert access.areas["within_20"].tolist() == [pytest.approx(run.summary["served"])]
    assert access.isochrones["within"].tolist() == [20, 10]
    assert access.travel_time.stat().st_size > 0
