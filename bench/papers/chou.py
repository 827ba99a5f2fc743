"""Chou, Premkumar and Chu (2001): the 48-cell design, its ANOVA, and paired t-tests."""

from itertools import combinations, product
from typing import Any

import numpy as np
from scipy import stats

import pyfap
from bench.output import table
from bench.papers.runs import Runs, cut_off

FACTORS: dict[str, tuple[Any, ...]] = {
    "encoding": ("determinant", "prufer"),
    "mutation": ("exchange", "insert"),
    "crossover": ("one-point", "two-point", "uniform"),
    "size": (20, 40, 60, 80),
}
PAPER_COSTS = [  # Table II, in the order of the factors
    (1561.7, 2167.4, 2666.3, 3082.2),
    (1562.2, 2173.6, 2668.9, 3065.4),
    (1560.8, 2159.3, 2658.7, 3059.1),
    (1602.5, 2456.6, 3478.4, 4600.2),
    (1591.3, 2346.5, 3206.8, 4277.8),
    (1576.2, 2242.5, 2835.0, 3403.1),
    (1789.9, 3206.8, 4333.8, 5522.5),
    (1748.9, 3140.8, 4246.2, 5546.9),
    (1749.0, 2780.7, 4064.7, 5361.4),
    (1838.2, 3241.7, 4670.3, 6239.3),
    (1792.5, 3165.8, 4526.3, 6125.6),
    (1750.2, 2784.9, 4424.1, 5689.0),
]
PAPER_F = {  # Table III, for the cost
    (0,): 1100.8, (1,): 109.1, (2,): 16.7, (3,): 1379.0,
    (0, 1): 13.8, (0, 2): 0.9, (0, 3): 167.3, (1, 2): 4.1, (1, 3): 21.8, (2, 3): 5.1,
}  # fmt: skip
PAPER_T = {  # Tables V and VII: the factor, the two levels, and t for the cost
    (0, 1, 0): 21.84, (1, 1, 0): 10.53, (2, 0, 1): 3.54, (2, 1, 2): 7.02, (2, 0, 2): 8.41,
}  # fmt: skip


def _design(runs: Runs, encodings: tuple[str, ...], repair: str) -> tuple[Any, Any, int]:
    """Costs and seconds, by the four factors and then by network."""
    levels = [encodings, *list(FACTORS.values())[1:], range(runs.count)]
    started = [
        runs.start(
            pyfap.random_tree_problem(size, seed=network),
            pyfap.TreeGA(encoding=encoding, mutation=mutation, crossover=crossover, repair=repair),
            1,
        )
        for encoding, mutation, crossover, size, network in product(*levels)
    ]
    results = [next(it) for it in started]
    values = np.array([(it.objective, it.seconds) for it in results], float)
    costs, seconds = values.T.reshape(2, *map(len, levels))
    return costs, seconds, cut_off(results)


def anova(values: Any) -> dict[tuple[int, ...], tuple[float, float]]:
    """F and p for the main effects and two-way interactions of a balanced design."""
    residual, effects = values - values.mean(), {}
    for term in [*combinations(range(4), 1), *combinations(range(4), 2)]:
        effect = residual.mean(axis=tuple(set(range(5)) - set(term)), keepdims=True)
        residual = residual - effect
        effects[term] = (
            (effect**2).mean() * values.size,
            int(np.prod([values.shape[it] - 1 for it in term])),
        )
    left = values.size - 1 - sum(degrees for _, degrees in effects.values())
    ratios = {
        term: squares / degrees / ((residual**2).sum() / left)
        for term, (squares, degrees) in effects.items()
    }
    return {
        term: (ratio, stats.f.sf(ratio, effects[term][1], left)) for term, ratio in ratios.items()
    }


def _paired(one: Any, other: Any) -> tuple[float, str]:
    test = stats.ttest_rel(one.ravel(), other.ravel())
    return round(float(test.statistic), 2), f"{test.pvalue:.1g}"


def report(runs: Runs) -> None:
    costs, seconds, stopped = _design(runs, FACTORS["encoding"], "random")
    means, names, levels = costs.mean(axis=-1).reshape(12, 4), list(FACTORS), list(FACTORS.values())
    rows = zip(product(*levels[:3]), PAPER_COSTS, means, strict=True)
    table(
        f"Chou et al., Table II: mean cost, the paper's / ours ({stopped} runs cut off)",
        "operators | 20 nodes | 40 | 60 | 80",
        (
            [", ".join(cell), *(f"{a:.0f} / {b:.0f}" for a, b in zip(paper, ours, strict=True))]
            for cell, paper, ours in rows
        ),
    )
    by_cost, by_time = anova(costs), anova(seconds)
    table(
        "Tables III and IV: analysis of variance",
        "effect | paper F, cost | our F, cost | p | our F, time | p",
        (
            [
                " × ".join(names[it] for it in term),
                paper,
                *(
                    text
                    for f, p in (by_cost[term], by_time[term])
                    for text in (f"{f:.1f}", f"{p:.1g}")
                ),
            ]
            for term, paper in PAPER_F.items()
        ),
    )
    tests = [
        [
            f"{levels[axis][one]} minus {levels[axis][other]}",
            paper,
            *(
                it
                for values in (costs, seconds)
                for it in _paired(values.take(one, axis), values.take(other, axis))
            ),
        ]
        for (axis, one, other), paper in PAPER_T.items()
    ]
    guided = _design(runs, ("determinant",), "heuristic")
    tests.append(
        [
            "random minus heuristic repair",
            6.56,
            *_paired(costs[:1], guided[0]),
            *_paired(seconds[:1], guided[1]),
        ]
    )
    table(
        "Tables V to VII: paired t-tests",
        "difference | paper t, cost | our t, cost | p | our t, time | p",
        tests,
    )
