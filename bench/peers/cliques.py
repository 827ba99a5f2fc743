"""Runs cliquer beside max_clique until the proof, one thread each, on shuffled instances."""

import argparse
import math
import subprocess
import time
from pathlib import Path
from statistics import median

import pyfap
from bench.output import table
from bench.suites import Instance, instances, shuffled
from pyfap.base.problem import data_of

Proof = tuple[float, float] | None  # the clique's size and the seconds, if it ended in time


def cliquer(problem: pyfap.ChannelProblem, seconds: float) -> Proof:
    """Its time includes reading the graph as text."""
    edges = data_of(problem).gaps.edges.tolist()
    lines = [f"p edge {len(problem.cells)} {len(edges)}", *(f"e {u + 1} {v + 1}" for u, v in edges)]
    command, text = ["cliquer", "-u", "-q", "-q", "-"], "\n".join(lines) + "\n"
    started = time.perf_counter()
    try:
        answer = subprocess.check_output(command, input=text, text=True, timeout=seconds)
    except subprocess.TimeoutExpired:
        return None
    return int(answer.partition("size=")[2].partition(",")[0]), time.perf_counter() - started


def ours(problem: pyfap.ChannelProblem, seconds: float) -> Proof:
    started = time.perf_counter()
    result = pyfap.max_clique(problem, time_limit=seconds)
    if result.status != "optimal":
        return None
    return len(result.solution), time.perf_counter() - started


def _columns(instance: Instance, proofs: list[Proof]) -> tuple[int, str]:
    sizes = [proof[0] for proof in proofs if proof]
    if any(size != instance.value for size in sizes):
        raise RuntimeError(f"{instance.name}: proved {sizes}, but {instance.value} is listed")
    seconds = median(proof[1] if proof else math.inf for proof in proofs)
    return len(sizes), f"{seconds:.2f}" if seconds < math.inf else "-"


def row(instance: Instance, seeds: int, seconds: float) -> tuple[object, ...]:
    problems = [shuffled(instance.load(), seed) for seed in range(1, seeds + 1)]
    our_columns = _columns(instance, [ours(problem, seconds) for problem in problems])
    their_columns = _columns(instance, [cliquer(problem, seconds) for problem in problems])
    return instance.name, instance.value, *our_columns, *their_columns


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with known.csv")
    parser.add_argument("--suite", choices=["clique", "clique-hard"], default="clique-hard")
    parser.add_argument("--seeds", type=int, default=1, help="run the seeds 1 to this")
    parser.add_argument("--seconds", type=float, default=30, help="the time limit of each run")
    parser.add_argument("--only", nargs="+", help="instances whose name holds one of these")
    given = parser.parse_args()
    chosen = instances(given.data, given.suite, given.only)
    table(
        f"{given.suite}: proofs within {given.seconds:g} s, and the median time to one",
        "instance | listed | max_clique | max_clique s | cliquer | cliquer s",
        [row(it, given.seeds, given.seconds) for it in chosen],
    )


if __name__ == "__main__":
    main()
