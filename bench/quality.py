"""Runs a method on suites over several seeds, and prints it beside the reference values."""

import argparse
import json
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import lru_cache, partial
from pathlib import Path
from statistics import fmean, geometric_mean, median
from typing import Any, NamedTuple

import pyfap
from bench.output import table
from bench.suites import Instance, instances, shuffled
from pyfap.auto.graphs import CLIQUES
from pyfap.auto.shapes import SHAPES
from pyfap.clique_finding import _BranchAndBound
from pyfap.engine.entries import rows_of, without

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
    "lte": 30,
    "exams": 10,
    "two-prices": 5,
}
LEAST_SECONDS = 0.05  # a shorter run counts as this long, so that its noise cannot rule a mean


class Outcome(NamedTuple):
    instance: str
    listed: float
    seed: int
    objective: float | None
    bound: float | None
    excess: float  # over the listed value, as a share of it; 1 without a solution
    is_proved: bool
    seconds: float  # to the listed value or the proof, or else the limit
    searches: dict[str, float]  # the seconds of each

    @property
    def is_reached(self) -> bool:
        return self.excess <= 1e-12


@lru_cache(1)
def _loaded(source: str, **options: Any) -> Any:
    return pyfap.read(source, **options)


def _leave_out(names: str) -> None:
    """In this process, until the next call."""
    tables: Any = SHAPES, CLIQUES
    for name in filter(None, names.split("+")):
        tables = [without(name, it) for it in tables]
    pyfap.Auto._table, _BranchAndBound._table = tables


def run(
    instance: Instance, seed: int, left_out: str, *, method: str, seconds: float, prove: bool
) -> Outcome:
    _leave_out(left_out)
    problem, listed = shuffled(_loaded(instance.source, **instance.options), seed), instance.value
    is_clique = instance.suite.startswith("clique")
    is_aimed = not (
        prove or instance.standing == "lower bound" or instance.suite in ("cost259", "clique")
    )
    if is_clique:
        callback = (lambda now: now.objective == listed) if is_aimed else None
        result = pyfap.max_clique(problem, time_limit=seconds, callback=callback)
    else:
        target = listed if is_aimed else None
        result = pyfap.solve(problem, method, time_limit=seconds, target=target, seed=seed)
    excess = 1.0
    if result.objective is not None:
        excess = (result.objective / listed - 1) * (-1 if is_clique else 1)
    found = result.objective, result.bound, excess, result.status == "optimal"
    taken = result.seconds_to_best if is_aimed and excess <= 0 else result.seconds
    searches = {row["name"]: row["seconds"] for row in result.details.get("searches", ())}
    return Outcome(instance.name, listed, seed, *found, taken or 0, searches)


def instance_rows(outcomes: list[Outcome]) -> Iterator[tuple[Any, ...]]:
    for name in dict.fromkeys(it.instance for it in outcomes):
        runs = [it for it in outcomes if it.instance == name]
        values = " ".join("-" if it.objective is None else f"{it.objective:.7g}" for it in runs)
        bound = min((it.bound for it in runs if it.bound is not None), default=float("nan"))
        seconds, proofs = [it.seconds for it in runs], sum(it.is_proved for it in runs)
        times = f"{median(seconds):.2f}", f"{max(seconds):.2f}"
        yield name, runs[0].listed, values, f"{bound:.7g}", proofs, *times


def summary(outcomes: list[Outcome]) -> tuple[Any, ...]:
    seconds = [max(it.seconds, LEAST_SECONDS) for it in outcomes]
    return (
        f"{sum(it.is_reached for it in outcomes)} of {len(outcomes)}",
        f"{fmean(it.excess for it in outcomes):+.2%}",
        sum(it.is_proved for it in outcomes),
        f"{fmean((it.bound or 0) / it.listed for it in outcomes):.1%}",
        f"{geometric_mean(seconds):.2f}",
    )


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with known.csv")
    parser.add_argument("suites", nargs="+", choices=SECONDS)
    parser.add_argument("--seeds", type=int, default=5, help="run so many seeds")
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--seconds", type=float, help="the time limit; each suite has a default")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--prove", action="store_true", help="give no target")
    parser.add_argument("--only", nargs="+", help="instances whose name holds one of these")
    parser.add_argument("--jobs", type=int, default=1, help="single-thread runs at a time")
    parser.add_argument("--record", type=Path, help="add each run to this file, as a line of JSON")
    parser.add_argument(
        "--without",
        nargs="+",
        default=[],
        metavar="NAME",
        help="also run auto without each of these searches in turn; A+B leaves out both",
    )
    given = parser.parse_args()
    known = sorted({row.name for row in rows_of((*SHAPES, *CLIQUES))})
    for name in {name for names in given.without for name in names.split("+")} - set(known):
        parser.error(f"there is no search {name}; there are {', '.join(known)}")
    return given


def main() -> None:
    given, summaries = arguments(), []
    seeds = range(given.first_seed, given.first_seed + given.seeds)
    with ProcessPoolExecutor(given.jobs) as pool:
        for suite in given.suites:
            seconds = given.seconds or SECONDS[suite]
            job = partial(run, method=given.method, seconds=seconds, prove=given.prove)
            chosen = instances(given.data, suite, given.only)
            # Side by side, so that the machine's mood is the same for all.
            futures = [
                (left_out, pool.submit(job, instance, seed, left_out))
                for instance in chosen
                for seed in seeds
                for left_out in ("", *given.without)
            ]
            for left_out in ("", *given.without):
                outcomes = [future.result() for name, future in futures if name == left_out]
                name = f"{suite} without {left_out}" if left_out else suite
                header = "instance | listed | by seed | bound | proofs | median s | most s"
                table(f"{name}, {given.method}, {seconds} s", header, instance_rows(outcomes))
                summaries.append((name, *summary(outcomes)))
                if given.record:
                    with given.record.open("a") as file:
                        for it in outcomes:
                            print(json.dumps({"suite": name, **it._asdict()}), file=file)
    header = "suite | at the listed value | mean excess | proofs | mean bound | usual s"
    table("summary", header, summaries)


if __name__ == "__main__":
    main()
