"""Proofs for weighted CSPs, beside toulbar2's.

`time` compares the seconds to a proof on small problems, without reading them. `agree` compares
the optimum and every bound on the way, on random problems that are too large for brute force.
"""

import argparse
import itertools
import math
import multiprocessing
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import pyfap
from bench.suites import instances, shuffled
from fapcore.proofs._branching import BranchAndBound
from pyfap.csp.model import CostTask
from pyfap.formats.benchmarks.wcsp import write
from pyfap.methods import task_for

LISTED = ["example", "warehouse", "SUB0", "SUB1", "MANN_a9", "ssa0432"]
Rng = np.random.Generator


class Proof(NamedTuple):
    optimum: float | None  # infinite if nothing is valid, and None without a proof
    seconds: float


def _pairs(rng: Rng, variables: int, degree: float) -> list[tuple[int, int]]:
    pairs = itertools.combinations(range(variables), 2)
    return [pair for pair in pairs if rng.random() * (variables - 1) < degree]


def tables(
    rng: Rng, variables: int, values: int, degree: float, highest: int, hard: float = 0
) -> Any:
    """Random tables. With `highest` 1 and no hard entries, this is Max-CSP."""

    def costs(shape: tuple[int, ...], tightness: float) -> Any:
        soft = rng.integers(1, highest + 1, shape) * (rng.random(shape) < tightness)
        return np.where(rng.random(shape) < hard, math.inf, soft.astype(object))

    unary = {it: costs((values,), 0.3) for it in range(variables)}
    binary = {pair: costs((values, values), 0.7) for pair in _pairs(rng, variables, degree)}
    return pyfap.PartialCSP([values] * variables, unary, binary)


