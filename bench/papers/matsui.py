"""Matsui and Tokoro (2000), Tables 2 and 3."""

from statistics import mean, pvariance
from typing import Any

import pyfap
from bench.output import table
from bench.papers.runs import Runs, cut_off

TABLE_2 = {  # the lower bound, mutation rate and partitions; then best, mean and % at the bound
    "P1": (426, 0.02, 2, 426, 426.0, 100),
    "P2": (426, 0.02, 2, 426, 426.0, 100),
    "P3": (257, 0.025, 2, 257, 258.39, 14),
    "P4": (252, 0.025, 2, 252, 252.33, 68),
    "P5": (239, 0.025, 2, 239, 239.73, 32),
    "P6": (178, 0.025, 4, 194, 195.79, 0),
    "P7": (855, 0.0125, 2, 855, 855.0, 100),
    "P8": (524, 0.0125, 2, 524, 524.51, 64),
}
TABLE_3 = {
    ("P1", 2): (128, 8462),
    ("P1", 1): (207, 38543),
    ("P2", 2): (56, 322),
    ("P2", 1): (146, 6194),
}
TARGETED = ("P1", "P2", "P7")  # these always get ten runs to the paper's own end


def _start(runs: Runs, name: str, partitions: int) -> Any:
    bound, rate = TABLE_2[name][:2]
    method = pyfap.CliqueGA(lower_bound=bound, mutation_rate=rate, partitions=partitions)
    limits: Any = {"count": max(10, runs.count), "time_limit": None} if name in TARGETED else {}
    return runs.start(pyfap.read(f"philadelphia:{name}"), method, **limits)


def report(runs: Runs) -> None:
    keys = dict.fromkeys([*((name, row[2]) for name, row in TABLE_2.items()), *TABLE_3])
    started = {key: _start(runs, *key) for key in keys}
    results = {key: list(found) for key, found in started.items()}
    rows = []
    for name, (bound, _, partitions, *paper) in TABLE_2.items():
        found = results[name, partitions]
        spans: Any = [result.objective for result in found]
        ours = min(spans), round(mean(spans), 2), f"{spans.count(bound)} of {len(spans)}"
        rows.append(
            (name, *paper, *ours, cut_off(found), round(mean(it.seconds for it in found), 1))
        )
    header = (
        "problem | paper best | mean | % at bound | our best | mean | at bound | cut off | s a run"
    )
    table("Matsui and Tokoro, Table 2: spans", header, rows)
    rows = []
    for (name, partitions), paper in TABLE_3.items():
        counts = [result.evaluations // 500 - 1 for result in results[name, partitions]]
        rows.append(
            (
                name,
                "yes" if partitions > 1 else "no",
                *paper,
                round(mean(counts)),
                round(pvariance(counts)),
            )
        )
    table(
        "Table 3: generations to the optimum",
        "problem | clique | paper mean | variance | our mean | variance",
        rows,
    )
