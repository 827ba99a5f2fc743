import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyfap


@given(st.integers(0, 70), st.floats(0, 0.6), st.integers(0, 10**6), st.booleans())
def test_against_networkx(nodes, density, seed, weighted):
    graph = nx.relabel_nodes(nx.gnp_random_graph(nodes, density, seed), lambda node: f"v{node}")
    weights = np.random.default_rng(seed).integers(0, 30, nodes).tolist()
    nx.set_node_attributes(graph, dict(zip(graph, weights, strict=True)), "demand")
    weight = "demand" if weighted else None
    result = pyfap.max_clique(graph, weight)
    assert (result.status, result.objective) == ("optimal", nx.max_weight_clique(graph, weight)[1])
    size = len(result.solution)
    assert graph.subgraph(result.solution).number_of_edges() == size * (size - 1) // 2


@pytest.mark.parametrize(
    ("variant", "size"), [*enumerate([360, 275, 258, 180, 240, 140, 720, 360], 1)]
)
def test_philadelphia_cliques(variant, size):
    assert pyfap.max_clique(pyfap.read(f"philadelphia:P{variant}"), "demand").objective == size


def test_cut_short_it_says_so():
    graph = nx.gnp_random_graph(300, 0.9, 1)
    result = pyfap.max_clique(graph, callback=lambda progress: (progress.objective or 0) > 20)
    assert (result.status, result.stopped_by) == ("feasible", "callback")
    assert result.objective == len(result.solution) > 20
    assert result.bound is None or result.bound > result.objective
