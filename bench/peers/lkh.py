"""Runs LKH beside auto on the suite `paths`, one thread each, on shuffled instances."""

import argparse
import time
from pathlib import Path
from statistics import median

import numpy as np

import pyfap
from bench.output import table
from bench.suites import Instance, instances, shuffled
from pyfap.base.problem import data_of

Run = tuple[float, float]  # the path's length, and the processor seconds that it took


def lkh(problem: pyfap.TreeProblem, runs: int) -> Run:
    """A path is a tour through one more node, at no distance from any other.

    elkai offers no seed and no time limit, and its time includes passing the matrix as text.
    """
    import elkai

    size = len(problem.nodes)
    ones, others, costs = data_of(problem).all_edges
    matrix = np.zeros((size + 1, size + 1), costs.dtype)
    matrix[ones, others] = matrix[others, ones] = costs
    peer = elkai.DistanceMatrix(matrix.tolist())
    started = time.process_time()
    tour = peer.solve_tsp(runs)
    seconds = time.process_time() - started
    if sorted(tour[1:]) != list(range(size + 1)) or tour[0] != tour[-1]:
        raise RuntimeError("LKH's answer is no tour")
    return matrix[tour[:-1], tour[1:]].sum().item(), seconds


def auto(problem: pyfap.TreeProblem, seed: int, seconds: float, target: float) -> Run:
    started = time.process_time()
    result = pyfap.solve(problem, time_limit=seconds, target=target, seed=seed)
    return result.objective or np.inf, time.process_time() - started


def _columns(runs: list[Run]) -> tuple[str, str]:
    lengths, seconds = zip(*runs, strict=True)
    return " ".join(f"{it:.7g}" for it in lengths), f"{median(seconds):.2f}"


def row(instance: Instance, seeds: int, seconds: float, runs: int) -> tuple[object, ...]:
    problems = {seed: shuffled(instance.load(), seed) for seed in range(1, seeds + 1)}
    ours = [auto(problem, seed, seconds, instance.value) for seed, problem in problems.items()]
    theirs = [lkh(problem, runs) for problem in problems.values()]
    return instance.name, instance.value, *_columns(ours), *_columns(theirs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with known.csv")
    parser.add_argument("--seeds", type=int, default=5, help="run the seeds 1 to this")
    parser.add_argument("--seconds", type=float, default=10, help="the time limit of auto")
    parser.add_argument("--runs", type=int, default=1, help="of LKH, which keeps the best")
    parser.add_argument("--only", nargs="+", help="instances whose name holds one of these")
    given = parser.parse_args()
    chosen = instances(given.data, "paths", given.only)
    table(
        "paths: lengths by seed and median processor time; auto stops at the listed value",
        "instance | listed | auto | auto s | LKH | LKH s",
        [row(it, given.seeds, given.seconds, given.runs) for it in chosen],
    )


if __name__ == "__main__":
    main()
