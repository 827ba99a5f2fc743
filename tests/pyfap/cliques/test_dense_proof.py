import networkx as nx
import numpy as np
import pytest

from fapcore.base.deadline import Deadline
from fapcore.cliques.clique import CliqueSearch
from pyfap.cliques import dense_proof
from pyfap.cliques.dense_proof import DenseProof, colour_classes, suits_dense_proof
from pyfap.cliques.graph import CliqueGraph


@pytest.mark.parametrize("density", [0.1, 0.6, 0.9, 1])
def test_colour_classes_are_a_colouring(density):
    graph = nx.gnp_random_graph(50, density, 1)
    order = np.random.default_rng(1).permutation(50)
    classes = [members.tolist() for members, _ in colour_classes(order, np.array(graph.edges))]
    assert sorted(node for members in classes for node in members) == list(range(50))
    assert not any(graph.subgraph(members).number_of_edges() for members in classes)


@pytest.mark.parametrize("lead", [0, 1000])
def test_the_bound_holds_whichever_order_leads(monkeypatch, lead):
    monkeypatch.setattr(dense_proof, "COLOURING_LEAD", lead)
    monkeypatch.setattr(dense_proof, "PAIR_WORK", 1)
    for seed in range(40):
        graph = nx.gnp_random_graph(30, 0.55 + seed / 100, seed)
        optimum, edges = nx.max_weight_clique(graph, None)[1], np.array(graph.edges)
        holder = CliqueSearch(30, edges)
        proof = DenseProof(30, edges, holder)
        while holder.weight < proof.bound:
            proof.run(20, Deadline())
            assert holder.weight <= optimum <= proof.bound


def test_weighted_and_sparse_graphs_keep_the_plain_search():
    edges, ones = np.array(nx.complete_graph(9).edges), np.ones(9, int)
    assert suits_dense_proof(CliqueGraph(edges, ones, None))
    assert not suits_dense_proof(CliqueGraph(edges, np.arange(9), None))
    assert not suits_dense_proof(CliqueGraph(edges[:2], ones, None))
