"""Hao and Dorne (1996), Tables 1 and 2, on generated networks. Each also gets a run of auto."""

import math
from collections.abc import Iterable
from typing import Any

import pyfap
from bench.output import table
from bench.papers.runs import Runs

SET_1 = ("none", "one-point", "uniform", "conflict")
TABLE_1 = {  # the extra channels that each crossover needed
    "8.150.10": "0 0 0 0",
    "8.150.20": "2 2 2 2",
    "8.150.30": "0 5 0 0",
    "15.150.10": "0 0 0 0",
    "15.150.20": "0 0 0 0",
    "15.150.30": "0 0 0 0",
    "15.300.10": "0 0 0 0",
    "15.300.20": "2 2 2 3",
    "15.300.30": "8 8 9 9",
    "30.300.10": "0 0 0 0",
    "30.300.20": "0 0 0 0",
    "30.300.30": "0 0 0 0",
}
SET_2 = ("none", "one-point", "uniform", "cell-one-point", "cell-uniform", "conflict")
TABLE_2 = {
    "4.75.05.10": "1 2 2 1 2 2",
    "4.75.05.30": "1 1 2 1 2 2",
    "4.75.15.10": "6 5 6 6 5 7",
    "4.75.15.30": "3 5 5 5 5 6",
    "8.75.05.10": "? 0 0 0 0 0",
    "8.75.05.30": "0 0 0 0 0 0",
    "8.75.25.10": "7 7 5 5 5 7",
    "8.75.25.30": "3 3 4 3 4 7",
    "8.150.05.30": "0 0 0 0 0 0",
    "8.150.05.60": "0 0 0 0 0 0",
    "8.150.15.30": "5 7 6 6 7 8",
    "15.300.05.60": "0 0 0 0 0 0",
    "30.300.05.60": "0 0 0 0 0 0",
}
AUTO_SECONDS = 10


def shape(name: str) -> Any:
    number, cells, percent, *degree = map(int, name.split("."))
    if degree:  # only set 2 names one, and it contradicts the density
        return pyfap.planted_network(max(2 * number, 11), cells, density=percent / 100, seed=1)
    return pyfap.planted_colouring(number, cells, percent / 100, seed=1)


def _median_run(results: Iterable[pyfap.Result]) -> pyfap.Result:
    """By span; the worse of the two in the middle."""
    ranked = sorted(results, key=lambda it: math.inf if it.objective is None else it.objective)
    return ranked[len(ranked) // 2]


def _excess(result: pyfap.Result, channels: int) -> str:
    """With a + where the time limit, not the paper's rule, ended the descent."""
    extra = "-" if result.objective is None else str(max(result.objective + 1 - channels, 0))
    return extra + "+" * (result.stopped_by == "time")


def _rows(runs: Runs, paper: dict[str, str], crossovers: tuple[str, ...]) -> Any:
    started = []
    for name in paper:
        problem = shape(name)
        channels, free = len(problem.spectrum), problem.replace(spectrum=None, objective="span")
        descents = [
            runs.start(free, pyfap.ConflictEA(crossover=it), target=channels - 1)
            for it in crossovers
        ]
        started.append(
            (name, channels, descents, runs.start(problem, "auto", time_limit=AUTO_SECONDS))
        )
    for name, channels, descents, auto in started:
        results, solved = [_median_run(descent) for descent in descents], list(auto)
        counts = [
            result.details.get("evaluations_of_last_success")
            for result in (results[0], results[-1])
        ]
        extras = " ".join(_excess(result, channels) for result in results)
        wins = f"{sum(result.objective == 0 for result in solved)} of {len(solved)}"
        yield (
            name,
            channels,
            paper[name],
            extras,
            *counts,
            wins,
            round(max(it.seconds for it in solved), 2),
        )


def report(runs: Runs) -> None:
    header = "shape | channels | paper | ours, median | evaluations, SM | SCM(CB) | auto, none extra | most s"
    for number, paper, crossovers in ((1, TABLE_1, SET_1), (2, TABLE_2, SET_2)):
        title = f"Hao and Dorne, Table {number}: extra channels with the crossovers {', '.join(crossovers)}"
        table(title, header, _rows(runs, paper, crossovers))
