"""Public transport, from Python."""

from datetime import datetime
from pathlib import Path

import catchment_zones as cz
from town import by_command, write_feed


def test_a_datetime_gives_the_command_s_plan(
    town_map: Path, schools_csv: Path, tmp_path: Path
) -> None:
    feed = write_feed(tmp_path / "feed")
    flags = ["--centers", schools_csv, "--population", 900, "--mode", "transit", "--gtfs", feed]
    expected = by_command(
        tmp_path / "command", "zones", town_map, *flags, "--arrive", "2027-03-02 08:30"
    )
    run = cz.zones(
        town_map,
        centers=schools_csv,
        population=900,
        mode="transit",
        gtfs=feed,
        arrive=datetime(2027, 3, 2, 8, 30),
    )
    assert run.summary == expected
    assert 0 < expected["riders"] < 900
