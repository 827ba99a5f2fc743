from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import pyfap
from tests.pyfap.csp.cases import SEEDS

KINDS = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]


class Twin:
    def __repr__(self):
        return "twin"


@pytest.mark.parametrize("kind", KINDS)
@given(SEEDS)
def test_a_colouring_is_proper_and_counts_from_zero(kind, seed):
    nodes = [Twin() for _ in range(9)]
    graph = kind()
    graph.add_nodes_from(nodes)
    ends = np.random.default_rng(seed).integers(9, size=(seed % 60, 2))
    graph.add_edges_from((nodes[u], nodes[v]) for u, v in ends if u != v)
    colours = pyfap.colouring(graph)
    assert list(colours) == nodes
    assert set(colours.values()) == set(range(max(colours.values()) + 1))
    assert all(colours[u] != colours[v] for u, v in graph.edges())


def test_time_improves_on_the_greedy_colouring():
    graph = nx.gnp_random_graph(40, 0.5, seed=3)
    assert max(pyfap.colouring(graph, time_limit=2).values()) < max(pyfap.colouring(graph).values())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pyfap.colouring(nx.Graph([("a", "a")])), "node 'a' has a self-loop"),
        (lambda: pyfap.colouring([(1, 2)]), "expected a NetworkX graph"),
        (lambda: pyfap.spanning_tree(nx.star_graph(4), 2), "no spanning tree within these degrees"),
        (lambda: pyfap.spanning_tree(nx.empty_graph(2), 2), "no spanning tree"),
        (lambda: pyfap.spanning_tree(nx.path_graph(2), {7: 1}), "unknown node 7"),
        (lambda: pyfap.spanning_tree(nx.DiGraph([(1, 2)]), 2), "directed"),
    ],
)
def test_bad_graphs_are_refused(call, message):
    with pytest.raises(pyfap.InputError, match=message):
        call()


def test_a_tree_keeps_the_cheapest_parallel_edge_and_all_attributes():
    a, b, c = Twin(), Twin(), Twin()
    graph = nx.MultiGraph(name="kept")
    graph.add_node(a, size=3)
    graph.add_weighted_edges_from(
        [(a, b, 5), (a, b, 1), (a, c, 1), (b, c, 4), (c, c, 0)], "km", kind="fibre"
    )
    tree = pyfap.spanning_tree(graph, {a: 1}, weight="km")
    assert (tree.size("km"), tree.name, tree.nodes[a]) == (5, "kept", {"size": 3})
    assert {kind for *_, kind in tree.edges(data="kind")} == {"fibre"}
    assert nx.is_isomorphic(tree.graph["result"].to_networkx(), nx.path_graph(3))
    assert "result" not in graph.graph


@given(SEEDS)
def test_the_heaviest_clique_with_real_weights(seed):
    graph, weights = (
        nx.gnp_random_graph(8, 0.5, seed=seed),
        dict(enumerate(np.random.default_rng(seed).random(8))),
    )
    best = max(sum(map(weights.get, it)) for it in nx.find_cliques(graph))
    result = pyfap.max_clique(graph, weights)
    assert (result.status, result.objective) == ("optimal", pytest.approx(best))
    assert all(graph.has_edge(*it) for it in combinations(result.solution, 2))


def test_a_clique_stops_at_its_target_and_is_never_empty():
    graph = nx.gnp_random_graph(300, 0.9, seed=1)
    assert pyfap.max_clique(graph, target=10).stopped_by == "target"
    assert pyfap.max_clique(graph, time_limit=0).objective >= 2
