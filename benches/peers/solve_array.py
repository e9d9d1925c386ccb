"""Times cz.solve on arrays. Prints the objective in millionths, and the median seconds.

Usage: solve_array.py COSTS PEOPLE PLACES, each a file of doubles.
"""

import statistics
import sys
import time

import catchment_zones as cz
import numpy

RUNS = 9


def main() -> None:
    costs, people, places = (numpy.fromfile(path) for path in sys.argv[1:])
    costs = costs.reshape(len(people), len(places))
    seconds = []
    for _ in range(RUNS):
        start = time.perf_counter()
        run = cz.solve(costs=costs, capacity=places, demand=people, penalty=30)
        seconds.append(time.perf_counter() - start)
    print(round(run.summary["objective"] * 1e6), statistics.median(seconds))


if __name__ == "__main__":
    main()
