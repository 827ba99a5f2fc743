"""Runs a method on a suite over several seeds, and prints it beside the reference values."""

import argparse
import statistics
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import pyfap
from bench.suites import Instance, instances, shuffled

SECONDS = {
    "philadelphia": 2,
    "geom": 20,
    "geom-single": 20,
    "clique": 5,
    "colouring": 30,
    "calma-cost": 20,
    "calma-hard": 10,
    "wcsp": 10,
    "cost259": 60,
    "trees": 10,
    "subsets": 10,
    "cardiff": 30,
    "trees-tight": 30,
    "paths": 10,
    "clique-hard": 5,
    "colouring-hard": 60,
    "wcsp-hard": 10,
}


def run(instance: Instance, seed: int, *, method: str, seconds: float, prove: bool) -> pyfap.Result:
    problem = shuffled(instance.load(), seed)
    if instance.suite.startswith("clique"):
        stops = not prove and instance.suite != "clique"
        callback = (lambda now: now.objective == instance.value) if stops else None
        return pyfap.max_clique(problem, time_limit=seconds, callback=callback)
    unaimed = prove or instance.standing == "lower bound" or instance.suite == "cost259"
    target = None if unaimed else instance.value
    return pyfap.solve(problem, method, time_limit=seconds, target=target, seed=seed)


def hits(instance: Instance, result: pyfap.Result) -> bool:
    if instance.suite.startswith("clique"):
        return result.objective == instance.value
    return result.objective is not None and result.objective <= instance.value + 1e-9


def row(instance: Instance, results: list[pyfap.Result], prove: bool) -> str:
    values = " ".join("-" if it.objective is None else f"{it.objective:.7g}" for it in results)
    bound = min((it.bound for it in results if it.bound is not None), default=float("nan"))
    seconds = [
        it.seconds if prove or not hits(instance, it) else it.seconds_to_best or 0 for it in results
    ]
    proofs = sum(it.status == "optimal" for it in results)
    return (
        f"| {instance.name} | {instance.value} | {values} | {bound:.7g} | {proofs} "
        f"| {statistics.median(seconds):.2f} | {max(seconds):.2f} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with known.csv")
    parser.add_argument("suites", nargs="+", choices=SECONDS)
    parser.add_argument("--seeds", type=int, default=5, help="run the seeds 1 to this")
    parser.add_argument("--seconds", type=float, help="the time limit; each suite has a default")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--prove", action="store_true", help="give no target")
    parser.add_argument("--only", nargs="+", help="instances whose name holds one of these")
    parser.add_argument("--jobs", type=int, default=1, help="single-thread runs at a time")
    given = parser.parse_args()
    with ProcessPoolExecutor(given.jobs) as pool:
        for suite in given.suites:
            seconds = given.seconds or SECONDS[suite]
            job = partial(run, method=given.method, seconds=seconds, prove=given.prove)
            chosen = instances(given.data, suite, given.only)
            runs = [
                [pool.submit(job, it, seed + 1) for seed in range(given.seeds)] for it in chosen
            ]
            print(f"\n{suite}, {given.method}, {seconds} s\n")
            print("| instance | listed | by seed | bound | proofs | median s | most s |")
            print("|---|---|---|---|---|---|---|")
            reached = []
            for instance, futures in zip(chosen, runs, strict=True):
                results = [future.result() for future in futures]
                reached.append([hits(instance, result) for result in results])
                print(row(instance, results, given.prove or suite == "clique"), flush=True)
            counts = " ".join(str(sum(by_seed)) for by_seed in zip(*reached, strict=True))
            print(f"\nAt the listed value, of {len(chosen)}, by seed: {counts}")


if __name__ == "__main__":
    main()
