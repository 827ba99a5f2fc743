"""The population of repair-ga, against NetworkX and the definitions of its operators."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import pyfap
from fapcore.subsets._repair_ga import RepairPopulation
from fapcore.subsets.system import ORDERS, SubsetSystem
from tests.fapcore import test_arguments


def instance(nodes, subsets, density):
    rng = np.random.default_rng(nodes)
    members = rng.random((subsets, nodes)) < rng.uniform(0.1, 0.6, (subsets, 1))
    members[:, 0] = True  # with the star on node 0, every subset can be connected
    pairs = combinations(range(nodes), 2)
    edges = np.array([pair for pair in pairs if pair[0] == 0 or rng.random() < density])
    return members, edges, rng.integers(1, 99, len(edges))


def started(size, uniform=True, crossover=0.6, mutation=0.1):
    """One subset of one node needs no repair, which leaves the other operators to be seen."""
    _, edges, costs = instance(17, 1, 1)
    system = SubsetSystem(np.eye(1, 17, dtype=int), edges, costs)
    population = RepairPopulation(system, size, uniform, crossover, False, mutation, "sorted", 2, 1)
    population.breed()
    return population, *population.members()


def children(population):
    population.select()
    population.breed()
    return population.members()


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("shape", [(2, 1, 1), (12, 70, 1), (20, 9, 0.3), (70, 5, 0.05)])
def test_every_child_is_connected_and_priced(shape, order):
    members, edges, prices = instance(*shape)
    system = SubsetSystem(members, edges, prices)
    population = RepairPopulation(system, 7, order != "sorted", 0.9, True, 0.5, order, 2, 1)
    assert population.breed() == 7
    for generation in range(60):
        graphs, costs = children(population)
        assert np.array_equal(graphs @ prices, costs)
        assert population.cheapest() == (costs.argmin(), costs.min())
        assert all(system.connected(graph).all() for graph in graphs)
        network = nx.empty_graph(shape[0])
        network.add_edges_from(edges[graphs[generation % 7]].tolist())
        for row in members[generation % 5 :: 5]:
            assert nx.is_connected(network.subgraph(np.flatnonzero(row).tolist()))


def test_roulette_goes_by_the_worst_cost_minus_a_members_own():
    population, _, costs = started(4000, crossover=0, mutation=0)
    expected = np.average(costs, weights=costs.max() - costs)
    assert children(population)[1].mean() == pytest.approx(expected, abs=0.05 * costs.std())


def test_mutation_flips_one_bit_at_its_rate():
    population, before, _ = started(400, crossover=0, mutation=0.3)
    flips = (children(population)[0][:, None] != before).sum(axis=2).min(axis=1)
    assert flips.max() == 1
    assert flips.mean() == pytest.approx(0.3, abs=0.07)


@pytest.mark.parametrize("uniform", [True, False])
def test_crossover_deals_out_the_parents_genes(uniform):
    population, before, _ = started(40, uniform, crossover=1, mutation=0)
    sums, switches = before[:, None].astype(int) + before, []
    for one, other in children(population)[0].reshape(20, 2, -1):
        mother, father = before[np.argwhere((sums == one.astype(int) + other).all(axis=2))[0]]
        switches.append(np.count_nonzero(np.diff((one == mother)[mother != father])))
    assert np.median(switches) > 20 if uniform else max(switches) == 1


@pytest.mark.parametrize("elite", [0, 1, 5, 20, 30])
def test_the_elite_replace_the_dearest_children(elite):
    population, _, before = started(30)
    _, after = children(population)
    population.keep_elite(elite)
    graphs, costs = population.members()
    assert sorted(costs) == sorted([*sorted(before)[:elite], *sorted(after)[: 30 - elite]])
    assert np.array_equal(graphs @ instance(17, 1, 1)[2], costs)


def test_a_migrant_replaces_the_dearest_member():
    population, graphs, costs = started(5)
    population.admit(np.zeros_like(graphs[0]))
    assert population.cheapest() == (costs.argmax(), 0)


def test_threads_do_not_change_the_answer():
    problem = pyfap.random_subset_problem(30, 140, seed=1)
    one, two = (pyfap.solve(problem, "repair-ga", iterations=60, seed=1, threads=n) for n in (1, 2))
    assert one.solution == two.solution
    assert one.evaluations == two.evaluations == 61 * 200


def test_a_spoilt_argument_raises_or_works():
    system = SubsetSystem([[1, 1, 1]], [[0, 1], [1, 2], [0, 2]], [1, 2, 3])
    test_arguments.test_a_spoilt_argument_raises_or_works(
        [
            (RepairPopulation, system, 3, True, 0.5, True, 0.5, "random", 1, 1, 2),
            ("breed",),
            ("admit", [0, 0, 1]),
            ("select",),
            ("breed",),
            ("keep_elite", 1),
            ("graph", 0),
            ("summon", 1),
            ("assist", 1),
        ]
    )
