"""One plan, with all that the panel shows of it. It is made off the main thread."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from qgis.core import QgsFeature, QgsGeometry

from ..engine import cz

LIVE_LAYERS = ("centers", "unserved", "moved", "unserved_area", "blocks", "zones")
SCENERY = ("localities", "transit_stops", "transit_lines", "landmarks", "water", "streets")


@dataclass(frozen=True)
class Drawing:
    """The content of one map layer."""

    look: cz.MapLayer
    fields: list[tuple[str, str]]
    """Each name, and `string` or `double`."""
    features: list[QgsFeature]


@dataclass(frozen=True)
class Center:
    id: str
    name: str
    capacity: float
    load: float
    position: tuple[float, float] | None


@dataclass(frozen=True)
class Edit:
    """A change that the user has asked for."""

    description: str
    keywords: dict[str, Any]
    area: QgsGeometry | None = None
    """What it pins or bars."""


@dataclass(eq=False)
class Scenario:
    run: cz.Run
    edits: tuple[Edit, ...]
    """Since the study was opened."""
    centers: dict[str, Center]
    drawings: dict[str, Drawing]
    """From top to bottom."""
    flows: list[tuple[str, str, float]] = field(default_factory=list)
    """How many people move from one center to another, most first."""
    before: Scenario | None = None
    """The plan that the last edit changed. It has no `before`, or every plan would stay."""
    is_saved: bool = False
    measures: list[str] = field(default_factory=list)
    """Its years or grades."""

    @property
    def summary(self) -> dict[str, Any]:
        """That of the run, with the number of its `centers`."""
        return {**self.run.summary, "centers": len(self.centers)}


def _records(table: cz.Table) -> Iterator[dict[str, Any]]:
    return (dict(zip(table.columns, row)) for row in zip(*table.columns.values()))


def _center(row: dict[str, Any]) -> Center:
    has_position = row["lon"] == row["lon"]
    position = (row["lon"], row["lat"]) if has_position else None
    return Center(
        row["center_id"], row["name"] or row["center_id"], row["capacity"], row["load"], position
    )


def _drawing(look: cz.MapLayer, table: cz.Table) -> Drawing:
    fields, columns = [], []
    for name, cells in table.columns.items():
        is_text = isinstance(cells, list)
        fields.append((name, "string" if is_text else "double"))
        columns.append(cells if is_text else [cell if cell == cell else None for cell in cells])
    features = []
    for shape, row in zip(table.geometries, zip(*columns)):
        geometry = QgsGeometry()
        geometry.fromWkb(shape or b"")
        feature = QgsFeature()
        feature.setGeometry(geometry)
        feature.setAttributes(list(row))
        features.append(feature)
    return Drawing(look, fields, features)


def _flows(moved: cz.Table) -> list[tuple[str, str, float]]:
    people: Counter[tuple[str, ...]] = Counter()
    columns = (moved.columns[name] for name in ("from_id", "from_name", "center_id", "name"))
    for pair, amount in zip(zip(*columns), moved.columns["amount"]):
        people[pair] += amount
    return [
        (from_name or from_id, to_name or to_id, amount)
        for (from_id, from_name, to_id, to_name), amount in people.most_common()
    ]


def _measures(run: cz.Run) -> list[str]:
    has_loads = "loads" in run.table_names
    return list(dict.fromkeys(map(str, run.rows("loads").columns["measure"]))) if has_loads else []


def scenario_of(
    run: cz.Run, edits: tuple[Edit, ...], progress: Callable[[str, float], None]
) -> Scenario:
    """Only the first has scenery, which no edit changes."""
    quick = bool(edits)
    centers = map(_center, _records(run.rows("centers", quick=quick, progress=progress)))
    scenario = Scenario(run, edits, {center.id: center for center in centers}, {})
    if not quick:
        scenario.measures = _measures(run)
    for look in run.map_layers(quick=quick, progress=progress):
        if look.name in LIVE_LAYERS or (look.name in SCENERY and not quick):
            table = run.features(look.name, quick=quick, progress=progress)
            if look.name == "streets":
                # Their other columns tell of zones, which edits change.
                table = cz.Table({"street": table.columns["street"]}, table.geometries)
            scenario.drawings[look.name] = _drawing(look, table)
            if look.name == "moved":
                scenario.flows = _flows(table)
    return scenario
