"""Costs as an array, and capacities, penalties and people as one number each."""

from __future__ import annotations

import math
import sys
from collections.abc import Mapping
from typing import Any, Union

from . import _native
from ._catalog import keywords
from ._job import Job
from ._keywords import plain
from ._notices import Setting, wrong_call
from ._table import has_default_index, is_a, is_array, is_frame, is_series, text

# Ids, or how many there are if they count up from 0.
Ids = Union[int, list[str]]
SECONDS = {"s": 1, "sec": 1, "seconds": 1, "min": 60, "minutes": 60, "h": 3600, "hours": 3600}
# The keywords that may have a value for each column of the costs, and the field that each fills.
PER_CENTER = {
    "capacity": "capacity",
    "penalty": "penalty",
    "penalty_step": "penalty_step",
    "candidate_capacity": "capacity",
    "candidate_fixed_cost": "fixed_cost",
}


def prepared(command: str, given: Mapping[str, Any], job: Job) -> dict[str, Any]:
    """The keywords for the engine, with tables made from any arrays."""
    given = {name: _unwrapped(value) for name, value in given.items()}
    _count_durations(given)
    is_matrix = _is_matrix(given)
    _choose_ids(given, is_matrix)
    center_tables = [name for name in ("centers", "candidates") if given.get(name) is not None]
    has_tables = bool(center_tables) or given.get("demand") is not None
    known = PER_CENTER.keys() & keywords(command).keys()
    terms = {name: given.pop(name) for name in sorted(known) if _is_vector(given.get(name))}
    if terms and (center_tables or not is_matrix):
        table = Setting(center_tables[0] if center_tables else "centers")
        raise wrong_call(Setting(min(terms)), " takes one value here; add a column to ", table)
    if "penalty" in terms:
        terms["penalty"] = _with_hard_limits(terms["penalty"])
    elif text(given.get("penalty")) == "inf":
        given["penalty"] = "hard"
    if not is_matrix:
        return plain(command, given)

    costs = given["costs"]
    matrix = _numbers(costs)
    people = {"demand": given.pop("demand")} if _is_vector(given.get("demand")) else {}
    rows, columns = (costs.index, costs.columns) if is_frame(costs) else (None, None)
    demand_ids = _ids(rows, people, matrix.shape[0])
    center_ids = _ids(columns, terms, matrix.shape[1])
    if people:
        given["demand"] = _table(demand_ids, people)
        has_tables = bool(center_tables)
    if not center_tables:
        given["candidates" if command == "sites" else "centers"] = _table(center_ids, terms)
    # The matrix takes the place of this path once its ids are known.
    found = plain(command, {**given, "costs": "costs"})
    if has_tables and not is_frame(costs):
        of_demand, of_centers, of_candidates = _native.row_ids(command, found, job)
        demand_ids = of_demand or demand_ids
        center_ids = (of_centers or []) + (of_candidates or [])
    return {**found, "costs": _native.Values.matrix(demand_ids, center_ids, matrix, job)}


def _unwrapped(value: Any) -> Any:
    """An Index or a nullable array of pandas, as a list."""
    is_wrapped = is_a(value, "pandas", "Index") or is_a(
        value, "pandas.api.extensions", "ExtensionArray"
    )
    return list(value) if is_wrapped and value.dtype.name != "geometry" else value


def _count_durations(given: dict[str, Any]) -> None:
    """Turns costs that are durations into numbers of the cost unit, which is minutes by default."""
    costs: Any = given.get("costs")
    if isinstance(costs, (list, tuple)) and costs and is_array(costs[0]):
        costs = sys.modules["numpy"].asarray(costs) if costs[0].dtype.kind == "m" else costs
    kinds = costs.dtypes if is_frame(costs) else [costs.dtype] if is_array(costs) else []
    if all(kind.kind != "m" for kind in kinds):
        return
    unit = given["cost_unit"] = given.get("cost_unit") or "min"
    if unit not in SECONDS:
        raise wrong_call(
            Setting("costs"), " holds durations; give ", Setting("cost_unit"), " as min"
        )
    each = sys.modules["numpy"].timedelta64(SECONDS[unit], "s")
    if is_frame(costs):
        given["costs"] = costs.apply(
            lambda cells: cells / each if cells.dtype.kind == "m" else cells
        )
    else:
        given["costs"] = costs / each


