import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from fapcore.trees.partitions import weakest_partitions
from pyfap import SubsetProblem
from tests.oracles.small_subsets import PAIRS

SEEDS = st.integers(0, 10**6)


@given(SEEDS)
def test_the_weakest_partition_against_enumeration(seed):
    rng = np.random.default_rng(seed)
    values = rng.random(15) * (rng.random(15) < 0.6)
    ones, others = np.array(PAIRS).T
    blocks = np.array(list(np.ndindex(1, 2, 3, 4, 5, 6)))
    counts = np.array([len(set(row)) for row in blocks.tolist()])
    worst = (counts - 1 - ((blocks[:, ones] != blocks[:, others]) * values).sum(axis=1)).max()
    (found,), (shortfall,) = weakest_partitions(PAIRS, values, [[1] * 6])
    assert shortfall == pytest.approx(worst, abs=1e-6)
    assert len(set(found)) - 1 - values[found[ones] != found[others]].sum() == pytest.approx(
        worst, abs=1e-6
    )


@pytest.mark.parametrize(
    ("scale", "offset"),
    [(1e-9, 0), (2.0**-60, 0), (10**9, 0), (1, 10**12 - 1000), (0.25, 1e11 + 0.5), (0.25, 1e9)],
)
@pytest.mark.parametrize("seed", range(3))
def test_a_proof_holds_at_any_scale_and_offset(scale, offset, seed):
    rng = np.random.default_rng(seed)
    costs = np.triu(rng.integers(1, 100, (10, 10)), 1)
    costs += costs.T
    subsets = [rng.permutation(10)[: rng.integers(2, 9)] for _ in range(8)]
    # Any offset above the sum of all costs ranks the graphs alike: by edges, then by cost.
    plain = costs + (10_000 if offset else 0)
    expected, result = (
        pyfap.solve(SubsetProblem(it, subsets), iterations=500, seed=1)
        for it in (plain, costs * scale + offset)
    )
    assert expected.status == result.status == "optimal"
    assert sum(plain[one, other] for one, other in result.solution) == expected.objective
