"""Travel times by a least-cost search of a raster, on the cells of a run of `access`.

    raster_access.py MAP RUN skimage|grass

It takes the sea, the centers and the homes from the run, and knows no slopes or barriers. It prints
the seconds from the map to a raster, isochrones and each home's time, and of the search alone.
"""

import json
import re
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio import features
from skimage.graph import MCP_Geometric

MINUTES_PER_CELL = {"road": 1.2, "ground": 2.0}


def roads_of(extract: str, run: Path) -> list[dict[str, Any]]:
    roads = str(run / "peer.osm.pbf")
    subprocess.run(["osmium", "tags-filter", extract, "w/highway", "-O", "-o", roads], check=True)
    export = ["osmium", "export", roads, "--geometry-types=linestring", "-f", "geojson"]
    lines = subprocess.run(export, capture_output=True, check=True).stdout
    return [feature["geometry"] for feature in json.loads(lines)["features"]]


def cells_of(table: Path, grid: Any) -> Any:
    with table.open(encoding="utf-8-sig") as file:
        header = file.readline().strip().split(",")
        columns = [header.index("lon"), header.index("lat")]
        lon, lat = np.loadtxt(file, delimiter=",", quotechar='"', usecols=columns, comments=None).T
    across, down = ~grid.transform * (lon, lat)
    return down.astype(int).clip(0, grid.height - 1), across.astype(int).clip(0, grid.width - 1)


def write(path: Path, values: Any, grid: Any) -> None:
    with rasterio.open(path, "w", **grid.profile | {"nodata": np.nan}) as out:
        out.write(values.astype("float32"), 1)


def by_skimage(friction: Any, centers: Any, grid: Any, run: Path) -> tuple[Any, float]:
    start = time.perf_counter()
    minutes, _ = MCP_Geometric(friction).find_costs(np.column_stack(centers))
    search = time.perf_counter() - start
    write(run / "peer.tif", minutes, grid)
    return minutes, search


def by_grass(friction: Any, centers: Any, grid: Any, run: Path) -> tuple[Any, float]:
    """With knight's moves, which are the 16 neighbours that catchment has."""
    seconds_per_degree = np.where(np.isinf(friction), np.nan, 60 * friction / grid.res[1])
    write(run / "friction.tif", seconds_per_degree, grid)
    starts = np.ravel(grid.xy(*centers), order="F")
    script = f"""
        r.in.gdal --quiet input=friction.tif output=friction
        r.mapcalc --quiet "flat = 0 * friction"
        TIMEFORMAT=%R
        time r.walk --quiet -k elevation=flat friction=friction walk_coeff=0,0,0,0 memory=2000 \\
            start_coordinates={",".join(map(str, starts))} output=seconds
        r.out.gdal --quiet --overwrite -cmf input=seconds output=peer.tif type=Float32 2>/dev/null
    """
    session = ["grass", "--tmp-location", "friction.tif", "--exec", "bash", "-ec", script]
    said = subprocess.run(session, cwd=run, capture_output=True, text=True, check=True).stderr
    [search] = re.findall(r"^\d+\.\d+$", said, re.MULTILINE)
    return rasterio.open(run / "peer.tif").read(1) / 60, float(search)


def main(extract: str, run: Path, peer: str) -> None:
    grid = rasterio.open(run / "travel_time.tif")
    is_land = grid.read(1) >= 0
    centers, homes = (cells_of(run / name, grid) for name in ("centers.csv", "allotment.csv"))

    start = time.perf_counter()
    is_road = features.rasterize(roads_of(extract, run), grid.shape, transform=grid.transform) > 0
    ground = np.where(is_land, MINUTES_PER_CELL["ground"], np.inf)
    friction = np.where(is_road, MINUTES_PER_CELL["road"], ground)
    find = {"skimage": by_skimage, "grass": by_grass}[peer]
    minutes, search = find(friction, centers, grid, run)
    bands = np.digitize(minutes, [30, 60, 120]).astype("uint8")
    shapes = features.shapes(bands, mask=bands < 3, transform=grid.transform)
    (run / "peer.json").write_text(json.dumps(list(shapes)))
    np.savetxt(run / "peer.csv", minutes[homes], fmt="%.3f")
    print(time.perf_counter() - start, search)


main(sys.argv[1], Path(sys.argv[2]), sys.argv[3])
