import networkx as nx
import numpy as np
import pytest

from fapcore.colouring._subgraphs import Subgraphs


def is_odd_cycle(graph, nodes):
    closed = all(graph.has_edge(*pair) for pair in zip(nodes, np.roll(nodes, 1), strict=True))
    return closed and len(nodes) % 2 == 1 and len(set(nodes)) == len(nodes)


@pytest.mark.parametrize("seed", range(40))
def test_odd_cycles_and_wheels_agree_with_networkx(seed):
    graph = nx.gnm_random_graph(14, seed + 3, seed)
    found = Subgraphs(14, list(graph.edges))
    if nx.is_bipartite(graph):
        sides = found.sides()
        assert all(sides[one] + sides[other] == 1 for one, other in graph.edges)
        assert not found.odd_cycle().size
    else:
        assert found.sides() is None
        assert is_odd_cycle(graph, found.odd_cycle())
    hubs = []
    while found.hubs < 14:
        wheel = found.odd_wheel(30)
        if wheel.size:
            assert is_odd_cycle(graph.subgraph(graph[wheel[0]]), wheel[1:])
            hubs.append(wheel[0])
    assert hubs == [hub for hub in graph if not nx.is_bipartite(graph.subgraph(graph[hub]))]


@pytest.mark.parametrize("seed", range(10))
def test_each_next_node_is_the_most_tightly_tied(seed):
    graph, rng = nx.gnm_random_graph(15, 20, seed), np.random.default_rng(seed)
    edges, (ties, appeal) = np.array(graph.edges), rng.integers(1, 9, (2, 20))
    order = Subgraphs(15, edges).tightest_first(3, ties, appeal[:15])
    assert sorted(order) == sorted(nx.node_connected_component(graph, 3))
    matrix = np.zeros((15, 15), int)
    matrix[tuple(edges.T)] = ties
    for place in range(1, len(order)):
        pull = (matrix + matrix.T)[order[:place]].sum(axis=0) * appeal[:15]
        assert pull[order[place]] == pull[order[place:]].max()
