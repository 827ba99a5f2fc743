"""Times what works from latitude and longitude: python -m bench.geography [CELLS] [NODES]."""

import sys
import time
from collections.abc import Callable

import numpy as np

import pyfap
from pyfap.planning.estimate import estimated_prices
from pyfap.planning.geometry import count_within, pairs_within
from pyfap.rules.data import Places

KM_A_DEGREE = 111.195
TREE_SECONDS = 3


def _timed(title: str, count: Callable[[], int]) -> None:
    start = time.process_time()
    pairs = count()
    print(f"{title}: {pairs:,} pairs in {time.process_time() - start:.2f} s")


def time_cells(cells: int) -> None:
    """Sites of three sectors, one to about 7 square kilometres."""
    sites = cells // 3
    side = (7 * sites) ** 0.5 / KM_A_DEGREE
    points = np.random.default_rng(0).uniform(0, side, (sites, 2)).repeat(3, axis=0)
    places = Places(points=points, is_geographic=True, azimuths=np.tile([0.0, 120, 240], sites))
    _timed("within 5 km", lambda: pairs_within(places, 5).size)
    _timed("within 100 km, stopping at 20 million", lambda: count_within(places, 100, 2e7))
    _timed("estimate", lambda: estimated_prices(places).size)


def compare_trees(nodes: int) -> None:
    """The same square degree at the equator, as a plane and on the sphere."""
    degrees = np.random.default_rng(0).random((nodes, 2))
    for metric, points in (("euclidean", degrees * KM_A_DEGREE), ("great-circle", degrees)):
        problem = pyfap.TreeProblem(points=points, metric=metric, max_degree=3)
        start = time.process_time()
        result = pyfap.solve(problem, time_limit=TREE_SECONDS, threads=1)
        seconds = time.process_time() - start
        print(f"{metric}: {result.status} {result.objective} >= {result.bound} in {seconds:.2f} s")


if __name__ == "__main__":
    time_cells(int(sys.argv[1]) if sys.argv[1:] else 100_000)
    compare_trees(int(sys.argv[2]) if sys.argv[2:] else 10_000)
