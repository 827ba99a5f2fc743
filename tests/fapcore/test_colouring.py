"""The colouring kernels against plain Python."""

from itertools import combinations, product

import numpy as np
import pytest

from fapcore.colouring import TabuColouring
from fapcore.colouring._colour_core import ColourCore
from fapcore.colouring._colour_tabu import MAX_DEGREE, ColourTabu
from fapcore.colouring._partial_colouring import PartialColouring


def random_edges(nodes, density, seed):
    rng = np.random.default_rng(seed)
    return [pair for pair in combinations(range(nodes), 2) if rng.random() < density]


def conflicts(colouring, edges):
    return sum(colouring[one] == colouring[other] >= 0 for one, other in edges)


def first_colouring(nodes, edges, colours):
    every = product(range(colours), repeat=nodes)
    return next((it for it in every if not conflicts(it, edges)), None)


@pytest.mark.parametrize(
    ("nodes", "density", "colours"), [(70, 0.5, 6), (64, 0.9, 9), (200, 0.04, 2), (9, 0.5, 1)]
)
@pytest.mark.parametrize(
    ("kind", "repeats"), [(ColourTabu, 0), (TabuColouring, 0), (TabuColouring, 9)]
)
def test_tabu_counts_its_conflicts(nodes, density, colours, kind, repeats):
    edges = random_edges(nodes, density, 1)
    edges += edges[:repeats]
    search = kind(nodes, edges, 1)
    for start in (-1, 0, colours):
        search.reset(np.full(nodes, start), colours)
        for steps in (0, 1, 10, 5000):
            assert not search.run(steps)
            assert search.fewest == conflicts(search.colouring, edges)
            assert set(search.colouring) <= set(range(colours))


@pytest.mark.parametrize("seed", range(5))
def test_partial_colourings_stay_free_of_conflicts(seed):
    edges = random_edges(40, 0.5, seed)
    search = PartialColouring(40, edges + edges[:9], seed)
    search.reset(np.arange(40) % 7, 5, np.full(40, 2**30 if seed == 0 else 10))
    for _ in range(9):
        for advance in (search.run, lambda work: search.anneal(3.0, work)):
            assert not advance(300_000)
            assert not conflicts(search.colouring, edges)
            assert 0 < search.fewest <= (search.colouring < 0).sum()
            assert search.colouring.max() < 5


@pytest.mark.parametrize("seed", range(30))
def test_searches_succeed_exactly_if_a_colouring_exists(seed):
    edges = random_edges(7, 0.55, seed)
    exists = first_colouring(7, edges, 3) is not None
    tabu = ColourTabu(7, edges, seed)
    tabu.reset(np.zeros(7, int), 3)
    weighted, annealed = PartialColouring(7, edges, seed), PartialColouring(7, edges, seed)
    weighted.reset(np.zeros(7, int), 3, np.ones(7, int))
    annealed.reset(np.zeros(7, int), 3, np.full(7, 100))
    assert tabu.run(5000) == weighted.run(10**6) == annealed.anneal(30, 10**6) == exists


@pytest.mark.parametrize("seed", range(60))
def test_a_colouring_of_the_core_extends_to_the_graph(seed):
    colours = 2 + seed % 2
    edges = random_edges(8, 0.3 + seed / 150, seed)
    core = ColourCore(8, edges)
    kept = core.reduce(colours)
    found = first_colouring(8, [it for it in edges if kept[list(it)].all()], colours)
    if found is not None:
        whole = core.complete(found)
        assert set(whole) <= set(range(colours))
        assert not conflicts(whole, edges)
    for node in np.flatnonzero(kept):
        assert sum(node in it and kept[list(it)].all() for it in edges) >= colours


def test_dominated_nodes_leave_the_core():
    complete_bipartite = list(product(range(4), range(4, 8)))
    assert not ColourCore(8, complete_bipartite).reduce(2).any()


def test_tabu_refuses_graphs_that_its_table_cannot_count():
    with pytest.raises(ValueError, match="degree"):
        ColourTabu(MAX_DEGREE + 2, [(0, leaf + 1) for leaf in range(MAX_DEGREE + 1)])


def test_the_public_tabu_search_takes_any_degree():
    star = [(0, leaf) for leaf in range(1, 70_000)]
    search = TabuColouring(70_000, star, 1)
    search.reset(np.zeros(70_000, int), 2)
    assert search.fewest == len(star)
    assert search.run(10)
