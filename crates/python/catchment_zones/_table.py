"""Tables in memory, on their way to the engine. pandas and NumPy are used only if given."""

from __future__ import annotations

import math
import numbers
import sys
from array import array
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from . import _native
from ._notices import Setting, wrong_call

# A double holds every whole number below this. Larger ones are ids, and go as text.
EXACT = 2**53
THIRD_COLUMN = {"demand": "population", "add_demand": "population"}


@dataclass(frozen=True)
class Table:
    """Rows with or without shapes, for a program that has no pandas."""

    columns: Mapping[str, Sequence[Any]]
    """The cells under each header. A blank is `None` or NaN."""
    geometries: Sequence[bytes | None] = ()
    """Each row's well-known binary, if the rows have shapes."""
    crs: str | None = None
    """Such as `EPSG:27700`. Without it, positions are longitudes and latitudes."""


def is_a(value: object, module: str, name: str) -> bool:
    """Whoever passes an object of an optional package has imported that package."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def is_array(value: object) -> bool:
    return is_a(value, "numpy", "ndarray")


def is_frame(value: object) -> bool:
    return is_a(value, "pandas", "DataFrame")


def is_series(value: object) -> bool:
    return is_a(value, "pandas", "Series")


def _is_number(cell: object) -> bool:
    return isinstance(cell, (numbers.Real, Decimal)) and not isinstance(cell, bool)


def _is_blank(cell: Any) -> bool:
    pandas = sys.modules.get("pandas")
    is_marker = pandas is not None and (cell is pandas.NA or cell is pandas.NaT)
    return cell is None or is_marker or (_is_number(cell) and cell != cell)


def text(cell: Any) -> str:
    """A cell as a file would have it. pandas holds the id 7 as 7.0 beside a blank."""
    if isinstance(cell, str):
        return cell
    if _is_blank(cell):
        return ""
    if _is_number(cell) and abs(cell) < EXACT and cell == int(cell):
        return str(int(cell))
    return str(cell)


def _cells(column: Any) -> bytes | list[str]:
    """Packed doubles if the column holds only numbers, and else texts."""
    if is_series(column):
        is_plain = (
            isinstance(column.dtype, sys.modules["numpy"].dtype) and column.dtype.kind in "fiu"
        )
        column = column.to_numpy() if is_plain else column.astype(object).to_numpy()
    if is_array(column) and column.dtype.kind in "fiu" and not hasattr(column, "mask"):
        if column.dtype.kind == "f" and column.dtype.itemsize < 8:
            # Widening would add digits: 0.1 would become 0.10000000149.
            column = column.astype(str).astype(float)
        if column.dtype.kind == "f" or not (abs(column) >= EXACT).any():
            return bytes(column.astype(float).tobytes())
    cells = column.tolist() if is_array(column) else list(column)
    filled = (cell for cell in cells if not _is_blank(cell))
    if all(isinstance(cell, float) or (_is_number(cell) and abs(cell) < EXACT) for cell in filled):
        return array("d", [math.nan if _is_blank(it) else it for it in cells]).tobytes()
    return [text(cell) for cell in cells]


def _values(
    name: str,
    columns: Iterable[tuple[Any, Any]],
    geometries: Sequence[bytes | None] = (),
    crs: str | None = None,
) -> _native.Values:
    packed = []
    for header, cells in columns:
        if isinstance(cells, (str, Mapping)) or not isinstance(cells, Iterable):
            raise wrong_call("the column ", repr(header), " of ", Setting(name), " must be a list")
        packed.append((text(header), _cells(cells)))
    return _native.Values(packed, list(geometries), crs)


def crs_text(crs: Any) -> str:
    """A coordinate system of pyproj, as the engine reads it."""
    code = crs.to_epsg(min_confidence=100)
    return f"EPSG:{code}" if code else str(crs.to_wkt())


def has_default_index(frame: Any) -> bool:
    return bool(frame.index.equals(sys.modules["pandas"].RangeIndex(len(frame))))


def _has_ids_in_index(name: str, frame: Any) -> bool:
    """A column of ids comes before an index of integers."""
    if frame.index.dtype.kind not in "iu":
        return True
    if name == "costs" or any(_native.is_id_header(name, text(it)) for it in frame.columns):
        return False
    # Rows that are added to a study would all start at 0 again.
    return name in ("centers", "demand") or not has_default_index(frame)


def _of_frame(name: str, frame: Any) -> _native.Values:
    geometries, crs = [], None
    shapes = [header for header, kind in frame.dtypes.items() if kind.name == "geometry"]
    if shapes:
        active = getattr(frame, "active_geometry_name", None)
        series = sys.modules["geopandas"].GeoSeries(
            frame[active if active in shapes else shapes[0]]
        )
        if series.crs is not None:
            crs = crs_text(series.crs)
            if not _native.knows_crs(crs):
                series, crs = series.to_crs(4326), None
        geometries = series.to_wkb().tolist()
    columns = [(header, cells) for header, cells in frame.items() if header not in shapes]
    for level, header in enumerate(frame.index.names):
        labels = frame.index.get_level_values(level).to_series()
        if header is None and frame.index.nlevels == 1 and _has_ids_in_index(name, frame):
            header = "feature_id"
        if header is not None and header not in frame.columns:
            columns.insert(level, (header, labels))
    return _values(name, columns, geometries, crs)


def _of_array(name: str, rows: Any) -> _native.Values:
    if rows.dtype.names:
        return _values(name, [(header, rows[header]) for header in rows.dtype.names])
    headers = ["lon", "lat", THIRD_COLUMN.get(name, "capacity")]
    if rows.ndim != 2 or rows.shape[1] not in (2, 3):
        expected = f"an array needs the columns lon, lat and perhaps {headers[2]}"
        raise wrong_call(Setting(name), f" has the shape {rows.shape}; {expected}")
    ids = sys.modules["numpy"].arange(len(rows))
    return _values(name, [("id", ids), *zip(headers, sys.modules["numpy"].asarray(rows).T)])


def _is_rows(value: object) -> bool:
    """Whether it is a list of rows, and not one of tables."""

    def is_row(item: object) -> bool:
        if not isinstance(item, Mapping):
            return False
        return not any(isinstance(it, Iterable) and not isinstance(it, str) for it in item.values())

    return isinstance(value, (list, tuple)) and len(value) > 0 and all(map(is_row, value))


def values_of(name: str, value: Any) -> _native.Values | None:
    """What the keyword `name` is given, if that is any kind of table."""
    if isinstance(value, _native.Values):
        return value
    if isinstance(value, Table):
        return _values(name, value.columns.items(), value.geometries, value.crs)
    if is_a(value, "geopandas", "GeoSeries"):
        return _of_frame(name, value.to_frame("geometry"))
    if is_frame(value):
        return _of_frame(name, value)
    if is_array(value):
        return _of_array(name, value)
    if is_a(value, "shapely", "Geometry"):
        return _values(name, [], [value.wkb])
    if isinstance(value, Mapping):
        return _values(name, value.items())
    if _is_rows(value):
        headers = dict.fromkeys(header for row in value for header in row)
        return _values(name, [(header, [row.get(header) for row in value]) for header in headers])
    return None
