# The keywords of each command, for type checkers. write_options.py writes this file.

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from os import PathLike
from typing import Any, Literal, Protocol, TypedDict

from typing_extensions import TypeAlias

from ._table import Table

class _Array(Protocol):
    def __array__(self) -> Any: ...

class _Shape(Protocol):
    @property
    def wkb(self) -> bytes: ...

Scalar: TypeAlias = str | float
Source: TypeAlias = (
    str | PathLike[str] | Table | _Array | _Shape | Mapping[str, Any] | Sequence[Any]
)

class ZonesOptions(TypedDict, total=False):
    algorithm: Literal["priced", "paper"] | None
    arrive: str | datetime | None
    avoid: Source | None
    balance: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    bar: Source | None
    blocks: bool | None
    border_cost: Scalar | None
    boundary: Source | None
    bus_beyond: Scalar | None
    bus_cost: Scalar | None
    bus_profile: Source | None
    capacity: Scalar | Sequence[Scalar] | _Array | None
    center_noun: Scalar | None
    centers: Source | None
    centers_tag: Scalar | Mapping[Any, Any] | None
    column: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    contiguous: bool | None
    cost: Literal["time", "distance"] | None
    cost_source: Literal["auto", "matrix", "network"] | None
    cost_unit: Scalar | None
    costs: Source | None
    cross_country: bool | None
    crs: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    current_column: Scalar | None
    current_zones: Source | None
    cut_water: bool | None
    decimal: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    demand: Source | None
    demand_column: Scalar | None
    density: Scalar | None
    depart: str | datetime | None
    elevation: Source | None
    elevation_unit: Literal["m", "ft", "dm", "cm"] | None
    encoding: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    feeders: Source | None
    format: Literal["auto", "geojson", "gpkg"] | None
    friction: Source | None
    grade: Scalar | Iterable[Scalar] | None
    group: Scalar | Iterable[Scalar] | None
    gtfs: Source | None
    illustrative: bool | None
    land_cover: Source | None
    layer: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    map_margin: Scalar | None
    max_cost: Scalar | None
    max_overland: Scalar | None
    max_rides: Scalar | None
    max_snap: Scalar | None
    mode: Literal["walk", "bike", "drive", "transit"] | None
    move_cost: Scalar | None
    no_ferries: bool | None
    no_fords: bool | None
    no_route: Scalar | None
    penalty: Scalar | Sequence[Scalar] | _Array | None
    penalty_step: Scalar | Sequence[Scalar] | _Array | None
    percentile: Scalar | None
    person_noun: Scalar | None
    pin: Source | None
    population: Scalar | None
    profile: Source | None
    sheet: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    skip_faulty: bool | None
    splits: Source | None
    suppressed: Scalar | None
    threads: Scalar | None
    title: Scalar | None
    trade_off: Scalar | Iterable[Scalar] | None
    trust: Scalar | Iterable[Scalar] | None
    whole: bool | None
    whole_map: bool | None
    window: Scalar | None
    write_costs: bool | None
    year: Scalar | Iterable[Scalar] | None

class SolveOptions(TypedDict, total=False):
    algorithm: Literal["priced", "paper"] | None
    balance: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    capacity: Scalar | Sequence[Scalar] | _Array | None
    centers: Source | None
    column: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    cost_unit: Scalar | None
    crs: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    decimal: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    demand: Source | None
    demand_column: Scalar | None
    density: Scalar | None
    encoding: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    grade: Scalar | Iterable[Scalar] | None
    group: Scalar | Iterable[Scalar] | None
    illustrative: bool | None
    layer: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    max_cost: Scalar | None
    move_cost: Scalar | None
    no_route: Scalar | None
    penalty: Scalar | Sequence[Scalar] | _Array | None
    penalty_step: Scalar | Sequence[Scalar] | _Array | None
    population: Scalar | None
    sheet: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    skip_faulty: bool | None
    suppressed: Scalar | None
    threads: Scalar | None
    title: Scalar | None
    trade_off: Scalar | Iterable[Scalar] | None
    trust: Scalar | Iterable[Scalar] | None
    whole: bool | None
    write_costs: bool | None
    year: Scalar | Iterable[Scalar] | None

