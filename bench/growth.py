"""Time and peak memory on generated problems, each in a process of its own."""

import argparse
import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.spatial import KDTree

import pyfap


def cellular(cells: int) -> Any:
    """Random cells of demand 6, each related to about 200 others."""
    points = np.random.default_rng(1).random((cells, 2))
    tree = KDTree(points)
    radius = (212 / cells / np.pi) ** 0.5
    ones, others = tree.query_pairs(radius, output_type="ndarray").T
    gaps = 1 + (np.hypot(*(points[ones] - points[others]).T) < radius / 4)
    own = np.arange(cells)
    ends = np.r_[ones, others, own], np.r_[others, ones, own]
    return pyfap.ChannelProblem(coo_array((np.r_[gaps, gaps, np.full(cells, 3)], ends)), 6)


CASES: dict[str, Callable[[], Any]] = {
    "span": partial(cellular, 1_000),
    "span-x10": partial(cellular, 10_000),
}


def measure(name: str, seconds: float) -> str:
    started = time.perf_counter()
    problem = CASES[name]()
    built = time.perf_counter() - started
    result = pyfap.solve(problem, time_limit=seconds, seed=1)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    first = f"{result.history[0].seconds:.2f}" if result.history else "-"
    sizes = repr(problem).split(": ")[1].rpartition(",")[0]
    return (
        f"| {name} | {sizes} | {built:.2f} | {first} | {result.seconds:.2f} "
        f"| {result.objective} | {result.bound} | {result.status} | {megabytes} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=f"some of {', '.join(CASES)}; all by default")
    parser.add_argument("--seconds", type=float, default=10)
    given = parser.parse_args()
    print("| case | size | build s | first s | total s | objective | bound | status | MB |")
    print("|---|---|---|---|---|---|---|---|---|")
    for name in given.cases or CASES:
        with ProcessPoolExecutor(1) as pool:
            print(pool.submit(measure, name, given.seconds).result(), flush=True)


if __name__ == "__main__":
    main()
