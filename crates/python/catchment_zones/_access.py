"""How many people are within reach of a center."""

from __future__ import annotations

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native
from ._arrays import prepared
from ._catalog import takes_keywords
from ._job import Job, Progress
from ._notices import Notice, warn
from ._run import _needed

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pandas import DataFrame
    from typing_extensions import Unpack

    from ._options import AccessOptions


@dataclass(frozen=True)
class Access:
    """The folder that `access` has written."""

    folder: Path
    summary: dict[str, Any]
    """As `summary.json`."""
    warnings: list[Notice]

    @property
    def areas(self) -> DataFrame:
        """As `access.csv`: a row for each area, and a last one for all."""
        texts = {"area_id": str, "name": str}
        return _needed("pandas").read_csv(self.folder / "access.csv", converters=texts)

    @property
    def isochrones(self) -> GeoDataFrame:
        """The land within each limit."""
        return _needed("geopandas").read_file(self.folder / "isochrones.geojson")

    @property
    def travel_time(self) -> Path:
        """The GeoTIFF of the minutes to the nearest center."""
        return self.folder / "travel_time.tif"


@takes_keywords("access")
def access(
    map: str | os.PathLike[str],
    *,
    out: str | os.PathLike[str],
    progress: Progress = None,
    **options: Unpack[AccessOptions],
) -> Access:
    """Counts the people within each limit of their nearest center, and maps the travel times.

    It writes the folder `out`, and needs no capacities. `progress` is as in `zones`.
    """
    given: dict[str, Any] = {"map": map, **options}
    with Job(progress, given.pop("threads", None)) as job:
        notices = _native.access(prepared("access", given, job), out, job)
    warnings = [Notice._from_engine(notice) for notice in notices]
    warn(warnings)
    summary = json.loads(Path(out, "summary.json").read_text(encoding="utf-8"))
    return Access(Path(out), summary, warnings)
