"""Seeded problems of many shapes, each as cells, links and a CSP: `auto` against a plain annealer."""

import argparse
import math
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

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
TWISTS = ("plain", "hard", "two scales", "full cliques", "plain", "few values", "hard", "vast")
VAST_CELLS, VAST_DEGREE = 100_000, 6
DEAR = 1000  # times the dearest other price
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


def _vast_edges(rng: np.random.Generator, geometry: str) -> Ints:
    if geometry in ("random", "hubs"):
        ends = rng.integers(VAST_CELLS, size=(VAST_CELLS * VAST_DEGREE // 2, 2))
        return rng.permutation(np.unique(np.sort(ends[ends[:, 0] != ends[:, 1]]), axis=0))
    reach = math.sqrt(VAST_DEGREE / VAST_CELLS / math.pi)
    tree = KDTree(rng.random((VAST_CELLS, 2)))
    return rng.permutation(tree.query_pairs(reach, output_type="ndarray"))


def _with_rules(rng: np.random.Generator, problem: Separations, twist: str) -> Separations:
    """Further pairs that must differ, as a hidden plan does."""
    cells, channels = problem.allowed.shape
    hidden = rng.permutation(np.arange(cells) % channels)
    problem.allowed[np.arange(cells), hidden] = True
    if twist == "full cliques":
        by_channel = [np.flatnonzero(hidden == it)[: cells // channels] for it in range(channels)]
        cliques = np.hstack([[rng.permutation(it) for it in by_channel] for _ in range(2)]).T
        pairs = cliques[:, np.transpose(np.triu_indices(channels, 1))].reshape(-1, 2)
    else:
        count = cells * channels * rng.uniform(0.5, 1.3)
        pairs = problem.edges[hidden[problem.edges[:, 0]] != hidden[problem.edges[:, 1]]]
        pairs = pairs[: int(count)]
    pairs = np.unique(np.sort(pairs), axis=0)
    dear = DEAR * float(problem.prices.max()) if twist == "two scales" else math.inf
    edges, gaps = np.vstack((problem.edges, pairs)), np.append(problem.gaps, [1] * len(pairs))
    prices = np.append(problem.prices, [dear] * len(pairs))
    return Separations(problem.allowed, edges, gaps, prices, dear)


def generate(seed: int) -> Generated:
    rng, twist = np.random.default_rng(seed), TWISTS[seed % len(TWISTS)]
    geometry, weights = str(rng.choice(list(CRITICAL_COVER))), str(rng.choice(WEIGHTS))
    cells, widest = round(_log_uniform(rng, CELLS)), int(rng.choice(WIDEST_GAPS))
    degree = min(_log_uniform(rng, DEGREES), 0.6 * cells)
    if twist == "vast":
        cells, degree, edges = VAST_CELLS, VAST_DEGREE, _vast_edges(rng, geometry)
    else:
        edges = _edges(rng, geometry, cells, round(cells * degree / 2))
    widest = 1 if twist == "few values" else widest
    nearness = np.linspace(1, 0, len(edges)) ** rng.uniform(1, 3)
    gaps = np.clip(np.ceil(widest * nearness), 1, widest).astype(np.int64)
    cover = CRITICAL_COVER[geometry] * _log_uniform(rng, TIGHTNESS)
    channels = int(np.clip(round(2 * (2 * gaps - 1).sum() / cells / cover), *CHANNELS))
    if twist == "few values":
        channels = int(rng.integers(2, 5))
    elif twist == "full cliques":
        channels = min(channels, math.isqrt(cells))
    allowed, has_lists = np.full((cells, channels), True), rng.random() < LISTS_CHANCE
    if has_lists:
        allowed = rng.random((cells, channels)) < rng.uniform(0.5, 0.9)
        allowed[np.arange(cells), rng.integers(channels, size=cells)] = True
    shape = f"{twist}, {geometry}, {cells} cells, degree {degree:.0f}, {channels} channels"
    shape += f"{' in lists' if has_lists else ''}, gaps to {widest}, {weights} prices"
    problem = Separations(allowed, edges, gaps, _prices(rng, weights, len(edges)))
    has_rules = twist in ("hard", "two scales", "full cliques")
    return Generated(shape, _with_rules(rng, problem, twist) if has_rules else problem)


def _domains(problem: Separations) -> dict[int, list[int]]:
    return {cell: (np.flatnonzero(row) + 1).tolist() for cell, row in enumerate(problem.allowed)}


def _entries(problem: Separations) -> Iterator[tuple[int, int, int, int]]:
    """The priced edges."""
    is_priced = np.isfinite(problem.prices)
    rows = np.column_stack((problem.edges, problem.gaps, problem.prices))[is_priced]
    return map(tuple, rows.astype(int).tolist())


def _hard_pairs(problem: Separations) -> list[tuple[int, int]]:
    return list(map(tuple, problem.edges[np.isinf(problem.prices)].tolist()))


def as_cells(problem: Separations) -> pyfap.ChannelProblem:
    """In the plainest terms that can state it, as a planner would."""
    cells, channels = problem.allowed.shape
    make = partial(
        pyfap.ChannelProblem,
        cells=range(cells),
        spectrum=range(1, channels + 1),
        allowed=None if problem.allowed.all() else _domains(problem),
    )
    entries, hard = list(_entries(problem)), dict.fromkeys(_hard_pairs(problem), 1)
    if (problem.prices == 1).all():
        return make({(u, v): gap for u, v, gap, _ in entries})
    if problem.gaps.max() <= 2 and problem.dear == math.inf:
        co = {(u, v): price for u, v, _, price in entries}
        return make(
            hard, co=co, adjacent={(u, v): co[u, v] for u, v, gap, _ in entries if gap == 2}
        )
    return make(hard, priced_separation=entries)


def as_links(problem: Separations) -> pyfap.LinkProblem:
    constraints = [(u, v, ">", gap - 1, price) for u, v, gap, price in _entries(problem)]
    hard = [(u, v, ">", 0) for u, v in _hard_pairs(problem)]
    return pyfap.LinkProblem(_domains(problem), [*constraints, *hard])


def as_csp(problem: Separations) -> pyfap.PartialCSP:
    domains = _domains(problem)
    tables: dict[tuple[object, ...], Ints] = {}
    binary = []
    for u, v, gap, price in _entries(problem):
        key = tuple(domains[u]), tuple(domains[v]), gap
        if key not in tables:
            tables[key] = 1 * (np.abs(np.subtract.outer(domains[u], domains[v])) < gap)
        binary.append((u, v, tables[key], price))
    return pyfap.PartialCSP(domains, binary=binary, different=_hard_pairs(problem))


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
    if math.inf in (value, base):
        return 0 if value <= base else math.inf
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
