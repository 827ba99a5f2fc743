"""Genetic algorithms from parts: python -m bench.genetic TABLE... [--data DATA] [--seeds N]."""

import argparse
import random
import time
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from statistics import fmean, median
from typing import Any

import numpy as np

import pyfap
from bench.instances import cellular, radio_links
from bench.output import table
from bench.suites import shuffled
from pyfap import ga

EVALUATIONS, SIZE = 20_000, 100
Rows = Iterator[tuple[Any, ...]]


def side_by_side(runs: Mapping[Any, Callable[[int], float]], seeds: int) -> dict[Any, list[Any]]:
    """For each run, the seconds and the costs by seed. They take turns, after one to warm up."""
    found: dict[Any, list[Any]] = {name: [] for name in runs}
    for seed in range(seeds + 1):
        for name, run in list(runs.items())[:: 1 if seed % 2 else -1]:
            start = time.perf_counter()
            cost = run(seed)
            found[name].append((time.perf_counter() - start, cost))
    return {name: list(zip(*rows[1:], strict=True)) for name, rows in found.items()}


def _solve(problem: Any, method: Any, seed: int, **limits: Any) -> float:
    return pyfap.solve(problem, method, seed=seed, **limits).objective


def _pymoo(encoding: ga.Encoding, seed: int) -> float:
    """Its own tournament and uniform crossover, a reset in NumPy, and no search for duplicates."""
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.mutation import Mutation
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.ux import UniformCrossover
    from pymoo.optimize import minimize

    limits, rng = encoding.limits, np.random.default_rng(seed)

    class Encoded(Problem):
        def _evaluate(self, genes: Any, out: Any, *_: Any, **__: Any) -> None:
            out["F"] = encoding.evaluate(genes)

    class Reset(Mutation):
        def _do(self, problem: Any, genes: Any, **_: Any) -> Any:
            return two_genes(genes, limits, rng)

    first = encoding.random(SIZE, rng)
    method = GA(
        SIZE, first, crossover=UniformCrossover(), mutation=Reset(), eliminate_duplicates=False
    )
    problem = Encoded(n_var=len(limits), xl=0, xu=limits - 1, vtype=int)
    return minimize(problem, method, ("n_eval", EVALUATIONS), seed=seed).F[0]


