import math
from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import coo_array

import pyfap
from fapcore.tree_codes import TreeRepair, decode_pruefer
from pyfap import InputError, TreeGA, TreeProblem
from pyfap.trees.search.caterpillar import caterpillar

SEEDS = st.integers(0, 10**6)
TREES = {
    size: np.array(
        [
            list(nx.from_prufer_sequence(code).edges)
            for code in product(range(size), repeat=size - 2)
        ]
    )
    for size in range(2, 7)
}


def random_case(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 7))
    costs = rng.integers(-3, 20, (size, size)) / rng.choice([1, 7])
    costs[rng.random((size, size)) < rng.choice([0, 0.2])] = math.inf
    upper = rng.integers(1, 4, size) + (rng.random(size) < 0.5)
    return (
        np.maximum(costs, costs.T),
        upper,
        np.minimum(rng.choice([0, 1, 1, 1, 2, 3], size), upper),
    )


def cheapest(costs, upper, lower):
    trees = TREES[len(costs)]
    degrees = (trees[..., None] == np.arange(len(costs))).sum(axis=(1, 2))
    trees = trees[((lower <= degrees) & (degrees <= upper)).all(axis=1)]
    return costs[trees[..., 0], trees[..., 1]].sum(axis=1).min(initial=math.inf)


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


@given(
    SEEDS,
    st.sampled_from([{}, {"repair": "heuristic"}, {"encoding": "prufer", "mutation": "insert"}]),
)
def test_tree_ga_never_returns_a_penalised_tree(seed, options):
    case = random_case(seed)
    result = pyfap.solve(
        TreeProblem(*case), TreeGA(population=10, patience=5, **options), seed=seed
    )
    assert result.solution is None or result.objective >= cheapest(*case) - 1e-9
    assert result.status != "infeasible" or cheapest(*case) == math.inf


@pytest.mark.parametrize(
    "method", ["auto", TreeGA(), TreeGA(repair="heuristic", crossover="two-point")]
)
def test_the_papers_example(method):
    result = pyfap.solve(pyfap.read("example:chou-9"), method, seed=1)
    graph = result.to_networkx()
    assert result.objective == graph.size("weight") == 2908
    assert nx.is_tree(graph)


def test_the_papers_pruefer_example():
    assert (decode_pruefer([[2, 1, 0, 2]])[0] + 1).tolist() == [
        [4, 3],
        [5, 2],
        [2, 1],
        [1, 3],
        [3, 6],
    ]


@given(SEEDS, st.integers(2, 40))
def test_decoding_and_repair_give_trees(seed, size):
    rng = np.random.default_rng(seed)
    code = rng.integers(size, size=(1, size - 2))
    decoded = nx.Graph(decode_pruefer(code)[0].tolist())
    assert nx.utils.edges_equal(decoded.edges, nx.from_prufer_sequence(code[0].tolist()).edges)
    costs = rng.integers(3, size=(size, size))
    repair = TreeRepair(costs + costs.T, [1] * size, [3] * size)
    (parents,) = repair.repair_determinant(rng.integers(size, size=(1, size - 1)), seed)
    assert nx.is_tree(nx.MultiGraph(list(enumerate(parents.tolist(), 1))))
    assert np.bincount(repair.repair_degrees(code, seed)[0], minlength=1).max() <= 2


@pytest.mark.parametrize("degree", [2, 3])
@pytest.mark.parametrize(
    "points", [np.random.default_rng(1).random((700, 2)), np.arange(1400).reshape(-1, 2) // 50]
)
def test_many_points_come_near_the_bound(points, degree):
    result = pyfap.solve(TreeProblem(points=points, max_degree=degree), iterations=80, seed=1)
    assert result.gap < 0.06


def test_zero_is_an_edge_and_a_missing_entry_is_none():
    costs = coo_array(([0, 0, 4, 4], ([0, 1, 1, 2], [1, 0, 2, 1])))
    assert pyfap.solve(TreeProblem(costs)).solution == [[0, 1], [1, 2]]
    assert not pyfap.check(TreeProblem(costs), [[0, 1], [0, 2]]).valid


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


def test_an_asymmetric_matrix_is_refused_with_its_first_pair():
    with pytest.raises(InputError, match=r"costs\[0, 2\] is 2, but costs\[2, 0\] is 5"):
        TreeProblem([[0, 1, 2], [1, 0, 3], [5, 4, 0]])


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


@given(SEEDS, st.integers(3, 30))
def test_the_first_tree_keeps_any_bounds_that_a_tree_can(seed, size):
    rng = np.random.default_rng(seed)
    degrees = 1 + np.bincount(rng.integers(size, size=size - 2), minlength=size)
    upper, lower = degrees + rng.integers(2, size=size), degrees - rng.integers(2, size=size)
    problem = TreeProblem(None, upper, lower, points=rng.integers(4, size=(size, 2)))
    assert pyfap.check(problem, caterpillar(problem).tolist()).valid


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
