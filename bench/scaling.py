"""Grows each dimension of a problem tenfold, under a memory cap: set-up time, memory and overrun."""

import argparse
import resource
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import pyfap
from bench.instances import cellular, radio_links
from bench.output import table

MEMORY_CAP = 4 * 10**9  # bytes of address space
SITE_RULES = [{"name": "m", "same": "site", "modulo": 3}, {"name": "g", "same": "site", "group": 3}]


def cells(count: int, **columns: object) -> pd.DataFrame:
    names = [f"c{at}" for at in range(count)]
    return pd.DataFrame({"cell": names, "site": np.arange(count) // 3, **columns})


def own_lists(count: int) -> Any:
    lists = [f"{a} {b}" for a, b in np.random.default_rng(0).integers(0, 1008, (count, 2))]
    return pyfap.Project(cells(count, blocked=lists), SITE_RULES, spectrum="0-1007")


def many_rules(count: int) -> Any:
    rules = [{"name": f"m{at}", "modulo": at + 2, "cost": 1} for at in range(count)]
    return pyfap.Project(cells(6), rules, spectrum="0-1007")


def many_shares(count: int) -> Any:
    rules = [{"name": "o", "overlap": [1 - at / count for at in range(count)], "cost": 1}]
    return pyfap.Project(cells(300), rules, spectrum="1-200")


def many_pairs(count: int) -> Any:
    rules = [{"name": "all", "modulo": 3, "cost": 1}]
    return pyfap.Project(cells(int((2 * count) ** 0.5)), rules, spectrum="1-60")


def long_clause(length: int) -> Any:
    return pyfap.MaxSat([range(1, length + 1), *([-it] for it in range(1, length + 1))])


def ring(count: int) -> Any:
    tables = np.random.default_rng(0).integers(9, size=(count, 4, 4))
    binary = [(at, (at + step) % count, tables[at]) for at in range(count) for step in (1, 7, 40)]
    return pyfap.PartialCSP([4] * count, binary=binary)


DIMENSIONS: dict[str, tuple[Callable[[int], Any], int]] = {  # with the smaller size
    "cells": (lambda it: pyfap.Project(cells(it), SITE_RULES, spectrum="0-503"), 10_000),
    "channels": (lambda it: pyfap.Project(cells(3000), SITE_RULES, spectrum=range(it)), 200),
    "rules": (many_rules, 20),
    "shares": (many_shares, 10),
    "pairs": (many_pairs, 2_000_000),
    "clause length": (long_clause, 3000),
    "distinct domains": (own_lists, 3000),
    "channel cells": (lambda it: cellular(it, 2, 30, 40), 10_000),
    "span cells": (lambda it: cellular(it, 2, 30), 10_000),
    "links": (radio_links, 2000),
    "variables": (ring, 10_000),
    "nodes": (partial(pyfap.random_tree_problem, side=10**6, seed=1), 10_000),
    "subsets": (lambda it: pyfap.random_subset_problem(200, it, seed=1), 500),
}


def _megabytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10


def measure(name: str, factor: int, seconds: float) -> tuple[float | None, int, float]:
    """The seconds to a first solution, the peak memory, and the seconds past the limit."""
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    make, size = DIMENSIONS[name]
    problem, started = make(factor * size), time.perf_counter()
    result = pyfap.solve(problem, time_limit=seconds, seed=1)
    first = result.history[0].seconds if result.history else None
    return first, _megabytes(), max(time.perf_counter() - started - seconds, 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=DIMENSIONS, default=list(DIMENSIONS))
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--jobs", type=int, default=1, help="single-thread runs at a time")
    given = parser.parse_args()

    def rows(pool: ProcessPoolExecutor) -> Iterator[list[object]]:
        runs = [
            [pool.submit(measure, it, by, given.seconds) for by in (1, 10)] for it in given.only
        ]
        for name, futures in zip(given.only, runs, strict=True):
            columns = zip(*(future.result() for future in futures), strict=True)
            shown = (
                " to ".join("none" if it is None else f"{it:.4g}" for it in pair)
                for pair in columns
            )
            yield [name, DIMENSIONS[name][1], *shown]

    with ProcessPoolExecutor(given.jobs, max_tasks_per_child=1) as pool:
        header = "dimension | from | first solution, s | MB | past the limit, s"
        table(f"ten times the size, {given.seconds} s", header, rows(pool))


if __name__ == "__main__":
    main()
