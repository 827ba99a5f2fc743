"""Time and peak memory on generated problems, each in a process of its own."""

import argparse
import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import pyfap
from bench.instances import cellular, radio_links

CASES: dict[str, Callable[[], Any]] = {
    "span": partial(cellular, 1_000),
    "span-x10": partial(cellular, 10_000),
    "interference": partial(cellular, 700, 4, 150, 70),
    "interference-x10": partial(cellular, 7_000, 4, 150, 70),
    "links": partial(radio_links, 458),
    "links-x10": partial(radio_links, 4_580),
    "tree": partial(pyfap.random_tree_problem, 1_000, side=10**6, seed=1),
    "tree-x10": partial(pyfap.random_tree_problem, 10_000, side=10**6, seed=1),
    "path": partial(pyfap.random_tree_problem, 1_000, 2, side=10**6, seed=1),
    "path-x10": partial(pyfap.random_tree_problem, 10_000, 2, side=10**6, seed=1),
    "subsets": partial(pyfap.random_subset_problem, 40, 160, seed=1),
    "subsets-x10": partial(pyfap.random_subset_problem, 200, 500, seed=1),
}


def measure(name: str, seconds: float) -> str:
    started = time.perf_counter()
    problem = CASES[name]()
    built = time.perf_counter() - started
    result = pyfap.solve(problem, time_limit=seconds, seed=1)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    first = f"{result.history[0].seconds:.2f}" if result.history else "-"
    objective = result.objective and round(result.objective, 2)
    sizes = repr(problem).split(": ")[1].rpartition(",")[0]
    return (
        f"| {name} | {sizes} | {built:.2f} | {first} | {result.seconds:.2f} "
        f"| {objective} | {result.bound} | {result.status} | {megabytes} |"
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