def separations(rng: Rng, variables: int, values: int, degree: float) -> Any:
    """Channels to keep apart, at prices of four magnitudes as in the CELAR problems."""
    distance = np.abs(np.arange(values)[:, None] - np.arange(values))
    binary = {
        pair: (distance <= rng.integers(values // 2)) * 10 ** int(rng.integers(4))
        for pair in _pairs(rng, variables, degree)
    }
    return pyfap.PartialCSP([values] * variables, None, binary)


def clauses(rng: Rng, variables: int, count: int, longest: int, hard: float = 0) -> Any:
    sizes = np.minimum(rng.integers(1, 4 * longest, count), longest)
    literals = [
        (rng.integers(1, variables + 1, n) * rng.choice([-1, 1], n)).tolist() for n in sizes
    ]
    weights = [math.inf if rng.random() < hard else int(rng.integers(1, 10)) for _ in sizes]
    return pyfap.MaxSat(literals, weights, variables=variables)


GENERATED: dict[str, Callable[[Rng], Any]] = {
    "Max-CSP, sparse": partial(tables, variables=32, values=8, degree=5, highest=1),
    "Max-CSP, complete": partial(tables, variables=16, values=6, degree=15, highest=1),
    "weighted": partial(tables, variables=25, values=10, degree=6, highest=100),
    "weighted, with hard pairs": partial(
        tables, variables=30, values=10, degree=7, highest=20, hard=0.2
    ),
    "weighted, nearly a tree": partial(tables, variables=120, values=5, degree=2.8, highest=20),
    "separations": partial(separations, variables=16, values=24, degree=9),
    "MAX-2-SAT": partial(clauses, variables=70, count=600, longest=2),
    "MAX-3-SAT": partial(clauses, variables=30, count=250, longest=3),
}


def random_problem(seed: int) -> Any:
    rng = np.random.default_rng(seed)
    if seed % 4 == 0:
        return separations(
            rng, int(rng.integers(10, 15)), int(rng.integers(8, 25)), rng.uniform(3, 8)
        )
    if seed % 4 == 1:
        variables, longest = int(rng.integers(30, 45)), int(rng.choice([2, 2, 3]))
        count = int(variables * rng.uniform(2, 10 - 2 * longest))
        return clauses(rng, variables, count, longest, rng.choice([0, 0.1]))
    values, highest = int(rng.integers(3, 13)), int(rng.choice([1, 10, 1000, 10**6, 10**10]))
    variables = round(rng.uniform(40, 60) / math.log2(values))
    return tables(rng, variables, values, rng.uniform(2, 7), highest, rng.choice([0, 0, 0.1, 0.35]))


def _wcnf(problem: Any) -> str:
    top = sum(weight for weight in problem.weights if weight < math.inf) + 1
    lines = [f"p wcnf {len(problem.variables)} {len(problem.clauses)} {top}"]
    for clause, weight in zip(problem.clauses, problem.weights, strict=True):
        lines.append(" ".join(map(str, (min(weight, top), *clause, 0))))
    return "\n".join(lines) + "\n"


def _solve_file(path: str) -> Proof:
    import pytoulbar2

    network = pytoulbar2.CFN()
    try:
        network.Read(path)
    except network.Contradiction:
        return Proof(math.inf, 0)
    started = time.perf_counter()
    found = network.Solve()
    return Proof(round(found[1]) if found else math.inf, time.perf_counter() - started)


def toulbar2(problem: Any, seconds: float) -> Proof:
    """With its defaults. It keeps global state, so each problem gets a process of its own."""
    import pytoulbar2  # noqa: F401  (once here, and not in each process)

    is_formula = isinstance(problem, pyfap.MaxSat)
    with tempfile.TemporaryDirectory() as folder, multiprocessing.Pool(1) as pool:
        path = Path(folder, "problem.wcnf" if is_formula else "problem.wcsp")
        path.write_text(_wcnf(problem) if is_formula else write(problem))
        try:
            return pool.apply_async(_solve_file, (str(path),)).get(seconds)
        except multiprocessing.TimeoutError:
            return Proof(None, seconds)


def _proof(result: pyfap.Result) -> Proof:
    optima = {"optimal": result.objective, "infeasible": math.inf}
    return Proof(optima.get(result.status), result.seconds)


def _timed_problems(data: Path, seeds: range) -> Iterator[tuple[str, list[Any]]]:
    for suite in ("wcsp", "wcsp-hard"):
        for instance in instances(data, suite, LISTED):
            problem = instance.load()
            yield instance.name, [shuffled(problem, seed) for seed in seeds]
    for name, make in GENERATED.items():
        yield name, [make(np.random.default_rng(seed)) for seed in seeds]


def compare_times(data: Path, seeds: range, seconds: float) -> bool:
    """A run without a proof counts as its time limit."""
    pyfap.solve(random_problem(0), time_limit=seconds)  # so that no run pays for imports
    print("| problem | pyfap s | proofs | toulbar2 s | proofs | ratio |\n|---|---|---|---|---|---|")
    ratios, do_agree = [], True
    for name, problems in _timed_problems(data, seeds):
        ours = [_proof(pyfap.solve(it, time_limit=seconds, seed=1)) for it in problems]
        theirs = [toulbar2(it, seconds) for it in problems]
        means, cells = [], []
        for proofs in (ours, theirs):
            means.append(statistics.geometric_mean(max(it.seconds, 1e-4) for it in proofs))
            cells.append(f"{means[-1]:.4f} | {sum(it.optimum is not None for it in proofs)}")
        ratios.append(means[0] / means[1])
        print(f"| {name} | {' | '.join(cells)} | {ratios[-1]:.2f} |", flush=True)
        for one, other in zip(ours, theirs, strict=True):
            if None not in (one.optimum, other.optimum) and one.optimum != other.optimum:
                print(f"{name}: pyfap proves {one.optimum}, toulbar2 {other.optimum}")
                do_agree = False
    print(f"\nGeometric mean of the ratios: {statistics.geometric_mean(ratios):.2f}")
    return do_agree


def _alone(problem: Any, seed: int, seconds: float) -> tuple[float | None, float]:
    """The kernel's optimum and highest bound. A heuristic's optimum would hide a false proof."""
    task = task_for(problem)
    assert isinstance(task, CostTask)
    model, end = task.model, time.perf_counter() + seconds

    def value(total: int) -> float:
        return math.inf if total >= model.hard else (total >> model.exponent) + model.offset

    search, best = BranchAndBound(model.network, seed), model.hard
    while time.perf_counter() < end:
        outcome = search.run(100_000, best - 1)
        if outcome is False:
            return value(best), value(search.bound)
        if outcome:
            best = model.network.cost(search.values)
    return None, value(search.bound)


def compare_answers(seeds: range, seconds: float) -> bool:
    wrong = unproved = skipped = infeasible = 0
    for seed in seeds:
        problem = random_problem(seed)
        optimum = toulbar2(problem, seconds).optimum
        if optimum is None:
            skipped += 1
            continue
        infeasible += optimum == math.inf
        result = pyfap.solve(problem, time_limit=seconds, seed=seed)
        highest = max((step.value for step in result.bound_history), default=0)
        answers = {
            "solve": (_proof(result).optimum, highest),
            "kernel": _alone(problem, seed, seconds),
        }
        for name, (proved, bound) in answers.items():
            unproved += proved is None
            if bound > optimum or proved not in (None, optimum):
                wrong += 1
                print(f"seed {seed}, {name}: {proved} with bound {bound}, but toulbar2 {optimum}")
    print(
        f"{len(seeds) - skipped} problems compared, {infeasible} of them infeasible: {wrong} wrong "
        f"answers, {unproved} runs without a proof. toulbar2 left {skipped} more unproved."
    )
    return not wrong


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    modes = parser.add_subparsers(dest="mode", required=True)
    timing, agreeing = modes.add_parser("time"), modes.add_parser("agree")
    timing.add_argument("data", type=Path, help="the folder with known.csv")
    for mode, count, seconds in ((timing, 3, 30), (agreeing, 3000, 5)):
        mode.add_argument("--seeds", type=int, default=count, help="how many")
        mode.add_argument("--first", type=int, default=1, help="the first seed")
        mode.add_argument("--seconds", type=float, default=seconds, help="the limit of each run")
    given = parser.parse_args()
    seeds = range(given.first, given.first + given.seeds)
    if given.mode == "time":
        sys.exit(not compare_times(given.data, seeds, given.seconds))
    sys.exit(not compare_answers(seeds, given.seconds))


if __name__ == "__main__":
    main()
