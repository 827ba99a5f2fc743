import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pyfap
from fapcore.base.deadline import Deadline
from pyfap.channels.bounds import clique_portfolio
from pyfap.cliques.portfolio import CliquePortfolio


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


def test_local_search_finds_what_the_exact_search_is_slow_to_reach():
    edges = planted(400, 55, 0.9, 1)
    courses = []
    for _ in range(2):
        portfolio = CliquePortfolio(400, edges, np.ones(400, int))
        for steps in range(60):
            portfolio.step(Deadline())
            if portfolio.exact.weight == 55:
                courses.append((steps, portfolio.evaluations, portfolio.exact.clique.tolist()))
                break
    assert len(courses) == 2
    assert courses[0] == courses[1]
    assert nx.density(nx.Graph(edges.tolist()).subgraph(courses[0][2])) == 1


@pytest.mark.parametrize("density", [0.15, 0.5, 0.85])
@pytest.mark.parametrize("weight", [None, "load"])
def test_every_search_gets_a_turn_and_the_proof_holds(monkeypatch, density, weight):
    for name, value in {"SLICE": 100, "LOCAL_SLICE": 500, "HEAD_START": 0}.items():
        monkeypatch.setattr(clique_portfolio, name, value)
    graph = nx.gnp_random_graph(45, density, 2)
    nx.set_node_attributes(graph, {node: node % 7 for node in graph}, "load")
    result = pyfap.max_clique(nx.MultiDiGraph(graph), weight)
    assert (result.status, result.objective) == ("optimal", nx.max_weight_clique(graph, weight)[1])
