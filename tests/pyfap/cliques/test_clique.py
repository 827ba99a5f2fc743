import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from pyfap.auto.graphs import CLIQUES
from pyfap.clique_finding import _BranchAndBound
from pyfap.cliques import exact, local
from pyfap.engine import portfolio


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


def planted(nodes, parts, density, seed):
    """Edges join different parts only, so no clique beats the planted one, of one node a part."""
    rng = np.random.default_rng(seed)
    part = np.arange(nodes) % parts
    joined = (rng.random((nodes, nodes)) < density) & (part[:, None] != part)
    joined[:parts, :parts] = True
    return rng.permutation(nodes)[np.argwhere(np.triu(joined, 1))]


@pytest.mark.parametrize("name", ["cliques/tabu", "cliques/weighting"])
def test_each_local_search_finds_a_planted_clique_and_always_the_same(monkeypatch, name):
    monkeypatch.setattr(_BranchAndBound, "_table", [it for it in CLIQUES if it.name == name])
    graph = nx.Graph(planted(400, 55, 0.9, 1).tolist())
    one, other = (pyfap.max_clique(graph, callback=lambda it: it.objective == 55) for _ in "ab")
    assert one.iterations < 60
    assert (one.solution, one.evaluations) == (other.solution, other.evaluations)


@pytest.mark.parametrize("density", [0.15, 0.5, 0.85])
@pytest.mark.parametrize("weight", [None, "load"])
def test_every_search_gets_a_turn_and_the_proof_holds(monkeypatch, density, weight):
    for module in (exact, local, portfolio):
        monkeypatch.setattr(module, "STEP", 100)
    graph = nx.gnp_random_graph(45, density, 2)
    nx.set_node_attributes(graph, {node: node % 7 for node in graph}, "load")
    result = pyfap.max_clique(nx.MultiDiGraph(graph), weight)
    assert (result.status, result.objective) == ("optimal", nx.max_weight_clique(graph, weight)[1])
