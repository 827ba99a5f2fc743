"""AbuAli, Wainwright and Schoenefeld (1996), Tables 1 and 2, on generated problems.

The instances differ from the paper's, so each cost is given as a percentage of P1's.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

import pyfap
from bench.output import table
from bench.papers.runs import Runs, cut_off

TABLE_1: dict[str, tuple[Any, tuple[int, ...]]] = {
    "P1": ("prisner-1", (3706, 4452, 4247, 4093, 4010, 4179, 4212, 4216, 3621, 4233)),
    "P2": ("prisner-2", (4703, 5162, 5206, 4817, 4880, 5018, 4820, 4858, 4337, 5069)),
    "one-point, adaptive": (
        pyfap.RepairGA(crossover="one-point"),
        (3749, 4188, 4482, 3846, 4070, 3874, 4178, 4186, 3393, 4428),
    ),
    "uniform, adaptive": (
        pyfap.RepairGA(),
        (3623, 4190, 4104, 3851, 3749, 3826, 3968, 4160, 3559, 4003),
    ),
    "one-point, fixed": (
        pyfap.RepairGA(crossover="one-point", mutation="fixed"),
        (4107, 4628, 4755, 4624, 4608, 4855, 4771, 4757, 4450, 4994),
    ),
    "uniform, fixed": (
        pyfap.RepairGA(mutation="fixed"),
        (3986, 4535, 4502, 4089, 4156, 4251, 4627, 4340, 3787, 4481),
    ),
}
TABLE_2 = {  # by nodes, summed over 1 to 4 subsets a node: P1, P2, random, sequential and sorted order
    5: (1050, 1052, 1050, 1050, 1050),
    10: (3263, 3680, 3040, 3043, 3049),
    15: (4959, 5465, 4453, 4493, 4446),
    20: (8594, 9492, 7868, 7786, 7893),
    25: (9072, 11096, 8895, 8959, 8726),
    30: (12220, 14166, 11412, 11355, 11218),
    35: (13731, 16787, 14042, 14284, 14067),
    40: (15408, 19566, 16641, 17357, 16674),
}


def _total(started: Iterable[Any]) -> tuple[float, int]:
    results = [next(it) for it in started]
    return sum(result.objective for result in results), cut_off(results)


def _percent(totals: Iterable[float]) -> list[float]:
    values = np.array(list(totals))
    return (100 * values / values[0]).round(1).tolist()


def report(runs: Runs) -> None:
    problems = [pyfap.random_subset_problem(30, 140, seed=seed) for seed in range(runs.count)]
    started = [
        [runs.start(problem, method, 1) for problem in problems] for method, _ in TABLE_1.values()
    ]
    ours, stopped = zip(*map(_total, started), strict=True)
    rows: Any = zip(
        TABLE_1,
        _percent(sum(costs) for _, costs in TABLE_1.values()),
        _percent(ours),
        stopped,
        strict=True,
    )
    table(
        "AbuAli et al., Table 1: 30 nodes and 140 subsets", "method | paper | ours | cut off", rows
    )
    methods = [
        "prisner-1",
        "prisner-2",
        *(pyfap.RepairGA(order=it) for it in ("random", "sequential", "sorted")),
    ]
    rows = []
    for nodes, paper in TABLE_2.items():
        problems = [
            pyfap.random_subset_problem(nodes, nodes * times, seed=nodes) for times in range(1, 5)
        ]
        started = [[runs.start(problem, method, 1) for problem in problems] for method in methods]
        ours, stopped = zip(*map(_total, started), strict=True)
        pairs = zip(_percent(paper)[1:], _percent(ours)[1:], strict=True)
        rows.append([nodes, *(f"{theirs} / {mine}" for theirs, mine in pairs), sum(stopped)])
    table(
        "Table 2: the paper's / ours",
        "nodes | P2 | random | sequential | sorted | cut off, of 12",
        rows,
    )
