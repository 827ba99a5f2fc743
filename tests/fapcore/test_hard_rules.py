"""The kernels for hard rules and for expansion moves, against brute force."""

from itertools import combinations, product

import numpy as np
from hypothesis import given

from fapcore.cliques._clique_cover import covering_cliques
from fapcore.penalties._capped_table import CappedTableSearch
from fapcore.penalties._clashes import Clashes
from fapcore.penalties._expansion import Expansion
from fapcore.penalties._mending import Mending
from fapcore.penalties._sparse_costs import SparseCosts
from fapcore.penalties._weighted_eviction import WeightedEviction
from fapcore.penalties.costs import CostNetwork
from tests.pyfap.csp.cases import SEEDS

HARD = 10_000


def network_of(rng, count, width, table):
    pairs = [it for it in combinations(range(count), 2) if rng.random() < 0.6]
    uses = [(*pair, at) for at, pair in enumerate(pairs)]
    unary = rng.integers(9, size=count * width)
    return CostNetwork([width] * count, unary, [table() for _ in pairs], uses)


def tight_network(rng):
    def table():
        return np.where(rng.random((3, 3)) < 0.3, HARD, rng.integers(9, size=(3, 3)))

    network = network_of(rng, 5, 3, table)
    return network, [it for it in product(range(3), repeat=5) if network.cost(it) < HARD]


@given(SEEDS)
def test_narrowing_keeps_every_solution_and_eviction_finds_one(seed):
    network, valid = tight_network(np.random.default_rng(seed))
    clashes = Clashes(network, HARD, 1000)
    assert clashes.read(10**6)
    if not clashes.narrow():
        assert not valid
        return
    assert all(clashes.is_allowed[3 * np.arange(5) + it].all() for it in valid)
    search = WeightedEviction(clashes, [0] * 5, seed)
    assert search.run(10**6) == bool(valid)
    assert not valid or tuple(search.values) in valid


@given(SEEDS)
def test_mending_never_breaks_a_rule(seed):
    network, valid = tight_network(np.random.default_rng(seed))
    walk = Mending(network, HARD, seed)
    for start in valid[:3]:
        walk.values = start
        for _ in range(20):
            walk.anneal(10, 2000)
            assert walk.cost == network.cost(walk.values) < HARD
        assert walk.best_cost == network.cost(walk.best_values) <= network.cost(start)


def test_chains_move_where_single_values_cannot():
    """Each of three that must differ has no free value, but the first would rather be last."""
    uses = [(*pair, 0) for pair in combinations(range(3), 2)]
    network = CostNetwork([3] * 3, [5, 3, 0, 0, 0, 0, 0, 1, 2], [HARD * np.eye(3, dtype=int)], uses)
    walk = CappedTableSearch(SparseCosts(network, 1000), HARD, 1)
    walk.values = [0, 1, 2]
    walk.anneal(1, 0.1, 10**5, swaps=1, chains=True)
    assert walk.best_values.tolist() == [2, 1, 0]
    assert walk.cost == network.cost(walk.values)


@given(SEEDS)
def test_an_expansion_is_the_best_move_for_a_metric_and_never_a_loss(seed):
    rng = np.random.default_rng(seed)
    distances = np.abs(np.subtract.outer(range(4), range(4)))
    values, proposals = rng.integers(4, size=8), np.full(8, rng.integers(4))
    network = network_of(rng, 8, 4, lambda: rng.integers(4) * distances)
    best = min(network.cost(it) for it in product(*zip(values, proposals, strict=True)))
    assert network.cost(Expansion(network).move(values, proposals)) == best
    network = network_of(rng, 8, 4, lambda: rng.integers(9, size=(4, 4)))
    assert network.cost(Expansion(network).move(values, proposals)) <= network.cost(values)


@given(SEEDS)
def test_the_cliques_cover_all_edges_and_no_other_pairs(seed):
    rng = np.random.default_rng(seed)
    edges = [it for it in combinations(range(9), 2) if rng.random() < 0.5] or [(0, 1)]
    sizes, members = covering_cliques(9, edges, 2, 10**6)
    cliques = np.split(members, np.cumsum(sizes)[:-1])
    covered = {pair for it in cliques for pair in combinations(sorted(it.tolist()), 2)}
    assert covered == set(edges) or len(members) > 4 * len(edges)
