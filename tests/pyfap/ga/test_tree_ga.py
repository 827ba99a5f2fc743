import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from fapcore.trees.tree_codes import TreeRepair, decode_pruefer
from pyfap import TreeGA, TreeProblem
from tests.oracles.small_trees import cheapest, random_case

SEEDS = st.integers(0, 10**6)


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


@pytest.mark.parametrize("encoding", ["determinant", "prufer"])
def test_threads_that_share_a_brood_change_no_result(encoding):
    problem = pyfap.random_tree_problem(40, seed=1)
    method = TreeGA(encoding=encoding, offspring=4001)
    one, three = (pyfap.solve(problem, method, iterations=3, seed=1, threads=it) for it in (1, 3))
    assert one.solution == three.solution
    assert one.evaluations == three.evaluations == 100 + 3 * 4001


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
