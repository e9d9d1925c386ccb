"""What the plugin calls each setting, in its dialogs and in the engine's messages."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtGui import QIcon

from .engine import cz

NAME = "Catchment Zones"

# A dialog shows these first, in this order.
MAIN = {
    "run_dir": "Folder of the run",
    "map": "OpenStreetMap extract",
    "centers": "Centers (schools or clinics)",
    "centers.id": "Id field of the centers",
    "centers.name": "Name field of the centers",
    "centers.capacity": "Capacity field of the centers",
    "centers_tag": "Or a map tag, such as amenity=school",
    "candidates": "Candidate sites",
    "candidates.capacity": "Capacity field of the candidates",
    "candidate_capacity": "Places at candidates, if not stated",
    "sites open": "Sites to open, such as 3 or 1..5",
    "sites close": "Centers to close, such as 1 or 0..2",
    "budget": "Budget",
    "serve": "Share to serve, such as 95%",
    "close": "Ids of centers to close",
    "close_features": "Or a layer of centers to close",
    "set_capacity": "New capacities, such as 12=450",
    "open": "Centers to open",
    "what_if centers.capacity": "Capacity field of those centers",
    "add_demand": "People to add",
    "demand": "Where people live",
    "demand_column": "Population field",
    "demand_raster": "Or a population raster",
    "demand_rasters": "Or several, as tiles or as age bands to add up",
    "within": "Limits in minutes, such as 30,60,120",
    "areas": "Districts to give figures for",
    "areas_level": "Or their level in the map, such as 6",
    "population": "Total number of people",
    "capacity": "Places at centers, if not stated",
    "boundary": "Study area",
    "mode": "Mode of travel",
    "max_cost": "Longest trip, such as 45min",
    "blocks": "Make zones of street blocks",
    "assign": "Blocks to move by hand, such as block/7=12",
    "solve_again": "Solve again, round what was set by hand",
    "what_if pin": "Areas to pin to a center",
}
ADVANCED = {
    "candidate_area": "Area for candidates",
    "candidate_count": "Most candidates from the streets",
    "candidate_fixed_cost": "Fixed cost of candidates, if not stated",
    "minimax": "Shorten the longest trip",
    "fair": "Count long trips for more",
    "spacing": "Least distance to other centers, such as 5km",
    "phased": "Keep the sites of each smaller count",
    "gap": "Gap at which to stop, such as 1%",
    "effort": "Effort",
    "what_if centers.id": "Id field of the centers to open",
    "what_if centers.name": "Name field of the centers to open",
    "set_penalty": "New penalties, such as 12=hard",
    "set_position": "New positions, such as 7=-1.3,50.7",
    "remove_demand": "Ids of demand to remove",
    "scale_demand": "Multiply the people by, such as 1.2",
    "pin_demand": "Demand to pin, such as h7=12",
    "bar_demand": "Demand to bar, such as h7=12",
    "penalty": "Penalty per person over capacity",
    "penalty_step": "Rise of the penalty",
    "current_zones": "Today's zones",
    "current_column": "Center id field of today's zones",
    "move_cost": "Cost of moving a person",
    "trade_off": "Move costs to try, such as 0,5,10",
    "pin": "Areas pinned to a center",
    "pin.center_id": "Center id field of the pins",
    "bar": "Areas barred from a center",
    "bar.center_id": "Center id field of the bars",
    "contiguous": "Keep each zone in one piece",
    "border_cost": "Weight of tidy borders",
    "whole": "Keep each demand feature whole",
    "demand.id": "Id field of the demand",
    "group": "Further fields to sum per zone",
    "year": "Fields of the forecast years",
    "grade": "Fields of the grades",
    "balance": "Bands of groups, such as poor=15%",
    "feeders": "Zones that each feed one center",
    "splits": "Zones whose splits are only reported",
    "bus_beyond": "Longest walk without a bus, such as 2km",
    "bus_cost": "Cost of busing a person",
    "bus_profile": "Travel profile of that walk",
    "boundary_name": "Study area by its name in the map",
    "cost": "Cost of a trip",
    "avoid": "Closed roads",
    "no_ferries": "Leave ferries out",
    "no_fords": "Close fords",
    "elevation": "Elevation rasters",
    "elevation_unit": "Unit of those heights",
    "cross_country": "Walk over open ground anywhere",
    "land_cover": "Land cover raster",
    "friction": "Friction raster, in minutes per meter",
    "profile": "Travel profile",
    "gtfs": "Timetables (GTFS)",
    "depart": "Leave home from, such as 2027-03-02 07:45",
    "arrive": "Or arrive by, such as 2027-03-02 08:30",
    "window": "Minutes to try",
    "percentile": "Percentile of those trips",
    "max_rides": "Most vehicles in a trip",
    "max_snap": "Farthest distance from a road",
    "max_overland": "Farthest walk overland",
    "costs": "Costs from another router",
    "cost_unit": "Unit of those costs",
    "no_route": "Cost that means no route",
    "title": "Title of the report",
    "center_noun": "What a center is called, such as school",
    "person_noun": "What a person is called, such as pupil",
    "illustrative": "Label the figures as made up",
    "cut_water": "Cut zones to the land",
    "format": "Format of the layers",
    "write_costs": "Also write costs.csv",
    "skip_faulty": "Skip faulty features",
    "trust": "Checks to waive, such as counts",
    "suppressed": "People in a suppressed count",
    "density": "Density unit of the raster",
    "column": "Other fields, such as centers.lon=E",
    "crs": "Coordinate system of tables",
    "sheet": "Sheet of a workbook",
    "layer": "Layer or band of a file",
    "encoding": "Text encoding of a file",
    "decimal": "Decimal mark",
    "map_margin": "Margin around the study area",
    "whole_map": "Keep all of a large map",
    "cost_source": "How costs are held",
    "algorithm": "Solver",
    "threads": "Threads",
}
LABELS = {**MAIN, **ADVANCED, "out": "Run folder"}


def icon() -> QIcon:
    return QIcon(str(Path(__file__).parent / "icon.svg"))


def key_of(command: str, name: str) -> str:
    """A setting has an entry of its own where it means something else in one command."""
    return f"{command} {name}" if f"{command} {name}" in LABELS else name


def label(command: str, name: str) -> str:
    return LABELS.get(key_of(command, name)) or name.replace("_", " ").capitalize()


def quoted(command: str, name: str) -> str:
    """A label within a sentence, without its example or its "Or"."""
    short = label(command, name).split(", such as")[0].split(" (")[0].removeprefix("Or ")
    return f"“{short[0].upper()}{short[1:]}”"


def worded(notice: cz.Notice, command: str) -> str:
    """The engine's message, naming the fields of the command's dialog."""

    def word(setting: cz.Setting) -> str:
        if setting.name == "column" and setting.key in LABELS:
            return quoted(command, str(setting.key))
        value = "=".join(part for part in (setting.key, setting.value) if part)
        is_example = value in ("", "N", "NAME")
        return quoted(command, setting.name) + ("" if is_example else f" = {value}")

    return notice.worded(word)
