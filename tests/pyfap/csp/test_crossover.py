import math
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from pyfap import PartialCSP
from pyfap.csp import crossover
from tests.pyfap.csp.cases import SEEDS, random_tables, total


@given(
    SEEDS,
    st.sampled_from(["small", "real", "mixed"]),
    st.sampled_from([0, 0.03]),
    st.sampled_from([0.3, 1]),
)
def test_crossover_against_enumeration(seed, scale, forbidden, density):
    rng = np.random.default_rng(seed)
    unary, binary = random_tables(rng, [3] * 9, scale, forbidden, density)
    parents = rng.integers(3, size=(2, 9)).tolist()
    best = min(total(unary, binary, mix) for mix in product(*map(set, zip(*parents, strict=True))))
    result = pyfap.crossover(
        PartialCSP([3] * 9, unary, binary), *(dict(enumerate(it)) for it in parents)
    )
    assert result.objective == (
        None if best == math.inf else pytest.approx(best) if scale == "real" else best
    )


@pytest.mark.parametrize(
    ("size", "stage", "cut"), [(3, "reductions", 1), (4, "cuts", 2), (5, "mip", 4)]
)
def test_each_stage_of_the_crossover_settles_a_max_cut(size, stage, cut):
    problem = PartialCSP(
        [2] * size, binary=dict.fromkeys(combinations(range(size), 2), np.eye(2, dtype=int))
    )
    result = pyfap.crossover(problem, dict.fromkeys(range(size), 0), dict.fromkeys(range(size), 1))
    assert (result.objective, result.details["stage"]) == (cut, stage)


@pytest.mark.parametrize("seed", range(5))
def test_a_large_core_costs_the_same_by_branching_and_by_highs(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    pairs = [pair for pair in combinations(range(30), 2) if rng.random() < 0.2]
    problem = PartialCSP(
        [2] * 30, binary={pair: rng.integers(1, 9) * np.eye(2, dtype=int) for pair in pairs}
    )
    parents = dict.fromkeys(range(30), 0), dict.fromkeys(range(30), 1)
    branched = pyfap.crossover(problem, *parents)
    monkeypatch.setattr(crossover, "BRANCHING_WORK", 0)
    by_highs = pyfap.crossover(problem, *parents)
    assert branched.details["stage"] == "branching"
    assert by_highs.details["stage"] in {"lp", "cuts", "mip"}
    assert branched.objective == by_highs.objective


def test_crossover_ga_counts_its_stages_and_takes_costs_below_zero():
    unary, binary = random_tables(np.random.default_rng(1), [4] * 12, "signed", 0)
    problem = PartialCSP([4] * 12, unary, binary)
    result = pyfap.solve(problem, pyfap.CrossoverGA(population=20, generations=4), seed=1)
    assert sum(result.details["crossovers"].values()) == 80
    assert result.objective == total(unary, binary, result.solution) < 0


@pytest.mark.parametrize("threads", [1, 2])
def test_crossover_ga_hands_to_highs_what_branching_gives_up(threads, monkeypatch):
    unary, binary = random_tables(np.random.default_rng(2), [4] * 14, "real", 0, 0.6)
    problem, method = PartialCSP([4] * 14, unary, binary), pyfap.CrossoverGA(population=12)
    branched = pyfap.solve(problem, method, seed=1, iterations=1)
    monkeypatch.setattr(crossover, "BRANCHING_WORK", 0)
    by_highs = pyfap.solve(problem, method, seed=1, iterations=1, threads=threads)
    stages = by_highs.details["crossovers"]
    assert stages["branching"] == 0 < stages["cuts"] and sum(stages.values()) == 12
    assert by_highs.solution == branched.solution
