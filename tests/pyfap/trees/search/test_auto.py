import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from pyfap import TreeProblem
from tests.oracles.small_trees import cheapest, random_case

SEEDS = st.integers(0, 10**6)


@given(SEEDS)
def test_auto_proves_the_brute_force_optimum(seed):
    case = random_case(seed)
    best, result = cheapest(*case), pyfap.solve(TreeProblem(*case), iterations=2000, seed=seed)
    assert result.status == ("infeasible" if best == math.inf else "optimal")
    assert result.objective == (None if best == math.inf else pytest.approx(best))


@given(SEEDS)
def test_a_path_equals_dynamic_programming(seed):
    costs = np.random.default_rng(seed).integers(0, 100, (9, 9))
    costs = np.minimum(costs, costs.T)
    ending = np.full((512, 9), 10**6)
    ending[1 << np.arange(9), np.arange(9)] = 0
    for nodes in range(512):
        for last in np.flatnonzero(~nodes >> np.arange(9) & 1):
            ending[nodes | 1 << last, last] = min(
                ending[nodes | 1 << last, last], (ending[nodes] + costs[last]).min()
            )
    result = pyfap.solve(TreeProblem(costs, 2), iterations=2000, seed=seed)
    assert (result.status, result.objective) == ("optimal", ending[-1].min())


@pytest.mark.parametrize("degree", [2, 3])
@pytest.mark.parametrize(
    "points", [np.random.default_rng(1).random((700, 2)), np.arange(1400).reshape(-1, 2) // 50]
)
def test_many_points_come_near_the_bound(points, degree):
    result = pyfap.solve(TreeProblem(points=points, max_degree=degree), iterations=80, seed=1)
    assert result.gap < 0.06


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (TreeProblem({("a", "b"): 1, ("b", "c"): 1, ("x", "y"): 1}), "nodes x, y have no path"),
        (TreeProblem.from_networkx(nx.star_graph(4), 3), "nodes 0 need more edges"),
        (TreeProblem(np.ones((4, 4)), 1), "upper degrees of the nodes 0, 1, 2, 3"),
        (TreeProblem(np.ones((4, 4)), min_degree={0: 3, 1: 2}), "lower degrees of the nodes 0, 1"),
        (TreeProblem.from_networkx(nx.complete_bipartite_graph(2, 5), 2), "exhaustive search"),
    ],
)
def test_infeasible_names_the_nodes(problem, reason):
    result = pyfap.solve(problem)
    assert result.status == "infeasible"
    assert reason in result.reason


@pytest.mark.parametrize(
    ("scale", "offset"),
    [(1e-9, 0), (2.0**-60, 0), (10**9, 0), (1, 10**12 - 1000), (0.25, 1e11 + 0.5), (1, -(10**12))],
)
@pytest.mark.parametrize("degree", [2, 3])
def test_a_proof_holds_at_any_scale_and_offset(scale, offset, degree):
    rng = np.random.default_rng(degree)
    pull = rng.integers(300, size=40)
    costs = np.triu(rng.integers(400, size=(40, 40)) + pull + pull[:, None], 1)
    costs += costs.T
    plain = pyfap.solve(TreeProblem(costs, degree), iterations=500, seed=1)
    result = pyfap.solve(TreeProblem(costs * scale + offset, degree), iterations=500, seed=1)
    assert plain.status == result.status == "optimal"
    assert sum(costs[one, other] for one, other in result.solution) == plain.objective


def test_an_offset_does_not_bring_the_target_nearer():
    problem = TreeProblem(np.array([[0, 1, 5], [1, 0, 1], [5, 1, 0]]) + 1e11 + 0.25)
    result = pyfap.solve(problem, initial=[[0, 1], [0, 2]], target=2e11 + 2.5)
    assert result.objective == 2e11 + 2.5


@given(SEEDS)
def test_a_few_huge_costs_neither_fake_nor_lose_a_proof(seed):
    costs, upper, lower = random_case(seed)
    rng = np.random.default_rng(seed)
    huge = np.triu(rng.choice([0, 0, 10**12 - 20, 20 - 10**12], costs.shape), 1)
    costs = np.floor(costs) + huge + huge.T
    best = cheapest(costs, upper, lower)
    result = pyfap.solve(TreeProblem(costs, upper, lower), iterations=2000, seed=seed)
    expected = ("infeasible", None) if best == math.inf else ("optimal", best)
    assert (result.status, result.objective) == expected


@pytest.mark.parametrize("kind", ["matrix", "sparse", "points", "lower bounds"])
def test_tight_degree_bounds_come_near_the_bound(kind):
    rng = np.random.default_rng(1)
    degrees = rng.permutation(np.repeat([1, 2, 3], 60))
    costs = np.triu(rng.random((180, 180)), 1)
    if kind == "sparse":
        costs[np.triu(rng.random(costs.shape) > 0.08, 1)] = math.inf
    if kind == "points":
        problem = TreeProblem(points=rng.random((180, 2)), max_degree=degrees)
    elif kind == "lower bounds":
        problem = TreeProblem(
            points=rng.random((180, 2)), min_degree=np.where(rng.random(180) < 0.4, 3, 1)
        )
    else:
        problem = TreeProblem(costs + costs.T, degrees)
    assert pyfap.solve(problem, iterations=150, seed=1).gap < 0.01
