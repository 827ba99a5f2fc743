"""The timed promises: limits, Ctrl-C, threads, import, tiny problems and leaks."""

import argparse
import math
import os
import resource
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import median
from typing import Any

import pyfap
from bench.growth import CASES
from bench.instances import cellular, radio_links, random_separations
from bench.output import table
from pyfap.methods import METHODS, suits


def _methods(problem: Any) -> list[str]:
    return [name for name, it in METHODS.items() if suits(it, problem)]


def _settle() -> None:
    """Wait for any library call that a stopped run has left to finish."""
    for thread in threading.enumerate():
        if thread.name == "pyfap":
            thread.join()


def _delays(problem: Any, method: str, seconds: float) -> tuple[float, float | None]:
    overrun = pyfap.solve(problem, method, time_limit=seconds, seed=1).seconds - seconds
    _settle()
    timer, started = (
        threading.Timer(seconds, os.kill, (os.getpid(), signal.SIGINT)),
        time.perf_counter(),
    )
    try:
        timer.start()
        pyfap.solve(problem, method, time_limit=60, seed=1)
        timer.cancel()
    except pyfap.Interrupted:
        return overrun, round(time.perf_counter() - started - seconds, 3)
    finally:
        _settle()
    return overrun, None


def limits(seconds: float) -> Iterator[tuple[Any, ...]]:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for name in (name for name in CASES if name.endswith("x10")):
        problem = CASES[name]()
        for method in _methods(problem):
            try:
                overrun, delay = _delays(problem, method, seconds)
                yield name, method, round(overrun, 3), delay
            except pyfap.InputError:
                yield name, method, "too large", None


def _rate(result: pyfap.Result) -> float:
    return result.evaluations / result.seconds


def _cost(result: pyfap.Result) -> float:
    return math.inf if result.objective is None else result.objective


def _gains(problem: Any, method: str, **limits: Any) -> tuple[float, float, float, bool]:
    """The rate of one thread, and over it those of two threads and of two separate runs at once.

    The separate runs show what a second core has to give at this moment. Last comes whether two
    threads end at least as well as one, as `auto` gives them searches whose evaluations differ.
    """
    run = partial(pyfap.solve, problem, method, **limits)
    one, two = run(threads=1), run(threads=2)
    with ThreadPoolExecutor(2) as pool:
        apart = [pool.submit(run, threads=1) for _ in range(2)]
    ceiling = sum(_rate(it.result()) for it in apart) / _rate(one)
    return _rate(one), _rate(two) / _rate(one), ceiling, _cost(two) <= _cost(one)


def _equal_runs(problem: Any, method: str, seconds: float) -> dict[str, Any] | None:
    """The limit for both runs; None if a proof ends them early, so that they show no pace.

    Later generations are cheaper, so a GA gets equal generations, which are equal work.
    """
    trial = pyfap.solve(problem, method, time_limit=seconds, seed=1, threads=1)
    if trial.status == "optimal":
        return None
    return {"iterations": trial.iterations} if method.endswith("-ga") else {"time_limit": seconds}


def threads(seconds: float, seeds: int, only: list[str] | None) -> Iterator[tuple[Any, ...]]:
    problems = {
        "span, P6": pyfap.read("philadelphia:P6"),
        "span": cellular(300, 3, 100),
        "span, random": random_separations(200),
        "interference": cellular(300, 3, 100, 30),
        "links": radio_links(200),
        "links, 458 pairs": radio_links(458),
        "tree, 100 nodes": pyfap.random_tree_problem(100, 3, side=10**6, seed=1),
        "path": pyfap.random_tree_problem(1000, 2, side=10**6, seed=1),
        "subsets": pyfap.random_subset_problem(60, 120, seed=1),
    }
    for name, problem in problems.items():
        for method in (it for it in _methods(problem) if it == "auto" or it[-3:] in ("-ga", "-ea")):
            if only and method not in only and f"{method}:{name}" not in only:
                continue
            if (limit := _equal_runs(problem, method, seconds)) is None:
                continue
            runs = [_gains(problem, method, seed=seed + 1, **limit) for seed in range(seeds)]
            rates, gains, ceilings, no_worse = zip(*runs, strict=True)
            figures = (round(it, 2) for it in (median(gains), min(gains), median(ceilings)))
            yield name, method, round(median(rates)), *figures, f"{sum(no_worse)} of {seeds}"


def _import_seconds(module: str) -> float:
    code = f"from time import perf_counter as now; t = now(); import {module}; print(now() - t)"
    # An installed package has its bytecode cached, so let the first run write it.
    env = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    return min(
        float(subprocess.check_output([sys.executable, "-c", code], env=env)) for _ in range(7)
    )


def small() -> Iterator[tuple[Any, ...]]:
    yield (
        "import pyfap, beyond import numpy, s",
        round(_import_seconds("numpy, pyfap") - _import_seconds("numpy"), 3),
    )
    everything = _import_seconds("numpy; from pyfap import *") - _import_seconds("numpy")
    yield "the same with every public name loaded, s", round(everything, 3)
    tiny = [
        pyfap.ChannelProblem([[3, 2, 1], [2, 3, 1], [1, 1, 2]], 2),
        *(pyfap.read(f"example:{name}") for name in ("csp", "links", "abuali-10")),
        pyfap.TreeProblem([[0, 1, 1, 1], [1, 0, 3, 4], [1, 3, 0, 5], [1, 4, 5, 0]], 2),
    ]
    peaks = []
    for rounds in (100, 2000):
        seconds = [
            [pyfap.solve(problem, seed=seed).seconds for seed in range(rounds)] for problem in tiny
        ]
        peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
    for problem, times in zip(tiny, seconds, strict=True):
        yield f"a tiny {type(problem).__name__} proved, median ms", round(1000 * median(times), 1)
    yield "growth of the peak memory over 10,000 solves, MB", round(peaks[1] - peaks[0], 1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="some of small, threads, limits; all by default")
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--seeds", type=int, default=5, help="for threads")
    parser.add_argument("--only", nargs="+", help="for threads: METHOD or METHOD:PROBLEM")
    given = parser.parse_args()
    parts = {
        "small": ("measure | value", small()),
        "threads": (
            "problem | method | evaluations a second | times that on 2 threads, median | least "
            "| two separate runs, median | 2 threads end no worse",
            threads(given.seconds, given.seeds, given.only),
        ),
        "limits": (
            "problem | method | past the time limit, s | Ctrl-C to return, s",
            limits(given.seconds),
        ),
    }
    for name in given.parts or parts:
        table(name, *parts[name])


if __name__ == "__main__":
    main()
