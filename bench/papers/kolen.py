"""Kolen (2006), Tables 2 and 3, and the largest row of Table 4."""

from collections import Counter
from statistics import mean
from typing import Any

import pyfap
from bench.output import table
from bench.papers.runs import Runs, cut_off

PAPER = {  # by folder, population and generations: best, worst and mean
    ("scen06", 10, 10): (3739, 5506, 4359.3),
    ("scen06", 40, 10): (3404, 3575, 3500.1),
    ("scen06", 70, 10): (3391, 3554, 3449.5),
    ("scen06", 100, 10): (3389, 3407, 3392.5),
    ("scen06", 150, 10): (3389, 3404, 3391.9),
    ("scen07", 100, 10): (343593, 353693, 344784),
    ("scen08", 100, 10): (262, 263, 262.1),
    ("graph05", 100, 10): (221, 269, 240.4),
    ("graph06", 100, 15): (4138, 5145, 4431.1),
    ("graph11", 100, 15): (3126, 4045, 3468.2),
    ("graph13", 100, 15): (10234, 11012, 10486.2),
    ("graph13", 150, 15): (10110, 10350, 10223.1),
}


def _row(key: tuple[str, int, int], results: list[Any]) -> tuple[Any, ...]:
    costs = [result.objective for result in results]
    stages = sum((Counter(result.details["crossovers"]) for result in results), Counter[str]())
    shares = " / ".join(
        f"{100 * stages[it] / stages.total():.0f}"
        for it in ("reductions", "branching", "lp", "cuts", "mip")
    )
    seconds = round(max(result.seconds for result in results), 1)
    return (
        *key[:2],
        *PAPER[key],
        min(costs),
        max(costs),
        round(mean(costs), 1),
        f"{sum(cost <= PAPER[key][1] for cost in costs)} of {len(costs)}",
        shares,
        cut_off(results),
        seconds,
    )


def report(runs: Runs) -> None:
    started = {
        key: runs.start(
            pyfap.read(runs.data / "calma" / key[0]),
            pyfap.CrossoverGA(population=key[1], generations=key[2]),
        )
        for key in PAPER
    }
    header = "instance | population | paper best | worst | mean | our best | worst | mean "
    header += "| within the paper's worst "
    header += "| % by reductions / branching / LP / cuts / MIP | cut off | most s"
    table(
        "Kolen, Tables 2 to 4: costs", header, (_row(key, list(it)) for key, it in started.items())
    )
