"""Inputs that the tests of the Python package and of the QGIS plugin share."""

from pathlib import Path

import pytest
import town


@pytest.fixture
def town_map(tmp_path: Path) -> Path:
    return town.write_map(tmp_path / "town map.osm")


@pytest.fixture
def schools_csv(tmp_path: Path) -> Path:
    return town.write_csv(tmp_path / "школы.csv", town.SCHOOLS)
