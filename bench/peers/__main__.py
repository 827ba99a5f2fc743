"""Races auto against its peers, one thread each, on shuffled instances."""

import argparse
import math
import os
import re
import select
import signal
import time
import traceback
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

from bench.output import table
from bench.peers import models
from bench.suites import Instance, instances, shuffled

# For each family: suites with parts of instance names, and the runners.
FAMILIES: dict[str, tuple[list[tuple[str, list[str]]], list[str]]] = {
    "span": (
        [
            ("philadelphia", ["P1", "P6"]),
            ("geom", ["M40.", "M60."]),
            ("geom-single", ["M60b", "M80b"]),
        ],
        ["auto", "cp_sat_span"],
    ),
    "order": ([("calma-hard", ["scen02", "scen03", "graph01"])], ["auto", "cp_sat_order"]),
    "cost": (
        [("calma-cost", ["scen06", "scen08", "graph05", "graph11", "graph13"])],
        ["auto", "toulbar2_vns", "toulbar2_vac"],
    ),
    "colouring": ([("colouring", ["DSJC", "le450_15c", "school1"])], ["auto", "gcol"]),
    "clique": (
        [("clique", ["brock", "keller", "p_hat"])],
        ["our_clique", "networkx_clique", "cliquer"],
    ),
    "trees": ([("trees", ["crd100", "shrd300", "tb1ct200_1", "si175"])], ["auto", "highs_loop"]),
    "subsets": ([("subsets", ["20-40", "30-30", "40-40"])], ["auto", "highs_loop"]),
}
IMPORTS = {"cp": "ortools.sat.python.cp_model", "toulbar2": "pytoulbar2", "gcol": "gcol"}
LOADED_ON_FIRST_USE = ("pyfap.solving", "pyfap.clique_finding", "numpy.random", "numpy.ma")
# Seconds to the reference value, and the last value. Both may be infinite.
Lap = tuple[float, float]


def _follow(reader: int, target: float, seconds: float) -> Lap:
    text, started, value = "", None, math.inf
    while select.select(
        [reader], [], [], started and max(started + seconds - time.perf_counter(), 0)
    )[0]:
        if not (more := os.read(reader, 65536).decode()):
            break
        lines, _, text = (text + more).rpartition("\n")
        started = started or ("Start" in lines and time.perf_counter()) or None
        for match in re.findall(r"New solution: (\d+)", lines):
            value = int(match)
        if started and value <= target:
            return time.perf_counter() - started, value
    return math.inf, value


def race(runner: str, instance: Instance, seed: int, seconds: float) -> Lap:
    """In a child process, so that a peer without a time limit can be stopped."""
    for module in (IMPORTS.get(runner.partition("_")[0], "highspy"), *LOADED_ON_FIRST_USE):
        import_module(module)
    problem, (reader, writer) = shuffled(instance.load(), seed), os.pipe()
    if not (child := os.fork()):
        try:
            os.setpgid(0, 0)
            os.dup2(writer, 1)
            getattr(models, runner)(problem, seed, seconds)
        except BaseException:
            traceback.print_exc()
        finally:
            os._exit(0)
    os.close(writer)
    lap = _follow(reader, instance.value, seconds)
    os.killpg(child, signal.SIGKILL)
    os.waitpid(child, 0)
    os.close(reader)
    return lap


def _summary(laps: list[Lap], seconds: float) -> tuple[float, str]:
    """A run that misses the reference counts as the time limit, which flatters it."""
    middle, value = median(min(lap[0], seconds) for lap in laps), median(lap[1] for lap in laps)
    reached = sum(lap[0] < math.inf for lap in laps)
    return (
        middle,
        f"{'≥ ' * (middle == seconds)}{middle:.3g} s, {reached}/{len(laps)}, {value:.0f}",
    )


def _plot(points: list[tuple[str, float, float]], seconds: float, file: Path) -> None:
    from matplotlib.figure import Figure

    ax = Figure(figsize=(7, 5.5), layout="constrained").subplots()
    for family in dict.fromkeys(name for name, *_ in points):
        ax.scatter(
            *zip(*(point[1:] for point in points if point[0] == family), strict=True), label=family
        )
    ax.plot(
        [1e-3, seconds],
        [1e-3, seconds],
        "k-",
        [1e-3, seconds / 10],
        [1e-2, seconds],
        "k:",
        linewidth=0.8,
    )
    ax.set(xscale="log", yscale="log", xlabel="pyfap, seconds", ylabel="the faster peer, seconds")
    ax.set_title(
        f"Median time to the reference value, capped at {seconds:g} s\n"
        "solid line: equal; dotted: ten times sooner"
    )
    ax.legend(loc="lower right")
    ax.get_figure(root=True).savefig(file, dpi=90)  # type: ignore[union-attr]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with known.csv")
    parser.add_argument(
        "families", nargs="*", help=f"some of {', '.join(FAMILIES)}; all by default"
    )
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--jobs", type=int, default=1, help="single-thread runs at a time")
    parser.add_argument("--plot", type=Path)
    given, points = parser.parse_args(), []
    for family in given.families or FAMILIES:
        suites, runners = FAMILIES[family]
        chosen = [it for suite, names in suites for it in instances(given.data, suite, names)]
        with ProcessPoolExecutor(given.jobs) as pool:
            started = [
                [
                    [
                        pool.submit(race, runner, it, seed + 1, given.seconds)
                        for seed in range(given.seeds)
                    ]
                    for runner in runners
                ]
                for it in chosen
            ]
        rows: list[Any] = []
        for instance, by_runner in zip(chosen, started, strict=True):
            times, texts = zip(
                *(_summary([it.result() for it in laps], given.seconds) for laps in by_runner),
                strict=True,
            )
            points.append((family, times[0], min(times[1:])))
            name = instance.name + " demand 1" * ("demand" in instance.options)
            rows.append((name, instance.value, *texts, f"{min(times[1:]) / times[0]:.3g}"))
        table(
            f"{family}: median time, runs that got there, median value",
            f"instance | reference | {' | '.join(runners)} | sooner",
            rows,
        )
        ratio = geometric_mean(theirs / ours for name, ours, theirs in points if name == family)
        print(f"\nSooner than the faster peer, as a geometric mean: {ratio:.3g} times", flush=True)
    if given.plot:
        _plot(points, given.seconds, given.plot)


if __name__ == "__main__":
    main()