class SitesOptions(TypedDict, total=False):
    algorithm: Literal["priced", "paper"] | None
    arrive: str | datetime | None
    avoid: Source | None
    balance: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    bar: Source | None
    blocks: bool | None
    border_cost: Scalar | None
    boundary: Source | None
    budget: Scalar | None
    bus_beyond: Scalar | None
    bus_cost: Scalar | None
    bus_profile: Source | None
    candidate_area: Source | None
    candidate_capacity: Scalar | Sequence[Scalar] | _Array | None
    candidate_count: Scalar | None
    candidate_fixed_cost: Scalar | Sequence[Scalar] | _Array | None
    candidates: Source | None
    capacity: Scalar | Sequence[Scalar] | _Array | None
    center_noun: Scalar | None
    centers: Source | None
    centers_tag: Scalar | Mapping[Any, Any] | None
    close: Scalar | tuple[int, int] | None
    column: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    contiguous: bool | None
    cost: Literal["time", "distance"] | None
    cost_source: Literal["auto", "matrix", "network"] | None
    cost_unit: Scalar | None
    costs: Source | None
    cross_country: bool | None
    crs: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    current_column: Scalar | None
    current_zones: Source | None
    cut_water: bool | None
    decimal: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    demand: Source | None
    demand_column: Scalar | None
    density: Scalar | None
    depart: str | datetime | None
    effort: Scalar | None
    elevation: Source | None
    elevation_unit: Literal["m", "ft", "dm", "cm"] | None
    encoding: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    fair: bool | None
    feeders: Source | None
    format: Literal["auto", "geojson", "gpkg"] | None
    friction: Source | None
    gap: Scalar | None
    grade: Scalar | Iterable[Scalar] | None
    group: Scalar | Iterable[Scalar] | None
    gtfs: Source | None
    illustrative: bool | None
    land_cover: Source | None
    layer: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    map_margin: Scalar | None
    max_cost: Scalar | None
    max_overland: Scalar | None
    max_rides: Scalar | None
    max_snap: Scalar | None
    minimax: bool | None
    mode: Literal["walk", "bike", "drive", "transit"] | None
    move_cost: Scalar | None
    no_ferries: bool | None
    no_fords: bool | None
    no_route: Scalar | None
    open: Scalar | tuple[int, int] | None
    penalty: Scalar | Sequence[Scalar] | _Array | None
    penalty_step: Scalar | Sequence[Scalar] | _Array | None
    percentile: Scalar | None
    person_noun: Scalar | None
    phased: bool | None
    pin: Source | None
    population: Scalar | None
    profile: Source | None
    serve: Scalar | None
    sheet: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    skip_faulty: bool | None
    spacing: Scalar | None
    splits: Source | None
    suppressed: Scalar | None
    threads: Scalar | None
    title: Scalar | None
    trade_off: Scalar | Iterable[Scalar] | None
    trust: Scalar | Iterable[Scalar] | None
    whole: bool | None
    whole_map: bool | None
    window: Scalar | None
    write_costs: bool | None
    year: Scalar | Iterable[Scalar] | None

class AccessOptions(TypedDict, total=False):
    areas: Source | int | None
    arrive: str | datetime | None
    avoid: Source | None
    boundary: Source | None
    center_noun: Scalar | None
    centers: Source | None
    centers_tag: Scalar | Mapping[Any, Any] | None
    column: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    cross_country: bool | None
    crs: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    decimal: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    demand: Source | None
    demand_column: Scalar | None
    density: Scalar | None
    depart: str | datetime | None
    elevation: Source | None
    elevation_unit: Literal["m", "ft", "dm", "cm"] | None
    encoding: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    friction: Source | None
    gtfs: Source | None
    illustrative: bool | None
    land_cover: Source | None
    layer: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    map_margin: Scalar | None
    max_overland: Scalar | None
    max_rides: Scalar | None
    max_snap: Scalar | None
    mode: Literal["walk", "bike", "drive", "transit"] | None
    no_ferries: bool | None
    no_fords: bool | None
    percentile: Scalar | None
    person_noun: Scalar | None
    population: Scalar | None
    profile: Source | None
    sheet: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    skip_faulty: bool | None
    suppressed: Scalar | None
    threads: Scalar | None
    title: Scalar | None
    trust: Scalar | Iterable[Scalar] | None
    whole_map: bool | None
    window: Scalar | None
    within: Scalar | Iterable[Scalar] | None

class WhatIfOptions(TypedDict, total=False):
    add_demand: Source | None
    arrive: str | datetime | None
    assign: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    avoid: Source | None
    balance: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    bar: Source | None
    bar_demand: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    bus_cost: Scalar | None
    capacity: Scalar | None
    center_noun: Scalar | None
    close: Scalar | Iterable[Scalar] | None
    column: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    contiguous: bool | None
    crs: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    decimal: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    demand_column: Scalar | None
    density: Scalar | None
    depart: str | datetime | None
    encoding: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    gtfs: Source | None
    layer: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    max_cost: Scalar | None
    max_rides: Scalar | None
    move_cost: Scalar | None
    no_ferries: bool | None
    no_fords: bool | None
    no_route: Scalar | None
    open: Source | None
    penalty: Scalar | None
    penalty_step: Scalar | None
    percentile: Scalar | None
    person_noun: Scalar | None
    pin: Source | None
    pin_demand: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    profile: Source | None
    remove_demand: Scalar | Iterable[Scalar] | None
    scale_demand: Scalar | None
    set_capacity: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    set_penalty: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    set_position: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    sheet: Scalar | Iterable[Scalar] | Mapping[Any, Any] | None
    skip_faulty: bool | None
    solve_again: bool | None
    suppressed: Scalar | None
    threads: Scalar | None
    title: Scalar | None
    trust: Scalar | Iterable[Scalar] | None
    whole: bool | None
    window: Scalar | None
    write_costs: bool | None
