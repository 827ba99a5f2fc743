"""Seeded problems of many shapes, each as cells, links and a CSP: `auto` against a plain annealer."""

import argparse
import math
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

import pyfap
from bench.baselines.annealer import Ints, Reals, Separations, anneal
from bench.output import table
from pyfap.base.problem import Problem

CELLS = (50, 500)
DEGREES = (8, 90)
WIDEST_GAPS = (1, 2, 3, 5, 8)
CHANNELS = (3, 100)
# How often an average cell's neighbours would cover the band, for a plan to start costing.
CRITICAL_COVER = {"random": 5.0, "hubs": 4.0, "plane": 2.2, "towns": 2.0}
TIGHTNESS = (1.1, 2.5)  # times that cover
WEIGHTS = ("unit", "uniform", "levels", "skewed")
LISTS_CHANCE = 0.3  # that each cell has only a part of the band
MOST_BEHIND, MOST_SPREAD = 1, 2  # the targets, in per cent


class Generated(NamedTuple):
    shape: str
    problem: Separations


def _log_uniform(rng: np.random.Generator, limits: tuple[float, float]) -> float:
    return math.exp(rng.uniform(*np.log(limits)))


def _edges(rng: np.random.Generator, geometry: str, cells: int, count: int) -> Ints:
    """The nearest pairs, nearest first."""
    ones, others = np.triu_indices(cells, 1)
    distances: Reals = rng.random(len(ones))
    if geometry == "hubs":
        pull = rng.lognormal(0, 0.6, cells)
        distances /= pull[ones] * pull[others]
    elif geometry != "random":
        points = rng.random((cells, 2))
        if geometry == "towns":
            points = points[rng.integers(6, size=cells)] + rng.normal(0, 0.08, (cells, 2))
        distances = np.hypot(*(points[ones] - points[others]).T) * (0.8 + 0.4 * distances)
    return np.column_stack((ones, others))[np.argsort(distances, kind="stable")[:count]]


def _prices(rng: np.random.Generator, weights: str, count: int) -> Ints:
    if weights == "uniform":
        return rng.integers(1, 101, count)
    if weights == "levels":
        return 10 ** rng.integers(4, size=count)
    if weights == "skewed":
        return np.ceil(rng.lognormal(3, 1.5, count)).astype(np.int64)
    return np.ones(count, np.int64)


def generate(seed: int) -> Generated:
    rng = np.random.default_rng(seed)
    geometry, weights = str(rng.choice(list(CRITICAL_COVER))), str(rng.choice(WEIGHTS))
    cells, widest = round(_log_uniform(rng, CELLS)), int(rng.choice(WIDEST_GAPS))
    degree = min(_log_uniform(rng, DEGREES), 0.6 * cells)
    edges = _edges(rng, geometry, cells, round(cells * degree / 2))
    nearness = np.linspace(1, 0, len(edges)) ** rng.uniform(1, 3)
    gaps = np.clip(np.ceil(widest * nearness), 1, widest).astype(np.int64)
    cover = CRITICAL_COVER[geometry] * _log_uniform(rng, TIGHTNESS)
    channels = int(np.clip(round(2 * (2 * gaps - 1).sum() / cells / cover), *CHANNELS))
    allowed, has_lists = np.full((cells, channels), True), rng.random() < LISTS_CHANCE
    if has_lists:
        allowed = rng.random((cells, channels)) < rng.uniform(0.5, 0.9)
        allowed[np.arange(cells), rng.integers(channels, size=cells)] = True
    shape = f"{geometry}, {cells} cells, degree {degree:.0f}, {channels} channels"
    shape += f"{' in lists' if has_lists else ''}, gaps to {widest}, {weights} prices"
    return Generated(shape, Separations(allowed, edges, gaps, _prices(rng, weights, len(edges))))


def _domains(problem: Separations) -> dict[int, list[int]]:
    return {cell: (np.flatnonzero(row) + 1).tolist() for cell, row in enumerate(problem.allowed)}


def _entries(problem: Separations) -> Iterator[tuple[int, int, int, int]]:
    columns = *problem.edges.T, problem.gaps, problem.prices
    return zip(*(column.tolist() for column in columns), strict=True)


