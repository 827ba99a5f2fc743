"""The kernels' problem objects give the same answers after pickling."""

import pickle

import numpy as np
import pytest

from fapcore.channels.delta_fitness import DeltaFitness
from fapcore.channels.greedy import assign_greedy
from fapcore.channels.interference import Interference
from fapcore.channels.network import Network
from fapcore.penalties.costs import CostNetwork
from fapcore.subsets.system import SubsetSystem
from fapcore.trees.distances import Distances
from fapcore.trees.tree_codes import TreeRepair


def copied(kernel):
    return pickle.loads(pickle.dumps(kernel))


def some_edges(rng, nodes, density=0.5):
    return rng.permuted(np.argwhere(np.triu(rng.random((nodes, nodes)) < density, 1)), axis=1)


@pytest.mark.parametrize("seed", range(5))
def test_channels(seed):
    rng = np.random.default_rng(seed)
    edges, noisy = some_edges(rng, 7, seed / 4), some_edges(rng, 7)
    sizes, masks = (
        rng.integers(4, size=(2, 7)),
        (rng.random((2, 60)) < 0.7, rng.integers(2, size=7)),
    )
    network = Network(*sizes, edges, rng.integers(1, 4, len(edges)), 60, *masks)
    orders = rng.random((5, network.transmitters)).argsort(axis=1)
    assert np.array_equal(assign_greedy(copied(network), orders), assign_greedy(network, orders))
    plan, moves = rng.integers(5, size=network.transmitters), ([0, 1, 2], [3, 2, 1])
    interference, fitness = (
        Interference(network, noisy, *rng.random((2, len(noisy)))),
        DeltaFitness(network),
    )
    assert copied(interference).measure(plan) == pytest.approx(interference.measure(plan))
    assert np.array_equal(copied(fitness).deltas(plan, *moves), fitness.deltas(plan, *moves))


@pytest.mark.parametrize(("table_density", "rule_density"), [(0, 0), (0.5, 0), (0, 0.5), (1, 1)])
def test_costs(table_density, rule_density):
    rng = np.random.default_rng(1)
    sizes = rng.integers(1, 12, 6)
    edges = some_edges(rng, 6, table_density)
    tables = [rng.integers(99, size=sizes[pair]) for pair in edges]
    rules = [[*it, *rng.integers(9, size=2), 1, 4, 50] for it in some_edges(rng, 6, rule_density)]
    uses, positions = (
        np.column_stack((edges, range(len(edges)))).astype(int),
        rng.integers(9, size=20),
    )
    network = CostNetwork(sizes, rng.integers(9, size=sizes.sum()), tables, uses, positions, rules)
    copy = copied(copied(network))
    for values in rng.integers(sizes, size=(50, 6)):
        assert copy.cost(values) == network.cost(values)


def test_graphs():
    rng = np.random.default_rng(1)
    halves, edges = rng.integers(50, size=(9, 9)), some_edges(rng, 9, 0.8)
    repair, genes = TreeRepair(halves + halves.T, [1] * 9, [2] * 9), rng.integers(9, size=(5, 8))
    assert np.array_equal(*(it.repair_degrees(genes, 1, True) for it in (repair, copied(repair))))
    for distances in Distances(halves + halves.T), Distances(halves[:, :2], "att"):
        assert np.array_equal(*(it.spanning_tree([0] * 9) for it in (distances, copied(distances))))
    system = SubsetSystem(halves < 30, edges, rng.random(len(edges)))
    empty = np.zeros((3, len(edges)), int)
    assert np.array_equal(*(it.repair(empty, "sorted", 1)[1] for it in (system, copied(system))))
