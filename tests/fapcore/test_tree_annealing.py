import math

import networkx as nx
import numpy as np
import pytest

from fapcore.base.deadline import Deadline
from fapcore.trees._tree_annealing import TreeAnnealing
from fapcore.trees.forests import kruskal
from tests.oracles.small_trees import cheapest, random_case


def annealed(edges, costs, lower, upper, penalties, seed=1):
    annealing = TreeAnnealing(
        edges, costs, kruskal(len(lower), edges)[0], lower, upper, penalties, seed
    )
    for temperature in (8, 2, 0.5):
        annealing.run(temperature, 0.01, 20_000)
    return annealing


def assert_valid(annealing, edges, costs, lower, upper):
    tree = nx.MultiGraph(edges[annealing.best].tolist())
    assert len(tree) == len(lower)
    assert nx.is_tree(tree)
    assert all(lower[node] <= degree <= upper[node] for node, degree in tree.degree)
    assert annealing.least == pytest.approx(costs[annealing.best].sum())


@pytest.mark.parametrize("seed", range(80))
def test_it_finds_the_brute_force_optimum_under_any_penalties(seed):
    matrix, upper, lower = random_case(seed)
    edges = np.argwhere(np.triu(np.isfinite(matrix), 1))
    costs = matrix[edges[:, 0], edges[:, 1]]
    if len(kruskal(len(matrix), edges)[0]) < len(matrix) - 1:
        with pytest.raises(ValueError, match="tree"):
            annealed(edges, costs, lower, upper, np.zeros(len(matrix)))
        return
    penalties = np.random.default_rng(seed).integers(-3, 4, len(matrix))
    annealing, best = (
        annealed(edges, costs, lower, upper, penalties),
        cheapest(matrix, upper, lower),
    )
    assert annealing.least == pytest.approx(best)
    if best == math.inf:
        assert annealing.best is None
    else:
        assert_valid(annealing, edges, costs, lower, upper)


@pytest.mark.parametrize("seed", range(5))
def test_it_meets_exact_degrees_in_a_sparse_graph_with_parallel_edges(seed):
    rng = np.random.default_rng(seed)
    planted = np.array(nx.random_labeled_tree(40, seed=seed).edges)
    others = rng.integers(40, size=(160, 2))
    edges = rng.permutation(np.vstack((planted, planted, others[others[:, 0] != others[:, 1]])))
    costs, degrees = rng.random(len(edges)), np.bincount(planted.ravel())
    annealing = annealed(edges, costs, degrees, degrees, np.zeros(40))
    assert_valid(annealing, edges, costs, degrees, degrees)
    assert np.array_equal(
        annealing.best, annealed(edges, costs, degrees, degrees, np.zeros(40)).best
    )


def test_it_stops_at_the_deadline():
    annealing = TreeAnnealing(
        [[0, 1], [1, 2], [0, 2]], [1, 2, 3], [1, 2], [1] * 3, [2] * 3, [0] * 3, 1
    )
    deadline = Deadline()
    deadline.cancel()
    annealing.run(1, 0.01, 10**15, deadline)
    assert annealing.least <= 5