def as_cells(problem: Separations) -> pyfap.ChannelProblem:
    """In the plainest terms that can state it, as a planner would."""
    cells, channels = problem.allowed.shape
    make = partial(
        pyfap.ChannelProblem,
        cells=range(cells),
        spectrum=range(1, channels + 1),
        allowed=None if problem.allowed.all() else _domains(problem),
    )
    entries = list(_entries(problem))
    if (problem.prices == 1).all():
        return make({(u, v): gap for u, v, gap, _ in entries})
    if problem.gaps.max() <= 2:
        co = {(u, v): price for u, v, _, price in entries}
        return make({}, co=co, adjacent={(u, v): co[u, v] for u, v, gap, _ in entries if gap == 2})
    return make({}, priced_separation=entries)


def as_links(problem: Separations) -> pyfap.LinkProblem:
    constraints = [(u, v, ">", gap - 1, price) for u, v, gap, price in _entries(problem)]
    return pyfap.LinkProblem(_domains(problem), constraints)


def as_csp(problem: Separations) -> pyfap.PartialCSP:
    domains = _domains(problem)
    tables: dict[tuple[object, ...], Ints] = {}
    binary = []
    for u, v, gap, price in _entries(problem):
        key = tuple(domains[u]), tuple(domains[v]), gap, price
        if key not in tables:
            tables[key] = price * (np.abs(np.subtract.outer(domains[u], domains[v])) < gap)
        binary.append((u, v, tables[key]))
    return pyfap.PartialCSP(domains, binary=binary)


CLASSES: dict[str, Callable[[Separations], Problem]] = {
    "cells": as_cells,
    "links": as_links,
    "csp": as_csp,
}


def run(seed: int, solver: str, seconds: float) -> float:
    """The cost that the annealer, or `auto` on one class, ends with. One formula values them all."""
    problem = generate(seed).problem
    if solver == "annealer":
        return problem.cost(anneal(problem, seconds, seed))
    solution = pyfap.solve(CLASSES[solver](problem), time_limit=seconds, seed=seed).solution
    if solution is None:
        return math.inf
    return problem.cost(np.ravel([solution[cell] for cell in range(len(solution))]) - 1)


def _per_cent_above(value: float, base: float) -> float:
    return round(100 * (value - base) / max(base, 1), 2)


def _seeds(text: str) -> range:
    first, _, last = text.partition("-")
    return range(int(first), int(last or first) + 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", nargs="+", type=_seeds, help="such as 7, or 1-30")
    parser.add_argument("--seconds", type=float, default=5, help="the time limit of each run")
    parser.add_argument("--classes", nargs="+", choices=CLASSES, default=list(CLASSES))
    parser.add_argument("--jobs", type=int, default=1, help="single-thread runs at a time")
    given = parser.parse_args()
    seeds, solvers = [seed for part in given.seeds for seed in part], ["annealer", *given.classes]
    behind, spreads = [], []

    def rows(pool: ProcessPoolExecutor) -> Iterator[list[object]]:
        runs = [[pool.submit(run, seed, it, given.seconds) for it in solvers] for seed in seeds]
        for seed, futures in zip(seeds, runs, strict=True):
            annealed, *ours = (future.result() for future in futures)
            behind.append(_per_cent_above(max(ours), annealed))
            spreads.append(_per_cent_above(max(ours), min(ours)))
            yield [seed, generate(seed).shape, annealed, *ours, behind[-1], spreads[-1]]

    with ProcessPoolExecutor(given.jobs) as pool:
        header = " | ".join(["seed", "shape", *solvers, "worst behind, %", "spread, %"])
        table(f"generated, {given.seconds} s", header, rows(pool))
    print(
        f"\nOf {len(seeds)}: {sum(it > MOST_BEHIND for it in behind)} more than {MOST_BEHIND}% behind "
        f"(at most {max(behind)}%), {sum(it > MOST_SPREAD for it in spreads)} with a spread above "
        f"{MOST_SPREAD}% (at most {max(spreads)}%)"
    )


if __name__ == "__main__":
    main()
