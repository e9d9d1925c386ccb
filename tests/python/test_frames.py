"""Tables in memory give what their files give, and results have the files' columns."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import catchment_zones as cz
import geopandas
import numpy
import pandas
import pytest
import shapely
from town import SCHOOLS, by_command, corner


def schools() -> Any:
    frame = pandas.DataFrame(SCHOOLS)
    points = geopandas.points_from_xy(frame.pop("lon"), frame.pop("lat"), crs=4326)
    return geopandas.GeoDataFrame(frame, geometry=points)


def blocks() -> Any:
    shapes = [shapely.box(*corner(x - 0.5, -0.5), *corner(x + 3.5, 11.5)) for x in (0, 4, 8)]
    columns = {"id": ["a", "b", "c"], "children": [500, 300.5, 150], "infants": [9, 8, 7]}
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=4326)


@pytest.mark.parametrize("crs", [4326, 27700, 3857, "+proj=utm +zone=30 +datum=WGS84"])
def test_frames_in_any_system_give_the_command_s_run(
    town_map: Path, tmp_path: Path, crs: Any
) -> None:
    centers, demand = schools().to_crs(crs), blocks().to_crs(crs)
    centers.to_file(tmp_path / "centers.gpkg")
    demand.to_file(tmp_path / "demand.gpkg")
    flags = ["--centers", tmp_path / "centers.gpkg", "--demand", tmp_path / "demand.gpkg"]
    flags += ["--demand-column", "children", "--group", "infants", "--penalty", "90s"]
    expected = by_command(tmp_path / "command", "zones", town_map, *flags)
    files = set(tmp_path.iterdir())

    run = cz.zones(
        town_map,
        centers=centers,
        demand=demand,
        demand_column="children",
        group=["infants"],
        penalty="90s",
    )
    assert set(tmp_path.iterdir()) == files
    assert {**run.summary, "assumptions": []} == {**expected, "assumptions": []}
    assert cz.verify(run.write(tmp_path / "python"))


def test_a_system_that_the_engine_lacks_is_left_to_pyproj(town_map: Path) -> None:
    odd = schools().to_crs("+proj=wintri +datum=WGS84")
    found = cz.zones(town_map, centers=odd).centers
    assert numpy.allclose(found.geometry.x, SCHOOLS["lon"], atol=1e-6)


def test_results_are_the_files(town_map: Path, tmp_path: Path) -> None:
    run = cz.zones(
        town_map,
        centers=schools().assign(ward=["x", None, "y"]),
        population=900,
        out=tmp_path / "run",
    )
    assert {"centers", "allotment", "streets"} <= set(run.table_names)
    for name in run.table_names:
        table = pandas.DataFrame(run.table(name)).drop(columns="geometry", errors="ignore")
        numbers = table.select_dtypes("number").columns
        file = pandas.read_csv(tmp_path / f"run/{name}.csv", dtype=str, keep_default_na=False)
        assert list(table.columns) == list(file.columns)
        for column in table.columns:
            if column in numbers:
                in_file = [float(cell or "nan") for cell in file[column]]
                assert numpy.array_equal(table[column], in_file, equal_nan=True), column
            else:
                assert table[column].fillna("").tolist() == file[column].tolist(), column
    file = geopandas.read_file(tmp_path / "run/zones.geojson")
    assert list(run.zones.columns) == list(file.columns)
    assert run.zones.geom_equals_exact(file.geometry, 1e-7).all()
    for frame in (run.zones, run.centers, run.allotment):
        assert isinstance(frame, geopandas.GeoDataFrame) and frame.crs == 4326
    assert run.allotment["amount"].sum() == pytest.approx(900)


@pytest.mark.parametrize(
    "centers",
    [
        pandas.DataFrame(SCHOOLS),
        pandas.DataFrame(SCHOOLS).convert_dtypes().set_index("id"),
        pandas.DataFrame(SCHOOLS).set_index("id").rename_axis(None),
        pandas.DataFrame(SCHOOLS).astype({"id": "category", "capacity": "float32"}),
        pandas.DataFrame(SCHOOLS).to_records(index=False),
        schools().rename_geometry("site").assign(grounds=schools().geometry.envelope),
        schools().assign(lon=0.5, lat=0.5),
        SCHOOLS,
        pandas.DataFrame(SCHOOLS).to_dict("records"),
        cz.Table(SCHOOLS),
    ],
)
def test_every_kind_of_table_is_read(town_map: Path, schools_csv: Path, centers: Any) -> None:
    run = cz.zones(town_map, centers=centers, population=900)
    assert run.centers["center_id"].tolist() == SCHOOLS["id"]
    expected = cz.zones(town_map, centers=schools_csv, population=900)
    assert run.summary["objective"] == expected.summary["objective"]


def test_arrays_of_positions_and_bare_shapes(town_map: Path) -> None:
    centers = numpy.array([SCHOOLS[name] for name in ("lon", "lat", "capacity")]).T
    homes = numpy.array([(*corner(1, 1), 5), (*corner(10, 2), 7), (*corner(5, 10), 11)])
    south = shapely.box(*corner(-1, -1), *corner(12, 6))
    with pytest.warns(cz.CatchmentWarning, match="boundary"):
        run = cz.zones(town_map, centers=centers, demand=homes, boundary=south)
    assert run.centers["load"].tolist() == [5, 7, 0]
    assert run.allotment["center_id"].tolist() == ["0", "1"]


@pytest.mark.parametrize("kind", ["int64", "Int64", "object"])
def test_long_ids_keep_every_digit(town_map: Path, kind: str) -> None:
    ids = [2**62 + 1, 2**62 + 2, 7]
    run = cz.zones(town_map, centers=schools().assign(id=pandas.Series(ids, dtype=kind)))
    assert run.centers["center_id"].tolist() == list(map(str, ids))


def test_a_row_without_a_shape_is_a_fault_that_can_be_skipped(town_map: Path) -> None:
    centers = schools()
    centers.loc[1, "geometry"] = None
    with pytest.raises(cz.InputError, match=r"centers, row 2: (?s:.*) add skip_faulty=True"):
        cz.zones(town_map, centers=centers)
    with pytest.warns(cz.CatchmentWarning, match="skipped 1 faulty record"):
        run = cz.zones(town_map, centers=centers, skip_faulty=True)
    assert run.centers["center_id"].tolist() == ["007", "north"]
    assert cz.verify(run)


def test_a_notebook_shows_a_map(town_map: Path) -> None:
    shown = cz.zones(town_map, centers=schools())._repr_html_()
    assert shown.startswith("<iframe") and "id=&quot;map&quot;" in shown
