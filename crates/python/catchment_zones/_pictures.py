"""A plan as a figure of matplotlib's, or as a map of folium's."""

from __future__ import annotations

import html
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

INK = "#22272e"


def plot(zones: GeoDataFrame, centers: GeoDataFrame, title: str, ax: Any) -> Any:
    size = None if ax else (10, 8)
    ax = zones.plot(ax=ax, figsize=size, color=zones["color"], edgecolor="white", linewidth=0.6)
    centers.plot(ax=ax, color=INK, markersize=12)
    # A name with two dollar signs would be read as a formula.
    as_text = {"parse_math": False}
    for name, spot in zip(_names(centers), centers.geometry):
        beside = {"xytext": (3, 3), "textcoords": "offset points"}
        ax.annotate(name, (spot.x, spot.y), fontsize=7, **beside, **as_text)
    ax.set_title(title, **as_text)
    ax.set_axis_off()
    return ax


def explore(folium: Any, zones: GeoDataFrame, centers: GeoDataFrame, tiles: str | None) -> Any:
    picture = folium.Map(tiles=tiles, control_scale=True)
    labels = {
        id: f"{_as_text(name)}: {load:,.0f} for {capacity:,.0f} places"
        for id, name, load, capacity in zip(
            centers["center_id"], _names(centers), centers["load"], centers["capacity"]
        )
    }
    for id, color, area in zip(zones["center_id"], zones["color"], zones.geometry):
        style = {"color": "white", "weight": 1, "fillColor": color, "fillOpacity": 0.6}
        folium.GeoJson(area.__geo_interface__, style=style, tooltip=labels[id]).add_to(picture)
    for id, spot in zip(centers["center_id"], centers.geometry):
        dot = {"radius": 4, "color": INK, "fill": True, "fill_opacity": 1}
        folium.CircleMarker((spot.y, spot.x), tooltip=labels[id], **dot).add_to(picture)
    west, south, east, north = map(float, zones.total_bounds)
    picture.fit_bounds([(south, west), (north, east)])
    return picture


def _names(centers: GeoDataFrame) -> list[str]:
    pairs = zip(centers["name"], centers["center_id"])
    return [name if isinstance(name, str) and name else id for name, id in pairs]


def _as_text(name: str) -> str:
    """folium puts a tooltip into HTML, within a script's template string, within a template."""
    return html.escape(name).translate({ord(mark): f"&#{ord(mark)};" for mark in "`$\\{}"})
