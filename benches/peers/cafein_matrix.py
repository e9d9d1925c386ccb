"""cafein's travel-time matrix, for a window of an hour, beside the costs of a run.

    cafein_matrix.py MAP FEED HOMES CENTERS COSTS MOMENT

It prints the seconds that the matrix alone takes, the shares of the pairs that agree within one and
three minutes, and by how many seconds the run's cost is longer in the median.
"""

import sys
import time

import geopandas
import pandas
from cafein import TransportNetwork, TravelTimeMatrix

WALKING = {"walking_speed_kmph": 5.0}


def points(path: str) -> geopandas.GeoDataFrame:
    table = pandas.read_csv(path, dtype={"id": str})
    return geopandas.GeoDataFrame(
        table[["id"]], geometry=geopandas.points_from_xy(table.lon, table.lat), crs=4326
    )


def main() -> None:
    osm, feed, homes, centers, costs, moment = sys.argv[1:]
    network = TransportNetwork.from_gtfs(
        [feed], osm_pbf=osm, max_walking_time=10, leg_geometries=False, **WALKING
    )
    origins, destinations = points(homes), points(centers)
    start = time.perf_counter()
    matrix = TravelTimeMatrix(
        network,
        origins,
        destinations,
        moment,
        departure_time_window=60,
        max_rides=3,
        max_walking_time=20,
        output_time_units="seconds",
        **WALKING,
    )
    seconds = time.perf_counter() - start
    own = pandas.read_csv(costs, dtype={"demand_id": str, "center_id": str})
    both = own.merge(
        matrix, "left", left_on=["demand_id", "center_id"], right_on=["from_id", "to_id"]
    )
    excess = 60 * both.cost - both.travel_time_p50
    shares = [f"{(excess.abs() <= limit).mean():.1%}" for limit in (60, 180)]
    print(seconds, *shares, round(excess.median()))


if __name__ == "__main__":
    main()
