import numpy as np
import pytest

import pyfap
from fapcore.trees.lagrangian import DegreeAscent
from pyfap import TreeProblem
from pyfap.trees.search.clusters import cluster_weightings
from tests.oracles.small_trees import cheapest


def test_clusters_are_the_groups_behind_a_moat():
    chain = np.column_stack((np.arange(6), np.arange(1, 7)))
    for order, runs, weights in cluster_weightings(chain, np.array([1, 1, 9, 1, 50, 1])):
        found = {frozenset(order[a:b].tolist()): w for (a, b), w in zip(runs, weights, strict=True)}
        assert set(found) == set(map(frozenset, ({0, 1, 2}, {3, 4}, {5, 6}, range(5))))
        assert found[frozenset({5, 6})] > found[frozenset({3, 4})]


@pytest.mark.parametrize("seed", range(10))
def test_an_ascent_with_groups_rises_but_stays_below_the_optimum(seed):
    rng = np.random.default_rng(seed)
    costs = rng.random((6, 6))
    costs += costs.T
    lower, upper = np.array([3, 1, 1, 1, 1, 1]), np.array([5, 1, 1, 2, 2, 3])
    ends, best = np.column_stack(np.triu_indices(6, 1)), cheapest(costs, upper, lower)
    groups = rng.permutation(6), [[0, 2], [0, 4]], [1.0, 2.0]
    ascent = DegreeAscent(ends, costs[tuple(ends.T)], lower, upper, np.zeros(6), 1.0, groups)
    ascent.run(500, best)
    assert 0.97 * best < ascent.value <= best + 1e-9


def test_tight_degrees_in_distant_clusters_come_near_the_bound():
    rng = np.random.default_rng(1)
    points = 100 * rng.random((8, 2))[rng.integers(8, size=300)] + rng.random((300, 2))
    problem = TreeProblem(points=points, max_degree=np.resize([1, 2, 3], 300))
    assert pyfap.solve(problem, iterations=200, seed=1).gap < 0.02


def test_the_ascent_goes_on_when_lower_degrees_lead_it_off_its_candidates():
    points = 1000 * np.random.default_rng(1).random((100, 2))
    problem = TreeProblem(points=points, min_degree=np.where(np.arange(100) < 30, 4, 1))
    assert pyfap.solve(problem, iterations=25, seed=1).bound > 10_400  # the optimum is 10,454
