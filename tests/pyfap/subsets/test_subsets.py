import math
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from fapcore.cost_sharing import CostSharing
from fapcore.deadline import Deadline
from fapcore.partitions import weakest_partitions
from pyfap import RepairGA, SubsetProblem
from pyfap.methods import task_for
from pyfap.subsets.search.first_graphs import smallest_first, stars

SEEDS = st.integers(0, 10**6)
PAIRS = list(combinations(range(6), 2))
GRAPHS = np.arange(2**15)[:, None] >> np.arange(15) & 1


def cheapest(costs, subsets):
    """A subset is connected if an edge crosses each of its cuts."""
    allowed = np.full(len(GRAPHS), True)
    for subset in map(set, subsets):
        for side in (
            set(it) for size in range(1, len(subset)) for it in combinations(subset, size)
        ):
            crossing = [{u, v} <= subset and (u in side) != (v in side) for u, v in PAIRS]
            allowed &= GRAPHS[:, crossing].any(axis=1)
    return np.where(GRAPHS[allowed], [costs[pair] for pair in PAIRS], 0).sum(axis=1).min()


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
    ("method", "cost"), [("prisner-1", 534), ("prisner-2", 525), ("repair-ga", 486), ("auto", 486)]
)
def test_the_papers_example(method, cost):
    assert pyfap.solve(pyfap.read("example:abuali-10"), method, seed=1).objective == cost


@pytest.mark.parametrize(
    "method",
    ["auto", RepairGA(population=4, order="sorted", crossover="one-point", mutation="fixed")],
)
def test_more_nodes_than_one_word_holds(method):
    problem = pyfap.random_subset_problem(140, 70, seed=1)
    result = pyfap.solve(problem, method, iterations=6, seed=1)
    assert all(nx.is_connected(result.to_networkx().subgraph(subset)) for subset in problem.subsets)
    assert method != "auto" or result.objective < pyfap.solve(problem, "prisner-1").objective


def test_a_subset_that_cannot_be_connected_is_named():
    result = pyfap.solve(SubsetProblem.from_networkx(nx.path_graph("abc"), {"ends": ["a", "c"]}))
    assert result.status == "infeasible"
    assert "in subset ends, the nodes c are not connected to node a" in result.reason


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


@given(SEEDS)
def test_the_first_graphs_connect_every_subset_that_can_be(seed):
    rng = np.random.default_rng(seed)
    costs = rng.integers(0, 9, (14, 14)) / 2
    costs[rng.random((14, 14)) < rng.choice([0, 0.1])] = math.inf
    costs = np.maximum(costs, costs.T)
    subsets = [rng.permutation(14)[: rng.integers(9)] for _ in range(rng.integers(12))]
    problem = SubsetProblem(costs, subsets)
    every = [pair for pair in combinations(range(14), 2) if costs[pair] < math.inf]
    graph = smallest_first(problem, Deadline())
    assert (graph is not None) == pyfap.check(problem, every).valid
    assert graph is None or pyfap.check(problem, graph.tolist()).valid
    assert np.isinf(costs).any() or pyfap.check(problem, stars(problem).tolist()).valid
