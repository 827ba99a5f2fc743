from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from fapcore.base import vector
from fapcore.base.deadline import Deadline
from fapcore.cliques._dense_clique import MOST_NODES, DenseCliqueSearch
from fapcore.cliques.clique import CliqueSearch, smallest_last


def random_edges(nodes, density, rng):
    return np.argwhere(np.triu(rng.random((nodes, nodes)) < density, 1))


def assert_finds(nodes, edges, order, reduces, largest):
    """One short of the optimum, the bounds prune hardest and any excess loses the answer."""
    joined = set(map(tuple, np.sort(edges).tolist()))
    for start in (largest[:0], largest[1:]):
        search = DenseCliqueSearch(nodes, edges, order, reduces)
        search.offer(start)
        while not search.run(300):
            pass
        assert search.size == len(search.clique) == len(largest)
        assert joined.issuperset(combinations(search.clique.tolist(), 2))


@pytest.mark.parametrize("reduces", [False, True])
def test_against_networkx(reduces):
    rng = np.random.default_rng(1)
    for _ in range(300):
        nodes = int(rng.integers(1, 32))
        edges = random_edges(nodes, rng.choice([0, 0.3, 0.6, 0.7, 0.8, 0.9, 1]), rng)
        graph = nx.empty_graph(nodes)
        graph.add_edges_from(edges.tolist())
        largest = nx.max_weight_clique(graph, None)[0]
        assert_finds(nodes, edges, rng.permutation(nodes), reduces, largest)


@pytest.mark.parametrize("reduces", [False, True])
@pytest.mark.parametrize(
    ("nodes", "density"),
    [
        (64, 0.9),
        (65, 0.95),
        (100, 0.85),
        (128, 0.7),
        (190, 0.6),
        (256, 0.5),
        (400, 0.4),
        (900, 0.1),
    ],
)
def test_every_width_agrees_with_the_plain_search(nodes, density, reduces):
    edges = random_edges(nodes, density, np.random.default_rng(nodes))
    plain = CliqueSearch(nodes, edges)
    plain.run()
    assert_finds(nodes, edges, smallest_last(nodes, edges), reduces, plain.clique)


@pytest.mark.parametrize("reduces", [False, True])
@pytest.mark.parametrize("cycles", [8, 110])
def test_it_sees_past_colourings(cycles, reduces):
    """Each missing 5-cycle takes three colours and gives a clique two nodes."""
    nodes = 5 * cycles
    graph = nx.complement(nx.disjoint_union_all([nx.cycle_graph(5)] * cycles))
    order = sorted(range(nodes), key=lambda node: node % 5 == 4)
    search = DenseCliqueSearch(nodes, list(graph.edges), order, reduces)
    search.offer([node for node in range(nodes) if node % 5 in (0, 2)])
    assert search.run(10**9)
    assert (search.size, search.branches) == (2 * cycles, nodes)


def test_instruction_sets_and_slices_take_the_same_course():
    edges = random_edges(200, 0.65, np.random.default_rng(1))
    before, courses = vector.current(), set()
    try:
        for name in vector.available():
            vector.select(name)
            for work in (1000, 2**62):
                search = DenseCliqueSearch(200, edges, range(200))
                while not search.run(work):
                    pass
                courses.add((search.branches, search.roots_opened, *search.clique.tolist()))
    finally:
        vector.select(before)
    assert len(courses) == 1


def test_it_heeds_the_deadline():
    search = DenseCliqueSearch(500, random_edges(500, 0.9, np.random.default_rng(1)), range(500))
    assert not search.run(deadline=Deadline(0))


@pytest.mark.parametrize(
    ("nodes", "edges", "order", "cause"),
    [
        (0, [], [], "number of nodes"),
        (MOST_NODES + 1, [], range(MOST_NODES + 1), "number of nodes"),
        (2, [(0, 2)], [0, 1], "edges"),
        (2, [(0, 1)], [1, 1], "each node once"),
        (2, [(0, 1)], [0], "order"),
    ],
)
def test_bad_arguments(nodes, edges, order, cause):
    with pytest.raises(ValueError, match=cause):
        DenseCliqueSearch(nodes, edges, order)


@pytest.mark.parametrize("clique", [[0, 0], [0, 2], [3]])
def test_only_cliques_can_be_offered(clique):
    with pytest.raises(ValueError, match="clique must"):
        DenseCliqueSearch(3, [(0, 1)], range(3)).offer(clique)
