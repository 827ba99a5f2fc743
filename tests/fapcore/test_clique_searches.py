from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fapcore.base.deadline import Deadline
from fapcore.cliques._clique_tabu import CliqueTabu
from fapcore.cliques._clique_weighting import CliqueWeighting
from fapcore.cliques.clique import CliqueSearch

SEARCHES = {
    "edges": lambda graph, weights: CliqueTabu(len(graph), list(graph.edges), weights, 1),
    "repeated edges": lambda graph, weights: CliqueTabu(
        len(graph), list(graph.to_directed().edges), weights, 1
    ),
    "complement": lambda graph, weights: CliqueTabu(
        len(graph), list(nx.non_edges(graph)), weights, 1, complement=True
    ),
    "weighting": lambda graph, weights: CliqueWeighting(
        len(graph), list(nx.non_edges(graph)), weights, 1
    ),
}


def weighted_graph(nodes, density, seed, heaviest):
    graph = nx.gnp_random_graph(nodes, density, seed)
    weights = np.random.default_rng(seed).integers(int(heaviest == 1), heaviest + 1, nodes)
    nx.set_node_attributes(graph, dict(enumerate(weights.tolist())), "weight")
    return graph, weights


def assert_holds_its_clique(search, graph, weights):
    assert all(graph.has_edge(*pair) for pair in combinations(search.clique.tolist(), 2))
    assert weights[search.clique].sum() == search.weight


@pytest.mark.parametrize("kind", SEARCHES)
@pytest.mark.parametrize("heaviest", [1, 5, 10**12])
def test_local_searches_reach_the_optimum(kind, heaviest):
    for nodes in (0, 1, 2, 3, 7, 20, 40):
        for density in (0, 0.2, 0.6, 0.9, 1):
            graph, weights = weighted_graph(nodes, density, nodes, heaviest)
            optimum = nx.max_weight_clique(graph)[1]
            search = SEARCHES[kind](graph, weights)
            for work in (1, 50, 1000, *[100_000] * 30):
                search.run(work)
                assert_holds_its_clique(search, graph, weights)
                if work > 1000 and search.weight == optimum:
                    break
            assert search.weight == optimum


@pytest.mark.parametrize("kind", SEARCHES)
def test_local_searches_heed_the_deadline(kind):
    graph, weights = weighted_graph(40, 0.5, 1, 1)
    search = SEARCHES[kind](graph, weights)
    search.run(2**60, Deadline(0))
    assert_holds_its_clique(search, graph, weights)


@given(st.integers(1, 45), st.floats(0, 0.8), st.integers(0, 10**6), st.sampled_from([1, 30]))
def test_an_offer_in_mid_search_keeps_the_proof_right(nodes, density, seed, heaviest):
    graph, weights = weighted_graph(nodes, density, seed, heaviest)
    best, optimum = nx.max_weight_clique(graph)
    for offered in (best, best[1:], []):
        search = CliqueSearch(nodes, list(graph.edges), weights)
        search.run(seed % 3000)
        search.offer(offered)
        assert search.weight >= weights[offered].sum()
        assert_holds_its_clique(search, graph, weights)
        assert search.run()
        assert search.weight == optimum
        assert_holds_its_clique(search, graph, weights)


@pytest.mark.parametrize("make", [CliqueTabu, CliqueWeighting])
@pytest.mark.parametrize(
    ("pairs", "weights"),
    [
        ([(0, 3)], [1, 1, 1]),
        ([(1, 1)], [1, 1, 1]),
        ([], [1, 1]),
        ([], [1, -1, 1]),
        ([], [2**62] * 3),
    ],
)
def test_bad_graphs_are_refused(make, pairs, weights):
    with pytest.raises(ValueError, match=r"edges|weights"):
        make(3, pairs, weights, 1)


@pytest.mark.parametrize("offered", [[0, 2], [1, 1], [0, 0, 1], [0, 1, 2], [3], [-1], [0.5]])
def test_an_offer_must_be_a_clique(offered):
    search = CliqueSearch(3, [(0, 1), (1, 2)])
    with pytest.raises(ValueError, match="clique must"):
        search.offer(offered)
    assert search.weight == 0
