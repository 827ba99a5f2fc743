import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from fapcore.subsets.cost_sharing import CostSharing
from pyfap import RepairGA, SubsetProblem
from pyfap.methods import task_for
from tests.oracles.small_subsets import cheapest

SEEDS = st.integers(0, 10**6)


@given(SEEDS)
def test_against_brute_force(seed):
    rng = np.random.default_rng(seed)
    costs = rng.integers(0, 30, (6, 6)) / rng.choice([1, 7])
    costs[rng.random((6, 6)) < rng.choice([0, 0.1])] = math.inf
    costs = np.maximum(costs, costs.T)
    subsets = [rng.permutation(6)[: rng.integers(0, 6)].tolist() for _ in range(rng.integers(0, 7))]
    problem, best = SubsetProblem(costs, subsets), cheapest(costs, subsets)
    result = pyfap.solve(problem, iterations=500, seed=seed)
    assert result.status == ("infeasible" if best == math.inf else "optimal")
    if best < math.inf:
        assert result.objective == pytest.approx(best)
        sharing = CostSharing(task_for(problem).model.system)
        assert max(sharing.step(0.5) for _ in range(20)) <= best + 1e-9
        for method in (
            "prisner-1",
            "prisner-2",
            RepairGA(population=6, patience=3, order="random"),
        ):
            assert pyfap.solve(problem, method, seed=1).objective >= best - 1e-9


def test_a_subset_that_cannot_be_connected_is_named():
    result = pyfap.solve(SubsetProblem.from_networkx(nx.path_graph("abc"), {"ends": ["a", "c"]}))
    assert result.status == "infeasible"
    assert "in subset ends, the nodes c are not connected to node a" in result.reason