def _choose_ids(given: dict[str, Any], is_matrix: bool) -> None:
    """Settles whether costs know the rows of a frame by its default index, or by their names."""
    costs: Any = given.get("costs")
    for name in ("centers", "demand", "candidates"):
        frame: Any = given.get(name)
        if costs is None or not is_frame(frame) or not has_default_index(frame):
            continue
        if any(_native.is_id_header(name, text(header)) for header in frame.columns):
            continue
        names = [header for header in frame.columns if text(header).lower() == "name"]
        labels = None
        if is_matrix and is_frame(costs):
            labels = costs.index if name == "demand" else costs.columns
        if labels is not None and labels.equals(frame.index):
            given[name] = frame.rename_axis("id")
        elif names:
            given[name] = frame.set_index(frame[names[0]].rename("id"))


def _is_vector(value: Any) -> bool:
    if is_array(value):
        return bool(value.ndim == 1 and not value.dtype.names)
    if isinstance(value, (list, tuple)):
        return not any(isinstance(item, Mapping) for item in value)
    return is_series(value) and value.dtype.name != "geometry"


def _with_hard_limits(penalties: Any) -> Any:
    def word(penalty: Any) -> Any:
        return "hard" if text(penalty) == "inf" else penalty

    return penalties.map(word) if is_series(penalties) else list(map(word, penalties))


def _is_matrix(given: Mapping[str, Any]) -> bool:
    """A DataFrame is one unless it has ids among its columns, as a file would."""
    costs: Any = given.get("costs")
    if isinstance(costs, (list, tuple)):
        return len(costs) > 0 and all(map(_is_vector, costs))
    if not is_frame(costs):
        return is_array(costs) and not costs.dtype.names
    named = given.get("column")
    named = set(named.values()) if isinstance(named, Mapping) else set()
    headers = [header for header in costs.columns if isinstance(header, str)]
    return (
        all(kind.kind in "fiu" for kind in costs.dtypes)
        and costs.index.nlevels == 1
        and not any(
            it.lower() == "id" or it in named or _native.is_cost_header(it) for it in headers
        )
    )


def _numbers(costs: Any) -> Any:
    """The costs row by row, and without a copy if they are so already."""
    try:
        import numpy
    except ImportError:
        raise wrong_call(Setting("costs"), " as a list of rows needs NumPy; install it") from None
    try:
        if is_frame(costs):
            costs = costs.to_numpy(dtype=float, na_value=math.nan)
        if hasattr(costs, "mask"):
            costs = costs.astype(float).filled(math.nan)
        costs = numpy.asarray(costs)
        kind = costs.dtype if costs.dtype in (numpy.float32, numpy.int32) else float
        costs = numpy.require(costs, dtype=kind, requirements=["C", "A"])
    except (TypeError, ValueError) as cause:
        raise wrong_call(Setting("costs"), f" is no array of numbers ({cause})") from None
    if costs.ndim != 2 or costs.size == 0:
        expected = "it needs a row per demand point and a column per center"
        raise wrong_call(Setting("costs"), f" has the shape {costs.shape}; {expected}")
    return costs


def _ids(labels: Any, vectors: Mapping[str, Any], count: int) -> Ids:
    """Those of the costs, or else those of a Series, or else the places in the array."""
    for name, vector in vectors.items():
        if len(vector) != count and not (is_series(vector) and labels is not None):
            side = "rows" if name == "demand" else "columns"
            found = f" has the length {len(vector)}, but "
            raise wrong_call(Setting(name), found, Setting("costs"), f" has {count} {side}")
    if labels is None:
        labels = next((it.index for it in vectors.values() if is_series(it)), None)
    if labels is None or labels.equals(sys.modules["pandas"].RangeIndex(count)):
        return count
    return [text(label) for label in labels.tolist()]


def _table(ids: Ids, vectors: Mapping[str, Any]) -> dict[str, Any]:
    """A Series is matched to `ids` by its index, and any other vector by position."""
    table = {"id": sys.modules["numpy"].arange(ids) if isinstance(ids, int) else ids}
    for name, vector in vectors.items():
        if is_series(vector) and _ids(vector.index, {}, len(vector)) != ids:
            by_id = dict(zip(map(text, vector.index.tolist()), vector.tolist()))
            wanted = list(map(text, table["id"]))
            if len(vector) != len(wanted) or by_id.keys() != set(wanted):
                remedy = "; pass its values alone to match them by position"
                cause = " has other ids in its index than "
                raise wrong_call(Setting(name), cause, Setting("costs"), remedy)
            vector = [by_id[id] for id in wanted]
        table["population" if name == "demand" else PER_CENTER[name]] = vector
    return table
