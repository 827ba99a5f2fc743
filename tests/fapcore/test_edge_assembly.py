from itertools import pairwise

import numpy as np
import pytest

from fapcore.base.deadline import Deadline
from fapcore.trees._edge_assembly import PathPopulation, nearest_walk
from fapcore.trees.distances import Distances


def random_case(size, seed):
    rng = np.random.default_rng(seed)
    costs = np.triu(rng.normal(size=(size, size)), 1)
    return rng, costs + costs.T, rng.normal(size=size)


def length(order, costs, ends):
    return sum(costs[u, v] for u, v in pairwise(order)) + ends[order[0]] + ends[order[-1]]


def shortest(costs, ends):
    size = len(ends)
    ending = np.full((1 << size, size), np.inf)
    ending[1 << np.arange(size), np.arange(size)] = ends
    for nodes in range(1, 1 << size):
        for last in np.flatnonzero(~nodes >> np.arange(size) & 1):
            ending[nodes | 1 << last, last] = (ending[nodes] + costs[last]).min()
    return (ending[-1] + ends).min()


@pytest.mark.parametrize("size", [3, 4, 7, 10, 11])
def test_random_paths_evolve_into_the_shortest(size):
    rng, costs, ends = random_case(size, size)
    orders = [rng.permutation(size) for _ in range(60)]
    neighbours = np.argsort(costs, kind="stable")
    population = PathPopulation(Distances(costs), neighbours, ends, orders, 1)
    while population.idle < 600:
        population.run(1000)
    assert length(population.best, costs, ends) == pytest.approx(shortest(costs, ends))


@pytest.mark.parametrize("listed", [0, 1, 5])
@pytest.mark.parametrize("size", [5, 30, 200])
def test_members_stay_paths_and_never_grow(size, listed):
    rng, costs, ends = random_case(size, listed)
    orders = [rng.permutation(size) for _ in range(8)]
    neighbours = rng.integers(0, size, (size, listed))
    population = PathPopulation(Distances(costs), neighbours, ends, orders, 1)
    first = before = np.array([length(it, costs, ends) for it in orders])
    for _ in range(60):
        population.run(1)
        assert (np.sort(population.orders) == np.arange(size)).all()
        after = np.array([length(it, costs, ends) for it in population.orders])
        assert (after <= before + 1e-9).all()
        assert length(population.best, costs, ends) == pytest.approx(after.min())
        before = after
    assert before.sum() < first.sum()


def test_a_walk_without_neighbours_goes_to_the_nearest_node_left():
    _, costs, _ = random_case(40, 1)
    order = nearest_walk(Distances(costs), np.zeros((40, 0), int), 1)
    assert sorted(order) == list(range(40))
    for step in range(39):
        assert costs[order[step], order[step + 1]] == costs[order[step], order[step + 1 :]].min()


def test_an_expired_deadline_changes_nothing():
    rng, costs, ends = random_case(20, 1)
    orders = [rng.permutation(20) for _ in range(4)]
    population = PathPopulation(Distances(costs), np.zeros((20, 1), int), ends, orders, 1)
    population.run(10**15, Deadline(0))
    assert (population.orders == orders).all()


@pytest.mark.parametrize("orders", [[[0, 1, 2]], [[0, 1, 2], [0, 1, 1]]])
def test_it_needs_two_true_orders(orders):
    with pytest.raises(ValueError, match="orders"):
        PathPopulation(Distances(np.ones((3, 3))), [[1], [2], [0]], np.zeros(3), orders, 1)
