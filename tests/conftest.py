"""Inputs that the tests of the Python package and of the QGIS plugin share."""

import _thread
import signal
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest
import town


@pytest.fixture
def town_map(tmp_path: Path) -> Path:
    return town.write_map(tmp_path / "town map.osm")


@pytest.fixture
def schools_csv(tmp_path: Path) -> Path:
    return town.write_csv(tmp_path / "школы.csv", town.SCHOOLS)


@pytest.fixture
def ctrl_c() -> Iterator[Callable[[], None]]:
    """Presses Ctrl-C when called."""
    # A shell starts background jobs with the signal ignored, and Python then sets no handler.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield _thread.interrupt_main
    signal.signal(signal.SIGINT, inherited)
