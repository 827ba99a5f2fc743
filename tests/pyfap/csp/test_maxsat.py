import math
from itertools import product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from pyfap import MaxSat
from tests.pyfap.csp.cases import SEEDS


@given(SEEDS, st.sampled_from(["auto", "crossover-ga"]))
def test_maxsat_against_enumeration(seed, method):
    rng = np.random.default_rng(seed)
    clauses = [
        (rng.integers(1, 7, size) * rng.choice([-1, 1], size)).tolist()
        for size in rng.integers(0, 4, 14)
    ]
    weights = [
        math.inf if rng.random() < 0.15 and clause else int(rng.integers(0, 9))
        for clause in clauses
    ]

    def false_weight(truth):
        holds = [any(truth[abs(it) - 1] == (it > 0) for it in clause) for clause in clauses]
        return sum(weight for weight, true in zip(weights, holds, strict=True) if not true)

    best = min(map(false_weight, product([False, True], repeat=6)))
    result = pyfap.solve(
        MaxSat(clauses, weights, variables=6),
        method,
        iterations=300 if method == "auto" else 1,
        seed=1,
    )
    if result.solution:
        assert (
            result.bound <= best <= result.objective == false_weight(list(result.solution.values()))
        )
    if method == "auto":
        assert (result.status, result.objective) == (
            ("infeasible", None) if best == math.inf else ("optimal", best)
        )


def test_the_papers_max_sat_example():
    result = pyfap.solve(MaxSat([[1, 3], [1, 2, 3], [2, -3]]), "crossover-ga", seed=1)
    assert (result.status, result.objective) == ("optimal", 0)