def _deap(encoding: ga.Encoding, seed: int) -> float:
    """Its own operators, with the crossover that is fastest on lists. A generation is one call."""
    from deap import base, creator, tools

    if not hasattr(creator, "Member"):
        creator.create("Span", base.Fitness, weights=(-1.0,))
        creator.create("Member", list, fitness=creator.Span)
    random.seed(seed)
    tops = (encoding.limits - 1).tolist()

    def scored(members: list[Any]) -> list[Any]:
        for member, cost in zip(members, encoding.evaluate(members).tolist(), strict=True):
            member.fitness.values = (cost,)
        return members

    first = encoding.random(SIZE, np.random.default_rng(seed)).tolist()
    members = scored(list(map(creator.Member, first)))
    for _ in range(EVALUATIONS // SIZE - 1):
        children = list(map(creator.Member, tools.selTournament(members, SIZE, 2)))
        for one, other in zip(children[::2], children[1::2], strict=True):
            tools.cxTwoPoint(one, other)
        for child in children:
            tools.mutUniformInt(child, 0, tops, 2 / len(tops))
        members = tools.selBest(scored(children) + members, SIZE)
    return members[0].fitness.values[0]


def two_genes(genes: Any, limits: Any, rng: np.random.Generator) -> Any:
    at = rng.integers(len(limits), size=(len(genes), 2))
    genes[np.arange(len(genes))[:, None], at] = rng.integers(limits[at])
    return genes


def coins(first: Any, second: Any, rng: np.random.Generator) -> Any:
    return np.where(rng.random(first.shape) < 0.5, first, second)


def duels(costs: Any, count: int, rng: np.random.Generator) -> Any:
    one, other = rng.integers(len(costs), size=(2, count))
    return np.where(costs[other] < costs[one], other, one)


def cheapest(costs: Any, count: int, rng: np.random.Generator) -> Any:
    return np.argsort(costs, kind="stable")[:count]


def _against_the_first(runs: Mapping[str, Callable[[int], float]], seeds: int) -> Rows:
    found = side_by_side(runs, seeds)
    usual = median(next(iter(found.values()))[0])
    for name, (seconds, costs) in found.items():
        yield name, round(1e3 * median(seconds), 1), round(median(seconds) / usual, 2), fmean(costs)


def peers(seeds: int, data: Path) -> Rows:
    problem = pyfap.read("philadelphia:P3")
    encoding = ga.encoding(problem)
    runs = {
        "pyfap.GA": partial(_solve, problem, "ga", evaluations=EVALUATIONS),
        "pymoo": partial(_pymoo, encoding),
        "DEAP": partial(_deap, encoding),
    }
    return _against_the_first(runs, seeds)


def callables(seeds: int, data: Path) -> Rows:
    own = {
        "selection": duels,
        "crossover": coins,
        "mutation": two_genes,
        "survival": cheapest,
    }
    choices = (
        {"names alone": {}} | {step: {step: it} for step, it in own.items()} | {"all four": own}
    )
    methods = {name: pyfap.GA(**operators) for name, operators in choices.items()}
    summary = pyfap.compare(
        ["philadelphia:P3"], methods, seeds=seeds, evaluations=EVALUATIONS
    ).summary()
    for name, seconds, span in summary[["method", "seconds", "mean"]].itertuples(index=False):
        yield name, round(1000 * seconds, 1), round(seconds / summary.seconds[0], 2), round(span, 1)


def threads(seeds: int, data: Path) -> Rows:
    """Runs of at most 0.2 s on one thread, and the same work on two."""
    trees = {f"{it} nodes": pyfap.random_tree_problem(it, seed=1) for it in (20, 80, 200)}
    subsets = {
        f"subsets of {it} nodes": pyfap.random_subset_problem(it, 140, seed=1)
        for it in (10, 30, 200)
    }
    spans = {"24 transmitters": cellular(12, 2, 6), "400 transmitters": cellular(100, 4, 40)}
    spans["P3"] = pyfap.read("philadelphia:P3")
    band = {"400 transmitters in a band": cellular(100, 4, 40, 30)}
    links = {f"{2 * it} links": radio_links(it) for it in (30, 200)}
    for method, problems in [
        (pyfap.GA(), spans | band | links | trees | subsets),
        (pyfap.CliqueGA(lower_bound=0), spans),
        (pyfap.ConflictEA(tries=2), band),
        (pyfap.CrossoverGA(), links),
        (pyfap.TreeGA(), trees),
        (pyfap.RepairGA(), subsets),
    ]:
        for name, problem in problems.items():
            trial = pyfap.solve(problem, method, time_limit=0.2, seed=1)
            most = max(trial.evaluations, 1000) if trial.stopped_by == "time" else None
            solve = partial(_solve, problem, method, evaluations=most)
            found = side_by_side({count: partial(solve, threads=count) for count in (1, 2)}, seeds)
            gains = np.divide(found[1][0], found[2][0])
            milliseconds = round(1e3 * median(found[1][0]))
            yield method.name, name, milliseconds, round(median(gains), 2), round(min(gains), 2)


def optimal(seeds: int, data: Path) -> Rows:
    """`GA` gets the seconds that `crossover-ga` took to its end on the same seed."""
    method = pyfap.GA(crossover="optimal", improve=True)
    for name in ("scen06", "graph05"):
        problem, runs = pyfap.read(data / "calma" / name, objective="cost"), []
        for seed in range(1, seeds + 1):
            paper = pyfap.solve(shuffled(problem, seed), "crossover-ga", seed=seed)
            ours = pyfap.solve(shuffled(problem, seed), method, time_limit=paper.seconds, seed=seed)
            runs.append((paper.seconds, paper.objective, ours.objective))
        for average in (np.median, np.mean):
            seconds, theirs, mine = average(runs, axis=0).tolist()
            row = round(seconds, 2), round(theirs, 1), round(mine, 1), f"{mine / theirs - 1:+.1%}"
            yield name, average.__name__, *row


TABLES = {
    "peers": (peers, "20,000 evaluations on P3 | ms | times as long | mean span"),
    "callables": (callables, "NumPy in place of | ms | times as long | mean span"),
    "threads": (threads, "method | problem | ms on one thread | median gain of two | least"),
    "optimal": (optimal, "instance | of the seeds | s | crossover-ga | GA | difference"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="+", choices=TABLES)
    parser.add_argument("--data", type=Path, default=Path("data"), help="needed for optimal")
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    for name in arguments.tables:
        rows, header = TABLES[name]
        table(name, header, rows(arguments.seeds, arguments.data))


if __name__ == "__main__":
    main()
