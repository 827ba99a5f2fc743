from itertools import combinations, product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from fapcore.proofs.learning import LearningSolver


@given(st.integers(0, 10**6))
def test_random_3_sat_against_enumeration(seed):
    rng = np.random.default_rng(seed)
    clauses = rng.integers(1, 13, (55, 3)) * rng.choice([-1, 1], (55, 3))
    worlds = np.array(list(product([0, 1], repeat=12)))
    holds = (worlds[:, np.abs(clauses) - 1] == (clauses > 0)).any(axis=2).all(axis=1)
    solver = LearningSolver([1] * 12, seed=seed)
    solver.add_clauses(clauses)
    assert solver.run() == holds.any()
    assert not holds.any() or solver.values.tolist() in worlds[holds].tolist()


@given(st.integers(0, 10**6))
def test_separations_against_enumeration(seed):
    rng = np.random.default_rng(seed)
    pairs = np.array([pair for pair in combinations(range(5), 2) if rng.random() < 0.9] or [(0, 1)])
    gaps, ranges = rng.integers(1, 5, len(pairs)), rng.integers(2, 9, 5)
    worlds = np.array(list(product(*(range(top + 1) for top in ranges))))
    holds = (np.abs(worlds[:, pairs[:, 0]] - worlds[:, pairs[:, 1]]) >= gaps).all(axis=1)
    solver = LearningSolver([*ranges, *[1] * len(pairs)], pairs, gaps, seed)
    assert solver.run() == holds.any()
    assert not holds.any() or solver.values[:5].tolist() in worlds[holds].tolist()


def test_a_long_refutation_survives_forgetting():
    pigeons = np.arange(1, 73).reshape(9, 8)
    solver = LearningSolver([1] * 72)
    solver.add_clauses(pigeons)
    solver.add_clauses([(-a, -b) for hole in pigeons.T for a, b in combinations(hole, 2)])
    assert solver.run() is False
    assert solver.conflicts > 4000
