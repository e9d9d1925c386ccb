"""A plan and everything that its folder would hold."""

from __future__ import annotations

import html
import importlib
import importlib.util
import json
import os
from array import array
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native, _pictures
from ._job import Job, Progress
from ._notices import Notice, warn, wrong_call
from ._table import Table

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pandas import DataFrame

LON_LAT = "EPSG:4326"


@dataclass(frozen=True)
class MapLayer:
    """A layer as QGIS shows it."""

    name: str
    title: str
    geometry_type: str
    style: str
    """The text of its `.qml` file."""
    is_shown: bool
    """Whether it is switched on at first."""


def _needed(package: str) -> Any:
    try:
        return importlib.import_module(package)
    except ImportError as cause:
        remedy = f"run `pip install {package}`, or use run.rows(name) or run.write(folder)"
        raise ImportError(f"this result needs {package}; {remedy}") from cause


class Run:
    """A plan, with the tables and layers that its folder would hold.

    A table is made when it is first asked for. `print(run)` gives the main figures, and a notebook
    shows the report with its map.
    """

    summary: dict[str, Any]
    """As `summary.json`."""
    warnings: list[Notice]
    """What to know about the inputs and the plan."""
    input_files: list[Path]
    """The files that it was made from, which its folder refers to."""

    def __init__(self, engine: _native.Run, threads: object = None) -> None:
        self._engine = engine
        self._threads = threads
        with self._job() as job:
            outline = engine.outline(job)
        self.summary = json.loads(outline["summary"])
        self.warnings = [Notice._from_engine(plain) for plain in outline["warnings"]]
        self.input_files = outline["input_files"]
        self._findings: str = outline["findings"]
        self._has_map: bool = outline["has_map"]

    def _job(self, progress: Progress = False) -> Job:
        return Job(progress, self._threads)

    @cached_property
    def zones(self) -> GeoDataFrame:
        """A row per zone, as in `zones.geojson`."""
        return self.layer("zones")

    @cached_property
    def centers(self) -> GeoDataFrame:
        """As `centers.csv`. It is a plain DataFrame without positions or without GeoPandas."""
        return self.table("centers")

    @cached_property
    def allotment(self) -> GeoDataFrame:
        """As `allotment.csv`. It is a plain DataFrame without positions or without GeoPandas."""
        return self.table("allotment")

    @cached_property
    def blocks(self) -> GeoDataFrame:
        """A row per street block, as in `blocks.geojson`, if zones are made of blocks."""
        return self.layer("blocks")

    @cached_property
    def borders(self) -> GeoDataFrame:
        """A walk round each zone, as in `borders.csv`, if zones have a border cost."""
        return self.table("borders")

    @cached_property
    def changes(self) -> DataFrame:
        """Each center before and after, as in `changes.csv`, if there is an earlier plan."""
        return self.table("changes")

    @cached_property
    def moved(self) -> GeoDataFrame:
        """Who changes center, as in `moved.geojson`, if there is an earlier plan."""
        return self.layer("moved")

    @cached_property
    def sites(self) -> GeoDataFrame:
        """Every center and candidate with its `status`, as in `sites.csv`, if sites were chosen."""
        return self.table("sites")

    @property
    def table_names(self) -> list[str]:
        """The names that `table` takes."""
        with self._job() as job:
            return self._engine.table_names(job)

    @property
    def layer_names(self) -> list[str]:
        """The names that `layer` takes."""
        return [layer.name for layer in self.map_layers()]

    def table(self, name: str) -> Any:
        """The CSV file `name` as a DataFrame, or a GeoDataFrame if its rows have positions."""
        frame = self._frame(self.rows(name))
        has_positions = "lon" in frame and frame["lon"].notna().any()
        if not has_positions or importlib.util.find_spec("geopandas") is None:
            return frame
        geopandas = _needed("geopandas")
        points = geopandas.points_from_xy(frame["lon"], frame["lat"], crs=LON_LAT)
        points[frame["lon"].isna().to_numpy()] = None
        return geopandas.GeoDataFrame(frame, geometry=points)

    def layer(self, name: str) -> GeoDataFrame:
        """The map layer `name`, such as `streets` or `unserved`, in longitude and latitude."""
        rows = self.features(name)
        geopandas = _needed("geopandas")
        shapes = geopandas.GeoSeries.from_wkb(list(rows.geometries), crs=LON_LAT)
        return geopandas.GeoDataFrame(self._frame(rows), geometry=shapes)

    def rows(self, name: str, *, quick: bool = False, progress: Progress = None) -> Table:
        """The CSV file `name` as plain columns, which needs no pandas.

        With `quick`, a run of a workbench draws nothing but its zones first. Streets, addresses and
        scenery are then missing, and a few colors may differ from those of the files.
        """
        return self._rows(name, False, quick, progress)

    def features(self, name: str, *, quick: bool = False, progress: Progress = None) -> Table:
        """The map layer `name` as plain columns and well-known binary. `quick` is as in `rows`."""
        return self._rows(name, True, quick, progress)

    def map_layers(self, *, quick: bool = False, progress: Progress = None) -> list[MapLayer]:
        """How QGIS shows each layer, from top to bottom. `quick` is as in `rows`."""
        with self._job(progress) as job:
            looks = self._engine.looks(quick, job) if self._has_map else []
        return [MapLayer(**look) for look in looks]

    def _rows(self, name: str, is_layer: bool, quick: bool, progress: Progress) -> Table:
        if is_layer and not self._has_map:
            raise wrong_call(f"this run has no layer {name}, since it has no map")
        with self._job(progress) as job:
            sheet = self._engine.sheet(name, is_layer, quick, job)
        if sheet is None:
            kind, names = ("layer", self.layer_names) if is_layer else ("table", self.table_names)
            raise wrong_call(f"this run has no {kind} {name}; it has {', '.join(names)}")
        columns, geometries = sheet
        unpacked = {name: array("d", it) if isinstance(it, bytes) else it for name, it in columns}
        return Table(unpacked, geometries)

    @staticmethod
    def _frame(rows: Table) -> Any:
        pandas, numpy = _needed("pandas"), _needed("numpy")
        return pandas.DataFrame(
            {
                name: numpy.asarray(cells)
                if isinstance(cells, array)
                else pandas.Series(cells, dtype=object).infer_objects()
                for name, cells in rows.columns.items()
            }
        )

    def plot(self, ax: Any = None) -> Any:
        """Draws the zones and the centers with matplotlib, on `ax` if given. Returns the axes."""
        _needed("matplotlib")
        return _pictures.plot(self.zones, self.layer("centers"), self.summary["title"], ax)

    def explore(self, tiles: str | None = "OpenStreetMap") -> Any:
        """The zones and the centers on a folium map, which a notebook shows.

        The browser fetches folium's scripts, and the `tiles` unless they are `None`.
        """
        return _pictures.explore(_needed("folium"), self.zones, self.layer("centers"), tiles)

    def write(self, out: str | os.PathLike[str], *, progress: Progress = None) -> Path:
        """Writes the run folder, and returns its path. Inputs in memory go into its `inputs`."""
        with self._job(progress) as job:
            set_aside = self._engine.write(out, job)
        warn(map(Notice._from_engine, set_aside))
        return Path(out)

    def __str__(self) -> str:
        return self._findings.strip("\n")

    def __repr__(self) -> str:
        figures = ", ".join(
            f"{key}={self.summary[key]}" for key in ("objective", "served", "optimal")
        )
        return f"<Run {self.summary['title']!r}: {figures}>"

    def _repr_html_(self) -> str:
        if not self._has_map:
            return f"<pre>{html.escape(str(self))}</pre>"
        with self._job(None) as job:
            report = html.escape(self._engine.report(job))
        return (
            '<iframe title="Catchment zones" sandbox="allow-scripts allow-modals" '
            f'style="border: 0; width: 100%; height: 900px" srcdoc="{report}"></iframe>'
        )
